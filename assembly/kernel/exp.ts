// The exponential on SIMD pairs: x = k·ln 2 + r, then 2ᵏ from the exponent bits and eʳ from its series.
import { at } from '../memory';

// Engines rebuild a vector literal at every use, so a load from this table is cheaper.
const TABLE = memory.data<f64>([
  -708,
  709,
  Math.LOG2E,
  // Adding 1.5 · 2⁵² rounds to a whole number, which lands in the lowest bits with the exponent's bias.
  6755399441055744.0 + 1023,
  // ln 2 in two parts; the first is short enough for k times it to be exact.
  0.6931471803691238,
  1.9082149292705877e-10,
  1,
  1.0 / 2,
  1.0 / 6,
  1.0 / 24,
  1.0 / 120,
  1.0 / 720,
  1.0 / 5040,
  1.0 / 40320,
  1.0 / 362880,
  1.0 / 3628800,
  1.0 / 39916800,
  1.0 / 479001600,
]);

function constant(index: i32): v128 {
  return v128.load64_splat(at(TABLE, index));
}

export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

/** eˣ in each lane, within 2 units in the last place for −708 < x ≤ 709. Lower arguments give exactly 0. */
export function expPair(x: v128): v128 {
  const clamped = f64x2.pmin(f64x2.pmax(x, constant(0)), constant(1));
  const shifted = multiplyAdd(clamped, constant(2), constant(3));
  const k = f64x2.sub(shifted, constant(3));
  const r = f64x2.sub(f64x2.sub(clamped, f64x2.mul(k, constant(4))), f64x2.mul(k, constant(5)));
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const low = multiplyAdd(multiplyAdd(constant(10), r, constant(9)), r2, multiplyAdd(constant(8), r, constant(7)));
  const mid = multiplyAdd(multiplyAdd(constant(14), r, constant(13)), r2, multiplyAdd(constant(12), r, constant(11)));
  const high = multiplyAdd(constant(17), r2, multiplyAdd(constant(16), r, constant(15)));
  const rest = multiplyAdd(multiplyAdd(high, r4, mid), r4, low);
  const series = f64x2.add(multiplyAdd(rest, r2, r), constant(6));
  return v128.andnot(f64x2.mul(series, i64x2.shl(shifted, 52)), f64x2.le(x, constant(0)));
}

/** Replaces each of `count` numbers by its exponential. `count` is even. */
export function exponentiate(values: usize, count: i32): void {
  for (let i = 0; i < count; i += 2) v128.store(at(values, i), expPair(v128.load(at(values, i))));
}
