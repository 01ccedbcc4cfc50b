// A fit that looks exact has a bar near zero, yet under an unbounded law it has not seen the tails.
import type { Draws, TailProbes } from '../../core/draws.js';
import { maxAbs, norm, scaled, sum } from '../../linalg/vectors.js';
import { normalCdf, normalQuantile } from '../../random/special.js';
import { rowsPerDraw } from '../chains.js';
import { fitTail, largest } from '../pareto.js';

/** A variance reduction above this leaves residuals under 3e-4 of the spread. */
export const LOOKS_EXACT = 1e7;
/** The mean of this many exponential excesses is known to about a third. */
const EXCESSES = 10;
/** Values with a lower Pareto shape have reached a bound of their own: normal ones give about −0.2, uniform ones −1. */
const BOUNDED_BELOW = -0.5;

/**
 * What the mean would lose if the integrand stopped rising, or falling, just beyond the sample. The chance of lying
 * beyond it is at most −log(1 − level) times the weight of the outermost point, which at 95% is the rule of three.
 */
export function tailAllowance(values: Float64Array, { weights, chains, law, ownPoints }: Draws, level: number): number {
  const mayBeUnbounded = law ? !law.support.flat().every(Number.isFinite) : !ownPoints;
  if (!mayBeUnbounded) return 0;
  const count = Math.min(EXCESSES, values.length >> 1);
  const losses = [1, -1].map((sign) => {
    if ((fitTail(scaled(values, sign))?.shape ?? 0) < BOUNDED_BELOW) return 0;
    const [cutoff, ...top] = largest(values, count + 1, sign);
    const outermost = values.indexOf(sign * top[count - 1]);
    return (weights[outermost] * sum(top.map((value) => value - cutoff))) / count;
  });
  const time = rowsPerDraw(values, chains);
  return -Math.log1p(-level) * time * sum(losses);
}

/** A share of the variance that only rounding leaves. Any looser polynomial runs wild at a stretched point. */
const EXACT_BELOW = 1e-20;

/**
 * The mean size of residuals under a normal law, from their sizes under one that is `stretch` times as wide. If they
 * pass a size on a half-space of probability p there, they pass it with probability Φ(stretch · Φ⁻¹(p)) here. Each rank
 * is taken one standard deviation high.
 */
function unstretchedMean(sizes: Float64Array, stretch: number, mostMass: number): number {
  let [total, mass] = [0, 0];
  for (const [k, size] of sizes.toSorted().reverse().entries()) {
    const share = Math.min(0.5, (k + 1 + Math.sqrt(k + 1)) / sizes.length);
    const next = Math.min(mostMass, normalCdf(stretch * normalQuantile(share)));
    total += size * (next - mass);
    mass = next;
  }
  return total;
}

/** From one probe to the next, a polynomial of degree 10 grows by at most this factor. */
const LEAP = 10;

/**
 * What the mean of `n` points may lose where residuals at the tail probes leap above all before them on their ray. The
 * integrand may have jumped anywhere since the last probe, so a leap gets the mass of a probe halfway between.
 */
export function leapError(residuals: Float64Array, { masses }: TailProbes, n: number): number {
  let highest = 0;
  const terms = masses.map((mass, i) => {
    // Masses fall along each ray.
    const [isOnRay, size] = [mass < masses[i - 1], Math.abs(residuals[i])];
    const leaps = isOnRay && size > LEAP * highest;
    highest = Math.max(size, isOnRay ? highest : 0);
    return leaps ? Math.min(Math.sqrt(mass * masses[i - 1]), 1 / n) * size : 0;
  });
  return norm(terms);
}

/**
 * What residuals at points that stand for these probabilities would add to a mean of `n` points: their quadrature, and the
 * size of its terms in case they cancel by chance. None counts for more than one point, since there the sample's own tell.
 */
export function unseenAt(residuals: Float64Array, masses: Float64Array, n: number): number {
  const terms = masses.map((mass, i) => Math.min(mass, 1 / n) * residuals[i]);
  return Math.hypot(sum(terms), norm(terms));
}

/** The same for a fit's residuals at the tail probes. `unexplained` is the share of the variance that the fit leaves. */
export function probedError(residuals: Float64Array, probes: TailProbes, unexplained: number, n: number): number {
  const { masses, stretch } = probes;
  const sizes = residuals.subarray(masses.length).map(Math.abs);
  const stretched = unexplained < EXACT_BELOW ? unstretchedMean(sizes, stretch, 1 / n) : 0;
  return Math.max(unseenAt(residuals, masses, n), stretched, leapError(residuals, probes, n));
}

/**
 * An interpolant errs most in small regions, such as corners, which a few hundred points may all miss. This allows for
 * one more point like the worst that was seen.
 */
export const unseenResidual = (influence: Float64Array): number => maxAbs(influence);
