import { multiplyAdd } from '../kernel/exp';
import { at, get, getInt, set, setInt } from '../memory';

// Wichura's algorithm AS 241: eight coefficients of the numerator, then eight of the denominator, lowest power first.
const CENTRE = memory.data<f64>([
  3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125, 45921.953931549871457,
  67265.770927008700853, 33430.575583588128105, 2509.0809287301226727, 1, 42.313330701600911252, 687.1870074920579083,
  5394.1960214247511077, 21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561,
]);
const NEAR_TAIL = memory.data<f64>([
  1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504, 1.27045825245236838258,
  0.24178072517745061177, 0.0227238449892691845833, 7.7454501427834140764e-4, 1, 2.05319162663775882187,
  1.6763848301838038494, 0.68976733498510000455, 0.14810397642748007459, 0.0151986665636164571966,
  5.475938084995344946e-4, 1.05075007164441684324e-9,
]);
const FAR_TAIL = memory.data<f64>([
  6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358, 0.29656057182850489123, 0.026532189526576123093,
  0.0012426609473880784386, 2.71155556874348757815e-5, 2.01033439929228813265e-7, 1, 0.59983220655588793769,
  0.13692988092273580531, 0.0148753612908506148525, 7.868691311456132591e-4, 1.8463183175100546818e-5,
  1.4215117583164458887e-7, 2.04426310338993978564e-15,
]);

// exp(x²/2) Φ(−x) for 0 ≤ x ≤ 40: a minimax fit with a relative error of 6e-17, laid out as above with 11 and 11.
const SCALED_TAIL = memory.data<f64>([
  0.5, 0.7752196838645736, 0.5945403343574115, 0.289680984334519, 0.09785357664808414, 0.023668831706671795,
  0.004098997816598684, 0.0004917883881044591, 3.737536785759432e-5, 1.3908972249272688e-6, 0, 1, 2.3483239285320057,
  2.5627720750547116, 1.7159577962099153, 0.7830211504918697, 0.2553698221342408, 0.060554720948011134,
  0.010368349967878446, 0.0012362171412578292, 9.36861538445796e-5, 3.4864623111180304e-6,
]);

function rational(coefficients: usize, x: f64, terms: i32 = 8): f64 {
  let above = get(coefficients, terms - 1);
  let below = get(coefficients, 2 * terms - 1);
  for (let k = terms - 2; k >= 0; k--) {
    above = above * x + get(coefficients, k);
    below = below * x + get(coefficients, k + terms);
  }
  return above / below;
}

/** exp(x²/2) Φ(−x) for 0 ≤ x ≤ 40. */
export function scaledTail(x: f64): f64 {
  return rational(SCALED_TAIL, x, 11);
}

export function normalCdf(x: f64): f64 {
  const beyond = Math.exp(-0.5 * x * x) * scaledTail(min(abs(x), 40));
  return x < 0 ? beyond : 1 - beyond;
}

export function normalQuantile(p: f64): f64 {
  const q = p - 0.5;
  if (abs(q) <= 0.425) return q * rational(CENTRE, 0.180625 - q * q);
  const r = sqrt(-Math.log(min(p, 1 - p)));
  if (r === Infinity) return copysign(r, q);
  return copysign(r <= 5 ? rational(NEAR_TAIL, r - 1.6) : rational(FAR_TAIL, r - 5), q);
}

const AT_ONCE = 128;
const TAIL_PLACES = memory.data(4 * AT_ONCE, 16);

/**
 * `normalQuantile` in place, to the same bits. The tails are listed without a branch, which would be mispredicted, and
 * done after the pairs in the centre.
 */
export function normalQuantiles(values: usize, n: i32): void {
  const paired = n & ~1;
  for (let first = 0; first < paired; first += AT_ONCE) {
    let tails = 0;
    for (let i = first; i < min(paired, first + AT_ONCE); i += 2) {
      const p = v128.load(at(values, i));
      const q = f64x2.sub(p, f64x2.splat(0.5));
      const x = f64x2.sub(f64x2.splat(0.180625), f64x2.mul(q, q));
      let above = v128.load64_splat(CENTRE, 56);
      let below = v128.load64_splat(CENTRE, 120);
      for (let k = 6; k >= 0; k--) {
        above = multiplyAdd(above, x, v128.load64_splat(at(CENTRE, k)));
        below = multiplyAdd(below, x, v128.load64_splat(at(CENTRE, k), 64));
      }
      const isCentral = f64x2.le(f64x2.abs(q), f64x2.splat(0.425));
      v128.store(at(values, i), v128.bitselect(f64x2.mul(q, f64x2.div(above, below)), p, isCentral));
      const outside = ~i64x2.bitmask(isCentral);
      setInt(TAIL_PLACES, tails, i);
      tails += outside & 1;
      setInt(TAIL_PLACES, tails, i + 1);
      tails += (outside >> 1) & 1;
    }
    for (let k = 0; k < tails; k++) {
      const i = getInt(TAIL_PLACES, k);
      set(values, i, normalQuantile(get(values, i)));
    }
  }
  if (paired < n) set(values, paired, normalQuantile(get(values, paired)));
}
