// Between a law on the line and the normal or Student variable that has the same ranks. The way through u = Φ(z) would
// lose the upper tail, so each value goes by the mass of its nearer end.
import type { Tails } from '../core/law.js';
import { mapSpecial } from '../wasm/special.js';
import { exp, fromNearerEnd, log } from './log-tails.js';

/** Less than this is not told apart. A Student variable with 1 degree of freedom still has a finite square there. */
const LEAST_MASS = 1e-150;

function massesBeyond(ts: Float64Array, df: number): Float64Array {
  const negative = ts.map((t) => -Math.abs(t));
  return df === Infinity ? mapSpecial('normalCdf', negative) : mapSpecial('studentCdf', negative, df);
}

export function fromDeviates(tails: Tails, ts: Float64Array, df = Infinity): Float64Array {
  if (df === Infinity && tails.deviates) return tails.deviates.from(ts);
  const nearer = log(massesBeyond(ts, df).map((mass) => Math.max(mass, Number.MIN_VALUE)));
  const side = (upper: boolean) => nearer.map((mass, i) => (ts[i] > 0 === upper ? mass : 0));
  return fromNearerEnd(tails, side(false), side(true));
}

/** The standard normal or Student values with these masses below and above them. */
export function deviatesAt(below: Float64Array, above: Float64Array, df = Infinity): Float64Array {
  const nearer = below.map((mass, i) => Math.max(LEAST_MASS, Math.min(mass, above[i])));
  const ts = df === Infinity ? mapSpecial('normalQuantile', nearer) : mapSpecial('studentQuantile', nearer, df);
  return ts.map((t, i) => (below[i] < above[i] ? t : -t));
}

export function toDeviates(tails: Tails, xs: Float64Array, df = Infinity): Float64Array {
  if (df === Infinity && tails.deviates) return tails.deviates.to(xs);
  return deviatesAt(exp(tails.logMass(xs, false)), exp(tails.logMass(xs, true)), df);
}

/** Student values with `to` degrees of freedom, at the ranks of those with `from`. */
export function changeDegrees(ts: Float64Array, from: number, to: number): Float64Array {
  const masses = massesBeyond(ts, from);
  return deviatesAt(
    masses,
    masses.map(() => 1),
    to,
  ).map((t, i) => (ts[i] > 0 ? -t : t));
}
