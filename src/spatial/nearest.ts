// Neighbour queries as work that can be shared out.
import { type Matrix, rowRange } from '../core/matrix.js';
import { inChunks, type Work } from '../core/work.js';
import { Random } from '../random/random.js';
import { buildTree, type Metric, nearestTask, type Tree } from '../wasm/spatial.js';
import { boundsOf } from './sites.js';

/** Each chunk copies the tree, so chunks grow with it. */
export function queriesPerChunk(tree: Tree): number {
  return Math.max(4096, Math.ceil(tree.rows / 8));
}

/** The rows of the `k` nearest points of each query. */
export function* nearestRows(tree: Tree, metric: Metric, queries: Matrix, k: number): Work<Int32Array> {
  const rows = new Int32Array(queries.rows * k);
  yield* inChunks(
    nearestTask,
    { rows: queries.rows, chunkRows: queriesPerChunk(tree) },
    (start, end) => ({ tree, metric, queries: rowRange(queries, start, end), k }),
    ({ indices }, start) => rows.set(indices, start * k),
  );
  return rows;
}

/** Moves each point by a little more than rounding: on a grid, ties that all fell one way would bias a sum of differences. */
function shaken(points: Matrix): Matrix {
  const { data, columns } = points;
  const ranges = boundsOf(points).map(([low, high]) => high - low);
  const moved = new Random(0).uniforms(data.length);
  for (let i = 0; i < data.length; ) {
    for (let j = 0; j < columns; j++, i++) {
      moved[i] = data[i] + (moved[i] - 0.5) * 2 ** -44 * Math.min(Math.abs(data[i]), ranges[j]);
    }
  }
  return { ...points, data: moved };
}

/** The nearest and second nearest of some points. Where there are too few, the last one stands in. */
export interface TwoNearest {
  first: Int32Array;
  second: Int32Array;
}

/** Among `points`, for each of `queries` or, without them, for each point with itself left out. */
export function* twoNearest(points: Matrix, metric: Metric, queries?: Matrix): Work<TwoNearest> {
  const moved = shaken(points);
  const { rows } = queries ?? points;
  const k = Math.min(queries ? 2 : 3, points.rows);
  const found = yield* nearestRows(buildTree(moved), metric, queries ?? moved, k);
  const [first, second] = [new Int32Array(rows), new Int32Array(rows)];
  for (let row = 0; row < rows; row++) {
    const itself = queries ? -1 : row;
    const last = row * k + k - 1;
    const a = row * k + Number(k > 1 && found[row * k] === itself);
    const b = a + 1 + Number(found[a + 1] === itself);
    first[row] = found[a];
    second[row] = found[b > last ? a : b];
  }
  return { first, second };
}
