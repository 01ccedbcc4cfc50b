// Summaries as rows for JSON and CSV, and as a table and a histogram for people.
import type { Estimate } from '../core/result.js';
import { maxOf } from '../linalg/vectors.js';
import type { Histogram } from '../summary/histogram.js';
import type { Summary } from '../summary/summary.js';
import { intervalText, percentOf, type Row, sideBySide, tidyConstant, withErrors } from './report.js';

/** For each quantity: its mean, which carries the histogram, its deviation, its quantiles and its shortfalls. */
export function figureRows(results: Summary[], quantities: string[]): Row[] {
  return results.flatMap(({ mean, sd, quantiles, shortfalls, histogram }, k) => {
    const quantity = quantities[k];
    const rowOf = (figure: Row['figure']) => (estimate: Estimate) => {
      const { probability } = estimate.diagnostics;
      const name = `${figure}(${quantity}${probability ? `, ${probability}` : ''})`;
      return { name, quantity, figure, probability, ...estimate };
    };
    return [
      { ...rowOf('mean')(mean), histogram },
      rowOf('sd')(sd),
      ...quantiles.map(rowOf('quantile')),
      ...shortfalls.map(rowOf('shortfall')),
    ];
  });
}

export const figureFields = ({ quantity, figure, probability }: Row) => ({ quantity, figure, probability });

function labelOf({ figure = 'mean', probability }: Row): string {
  if (!probability) return figure;
  const share = `${percentOf(probability)}%`;
  return figure === 'quantile' ? `${share} quantile` : `mean ${probability < 0.5 ? 'below' : 'above'} ${share}`;
}

/** An all but exact figure would stretch its column with digits that nobody reads. */
function readable(row: Row, sd: number): Row {
  const stdError = Math.max(row.stdError, 1e-6 * sd);
  return row.stdError === 0 ? row : tidyConstant({ ...row, stdError });
}

export function figureLines(given: Row[], level?: number): string[] {
  const deviations = new Map(given.filter(({ figure }) => figure === 'sd').map((row) => [row.quantity, row.value]));
  const rows = given.map((row) => readable(row, deviations.get(row.quantity) ?? 0));
  const codes = rows.map(({ warnings }) => warnings.map(({ code }) => code).join(' '));
  return sideBySide([
    ['quantity', ...rows.map(({ quantity = '', figure }) => (figure === 'mean' ? quantity : ''))],
    ['figure', ...rows.map(labelOf)],
    withErrors('estimate', rows),
    [`${percentOf(level)}% interval`, ...rows.map(intervalText)],
    codes.some(Boolean) && ['warnings', ...codes],
  ]);
}

const BLOCKS = ' ▁▂▃▄▅▆▇█';
/** In characters. */
const [HEIGHT, WIDTH] = [4, 64];

/** Columns as high as the density, above the first and the last edge. A wide outer bin is left out, and its mass stated. */
export function histogramLines({ edges, masses }: Histogram): string[] {
  const widths = masses.map((_, k) => edges[k + 1] - edges[k]);
  const isWide = (k: number) => widths[k] > 1.5 * Math.min(...widths);
  const [first, end] = [Number(isWide(0)), masses.length - Number(isWide(masses.length - 1))];
  const shown = masses.slice(first, end);
  const span = Math.max(1, Math.min(8, Math.floor(WIDTH / shown.length)));
  const eighths = shown.map((mass) => Math.ceil((8 * HEIGHT * mass) / maxOf(shown)));
  const lines = Array.from({ length: HEIGHT }, (_, line) =>
    eighths
      .map((height) => BLOCKS[Math.max(0, Math.min(8, height - 8 * (HEIGHT - 1 - line)))].repeat(span))
      .join('')
      .trimEnd(),
  );
  const [low, high] = [`${edges[first]} `, String(edges[end])];
  const beyond = (mass: number, side: string) => `, ${Number((100 * mass).toPrecision(2))}% ${side}`;
  const left =
    (first > 0 ? beyond(masses[0], 'below') : '') + (end < masses.length ? beyond(masses[end], 'above') : '');
  return [...lines, low + high.padStart(span * shown.length - low.length) + (left && `  (${left.slice(2)})`)];
}
