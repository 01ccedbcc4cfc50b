// Draws a risk model's distribution, and which inputs matter.
import type { Summary } from 'lowvar';
import { drawChart } from '../chart.ts';
import { byId, element } from '../dom.ts';
import { fieldsOf, figureOf, finestFor } from '../figure.ts';
import { brief, percent } from '../format.ts';
import { answerOf } from '../parts/answer.ts';
import { tableOf } from '../parts/table.ts';
import { warningItems } from '../parts/warnings.ts';
import { evenBins, histogramChart, type Input, indicesChart, quantileAt } from './charts.ts';
import type { Risk } from './solve.ts';

/** Nobody compares shares more finely. */
const FINEST_SHARE = 1e-4;
/** The histogram's axis, which only grows while a slider moves: otherwise the axis would move, and not the bars. */
let span: number[] = [];

const figuresOf = ({ mean, sd, quantiles }: Summary) => [
  { name: 'Mean', ...mean },
  { name: 'Standard deviation', ...sd },
  ...quantiles.map((quantile) => ({ name: `${percent(quantile.diagnostics.probability ?? 0)} quantile`, ...quantile })),
];

function showHistogram(summary: Summary, keepsAxis: boolean): void {
  const bins = evenBins(summary);
  const ends = [...bins.flatMap(({ from, to }) => [from, to]), ...(keepsAxis ? span : [])];
  span = [Math.min(...ends), Math.max(...ends)];
  drawChart(byId('risk-histogram'), (size) => histogramChart(summary, span, size));
  const beyond = 1 - bins.reduce((total, { mass }) => total + mass, 0);
  byId('risk-beyond').textContent = beyond >= 0.005 ? `A further ${percent(beyond)} lies beyond the bars.` : '';
}

function indicesTable(rows: Input[]): HTMLElement {
  return tableOf({
    title: 'Shares of the variance',
    file: 'sensitivity',
    rows,
    columns: {
      Input: ({ name }) => name,
      'Alone ± std. error': ({ first }) => figureOf(first, FINEST_SHARE),
      'In all ± std. error': ({ total }) => figureOf(total, FINEST_SHARE),
    },
    record: ({ name, first, total }) => ({
      input: name,
      first: first.value,
      first_std_error: first.stdError,
      total: total.value,
      total_std_error: total.stdError,
    }),
  });
}

export function showRisk({ formula, inputs, summary, indices }: Risk, keepsAxis: boolean): void {
  const finest = finestFor(summary.sd);
  const [low, high] = [0.05, 0.95].map((p) => quantileAt(summary, p).value);
  // Enough digits to tell the ends apart.
  const digits = Math.min(15, 3 + Math.max(0, Math.floor(Math.log10(Math.abs(high) / (high - low))) || 0));
  byId('risk-answer').replaceChildren(
    ...answerOf(`Mean of ${formula}`, summary.mean, finest),
    element('p', {}, `90% of outcomes lie from ${brief(low, digits)} to ${brief(high, digits)}.`),
  );
  showHistogram(summary, keepsAxis);

  const figures = figuresOf(summary);
  const shares =
    typeof indices === 'string'
      ? []
      : inputs.map((name, j) => ({ name, first: indices.first[j], total: indices.total[j] }));
  shares.sort((a, b) => b.total.value - a.total.value);
  byId('risk-bars').replaceChildren(
    typeof indices === 'string' ? element('p', { class: 'placeholder' }, indices) : indicesChart(shares),
  );
  byId('risk-shares').replaceChildren(shares.length > 0 ? indicesTable(shares) : '');
  byId('risk-warnings').replaceChildren(
    ...warningItems([...figures, ...shares.map(({ name, total }) => ({ ...total, name: `The share of ${name}` }))]),
  );
  byId('risk-figures').replaceChildren(
    tableOf({
      title: 'Quantiles',
      file: 'summary',
      rows: figures,
      columns: { Figure: ({ name }) => name, 'Estimate ± std. error': (row) => figureOf(row, finest) },
      record: (row) => ({ figure: row.name, ...fieldsOf(row) }),
    }),
  );
}
