// Batches of k-nearest queries. Both kernels write k distances and k rows for each query, nearest first, the lower
// row first among equals. `scratch` is 1 kB.
import { at, get, getInt, set, setInt } from '../memory';
import { boxDistances, ENTRY_BYTES, nearerChild, pushChildren, pushGrandchildren } from './boxes';
import { boxesAt, depthOf, leafAt, leafCount, NO_ROW, splitAt } from './layout';
import { EUCLIDEAN, replaceWorst, scanLeaf } from './leaf';

const SPILL_BYTES = 128;

function clearHeaps(distances: usize, indices: usize, entries: i32): void {
  for (let i = 0; i < entries; i++) {
    set(distances, i, Infinity);
    setInt(indices, i, NO_ROW);
  }
}

function sortHeaps(distances: usize, indices: usize, count: i32, k: i32, metric: i32): void {
  for (let start = 0; k > 1 && start < count * k; start += k) {
    for (let last = start + k - 1; last > start; last--) {
      const distance = get(distances, last);
      const row = getInt(indices, last);
      set(distances, last, get(distances, start));
      setInt(indices, last, getInt(indices, start));
      replaceWorst(at(distances, start), indices + ((<usize>start) << 2), last - start, distance, row);
    }
  }
  if (metric === EUCLIDEAN) for (let i = 0; i < count * k; i++) set(distances, i, sqrt(get(distances, i)));
}

function childTowards(splits: usize, node: i32, query: usize): i32 {
  const split = splitAt(splits, node);
  return 2 * node + <i32>(get(query, load<i32>(split, 8)) >= load<f64>(split));
}

/** The leaf on each query's side of every split. Going level by level lets the loads of many queries overlap. */
function findHomes(splits: usize, leaves: i32, d: i32, queries: usize, count: i32, homes: usize): void {
  for (let i = 0; i < count; i++) setInt(homes, i, 1);
  const rowBytes = (<usize>d) << 3;
  for (let start = 0; start < count; start += 64) {
    const first = homes + ((<usize>start) << 2);
    const end = homes + ((<usize>min(count, start + 64)) << 2);
    const rows = at(queries, start * d);
    for (let level = depthOf(leaves); level > 0; level--) {
      for (let home = first, query = rows; home < end; home += 4, query += rowBytes) {
        store<i32>(home, inline.always(childTowards(splits, load<i32>(home), query)));
      }
    }
    // Only some leaves are one level deeper.
    for (let home = first, query = rows; leaves > 1 && home < end; home += 4, query += rowBytes) {
      const node = load<i32>(home);
      const child = inline.always(childTowards(splits, select(node, leaves - 1, node < leaves), query));
      store<i32>(home, select(child, node, node < leaves));
    }
  }
}

/** A counting sort by home, so that consecutive queries find the same part of the tree in the cache. */
function orderByHome(homes: usize, count: i32, leaves: i32, order: usize, tallies: usize): void {
  const shift = max(0, depthOf(leaves) + 1 - depthOf(count));
  const buckets = ((leaves - 1) >> shift) + 1;
  memory.fill(tallies, 0, (<usize>buckets) << 2);
  for (let i = 0; i < count; i++) {
    const bucket = (getInt(homes, i) - leaves) >> shift;
    setInt(tallies, bucket, getInt(tallies, bucket) + 1);
  }
  for (let bucket = 1; bucket < buckets; bucket++) {
    setInt(tallies, bucket, getInt(tallies, bucket) + getInt(tallies, bucket - 1));
  }
  for (let i = 0; i < count; i++) {
    const bucket = (getInt(homes, i) - leaves) >> shift;
    const place = getInt(tallies, bucket) - 1;
    setInt(tallies, bucket, place);
    setInt(order, place, i);
  }
}

