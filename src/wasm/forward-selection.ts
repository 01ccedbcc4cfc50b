// Least squares that takes in one variable at a time, by orthogonalising the rest against it.
import type { Matrix } from '../core/matrix.js';
import { withArena } from './core.js';
import { padded, writeStrided } from './layout.js';

/** A candidate with less of its square left unexplained is all but spanned by those chosen. */
const LEAST_NEW = 1e-4;

/**
 * `candidates` are rows. The first is taken, and then at each step the one that explains most. A step adds `cost` to the score,
 * and the change in the log of the squared residuals times their degrees of freedom. It stops at `most`, or after `patience`
 * steps that do not lower the score, and returns the list that scored lowest.
 */
export function selectForward(
  candidates: Matrix,
  values: Float64Array,
  { cost, most, patience }: { cost: number; most: number; patience: number },
): { chosen: number[]; score: number } {
  const { rows: count, columns: n } = candidates;
  const stride = padded(n);
  return withArena((arena, kernels) => {
    const [rows, products] = [arena.zeros((count + 1) * stride), arena.doubles(count + 1)];
    const rowAt = (t: number) => rows + 8 * t * stride;
    writeStrided(arena, candidates, rows, stride);
    arena.viewDoubles(rowAt(count), n).set(values);
    const along = arena.viewDoubles(products, count + 1);
    const squareOf = (t: number) => {
      kernels.projectRows(rowAt(t), 1, stride, rowAt(t), false, products);
      return along[0];
    };
    const whole = new Float64Array(count).map((_, t) => squareOf(t));
    const left = whole.slice();
    let unexplained = squareOf(count);
    kernels.projectRows(rows, count, stride, rowAt(count), false, products);
    const pulls = along.slice(0, count);
    // What rounding leaves cannot be explained.
    const floor = unexplained * 1e-26;
    const chosen: number[] = [];
    let [score, best] = [0, { size: 1, score: 0 }];
    while (chosen.length < Math.min(most, best.size + patience) && unexplained > floor) {
      let [next, explained] = [0, 0];
      for (let t = 1; t < count && chosen.length > 0; t++) {
        const own = left[t] > LEAST_NEW * whole[t] ? pulls[t] ** 2 / left[t] : 0;
        if (own > explained) [next, explained] = [t, own];
      }
      if (next === chosen[0]) break;
      for (const t of chosen) kernels.projectRows(rowAt(next), 1, stride, rowAt(t), true, products);
      const [row, length] = [arena.viewDoubles(rowAt(next), n), Math.sqrt(squareOf(next))];
      for (let i = 0; i < n; i++) row[i] /= length;
      kernels.projectRows(rows, count + 1, stride, rowAt(next), false, products);
      for (let t = 0; t < count; t++) {
        left[t] -= along[t] ** 2;
        pulls[t] -= along[t] * along[count];
      }
      left[next] = 0;
      kernels.projectRows(rowAt(count), 1, stride, rowAt(next), true, products);
      const before = unexplained;
      unexplained = Math.max(floor, squareOf(count));
      if (chosen.push(next) > 1) score += cost + (n - chosen.length) * Math.log(unexplained / before);
      if (score < best.score) best = { size: chosen.length, score };
    }
    return { chosen: chosen.slice(0, best.size), score: best.score };
  });
}
