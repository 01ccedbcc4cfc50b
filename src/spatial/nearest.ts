// Neighbour queries as work that can be shared out.
import { maxAbs } from '../linalg/vectors.js';
import { type Matrix, rowRange } from '../matrix.js';
import { Random } from '../random/random.js';
import { buildTree, type Metric, nearestTask, type Tree } from '../wasm/spatial.js';
import { inChunks, type Work } from '../work.js';

/** Each chunk copies the tree, so chunks grow with it. */
export function queriesPerChunk(tree: Tree): number {
  return Math.max(4096, Math.ceil(tree.rows / 4));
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

/**
 * For each of two or more distinct points, its nearest and second nearest among the others, in turn.
 * On a grid, ties that all fell one way would bias a sum of differences, so the points are first shaken by a little
 * more than their rounding.
 */
export function* nearestOthers(points: Matrix, metric: Metric): Work<Int32Array> {
  const data = new Random(0).uniforms(points.data.length);
  const size = maxAbs(rowRange(points, 0, 2).data) / 1024;
  for (let i = 0; i < data.length; i++) {
    data[i] = points.data[i] + (data[i] - 0.5) * 2 ** -44 * (Math.abs(points.data[i]) + size);
  }
  const shaken = { ...points, data };
  const k = Math.min(3, points.rows);
  const found = yield* nearestRows(buildTree(shaken), metric, shaken, k);
  const others = new Int32Array(2 * points.rows);
  for (let row = 0; row < points.rows; row++) {
    const first = row * k + Number(found[row * k] === row);
    const second = first + 1 + Number(found[first + 1] === row);
    others[2 * row] = found[first];
    others[2 * row + 1] = found[k < 3 ? first : second];
  }
  return others;
}