/** Searches the tree, and returns how many leaves that took. `ordering` is scratch for 3 × count integers. */
export function searchTree(
  tree: usize,
  n: i32,
  d: i32,
  metric: i32,
  queries: usize,
  count: i32,
  k: i32,
  distances: usize,
  indices: usize,
  scratch: usize,
  ordering: usize,
): f64 {
  const leaves = leafCount(n);
  const boxes = leafAt(tree, d, leaves);
  const splits = boxesAt(boxes, d, leaves);
  const firsts = splitAt(splits, leaves);
  const stack = scratch + SPILL_BYTES;
  const homes = ordering;
  const order = homes + ((<usize>count) << 2);
  findHomes(splits, leaves, d, queries, count, homes);
  orderByHome(homes, count, leaves, order, order + ((<usize>count) << 2));
  clearHeaps(distances, indices, count * k);

  let scanned = <i64>count;
  for (let place = 0; place < count; place++) {
    const i = getInt(order, place);
    const query = at(queries, i * d);
    const best = at(distances, i * k);
    const bestRows = indices + ((<usize>(i * k)) << 2);
    const home = getInt(homes, i);
    scanLeaf(leafAt(tree, d, home - leaves), d, metric, query, k, best, bestRows, scratch);

    // Entries are always written, and kept by moving the top: a branch here would be a coin toss.
    let top = stack;
    let worst = load<f64>(best);
    for (let up = depthOf(home) - 1; up >= 0; up--) {
      const node = home >> up;
      const split = splitAt(splits, node >> 1);
      const gap = get(query, load<i32>(split, 8)) - load<f64>(split);
      const bound = metric === EUCLIDEAN ? gap * gap : abs(gap);
      store<f64>(top, bound);
      store<i32>(top, node ^ 1, 8);
      top += <usize>(bound <= worst) * ENTRY_BYTES;
    }

    while (top > stack) {
      top -= ENTRY_BYTES;
      const bound = load<f64>(top);
      const node = load<i32>(top, 8);
      if (bound >= worst && (bound > worst || getInt(firsts, node) > load<i32>(bestRows))) continue;
      if (node >= leaves) {
        scanLeaf(leafAt(tree, d, node - leaves), d, metric, query, k, best, bestRows, scratch);
        worst = load<f64>(best);
        scanned++;
        continue;
      }
      if (2 * node + 1 >= leaves) {
        const bounds = inline.always(boxDistances(boxesAt(boxes, d, node), d, metric, query));
        top = inline.always(pushChildren(top, node, bounds, worst, firsts));
      } else {
        const split = splitAt(splits, node);
        const side = inline.always(nearerChild(node, get(query, load<i32>(split, 8)), load<f64>(split), firsts));
        const box = boxesAt(boxes, d, 2 * node);
        // The usual metric gets a copy of its own, free of the choice between metrics.
        if (metric === EUCLIDEAN)
          top = inline.always(pushGrandchildren(top, side, box, d, EUCLIDEAN, query, worst, firsts));
        else top = pushGrandchildren(top, side, box, d, metric, query, worst, firsts);
      }
    }
  }
  sortHeaps(distances, indices, count, k, metric);
  return <f64>scanned;
}

/** Brute force: every query meets `blockLeaves` leaves while they are in the cache, then the next block. */
export function searchAllLeaves(
  tree: usize,
  n: i32,
  d: i32,
  metric: i32,
  queries: usize,
  count: i32,
  k: i32,
  distances: usize,
  indices: usize,
  scratch: usize,
  blockLeaves: i32,
): void {
  const leaves = leafCount(n);
  clearHeaps(distances, indices, count * k);
  for (let start = 0; start < leaves; start += blockLeaves) {
    const end = min(leaves, start + blockLeaves);
    for (let i = 0; i < count; i++) {
      const bestRows = indices + ((<usize>(i * k)) << 2);
      for (let leaf = start; leaf < end; leaf++) {
        scanLeaf(leafAt(tree, d, leaf), d, metric, at(queries, i * d), k, at(distances, i * k), bestRows, scratch);
      }
    }
  }
  sortHeaps(distances, indices, count, k, metric);
}
