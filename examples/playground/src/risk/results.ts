// Draws a risk model's distribution, and which inputs matter.
import type { Estimate, Summary } from 'lowvar';
import { drawChart } from '../chart.ts';
import { byId, element } from '../dom.ts';
import { fieldsOf, figureOf, finestFor } from '../figure.ts';
import { brief, percent } from '../format.ts';
import { answerOf } from '../parts/answer.ts';
import { tableOf } from '../parts/table.ts';
import { warningItems } from '../parts/warnings.ts';
import { evenBins, histogramChart, indicesChart, quantileAt } from './charts.ts';
import type { Risk } from './solve.ts';

type Input = { name: string; first: Estimate; total: Estimate };

/** Nobody compares shares more finely. */
const FINEST_SHARE = 1e-3;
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
    title: 'Shares',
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

/** Returns the indices that are on show, for their warnings. */
function showShares({ inputs, shares, indices }: Risk) {
  const order = [...shares.keys()].sort((i, j) => shares[j].total - shares[i].total);
  const bars = order.map((j) => ({ name: inputs[j], ...shares[j] }));
  const rows =
    typeof indices === 'object'
      ? order.map((j) => ({ name: inputs[j], first: indices.first[j], total: indices.total[j] }))
      : [];
  const note = (text: string) => element('p', { class: 'hint' }, text);
  const reason = typeof indices === 'string' ? indices : 'The outcome does not vary.';
  byId('risk-bars').replaceChildren(bars.length > 0 ? indicesChart(bars) : note(reason));
  byId('risk-shares').replaceChildren(
    rows.length > 0
      ? indicesTable(rows)
      : note(indices ? reason : 'The bars are rough so far. Their figures and errors come last.'),
  );
  return rows.map(({ name, total }) => ({ ...total, name: `the share of ${name}` }));
}

export function showRisk(risk: Risk, keepsAxis: boolean): void {
  const { formula, summary } = risk;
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
  byId('risk-warnings').replaceChildren(...warningItems([...figures, ...showShares(risk)]));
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
