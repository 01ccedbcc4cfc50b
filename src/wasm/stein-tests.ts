import { type Matrix, rowRange, zeros } from '../core/matrix.js';
import { withArena } from './core.js';
import { BLOCK_ROWS, forEachBlock } from './layout.js';

/** Functions of each coordinate that have mean zero if the gradients are right. The first is the gradient itself. */
export const STEIN_TESTS = 4;

export interface SteinTestInput {
  points: Matrix;
  gradients: Matrix;
  weights: Float64Array;
  means: Float64Array;
  deviations: Float64Array;
}

/** Their weighted sums and sums of squares, each row's divergence and, if asked for, their values at each row. */
export function steinTests({ points, gradients, weights, means, deviations }: SteinTestInput, keepValues = false) {
  const { rows, columns: d } = points;
  const width = d * STEIN_TESTS;
  const values = zeros(keepValues ? rows : 0, width);
  const divergence = new Float64Array(rows);
  return withArena((arena, kernels) => {
    const [centre, units, sums, squares] = [
      arena.put(means),
      arena.put(deviations),
      arena.zeros(width),
      arena.zeros(width),
    ];
    const [block, totals] = [arena.doubles(BLOCK_ROWS * width), arena.doubles(BLOCK_ROWS)];
    forEachBlock(rows, (start, end) =>
      arena.scope(() => {
        const [x, s] = [points, gradients].map((matrix) => arena.put(rowRange(matrix, start, end).data));
        const w = arena.put(weights.subarray(start, end));
        kernels.steinTests(x, s, w, end - start, d, centre, units, block, sums, squares, totals);
        divergence.set(arena.viewDoubles(totals, end - start), start);
        if (keepValues) values.data.set(arena.viewDoubles(block, (end - start) * width), start * width);
      }),
    );
    const take = (pointer: number) => arena.viewDoubles(pointer, width).slice();
    return { sums: take(sums), squares: take(squares), divergence, values };
  });
}
