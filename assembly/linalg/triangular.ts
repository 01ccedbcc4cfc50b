import { at, set } from '../memory';
import { cachedVectors } from './gram';
import { multiplyTile } from './microkernel';
import { ENTRY_BYTES, padded, panelAt } from './pack';

/** Substitution within one diagonal tile: `tile` is packed rows of L, `x` the matching entries of a packed panel. */
export function solveTile(tile: usize, rows: i32, x: usize): void {
  for (let i = 0; i < rows; i++) {
    const entry = x + <usize>i * ENTRY_BYTES;
    let low = v128.load(entry);
    let high = v128.load(entry, 16);
    let factors = at(tile, i);
    for (let known = x; known < entry; known += ENTRY_BYTES, factors += ENTRY_BYTES) {
      const factor = v128.load64_splat(factors);
      low = f64x2.sub(low, f64x2.mul(factor, v128.load(known)));
      high = f64x2.sub(high, f64x2.mul(factor, v128.load(known, 16)));
    }
    const inverse = f64x2.splat(1 / load<f64>(factors));
    v128.store(entry, f64x2.mul(low, inverse));
    v128.store(entry, f64x2.mul(high, inverse), 16);
  }
}

/** Replaces each of `count` packed vectors x by L⁻¹x. `lower` is the packed rows of the lower triangular L. */
export function solvePacked(lower: usize, size: i32, vectors: usize, count: i32): void {
  const depth = padded(size);
  const step = cachedVectors(depth);
  for (let first = 0; first < count; first += step) {
    const last = min(first + step, count);
    for (let i = 0; i < size; i += 4) {
      const rows = panelAt(lower, i, depth);
      for (let v = first; v < last; v += 4) {
        const panel = panelAt(vectors, v, depth);
        multiplyTile(rows, panel, i, -1, at(panel, i << 2), 4);
        solveTile(at(rows, i << 2), min(4, size - i), at(panel, i << 2));
      }
    }
  }
}

/**
 * Adds the upper triangle of (LLᵀ)⁻¹ to `inverse`, whose rows are padded. `columns` holds zeros, and receives the packed
 * columns of L⁻¹. Skipping their leading zeros leaves a third of the work.
 */
export function invertFactored(lower: usize, size: i32, columns: usize, inverse: usize): void {
  const depth = padded(size);
  for (let v = 0; v < size; v += 4) {
    const panel = panelAt(columns, v, depth);
    for (let k = v; k < min(size, v + 4); k++) set(panel, (k << 2) + (k & 3), 1);
    for (let i = v; i < size; i += 4) {
      const rows = panelAt(lower, i, depth);
      multiplyTile(at(rows, v << 2), at(panel, v << 2), i - v, -1, at(panel, i << 2), 4);
      solveTile(at(rows, i << 2), min(4, size - i), at(panel, i << 2));
    }
    for (let u = 0; u <= v; u += 4)
      multiplyTile(
        at(panelAt(columns, u, depth), v << 2),
        at(panel, v << 2),
        depth - v,
        1,
        at(inverse, u * depth + v),
        depth,
      );
  }
}
