// The Newton polynomials of every axis, at eight points at a time.
import { loadPair } from '../basis/entries';
import { at, getInt, octet } from '../memory';

export function fillOctet(target: usize, value: f64): void {
  for (let lane = 0; lane < 8; lane += 2) v128.store(at(target, lane), f64x2.splat(value));
}

/** Writes octet j of `octets` to column j of the eight rows from `row`. */
export function storeRows(octets: usize, columns: i32, row: i32, matrix: usize): void {
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < 8; i++) store<f64>(at(matrix, (row + i) * columns + j), load<f64>(at(octet(octets, j), i)));
  }
}

/**
 * Axis c has the functions starts[c] up to starts[c + 1], which take its S = segments[c] segments in turn. Each has a
 * root, a scale, a low and a high end in `steps`, and is zero outside [low, high). Inside, the first S are 1, and a later
 * one is (x − root) · scale times the function S places before it.
 */
export function tabulate(
  inputs: usize,
  d: i32,
  row: i32,
  starts: usize,
  segments: usize,
  steps: usize,
  table: usize,
): void {
  for (let c = 0; c < d; c++) {
    const first = getInt(starts, c);
    const stride = getInt(segments, c);
    for (let k = first, end = getInt(starts, c + 1); k < end; k++) {
      const root = v128.load64_splat(at(steps, 4 * k));
      const scale = v128.load64_splat(at(steps, 4 * k + 1));
      const low = v128.load64_splat(at(steps, 4 * k + 2));
      const high = v128.load64_splat(at(steps, 4 * k + 3));
      for (let lane = 0; lane < 8; lane += 2) {
        const x = loadPair(inputs, d, row + lane, c);
        const value =
          k < first + stride
            ? f64x2.splat(1)
            : f64x2.mul(f64x2.mul(f64x2.sub(x, root), scale), v128.load(at(octet(table, k - stride), lane)));
        v128.store(at(octet(table, k), lane), v128.and(value, v128.and(f64x2.ge(x, low), f64x2.lt(x, high))));
      }
    }
  }
}
