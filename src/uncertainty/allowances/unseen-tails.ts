// A fit that looks exact has a bar near zero, yet under an unbounded law it has not seen the tails.
import type { TailProbes } from '../../core/draws.js';
import { maxAbs, norm, sum } from '../../linalg/vectors.js';
import { normalCdf, normalQuantile } from '../../random/special.js';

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
export const LEAP = 10;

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
