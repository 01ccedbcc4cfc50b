import { type Matrix, rowRange, zeros } from '../core/matrix.js';
import { withArena } from './core.js';

const BLOCK_ROWS = 512;

/** Σ log σ(row · θ) over the rows of `features` at each point θ; the gradients too if they are wanted. */
export function logisticSums(features: Matrix, points: Matrix, wantGradients: boolean) {
  const d = points.columns;
  const logs = new Float64Array(points.rows);
  const gradients = zeros(wantGradients ? points.rows : 0, d);
  for (let first = 0; first < points.rows; first += BLOCK_ROWS) {
    const { data, rows: n } = rowRange(points, first, Math.min(points.rows, first + BLOCK_ROWS));
    withArena((arena, kernels) => {
      const thetas = arena.put(data);
      const sums = arena.zeros(n);
      const slopes = wantGradients ? arena.zeros(n * d) : 0;
      for (let start = 0; start < features.rows; start += BLOCK_ROWS) {
        const block = rowRange(features, start, Math.min(features.rows, start + BLOCK_ROWS));
        arena.scope(() => kernels.addLogistic(arena.put(block.data), block.rows, d, thetas, n, sums, slopes));
      }
      logs.set(arena.viewDoubles(sums, n), first);
      if (wantGradients) gradients.data.set(arena.viewDoubles(slopes, n * d), first * d);
    });
  }
  return { logs, gradients };
}
