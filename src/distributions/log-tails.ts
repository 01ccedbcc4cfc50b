// A law on the line, as the logarithms of its tails. They keep their digits where a CDF underflows or rounds to 1.
import type { Tails } from '../core/law.js';
import { rowsWhere, selectEntries } from '../core/matrix.js';
import { mapSpecial } from '../wasm/special.js';

export const log = (xs: ArrayLike<number>) => mapSpecial('log', xs);
export const exp = (xs: ArrayLike<number>) => mapSpecial('exp', xs);
/** log(1 − eˣ). */
export const logComplement = (xs: ArrayLike<number>) => mapSpecial('logComplement', xs);

/** log(eᵃ + eᵇ). */
export function logSum(a: Float64Array, b: Float64Array): Float64Array {
  const gaps = a.map((entry, i) => (entry === b[i] ? 0 : -Math.abs(entry - b[i])));
  return mapSpecial('softplus', gaps).map((gain, i) => Math.max(a[i], b[i]) + gain);
}

/** The points with these masses below and above them, each found from its smaller tail. */
export function fromNearerEnd(tails: Tails, below: Float64Array, above: Float64Array): Float64Array {
  const xs = new Float64Array(below.length);
  for (const upper of [false, true]) {
    const masses = upper ? above : below;
    const rows = rowsWhere(xs.length, (i) => above[i] < below[i] === upper);
    for (const [k, x] of tails.quantile(rows ? selectEntries(masses, rows) : masses, upper).entries())
      xs[rows?.[k] ?? k] = x;
  }
  return xs;
}

/** The usual pair of functions, beside their tails. */
export function cdfAndQuantile(tails: Tails) {
  return {
    tails,
    cdf: (xs: Float64Array) => exp(tails.logMass(xs, false)),
    quantile: (ps: Float64Array) => tails.quantile(log(ps), false),
  };
}

/** The law of a rising function of a variable with these tails, or of a falling one. */
export function through(
  { logMass, quantile, deviates }: Tails,
  forward: (ts: Float64Array) => Float64Array,
  inverse: (xs: Float64Array) => Float64Array,
  falls = false,
): Tails {
  return {
    logMass: (xs, upper) => logMass(inverse(xs), upper !== falls),
    quantile: (logMasses, upper) => forward(quantile(logMasses, upper !== falls)),
    deviates:
      deviates && !falls
        ? { to: (xs) => deviates.to(inverse(xs)), from: (zs) => forward(deviates.from(zs)) }
        : undefined,
  };
}

/** The law of `location` + `scale` · t. The scale may be negative. */
export function placed(tails: Tails, location: number, scale: number): Tails {
  return through(
    tails,
    (ts) => ts.map((t) => location + scale * t),
    (xs) => xs.map((x) => (x - location) / scale),
    scale < 0,
  );
}

/** The law of `scale` · exp(`power` · t). */
export function exponentiated(tails: Tails, scale: number, power = 1): Tails {
  return through(
    tails,
    (ts) => exp(ts.map((t) => power * t)).map((x) => scale * x),
    (xs) => log(xs.map((x) => Math.max(0, x / scale))).map((t) => t / power),
  );
}
