// Blocked right-looking Cholesky, A = UᵀU, on the upper triangle of a row-major matrix, so that rows of U are contiguous.
import { at, get, getInt, set, setInt } from '../memory';
import { multiplyPacked } from './gram';
import { pack, padded } from './pack';

const PANEL_ROWS = 64;

/** The doubles of scratch space that `factorCholesky` needs. */
export function choleskyScratch(size: i32): i32 {
  return (PANEL_ROWS + 2) * padded(size);
}

function swap(array: usize, i: i32, j: i32): void {
  const held = get(array, i);
  set(array, i, get(array, j));
  set(array, j, held);
}

/** Exchanges variables j < p in the upper triangle. Diagonals are kept elsewhere. */
function swapVariables(a: usize, size: i32, stride: i32, j: i32, p: i32): void {
  for (let k = 0; k < j; k++) swap(a, k * stride + j, k * stride + p);
  for (let k = j + 1; k < p; k++) swap(a, j * stride + k, k * stride + p);
  for (let k = p + 1; k < size; k++) swap(a, j * stride + k, p * stride + k);
}

/** Subtracts from row j what rows first, …, j − 1 of the current panel explain. It may also write left of the diagonal. */
function updateRow(a: usize, stride: i32, first: i32, j: i32): void {
  const rowBytes = (<usize>stride) << 3;
  for (let column = j & ~3; column < stride; column += 4) {
    const to = at(a, j * stride + column);
    let low = v128.load(to);
    let high = v128.load(to, 16);
    let factors = at(a, first * stride + j);
    let from = at(a, first * stride + column);
    for (let k = first; k < j; k++) {
      const factor = v128.load64_splat(factors);
      low = f64x2.sub(low, f64x2.mul(factor, v128.load(from)));
      high = f64x2.sub(high, f64x2.mul(factor, v128.load(from, 16)));
      factors += rowBytes;
      from += rowBytes;
    }
    v128.store(to, low);
    v128.store(to, high, 16);
  }
}

/** The share of a variable's square that the earlier pivots leave unexplained. It ignores the variable's scale. */
function unexplained(remaining: usize, original: usize, j: i32): f64 {
  return get(original, j) > 0 ? get(remaining, j) / get(original, j) : 0;
}

/**
 * Factors `a` (padded to `stride` × `stride`) in place and returns the rank: it stops when the next pivot's unexplained
 * share is at most `tolerance`. `order` receives the variables in pivot order; without `pivoting` that is 0, 1, ….
 */
export function factorCholesky(
  a: usize,
  size: i32,
  stride: i32,
  pivoting: bool,
  tolerance: f64,
  order: usize,
  scratch: usize,
): i32 {
  const remaining = scratch;
  const original = at(scratch, padded(size));
  const packed = at(original, padded(size));
  for (let j = 0; j < size; j++) {
    set(remaining, j, get(a, j * stride + j));
    set(original, j, get(a, j * stride + j));
    setInt(order, j, j);
  }
  for (let first = 0; first < size; first += PANEL_ROWS) {
    const last = min(first + PANEL_ROWS, size);
    for (let j = first; j < last; j++) {
      let pivot = j;
      let best = unexplained(remaining, original, j);
      for (let p = j + 1; pivoting && p < size; p++) {
        const share = unexplained(remaining, original, p);
        // The margin keeps the earlier of two equal columns, and spares most exchanges.
        if (share > 2 * max(best, 0)) {
          best = share;
          pivot = p;
        }
      }
      if (!(best > tolerance)) return j;
      if (pivot !== j) {
        swapVariables(a, size, stride, j, pivot);
        swap(remaining, j, pivot);
        swap(original, j, pivot);
        const held = getInt(order, j);
        setInt(order, j, getInt(order, pivot));
        setInt(order, pivot, held);
      }
      updateRow(a, stride, first, j);
      const row = at(a, j * stride);
      const diagonal = Math.sqrt(get(remaining, j));
      const inverse = 1 / diagonal;
      set(row, j, diagonal);
      for (let k = j + 1; k < size; k++) {
        const entry = get(row, k) * inverse;
        set(row, k, entry);
        set(remaining, k, get(remaining, k) - entry * entry);
      }
    }
    const rest = size - last;
    if (rest === 0) break;
    pack(at(a, first * stride + last), 1, stride, rest, PANEL_ROWS, packed);
    multiplyPacked(packed, rest, packed, rest, PANEL_ROWS, -1, true, at(a, last * stride + last), stride);
  }
  return size;
}

/** Copies the upper triangle onto the lower one; with `clear`, the entries above the diagonal then become zero. */
export function mirrorUpper(a: usize, size: i32, stride: i32, clear: bool): void {
  for (let first = 0; first < size; first += 16) {
    for (let j = first + 1; j < size; j++) {
      const last = min(first + 16, j);
      for (let i = first; i < last; i++) {
        set(a, j * stride + i, get(a, i * stride + j));
        if (clear) set(a, i * stride + j, 0);
      }
    }
  }
}
