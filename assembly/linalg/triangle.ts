// Cholesky factors of large matrices, kept as packed rows that stop at the diagonal tile. Every step then feeds the
// microkernel in place, with no repacking and half the memory. `size` is always a multiple of four.
import { at, get, set, sumLanes } from '../memory';
import { multiplyTile } from './microkernel';
import { ENTRY_BYTES, panelAt } from './pack';
import { solveTile } from './triangular';

/** Vectors that stay in cache while the factor streams past them. */
const BLOCK = 32;

/** The doubles that rows 0 to size − 1 take. */
export function triangleLength(size: i32): i32 {
  return (size >> 1) * (size + 4);
}

/** The panel that starts with row `row`. */
export function trianglePanel(triangle: usize, row: i32): usize {
  return at(triangle, triangleLength(row));
}

/** Multiplies each diagonal entry by `factor` and adds its entry of `extra`. */
export function raiseDiagonal(triangle: usize, size: i32, factor: f64, extra: usize): void {
  for (let i = 0; i < size; i++) {
    const panel = trianglePanel(triangle, i & ~3);
    const entry = (i << 2) + (i & 3);
    set(panel, entry, get(panel, entry) * factor + get(extra, i));
  }
}

/** xᵀAx for the symmetric matrix whose diagonal tiles are stored whole. */
export function quadraticForm(triangle: usize, size: i32, x: usize): f64 {
  let total = 0.0;
  for (let i = 0; i < size; i += 4) {
    let from = trianglePanel(triangle, i);
    let low = f64x2.splat(0);
    let high = low;
    for (let j = 0; j < i + 4; j++) {
      const factor = f64x2.splat(j < i ? 2 * get(x, j) : get(x, j));
      low = f64x2.add(low, f64x2.mul(factor, v128.load(from)));
      high = f64x2.add(high, f64x2.mul(factor, v128.load(from, 16)));
      from += ENTRY_BYTES;
    }
    total += sumLanes(f64x2.add(f64x2.mul(low, v128.load(at(x, i))), f64x2.mul(high, v128.load(at(x, i), 16))));
  }
  return total;
}

function factorTile(tile: usize): bool {
  for (let j = 0; j < 4; j++) {
    for (let i = j; i < 4; i++) {
      let rest = get(tile, (j << 2) + i);
      for (let k = 0; k < j; k++) rest -= get(tile, (k << 2) + i) * get(tile, (k << 2) + j);
      if (i === j && !(rest > 0)) return false;
      set(tile, (j << 2) + i, i === j ? Math.sqrt(rest) : rest / get(tile, 5 * j));
    }
  }
  return true;
}

/** Replaces A by L, where L · Lᵀ = A. False, with the matrix spoilt, if a pivot is not positive. */
export function factorTriangle(triangle: usize, size: i32): bool {
  for (let first = 0; first < size; first += BLOCK) {
    const last = min(first + BLOCK, size);
    for (let j = 0; j < last; j += 4) {
      const rows = trianglePanel(triangle, j);
      for (let i = max(first, j); i < last; i += 4) {
        const panel = trianglePanel(triangle, i);
        const tile = at(panel, j << 2);
        multiplyTile(rows, panel, j, -1, tile, 4);
        if (i > j) solveTile(at(rows, j << 2), 4, tile);
        else if (!factorTile(tile)) return false;
      }
    }
  }
  return true;
}

/**
 * Replaces the first `size` entries x of `count` packed vectors of padded depth `depth` by L⁻¹x. The vectors are zero
 * before entry `start`, and from column `end` on L is the identity. Both are multiples of four.
 */
export function solveTriangle(
  triangle: usize,
  size: i32,
  start: i32,
  end: i32,
  vectors: usize,
  count: i32,
  depth: i32,
): void {
  for (let first = 0; first < count; first += BLOCK) {
    const last = min(first + BLOCK, count);
    for (let i = start; i < size; i += 4) {
      const rows = trianglePanel(triangle, i);
      for (let v = first; v < last; v += 4) {
        const panel = panelAt(vectors, v, depth);
        multiplyTile(at(rows, start << 2), at(panel, start << 2), min(i, end) - start, -1, at(panel, i << 2), 4);
        if (i < end) solveTile(at(rows, i << 2), 4, at(panel, i << 2));
      }
    }
  }
}

/** Back substitution with rows i to i + 3 of L, for one packed panel. */
function eliminateRows(rows: usize, i: i32, panel: usize): void {
  const tile = at(rows, i << 2);
  const x = at(panel, i << 2);
  for (let j = 3; j >= 0; j--) {
    for (let lane = 0; lane < 4; lane++) {
      let rest = get(x, (j << 2) + lane);
      for (let k = j + 1; k < 4; k++) rest -= get(tile, (j << 2) + k) * get(x, (k << 2) + lane);
      set(x, (j << 2) + lane, rest / get(tile, 5 * j));
    }
  }
  const low0 = v128.load(x);
  const high0 = v128.load(x, 16);
  const low1 = v128.load(x, 32);
  const high1 = v128.load(x, 48);
  const low2 = v128.load(x, 64);
  const high2 = v128.load(x, 80);
  const low3 = v128.load(x, 96);
  const high3 = v128.load(x, 112);
  for (let to = panel, from = rows; to < x; to += ENTRY_BYTES, from += ENTRY_BYTES) {
    let factor = v128.load64_splat(from);
    let low = f64x2.sub(v128.load(to), f64x2.mul(factor, low0));
    let high = f64x2.sub(v128.load(to, 16), f64x2.mul(factor, high0));
    factor = v128.load64_splat(from, 8);
    low = f64x2.sub(low, f64x2.mul(factor, low1));
    high = f64x2.sub(high, f64x2.mul(factor, high1));
    factor = v128.load64_splat(from, 16);
    low = f64x2.sub(low, f64x2.mul(factor, low2));
    high = f64x2.sub(high, f64x2.mul(factor, high2));
    factor = v128.load64_splat(from, 24);
    v128.store(to, f64x2.sub(low, f64x2.mul(factor, low3)));
    v128.store(to, f64x2.sub(high, f64x2.mul(factor, high3)), 16);
  }
}

/** Replaces each of `count` packed vectors x, of depth `size`, by L⁻ᵀx. */
export function solveTriangleTransposed(triangle: usize, size: i32, vectors: usize, count: i32): void {
  for (let first = 0; first < count; first += BLOCK) {
    const last = min(first + BLOCK, count);
    for (let i = size - 4; i >= 0; i -= 4) {
      for (let v = first; v < last; v += 4) eliminateRows(trianglePanel(triangle, i), i, panelAt(vectors, v, size));
    }
  }
}

/** Writes Lx for each of `count` packed vectors x, of depth `size`, as packed vectors. */
export function multiplyTriangle(triangle: usize, size: i32, vectors: usize, count: i32, products: usize): void {
  memory.fill(products, 0, <usize>(((count + 3) >> 2) * size) * ENTRY_BYTES);
  for (let v = 0; v < count; v += 4) {
    for (let i = 0; i < size; i += 4)
      multiplyTile(
        trianglePanel(triangle, i),
        panelAt(vectors, v, size),
        i + 4,
        1,
        at(panelAt(products, v, size), i << 2),
        4,
      );
  }
}
