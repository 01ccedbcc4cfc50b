// Offering the points of a leaf to a query's k best so far.
//
// The k best are a max-heap in two arrays, ordered by distance and then by row, so the answer does not depend on the
// order of the search. Euclidean distances stay squared until the heap is sorted.
import { get, getInt, set, setInt } from '../memory';
import { AXIS_BYTES, NO_ROW, rowsOf } from './layout';

export const EUCLIDEAN = 0;
export const MANHATTAN = 1;
export const CHEBYSHEV = 2;

function addSquare(sum: v128, gap: v128): v128 {
  return f64x2.add(sum, f64x2.mul(gap, gap));
}

function addSize(sum: v128, gap: v128): v128 {
  return f64x2.add(sum, f64x2.abs(gap));
}

function keepLargest(largest: v128, gap: v128): v128 {
  return f64x2.pmax(largest, f64x2.abs(gap));
}

function precedes(distance: f64, row: i32, otherDistance: f64, otherRow: i32): bool {
  return <bool>(<i32>(distance < otherDistance) | (<i32>(distance === otherDistance) & <i32>(row < otherRow)));
}

/** Puts an entry in place of the worst in a heap of `size` entries. */
export function replaceWorst(distances: usize, indices: usize, size: i32, distance: f64, row: i32): void {
  let hole = 0;
  for (let child = 1; child < size; child = 2 * hole + 1) {
    const other = min(child + 1, size - 1);
    child += <i32>(
      precedes(get(distances, child), getInt(indices, child), get(distances, other), getInt(indices, other))
    );
    if (!precedes(distance, row, get(distances, child), getInt(indices, child))) break;
    set(distances, hole, get(distances, child));
    setInt(indices, hole, getInt(indices, child));
    hole = child;
  }
  set(distances, hole, distance);
  setInt(indices, hole, row);
}

/** A 32-bit lane for each of four distances: all ones where it is within `limit`. */
function within(a: v128, b: v128, limit: v128): v128 {
  return i16x8.narrow_i32x4_s(f64x2.le(a, limit), f64x2.le(b, limit));
}

/** `spill` is scratch for 16 doubles. */
export function scanLeaf(
  leaf: usize,
  d: i32,
  metric: i32,
  query: usize,
  k: i32,
  distances: usize,
  indices: usize,
  spill: usize,
): void {
  const rows = rowsOf(leaf, d);
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let s4 = s0;
  let s5 = s0;
  let s6 = s0;
  let s7 = s0;
  if (metric === EUCLIDEAN) {
    for (let axis = leaf; axis < rows; axis += AXIS_BYTES, query += 8) {
      const x = v128.load64_splat(query);
      s0 = addSquare(s0, f64x2.sub(v128.load(axis, 0), x));
      s1 = addSquare(s1, f64x2.sub(v128.load(axis, 16), x));
      s2 = addSquare(s2, f64x2.sub(v128.load(axis, 32), x));
      s3 = addSquare(s3, f64x2.sub(v128.load(axis, 48), x));
      s4 = addSquare(s4, f64x2.sub(v128.load(axis, 64), x));
      s5 = addSquare(s5, f64x2.sub(v128.load(axis, 80), x));
      s6 = addSquare(s6, f64x2.sub(v128.load(axis, 96), x));
      s7 = addSquare(s7, f64x2.sub(v128.load(axis, 112), x));
    }
  } else if (metric === MANHATTAN) {
    for (let axis = leaf; axis < rows; axis += AXIS_BYTES, query += 8) {
      const x = v128.load64_splat(query);
      s0 = addSize(s0, f64x2.sub(v128.load(axis, 0), x));
      s1 = addSize(s1, f64x2.sub(v128.load(axis, 16), x));
      s2 = addSize(s2, f64x2.sub(v128.load(axis, 32), x));
      s3 = addSize(s3, f64x2.sub(v128.load(axis, 48), x));
      s4 = addSize(s4, f64x2.sub(v128.load(axis, 64), x));
      s5 = addSize(s5, f64x2.sub(v128.load(axis, 80), x));
      s6 = addSize(s6, f64x2.sub(v128.load(axis, 96), x));
      s7 = addSize(s7, f64x2.sub(v128.load(axis, 112), x));
    }
  } else {
    for (let axis = leaf; axis < rows; axis += AXIS_BYTES, query += 8) {
      const x = v128.load64_splat(query);
      s0 = keepLargest(s0, f64x2.sub(v128.load(axis, 0), x));
      s1 = keepLargest(s1, f64x2.sub(v128.load(axis, 16), x));
      s2 = keepLargest(s2, f64x2.sub(v128.load(axis, 32), x));
      s3 = keepLargest(s3, f64x2.sub(v128.load(axis, 48), x));
      s4 = keepLargest(s4, f64x2.sub(v128.load(axis, 64), x));
      s5 = keepLargest(s5, f64x2.sub(v128.load(axis, 80), x));
      s6 = keepLargest(s6, f64x2.sub(v128.load(axis, 96), x));
      s7 = keepLargest(s7, f64x2.sub(v128.load(axis, 112), x));
    }
  }

  const least = f64x2.pmin(
    f64x2.pmin(f64x2.pmin(s0, s1), f64x2.pmin(s2, s3)),
    f64x2.pmin(f64x2.pmin(s4, s5), f64x2.pmin(s6, s7)),
  );
  let limit = v128.load64_splat(distances);
  if (!v128.any_true(f64x2.le(least, limit))) return;

  // The two lanes' minima bound the leaf's best and second best, which spares most trips to the heap.
  const swapped = v128.shuffle<f64>(least, least, 1, 0);
  if (k === 1) limit = f64x2.pmin(least, swapped);
  else if (k === 2) limit = f64x2.pmin(limit, f64x2.pmax(least, swapped));
  let slots = i8x16.bitmask(
    i8x16.narrow_i16x8_s(
      i16x8.narrow_i32x4_s(within(s0, s1, limit), within(s2, s3, limit)),
      i16x8.narrow_i32x4_s(within(s4, s5, limit), within(s6, s7, limit)),
    ),
  );
  if (k === 1) {
    // Every slot left is at the least distance.
    const distance = f64x2.extract_lane(limit, 0);
    let row = select(getInt(indices, 0), NO_ROW, distance === get(distances, 0));
    for (; slots; slots &= slots - 1) row = min(row, getInt(rows, ctz(slots)));
    set(distances, 0, distance);
    setInt(indices, 0, row);
    return;
  }
  v128.store(spill, s0, 0);
  v128.store(spill, s1, 16);
  v128.store(spill, s2, 32);
  v128.store(spill, s3, 48);
  v128.store(spill, s4, 64);
  v128.store(spill, s5, 80);
  v128.store(spill, s6, 96);
  v128.store(spill, s7, 112);
  for (; slots; slots &= slots - 1) {
    const distance = get(spill, ctz(slots));
    const row = getInt(rows, ctz(slots));
    if (precedes(distance, row, get(distances, 0), getInt(indices, 0)))
      replaceWorst(distances, indices, k, distance, row);
  }
}
