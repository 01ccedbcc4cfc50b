import type { Matrix } from '../core/matrix.js';
import type { Task } from '../core/work.js';
import { withArena } from './core.js';
import { LEAF_POINTS, type Tree } from './spatial.js';

/** For each query, the sum over the tree's points of weight · Π max(0, 1 − gap²), a product over the axes. */
export const smoothingTask: Task<{ tree: Tree; weights: Float64Array; queries: Matrix }, Float64Array> = {
  name: 'kernelSums',
  run: ({ tree, weights, queries }) =>
    withArena((arena, kernels) => {
      const sums = arena.doubles(queries.rows);
      const source = [arena.put(tree.data), tree.rows, tree.columns, arena.put(weights)] as const;
      kernels.kernelSums(
        ...source,
        arena.put(queries.data),
        queries.rows,
        sums,
        arena.doubles(tree.rows + LEAF_POINTS),
      );
      return arena.viewDoubles(sums, queries.rows).slice();
    }),
};
