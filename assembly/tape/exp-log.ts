// exp and log of a block, within about one unit in the last place. Lanes out of the usual range are redone one by one.
import { expPair, multiplyAdd } from '../kernel/exp';
import { splat } from '../mixture/log';

const TABLE = memory.data<f64>([
  1,
  0.5,
  Math.SQRT1_2,
  // ln 2 in two parts; the first is short enough for k times it to be exact.
  0.6931471803691238,
  1.9082149292705877e-10,
  2.0 ** 52,
  2.0 ** 52 + 1023,
  // The usual ranges.
  708,
  1e-300,
  1e300,
]);
const SERIES = memory.data<f64>([
  2.0 / 3,
  2.0 / 5,
  2.0 / 7,
  2.0 / 9,
  2.0 / 11,
  2.0 / 13,
  2.0 / 15,
  2.0 / 17,
  2.0 / 19,
  2.0 / 21,
]);

/** `to` may be `from`. */
export function expBlock(to: usize, from: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += 16) {
    const x = v128.load(from + i);
    const usual = i64x2.bitmask(f64x2.lt(f64x2.abs(x), splat(TABLE, 7)));
    v128.store(to + i, expPair(x));
    if (usual === 3) continue;
    if (!(usual & 1)) store<f64>(to + i, Math.exp(f64x2.extract_lane(x, 0)));
    if (!(usual & 2)) store<f64>(to + i, Math.exp(f64x2.extract_lane(x, 1)), 8);
  }
}

/** log(w) + rest. With w = 2ᵏ (1 + f) and s = f / (2 + f), log(1 + f) = 2 artanh s = f − f²/2 + s (f²/2 + 2s²/3 + …). */
function logPair(w: v128, rest: v128): v128 {
  const one = splat(TABLE, 0);
  const biased = i64x2.shr_u(i64x2.add(w, i64x2.sub(one, splat(TABLE, 2))), 52);
  const f = f64x2.sub(i64x2.add(i64x2.sub(w, i64x2.shl(biased, 52)), one), one);
  const k = f64x2.sub(v128.or(biased, splat(TABLE, 5)), splat(TABLE, 6));
  const s = f64x2.div(f, f64x2.add(f64x2.add(one, one), f));
  const s2 = f64x2.mul(s, s);
  const s4 = f64x2.mul(s2, s2);
  let even = multiplyAdd(multiplyAdd(splat(SERIES, 8), s4, splat(SERIES, 6)), s4, splat(SERIES, 4));
  let odd = multiplyAdd(multiplyAdd(splat(SERIES, 9), s4, splat(SERIES, 7)), s4, splat(SERIES, 5));
  even = multiplyAdd(multiplyAdd(even, s4, splat(SERIES, 2)), s4, splat(SERIES, 0));
  odd = multiplyAdd(multiplyAdd(odd, s4, splat(SERIES, 3)), s4, splat(SERIES, 1));
  const halfSquare = f64x2.mul(f64x2.mul(f, f), splat(TABLE, 1));
  const series = multiplyAdd(odd, s4, multiplyAdd(even, s2, halfSquare));
  const small = multiplyAdd(s, series, multiplyAdd(k, splat(TABLE, 4), rest));
  return multiplyAdd(k, splat(TABLE, 3), f64x2.add(f64x2.sub(small, halfSquare), f));
}

/** log x, or log(1 + x) if `plusOne`. `to` may be `from`. */
export function logBlock(to: usize, from: usize, bytes: usize, plusOne: bool): void {
  for (let i: usize = 0; i < bytes; i += 16) {
    let w = v128.load(from + i);
    let rest = f64x2.splat(0);
    if (plusOne) {
      const x = w;
      w = f64x2.add(x, splat(TABLE, 0));
      rest = f64x2.div(f64x2.sub(x, f64x2.sub(w, splat(TABLE, 0))), w);
    }
    const usual = i64x2.bitmask(v128.and(f64x2.gt(w, splat(TABLE, 8)), f64x2.lt(w, splat(TABLE, 9))));
    v128.store(to + i, logPair(w, rest));
    if (usual === 3) continue;
    if (!(usual & 1)) store<f64>(to + i, Math.log(f64x2.extract_lane(w, 0)));
    if (!(usual & 2)) store<f64>(to + i, Math.log(f64x2.extract_lane(w, 1)), 8);
  }
}
