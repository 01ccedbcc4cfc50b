import type { Task } from '../core/work.js';
import { withArena } from './core.js';
import { LEAF_POINTS, type Tree } from './spatial.js';

interface CellJob {
  /** Of distinct points in 2 or 3 dimensions. */
  tree: Tree;
  /** Low and high for each axis. It holds the points. */
  box: Float64Array;
  /** A range of the tree's leaves. */
  start: number;
  end: number;
  /** One for each point, if `seconds` is wanted. */
  weights?: Float64Array;
}

interface Cells {
  rows: Int32Array;
  volumes: Float64Array;
  /** For every point, the volume of these cells where it is second nearest, each cell counted by its weight. */
  seconds?: Float64Array;
}

/** Exact Euclidean Voronoi cells, clipped to a box. */
export const cellsTask: Task<CellJob, Cells> = {
  name: 'voronoiCells',
  run({ tree, box, start, end, weights }) {
    // A typical cell has under 30 vertices, but one at the centre of a ring has as many as the ring has points.
    for (let capacity = 1024; ; capacity *= 8) {
      const cells = withArena((arena, kernels) => {
        const rows = arena.integers((end - start) * LEAF_POINTS);
        const volumes = arena.doubles((end - start) * LEAF_POINTS);
        const seconds = weights ? arena.zeros(tree.rows) : 0;
        const scratch = arena.zeros((512 + 140 * capacity) / 8);
        const problem = [arena.put(tree.data), tree.rows, tree.columns, arena.put(box), start, end] as const;
        const count = kernels.voronoiCells(...problem, rows, volumes, arena.put(weights), seconds, scratch, capacity);
        if (count < 0) return undefined;
        return {
          rows: arena.viewIntegers(rows, count).slice(),
          volumes: arena.viewDoubles(volumes, count).slice(),
          seconds: weights && arena.viewDoubles(seconds, tree.rows).slice(),
        };
      });
      if (cells) return cells;
    }
  },
};
