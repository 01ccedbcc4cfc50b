import { at, get, getInt, set, setInt } from '../memory';
import { boxesAt, depthOf, LEAF_POINTS, leafAt, leafCount, NO_ROW, rowsOf, splitAt } from './layout';

const SAMPLED_POINTS = 32;

/** The axis along which evenly spaced members of rows[start, end) spread most. */
function widestAxis(points: usize, d: i32, rows: usize, start: i32, end: i32): i32 {
  const step = max(1, (end - start) / SAMPLED_POINTS);
  let widest = 0;
  let width: f64 = 0;
  for (let pair = 0; pair < d; pair += 2) {
    // With an odd d the last pair overlaps the one before it.
    const axis = min(pair, d - 2);
    let low = f64x2.splat(Infinity);
    let high = f64x2.splat(-Infinity);
    for (let i = start; i < end; i += step) {
      const x = v128.load(at(points, getInt(rows, i) * d + axis));
      low = f64x2.pmin(low, x);
      high = f64x2.pmax(high, x);
    }
    const first = f64x2.extract_lane(f64x2.sub(high, low), 0);
    const second = f64x2.extract_lane(f64x2.sub(high, low), 1);
    widest = select(axis + <i32>(second > first), widest, max(first, second) > width);
    width = max(width, max(first, second));
  }
  return widest;
}

/** Integers that sort as the doubles do, and the reverse: the map is its own inverse. */
function flipNegative(bits: i64): i64 {
  return bits ^ ((bits >> 63) >>> 1);
}

/** Moves the keys below `pivot` to the front, without branching on them, and returns where the rest begin. */
function partition(keys: usize, rows: usize, start: i32, end: i32, pivot: i64): i32 {
  let front = start;
  for (let i = start; i < end; i++) {
    const key = load<i64>(at(keys, i));
    const row = getInt(rows, i);
    store<i64>(at(keys, i), load<i64>(at(keys, front)));
    setInt(rows, i, getInt(rows, front));
    store<i64>(at(keys, front), key);
    setInt(rows, front, row);
    front += <i32>(key < pivot);
  }
  return front;
}

/** Quickselect: no key before `rank` is above the key returned, and none from `rank` on is below it. */
function selectRank(keys: usize, rows: usize, start: i32, end: i32, rank: i32): i64 {
  // Scattered pivots keep sorted and periodic inputs from taking quadratic time.
  let state = <u64>rank;
  while (true) {
    state = state * 6364136223846793005 + 1442695040888963407;
    const size = <u64>(end - start);
    const a = load<i64>(at(keys, start + <i32>(((state >> 48) * size) >> 16)));
    const b = load<i64>(at(keys, start + <i32>((((state >> 32) & 0xffff) * size) >> 16)));
    const c = load<i64>(at(keys, start + <i32>((((state >> 16) & 0xffff) * size) >> 16)));
    const pivot = max(min(a, b), min(max(a, b), c));
    let cut = partition(keys, rows, start, end, pivot);
    if (cut === rank) return pivot;
    if (cut === start) {
      cut = partition(keys, rows, start, end, pivot + 1);
      if (cut >= rank) return pivot;
    }
    if (cut > rank) end = cut;
    else start = cut;
  }
}

function leavesBelow(node: i32, leaves: i32): i32 {
  const levels = depthOf(2 * leaves - 1) - depthOf(node);
  const width = 1 << levels;
  const deepest = min(width, max(0, 2 * leaves - (node << levels)));
  return (width + deepest) >> 1;
}

/** Fills in `node` from rows[start, end), and writes its box into its parent. */
function buildNode(
  points: usize,
  d: i32,
  tree: usize,
  leaves: i32,
  keys: usize,
  rows: usize,
  node: i32,
  start: i32,
  end: i32,
): void {
  const boxes = leafAt(tree, d, leaves);
  const splits = boxesAt(boxes, d, leaves);
  const firsts = splitAt(splits, leaves);
  const box = at(boxesAt(boxes, d, node >> 1), node & 1);

  if (node >= leaves) {
    const leaf = leafAt(tree, d, node - leaves);
    let first = NO_ROW;
    for (let slot = 0; slot < LEAF_POINTS; slot++) {
      const row = start + slot < end ? getInt(rows, start + slot) : NO_ROW;
      setInt(rowsOf(leaf, d), slot, row);
      first = min(first, row);
    }
    setInt(firsts, node, first);
    for (let axis = 0; axis < d; axis++) {
      let low = f64x2.splat(Infinity);
      let high = f64x2.splat(-Infinity);
      for (let i = start; i < end; i++) {
        const x = v128.load64_splat(at(points, getInt(rows, i) * d + axis));
        set(leaf, axis * LEAF_POINTS + i - start, f64x2.extract_lane(x, 0));
        low = f64x2.pmin(low, x);
        high = f64x2.pmax(high, x);
      }
      for (let slot = end - start; slot < LEAF_POINTS; slot++) set(leaf, axis * LEAF_POINTS + slot, Infinity);
      set(box, 4 * axis, f64x2.extract_lane(low, 0));
      set(box, 4 * axis + 2, f64x2.extract_lane(high, 0));
    }
    return;
  }

  const axis = d > 1 ? widestAxis(points, d, rows, start, end) : 0;
  for (let i = start; i < end; i++) {
    store<i64>(at(keys, i), flipNegative(load<i64>(at(points, getInt(rows, i) * d + axis))));
  }
  const middle = start + leavesBelow(2 * node, leaves) * LEAF_POINTS;
  store<i64>(splitAt(splits, node), flipNegative(selectRank(keys, rows, start, end, middle)));
  store<i32>(splitAt(splits, node), axis, 8);
  buildNode(points, d, tree, leaves, keys, rows, 2 * node, start, middle);
  buildNode(points, d, tree, leaves, keys, rows, 2 * node + 1, middle, end);

  setInt(firsts, node, min(getInt(firsts, 2 * node), getInt(firsts, 2 * node + 1)));
  const children = boxesAt(boxes, d, node);
  for (let i = 0; i < 4 * d; i += 4) {
    set(box, i, min(get(children, i), get(children, i + 1)));
    set(box, i + 2, max(get(children, i + 2), get(children, i + 3)));
  }
}

/** Builds the tree of n finite row-major points. Scratch: `keys`, n doubles; `rows`, n integers. */
export function buildTree(points: usize, n: i32, d: i32, tree: usize, keys: usize, rows: usize): void {
  for (let i = 0; i < n; i++) setInt(rows, i, i);
  buildNode(points, d, tree, leafCount(n), keys, rows, 1, 0, n);
}
