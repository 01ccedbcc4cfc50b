// A density that is cut off in its tail breaks Stein's identity by too little for an average to show. But the gradients of
// the outermost points say how many more should lie beyond them, and about one is all that chance explains.
import type { Draws, SteinInputs } from '../../core/draws.js';
import { columnOf, indexRange, type Matrix, rowRange } from '../../core/matrix.js';
import { maxOf } from '../../linalg/vectors.js';
import { rowsPerDraw } from '../chains.js';
import { largest } from '../pareto.js';

/** Well above `MOST_MISSING`, and few enough for the gradients to be those of the tail. */
const OUTERMOST = 30;
/** Under an exponential tail the count is exponential with mean 1, so it passes this once in 160,000. */
const MOST_MISSING = 12;
/** Fewer points than this have no tail to speak of. */
const FEWEST_POINTS = 6 * OUTERMOST;

/** Whether points are missing beyond the end of coordinate j that `side`, 1 or −1, points to. `rows` hold the outermost. */
function endsAbruptly({ points, gradients }: SteinInputs, j: number, side: number, rows: number[]): boolean {
  const x = new Float64Array(rows.length);
  for (let i = 0; i < x.length; i++) x[i] = side * points.data[rows[i] * points.columns + j];
  const top = largest(x, OUTERMOST);
  // The steepest slope understates the count, whatever the tail's shape and the noise from other coordinates.
  const slopes = rows
    .filter((_, i) => x[i] >= top[0])
    .map((row) => -side * gradients.data[row * gradients.columns + j]);
  return Math.expm1(maxOf(slopes) * (top[OUTERMOST - 1] - top[0])) * MOST_MISSING < OUTERMOST;
}

/** For each coordinate, rows that include the highest and rows that include the lowest. The first rows set the bar. */
function outerRows(points: Matrix): number[][][] {
  const { data, rows, columns } = points;
  const first = rowRange(points, 0, Math.ceil(Math.sqrt(OUTERMOST * rows)));
  const cutoffs = (side: number) =>
    Float64Array.from(indexRange(0, columns), (j) => side * largest(columnOf(first, j), OUTERMOST, side)[0]);
  const [highs, lows] = [cutoffs(1), cutoffs(-1)];
  const outer = indexRange(0, columns).map((): number[][] => [[], []]);
  for (let row = 0, k = 0; row < rows; row++) {
    for (let j = 0; j < columns; j++, k++) {
      if (data[k] >= highs[j]) outer[j][0].push(row);
      if (data[k] <= lows[j]) outer[j][1].push(row);
    }
  }
  return outer;
}

/** Names the end of a coordinate at which the user's points stop though their density does not. */
export function abruptEnd(inputs: SteinInputs, { n, chains, weighted, ownPoints }: Draws): string | undefined {
  if (weighted || ownPoints || n < FEWEST_POINTS) return undefined;
  for (const [j, ends] of outerRows(inputs.points).entries()) {
    for (const [end, side] of [1, -1].entries()) {
      if (!endsAbruptly(inputs, j, side, ends[end])) continue;
      // A chain visits a tail in runs, so the finding must hold for states that are as good as independent.
      const step = Math.ceil(rowsPerDraw(columnOf(inputs.points, j), chains));
      const thinned = indexRange(0, n).filter((row) => row % step === 0);
      if (thinned.length >= FEWEST_POINTS && endsAbruptly(inputs, j, side, thinned))
        return `the ${side > 0 ? 'upper' : 'lower'} end of coordinate ${j}`;
    }
  }
  return undefined;
}
