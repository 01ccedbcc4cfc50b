// The logarithm on SIMD pairs: 1 + u = 2ᵏ · m with m near 1, and log m = 2 artanh((m − 1)/(m + 1)) from its series.
import { multiplyAdd } from '../kernel/exp';
import { at } from '../memory';

// Engines rebuild a vector literal at every use, so a load from a table is cheaper.
const TABLE = memory.data<f64>([1, Math.SQRT2, Math.LN2, Infinity, 2.0 ** 52, 2.0 ** 52 + 1023]);
const SERIES = memory.data<f64>([
  2,
  2.0 / 3,
  2.0 / 5,
  2.0 / 7,
  2.0 / 9,
  2.0 / 11,
  2.0 / 13,
  2.0 / 15,
  2.0 / 17,
  2.0 / 19,
]);

export function splat(table: usize, index: i32): v128 {
  return v128.load64_splat(at(table, index));
}

/** log(1 + u) in each lane, within a few units in the last place for u ≥ 0. Past 1e308 it is u itself. */
export function log1pPair(u: v128): v128 {
  const one = splat(TABLE, 0);
  const w = f64x2.add(one, u);
  const biased = i64x2.shr_u(f64x2.mul(w, splat(TABLE, 1)), 52);
  const power = i64x2.shl(biased, 52);
  // 1 − 2ᵏ is exact, so this keeps the digits of u that rounding took from w.
  const above = f64x2.add(f64x2.sub(one, power), u);
  const s = f64x2.div(above, f64x2.add(w, power));
  const s2 = f64x2.mul(s, s);
  const s4 = f64x2.mul(s2, s2);
  let even = splat(SERIES, 8);
  let odd = splat(SERIES, 9);
  for (let k = 6; k >= 0; k -= 2) {
    even = multiplyAdd(even, s4, splat(SERIES, k));
    odd = multiplyAdd(odd, s4, splat(SERIES, k + 1));
  }
  const k = f64x2.sub(v128.or(biased, splat(TABLE, 4)), splat(TABLE, 5));
  const log = multiplyAdd(k, splat(TABLE, 2), f64x2.mul(s, multiplyAdd(odd, s2, even)));
  return v128.bitselect(log, u, f64x2.lt(power, splat(TABLE, 3)));
}
