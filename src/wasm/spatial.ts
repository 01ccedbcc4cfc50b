import { type Matrix, rowRange, zeros } from '../core/matrix.js';
import type { Task } from '../core/work.js';
import { Arena, type Pointer, withArena } from './core.js';

/** In the order of the core's numbering. */
export const METRICS = ['euclidean', 'manhattan', 'chebyshev'] as const;

export type Metric = (typeof METRICS)[number];

/** The k nearest points of each query, nearest first: those of query i are at i·k up to (i + 1)·k. */
export interface Neighbors {
  /** Row numbers. Of points equally far, the lower row comes first. */
  indices: Int32Array;
  distances: Float64Array;
}

interface Shape {
  rows: number;
  columns: number;
}

/** A k-d tree as plain data. It serves every metric. */
export interface Tree extends Shape {
  data: Float64Array;
}

export const LEAF_POINTS = 16;
const SEARCH_SCRATCH_BYTES = 1024;
/** Numbers in one block of queries and their answers. A block should fit the cache, yet bring many queries to each leaf. */
const BLOCK_ENTRIES = 2 ** 21;
const QUERIES_PER_POINT = 2;
const FEWEST_QUERIES = 1024;
/** These first queries show whether the tree pays: it does not once they scan this share of the leaves. */
const TRIAL_QUERIES = 32;
const BRUTE_FORCE_SHARE = 0.6;
const CACHED_DOUBLES = 3072;

export function buildTree({ data, rows, columns }: Matrix): Tree {
  return withArena((arena, kernels) => {
    const length = kernels.treeBytes(rows, columns) / 8;
    const tree = arena.doubles(length);
    kernels.buildTree(arena.put(data), rows, columns, tree, arena.doubles(rows), arena.integers(rows));
    const copy = zeros(length, 1).data;
    copy.set(arena.viewDoubles(tree, length));
    return { data: copy, rows, columns };
  });
}

function search(arena: Arena, tree: Pointer, shape: Shape, metric: Metric, queries: Matrix, k: number): Neighbors {
  const { rows: n, columns: d } = shape;
  const result = { distances: zeros(queries.rows, k).data, indices: new Int32Array(queries.rows * k) };
  const blockRows = Math.min(Math.ceil(BLOCK_ENTRIES / (d + k)), FEWEST_QUERIES + QUERIES_PER_POINT * n);
  let treePays = true;
  for (let start = 0, end = 0; start < queries.rows; start = end) {
    end = Math.min(queries.rows, start + (start === 0 ? TRIAL_QUERIES : blockRows));
    const count = end - start;
    arena.scope((_, kernels) => {
      const block = arena.put(rowRange(queries, start, end).data);
      const distances = arena.doubles(count * k);
      const indices = arena.integers(count * k);
      const scratch = arena.allocate(SEARCH_SCRATCH_BYTES);
      const job = [tree, n, d, METRICS.indexOf(metric), block, count, k, distances, indices, scratch] as const;
      if (treePays) {
        const scanned = kernels.searchTree(...job, arena.integers(3 * count));
        treePays = scanned * LEAF_POINTS < BRUTE_FORCE_SHARE * n * count;
      } else kernels.searchAllLeaves(...job, Math.ceil(CACHED_DOUBLES / (LEAF_POINTS * d)));
      result.distances.set(arena.viewDoubles(distances, count * k), start * k);
      result.indices.set(arena.viewIntegers(indices, count * k), start * k);
    });
  }
  return result;
}

export const nearestTask: Task<{ tree: Tree; metric: Metric; queries: Matrix; k: number }, Neighbors> = {
  name: 'nearest',
  run: ({ tree, metric, queries, k }) =>
    withArena((arena) => search(arena, arena.put(tree.data), tree, metric, queries, k)),
};

/** Copying a tree this small costs less than the rest of a call. */
const SMALL_TREE_BYTES = 2 ** 16;
/** Copying this much costs about as much as a new instance of the core. */
const COPIED_BYTES = 2 ** 23;

/**
 * A search function for a tree that is kept. The tree is copied into the shared arena for each call until the copies
 * have cost enough; then it moves to an arena of its own, which is collected with the function.
 */
export function keepTree(points: Matrix, metric: Metric): (queries: Matrix, k: number) => Neighbors {
  const shape = { rows: points.rows, columns: points.columns };
  let home: Tree | { arena: Arena; pointer: Pointer } = buildTree(points);
  let copied = 0;
  return (queries, k) => {
    if ('data' in home) {
      if (home.data.byteLength > SMALL_TREE_BYTES) copied += home.data.byteLength;
      if (copied < COPIED_BYTES) return nearestTask.run({ tree: home, metric, queries, k });
      try {
        const arena = new Arena();
        home = { arena, pointer: arena.put(home.data) };
      } catch {
        // Engines limit the number of live instances, and the shared one still works.
        copied = 0;
        return nearestTask.run({ tree: home as Tree, metric, queries, k });
      }
    }
    return search(home.arena, home.pointer, shape, metric, queries, k);
  };
}
