// A density that is cut off in its tail breaks Stein's identity by too little for an average to show. But the scores of
// the outermost points say how many more should lie beyond them, and about one is all that chance explains.
import type { Draws, SteinInputs } from '../../core/draws.js';
import { columnOf } from '../../core/matrix.js';
import { rowsPerDraw } from '../chains.js';
import { largest } from '../pareto.js';

const OUTERMOST = 30;
/** Under an exponential tail the count is exponential with mean 1, so it passes this once in 160,000. */
const MOST_MISSING = 12;

/** Whether points are missing beyond the end of `x` that `side`, 1 or −1, points to. */
function endsAbruptly(x: Float64Array, side: number, scoreAt: (row: number) => number): boolean {
  if (x.length < 6 * OUTERMOST) return false;
  const top = largest(x, OUTERMOST, side);
  // The steepest slope understates the count, whatever the tail's shape and the noise from other coordinates.
  let steepest = -Infinity;
  for (let row = 0; row < x.length; row++) if (side * x[row] >= top[0]) steepest = Math.max(steepest, -scoreAt(row));
  return Math.expm1(steepest * (top[OUTERMOST - 1] - top[0])) * MOST_MISSING < OUTERMOST;
}

/** Names the end of a coordinate at which the user's points stop though their density does not. */
export function abruptEnd({ points, scores }: SteinInputs, { chains, weighted, ownPoints }: Draws): string | undefined {
  for (let j = 0; !weighted && !ownPoints && j < points.columns; j++) {
    const x = columnOf(points, j);
    for (const side of [1, -1]) {
      const scoreAt = (row: number) => side * scores.data[row * scores.columns + j];
      if (!endsAbruptly(x, side, scoreAt)) continue;
      // A chain visits a tail in runs, so the finding must hold for states that are as good as independent.
      const step = Math.ceil(rowsPerDraw(x, chains));
      const thinned = x.filter((_, row) => row % step === 0);
      if (endsAbruptly(thinned, side, (row) => scoreAt(row * step)))
        return `the ${side > 0 ? 'upper' : 'lower'} end of coordinate ${j}`;
    }
  }
  return undefined;
}
