// The packed layout that the microkernel reads. Vectors are grouped in panels of four; a panel stores entry 0 of its
// four vectors, then entry 1, and so on. Both the number of vectors and their depth are padded with zeros to a
// multiple of four.
import { at, get, getInt, set } from '../memory';

export const ENTRY_BYTES: usize = 32;

export function padded(size: i32): i32 {
  return (size + 3) & ~3;
}

/** The panel that starts with vector `vector`, for vectors of padded depth `depth`. */
export function panelAt(packed: usize, vector: i32, depth: i32): usize {
  return at(packed, vector * depth);
}

/** The first entry of any one vector, for vectors of `depth` entries. Its others follow, four doubles apart. */
export function laneAt(packed: usize, vector: i32, depth: i32): usize {
  return at(panelAt(packed, vector & ~3, padded(depth)), vector & 3);
}

/** Entry k of vector v is source[v · vectorStride + k · depthStride]. Strides may be negative. */
export function pack(source: usize, vectorStride: i32, depthStride: i32, count: i32, depth: i32, packed: usize): void {
  const fullDepth = padded(depth);
  const across = <usize>(vectorStride << 3);
  const along = <usize>(depthStride << 3);
  for (let v = 0; v < count; v += 4) {
    let to = panelAt(packed, v, fullDepth);
    let from = at(source, v * vectorStride);
    if (v + 4 <= count) {
      for (let k = 0; k < depth; k++) {
        v128.store(to, v128.load_lane<u64>(from + across, v128.load64_zero(from), 1));
        v128.store(to, v128.load_lane<u64>(from + 3 * across, v128.load64_zero(from + 2 * across), 1), 16);
        to += ENTRY_BYTES;
        from += along;
      }
    } else {
      for (let k = 0; k < depth; k++) {
        for (let lane = 0; lane < 4; lane++) set(to, lane, v + lane < count ? get(from, lane * vectorStride) : 0);
        to += ENTRY_BYTES;
        from += along;
      }
    }
    if (depth < fullDepth) memory.fill(to, 0, <usize>(fullDepth - depth) * ENTRY_BYTES);
  }
}

/** The inverse of `pack`. */
export function unpack(
  packed: usize,
  count: i32,
  depth: i32,
  target: usize,
  vectorStride: i32,
  depthStride: i32,
): void {
  const fullDepth = padded(depth);
  for (let v = 0; v < count; v++) {
    const from = at(panelAt(packed, v & ~3, fullDepth), v & 3);
    for (let k = 0; k < depth; k++) set(target, v * vectorStride + k * depthStride, get(from, k << 2));
  }
}

/** Turns packed rows into packed columns, multiplying row i by scales[i]. `scales` is padded with zeros. */
export function transposePacked(rows: usize, rowCount: i32, columnCount: i32, scales: usize, columns: usize): void {
  const height = padded(rowCount);
  const width = padded(columnCount);
  // Sixteen rows at a time, so that neither side strides through the cache a single line at a time.
  for (let first = 0; first < height; first += 16) {
    const last = min(first + 16, height);
    for (let j = 0; j < width; j += 4) {
      for (let i = first; i < last; i += 2) {
        const from = at(panelAt(rows, i & ~3, width), (j << 2) + (i & 2));
        const to = at(panelAt(columns, j, height), i << 2);
        const scale = v128.load(at(scales, i));
        const c0 = f64x2.mul(v128.load(from), scale);
        const c1 = f64x2.mul(v128.load(from, 32), scale);
        const c2 = f64x2.mul(v128.load(from, 64), scale);
        const c3 = f64x2.mul(v128.load(from, 96), scale);
        v128.store(to, v128.shuffle<f64>(c0, c1, 0, 2));
        v128.store(to, v128.shuffle<f64>(c2, c3, 0, 2), 16);
        v128.store(to, v128.shuffle<f64>(c0, c1, 1, 3), 32);
        v128.store(to, v128.shuffle<f64>(c2, c3, 1, 3), 48);
      }
    }
  }
}

/** Keeps the entries order[0], …, order[kept − 1] of every packed vector. */
export function selectPacked(packed: usize, count: i32, depth: i32, order: usize, kept: i32, selected: usize): void {
  for (let v = 0; v < count; v += 4) {
    const panel = panelAt(packed, v, padded(depth));
    let to = panelAt(selected, v, padded(kept));
    for (let k = 0; k < kept; k++) {
      const from = at(panel, getInt(order, k) << 2);
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
      to += ENTRY_BYTES;
    }
    memory.fill(to, 0, <usize>(padded(kept) - kept) * ENTRY_BYTES);
  }
}

/** Writes the squared length of each packed vector; `norms` has room for the padded count. */
export function squaredNormsPacked(packed: usize, count: i32, depth: i32, norms: usize): void {
  for (let v = 0; v < count; v += 4) {
    let from = panelAt(packed, v, padded(depth));
    let low = f64x2.splat(0);
    let high = low;
    for (let k = 0; k < depth; k++) {
      const a = v128.load(from);
      const b = v128.load(from, 16);
      low = f64x2.add(low, f64x2.mul(a, a));
      high = f64x2.add(high, f64x2.mul(b, b));
      from += ENTRY_BYTES;
    }
    v128.store(at(norms, v), low);
    v128.store(at(norms, v), high, 16);
  }
}
