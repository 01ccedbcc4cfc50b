// Reasons to distrust a rule that is built on the positions of the points.
import { errorBar, reachOf } from '../../diagnostics/error-bar.js';
import type { Draws } from '../../draws.js';
import { dot, maxOf } from '../../linalg/vectors.js';
import type { Notes } from '../../result.js';
import type { Outcome } from '../method.js';

const FEWEST_DISTINCT_POINTS = 20;
const AGREEMENT_LEVEL = 0.9999;

export function reviewDistinct(distinctPoints: number): Notes {
  const diagnostics = { distinctPoints };
  if (distinctPoints >= FEWEST_DISTINCT_POINTS) return { diagnostics };
  const message = `The error of this method cannot be judged from ${distinctPoints} distinct points. Use more.`;
  return { diagnostics, warnings: [{ code: 'FEW_EFFECTIVE_POINTS', message }] };
}

/** The control variate has mean zero only if the points follow the law, and then the plain mean must agree. */
export function reviewAgreement(outcome: Outcome, plain: Outcome, draws: Draws): Notes {
  const [own, other] = [outcome, plain].map((each) => errorBar(each, draws));
  const reach = Math.hypot(...[own, other].map((bar) => bar.stdError * Math.max(...reachOf(bar, AGREEMENT_LEVEL))));
  if (Math.abs(outcome.value - plain.value) <= reach + 1e-12 * Math.abs(plain.value)) return {};
  const message =
    'The estimate is further from the plain mean than chance allows, so the points do not seem to follow the distribution. Check it, and whether the sample missed a region.';
  return { warnings: [{ code: 'CONTROL_MEAN_MISMATCH', message }] };
}

/** The most mass that chance leaves between `count` points: the largest gap is near log(count) / count. */
export function plausibleGap(count: number): number {
  return (2 * (Math.log(count) + 5)) / count;
}

export const UNCOVERED: Notes = {
  warnings: [
    {
      code: 'UNRELIABLE_FIT',
      message:
        'The points leave part of the distribution uncovered, and the error bar cannot see what the integrand does there. Add points there, or declare the support of the distribution.',
    },
  ],
};

/**
 * A few large `masses` mean a region without points, which the halves of the sample share and so cannot reveal.
 * `shares` are the sites' own weights, and `grain` is the mass of one auxiliary point.
 */
export function reviewCoverage(masses: Float64Array, shares: Float64Array, grain = 0): Notes {
  const typical = dot(shares, shares) + grain;
  const even = dot(masses, masses) <= 4 * typical && maxOf(masses) <= maxOf(shares) + plausibleGap(1 / typical);
  return even ? {} : UNCOVERED;
}
