import { columnOf, type Matrix } from '../core/matrix.js';
import { withArena } from './core.js';

/** Only the set of selected variables is used, and it settles long before their coefficients do. */
const RELATIVE_TOLERANCE = 0.01;

/**
 * For each column of `cross`, solves the lasso at each of its `penalties` in turn, and hands the coefficients to `visit`
 * until that returns false.
 */
export function walkLassoPaths(
  correlations: Matrix,
  cross: Matrix,
  penalties: number[][],
  visit: (output: number, step: number, beta: Float64Array) => boolean,
): void {
  const size = correlations.rows;
  withArena((arena, kernels) => {
    const matrix = arena.put(correlations.data);
    penalties.forEach((path, output) => {
      arena.scope(() => {
        const beta = arena.zeros(size);
        const slopes = arena.put(columnOf(cross, output));
        path.every((penalty, step) => {
          kernels.descendLasso(matrix, size, penalty, RELATIVE_TOLERANCE * penalty, beta, slopes);
          return visit(output, step, arena.viewDoubles(beta, size).slice());
        });
      });
    });
  });
}
