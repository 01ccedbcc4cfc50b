// The Newton functions of every axis. Axis c has the functions starts[c] up to starts[c + 1], which take its
// S = segments[c] segments in turn.
import { loadPair } from '../basis/entries';
import { at, getInt } from '../memory';

/**
 * A function is zero outside [low, high). Inside, the first S are 1, and a later one is (x − root) · scale times the
 * function S places before it. It is 1 at `place`.
 */
@unmanaged
export class Newton {
  root!: f64;
  scale!: f64;
  low!: f64;
  high!: f64;
  place!: f64;
  mean!: f64;
  norm!: f64;
}

export function newtonAt(functions: usize, k: i32): Newton {
  return changetype<Newton>(functions + k * offsetof<Newton>());
}

/** What Horner's scheme multiplies by at function k of one axis, for a point x of that function's segment. */
export function hornerFactor(functions: usize, segments: i32, k: i32, x: f64): f64 {
  const own = newtonAt(functions, k);
  return k < segments ? 1 : (x - own.root) * own.scale;
}

/** A strip holds one function at this many points. */
export const LANES = 16;

export function strip(strips: usize, index: i32): usize {
  return at(strips, LANES * index);
}

/** Fills a strip of `table` for each function, at the rows of `inputs` from `row`. `places` is a spare strip. */
export function tabulate(
  inputs: usize,
  d: i32,
  row: i32,
  starts: usize,
  segments: usize,
  functions: usize,
  table: usize,
  places: usize,
): void {
  for (let c = 0; c < d; c++) {
    const first = getInt(starts, c);
    const stride = getInt(segments, c);
    for (let lane = 0; lane < LANES; lane += 2) v128.store(at(places, lane), loadPair(inputs, d, row + lane, c));
    for (let k = first, end = getInt(starts, c + 1); k < end; k++) {
      const own = newtonAt(functions, k);
      const target = strip(table, k);
      const root = f64x2.splat(own.root);
      const scale = f64x2.splat(own.scale);
      // Later functions have their zeros from the one before.
      if (k > first + stride) {
        const before = strip(table, k - stride);
        for (let byte: usize = 0; byte < 8 * LANES; byte += 16) {
          const factor = f64x2.mul(f64x2.sub(v128.load(places + byte), root), scale);
          v128.store(target + byte, f64x2.mul(factor, v128.load(before + byte)));
        }
        continue;
      }
      for (let byte: usize = 0; byte < 8 * LANES; byte += 16) {
        const x = v128.load(places + byte);
        const value = k < first + stride ? f64x2.splat(1) : f64x2.mul(f64x2.sub(x, root), scale);
        const isInside = v128.and(f64x2.ge(x, f64x2.splat(own.low)), f64x2.lt(x, f64x2.splat(own.high)));
        v128.store(target + byte, v128.and(value, isInside));
      }
    }
  }
}
