// Sums of a product Epanechnikov kernel of half-width 1. The tree skips every node that lies outside its support.
import { at, get, getInt, set, sumLanes } from '../memory';
import { boxDistances } from './boxes';
import { AXIS_BYTES, boxesAt, LEAF_POINTS, leafAt, leafCount, NO_ROW, rowsOf } from './layout';
import { CHEBYSHEV } from './leaf';

/** The spare slots of a leaf hold +Infinity, and so give 0. */
function bump(gap: v128): v128 {
  return f64x2.pmax(f64x2.splat(0), f64x2.sub(f64x2.splat(1), f64x2.mul(gap, gap)));
}

function sumLeaf(leaf: usize, d: i32, weights: usize, query: usize): f64 {
  let sum = f64x2.splat(0);
  for (let half = leaf; half < leaf + AXIS_BYTES; half += AXIS_BYTES / 2, weights += AXIS_BYTES / 2) {
    let p0 = v128.load(weights, 0);
    let p1 = v128.load(weights, 16);
    let p2 = v128.load(weights, 32);
    let p3 = v128.load(weights, 48);
    for (let j = 0, axis = half; j < d; j++, axis += AXIS_BYTES) {
      const x = v128.load64_splat(at(query, j));
      p0 = f64x2.mul(p0, bump(f64x2.sub(v128.load(axis, 0), x)));
      p1 = f64x2.mul(p1, bump(f64x2.sub(v128.load(axis, 16), x)));
      p2 = f64x2.mul(p2, bump(f64x2.sub(v128.load(axis, 32), x)));
      p3 = f64x2.mul(p3, bump(f64x2.sub(v128.load(axis, 48), x)));
    }
    sum = f64x2.add(sum, f64x2.add(f64x2.add(p0, p1), f64x2.add(p2, p3)));
  }
  return sumLanes(sum);
}

function sumNode(tree: usize, leaves: i32, d: i32, weights: usize, node: i32, query: usize): f64 {
  if (node >= leaves)
    return sumLeaf(leafAt(tree, d, node - leaves), d, at(weights, (node - leaves) * LEAF_POINTS), query);
  const gaps = boxDistances(boxesAt(leafAt(tree, d, leaves), d, node), d, CHEBYSHEV, query);
  let sum: f64 = 0;
  if (f64x2.extract_lane(gaps, 0) < 1) sum += sumNode(tree, leaves, d, weights, 2 * node, query);
  if (f64x2.extract_lane(gaps, 1) < 1) sum += sumNode(tree, leaves, d, weights, 2 * node + 1, query);
  return sum;
}

/**
 * Writes, for each of `count` queries, the sum over the tree's n points of weight · Π max(0, 1 − gap²).
 * `scratch` is n + 16 doubles.
 */
export function kernelSums(
  tree: usize,
  n: i32,
  d: i32,
  weights: usize,
  queries: usize,
  count: i32,
  sums: usize,
  scratch: usize,
): void {
  const leaves = leafCount(n);
  for (let slot = 0; slot < leaves * LEAF_POINTS; slot++) {
    const row = getInt(rowsOf(leafAt(tree, d, slot / LEAF_POINTS), d), slot % LEAF_POINTS);
    set(scratch, slot, row === NO_ROW ? 0 : get(weights, row));
  }
  for (let i = 0; i < count; i++) set(sums, i, sumNode(tree, leaves, d, scratch, 1, at(queries, i * d)));
}
