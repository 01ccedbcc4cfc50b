// Normal and Student laws with scale matrix L Lᵀ. `factor` is L (d × d, row-major), or only its diagonal if `diagonal`.
// Four points go through at once, one to a lane: `scratch` holds 4 d doubles, and every array has room for n rounded
// up to a multiple of four rows.
import { ENTRY_BYTES, padded, panelAt } from '../linalg/pack';
import { at, get, set } from '../memory';

function pivotOf(factor: usize, d: i32, diagonal: bool, j: i32): f64 {
  return get(factor, diagonal ? j : j * d + j);
}

/** lanes[j] ← (before · lanes[j] + Σ row[k · stride] · lanes[k]) · after, over k from `from` up to `to`. */
function combine(lanes: usize, j: i32, from: i32, to: i32, row: usize, stride: i32, before: f64, after: f64): void {
  const target = at(lanes, 4 * j);
  let low = f64x2.mul(v128.load(target), f64x2.splat(before));
  let high = f64x2.mul(v128.load(target, 16), f64x2.splat(before));
  for (let k = from; k < to; k++) {
    const coefficient = v128.load64_splat(at(row, k * stride));
    low = f64x2.add(low, f64x2.mul(coefficient, v128.load(at(lanes, 4 * k))));
    high = f64x2.add(high, f64x2.mul(coefficient, v128.load(at(lanes, 4 * k), 16)));
  }
  v128.store(target, f64x2.mul(low, f64x2.splat(after)));
  v128.store(target, f64x2.mul(high, f64x2.splat(after)), 16);
}

/** Replaces each row z of `points` by mean + L z. */
export function colorPoints(
  points: usize,
  n: i32,
  d: i32,
  mean: usize,
  factor: usize,
  diagonal: bool,
  scratch: usize,
): void {
  for (let i = 0; i < n; i += 4) {
    const rows = at(points, i * d);
    for (let k = 0; k < 4 * d; k++) set(scratch, k, get(rows, (k & 3) * d + (k >> 2)));
    for (let j = d - 1; j >= 0; j--) {
      combine(scratch, j, 0, diagonal ? 0 : j, at(factor, j * d), 1, pivotOf(factor, d, diagonal, j), 1);
    }
    for (let k = 0; k < 4 * d; k++) set(rows, (k & 3) * d + (k >> 2), get(scratch, k) + get(mean, k >> 2));
  }
}

/**
 * Writes each point's log density, less its value at the mean, to `logs`; `df` is infinite for the normal law. Replaces
 * the points by L⁻¹(x − mean) if `output` is 1, and by the gradients of the log density if it is 2.
 */
export function ellipticalDensities(
  points: usize,
  n: i32,
  d: i32,
  mean: usize,
  factor: usize,
  diagonal: bool,
  df: f64,
  output: i32,
  scratch: usize,
  logs: usize,
): void {
  for (let i = 0; i < n; i += 4) {
    const rows = at(points, i * d);
    for (let k = 0; k < 4 * d; k++) set(scratch, k, get(rows, (k & 3) * d + (k >> 2)) - get(mean, k >> 2));
    for (let j = 0; j < d; j++) {
      combine(scratch, j, 0, diagonal ? 0 : j, at(factor, j * d), 1, -1, -1 / pivotOf(factor, d, diagonal, j));
    }
    for (let lane = 0; lane < 4; lane++) {
      let square: f64 = 0;
      for (let k = lane; k < 4 * d; k += 4) square += get(scratch, k) * get(scratch, k);
      set(logs, i + lane, df === Infinity ? -0.5 * square : -0.5 * (df + d) * Math.log1p(square / df));
      if (output !== 2) continue;
      const pull = df === Infinity ? -1 : -(df + d) / (df + square);
      for (let k = lane; k < 4 * d; k += 4) set(scratch, k, pull * get(scratch, k));
    }
    if (output === 0) continue;
    for (let j = d - 1; j >= 0 && output === 2; j--) {
      combine(scratch, j, j + 1, diagonal ? 0 : d, at(factor, j), d, -1, -1 / pivotOf(factor, d, diagonal, j));
    }
    for (let k = 0; k < 4 * d; k++) set(rows, (k & 3) * d + (k >> 2), get(scratch, k));
  }
}

/** Writes L⁻¹(x − mean) for packed rows x, as packed rows. */
export function whitenPacked(
  rows: usize,
  n: i32,
  d: i32,
  mean: usize,
  factor: usize,
  diagonal: bool,
  whitened: usize,
): void {
  for (let i = 0; i < n; i += 4) {
    const lanes = panelAt(whitened, i, padded(d));
    let from = panelAt(rows, i, padded(d));
    for (let j = 0; j < d; j++, from += ENTRY_BYTES) {
      const centre = v128.load64_splat(at(mean, j));
      v128.store(at(lanes, 4 * j), f64x2.sub(v128.load(from), centre));
      v128.store(at(lanes, 4 * j), f64x2.sub(v128.load(from, 16), centre), 16);
      combine(lanes, j, 0, diagonal ? 0 : j, at(factor, j * d), 1, -1, -1 / pivotOf(factor, d, diagonal, j));
    }
  }
}
