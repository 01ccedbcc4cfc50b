// Three kinds of proposal, each good where another fails, and the proportions in which to blend them.
import { mixtureLaw } from '../distributions/mixture.js';
import { addInto, dot, evenWeights, normalizeLogWeights, scaled, sum } from '../linalg/vectors.js';
import { type Component, lawOf, type Proposal } from '../proposals/components.js';
import { safeguarded } from '../proposals/defensive.js';
import { type Elite, isotropic } from './regions.js';

export const overRegions = (regions: Component[]): Proposal => lawOf(safeguarded(regions));

/** Unit normal laws at the anchors, with equal weights. */
export function overAnchors(anchors: Float64Array[]): Proposal {
  return mixtureLaw(
    anchors.map((anchor) => isotropic(anchor)),
    evenWeights(anchors.length),
  );
}

/** No kind is dropped, so no weight of the blend is above about 15 times the least that any kind gives it. */
const LEAST_SHARE = 0.07;
/** A plain limit. */
const ITERATIONS = 30;

/**
 * The proportions of `laws` with about the least variance, judged on points that they were not fitted to. Cross-entropy
 * would not do here: it hardly notices the gaps between regions, where the largest weights arise. Equal proportions
 * give bars a quarter wider.
 */
export function bestShares(laws: Proposal[], standard: Proposal, { points, logWeights }: Elite): Float64Array {
  const logs = laws.map((law) => law.logDensities(points));
  const tops = logWeights.map((_, i) => Math.max(...logs.map((log) => log[i])));
  const densities = logs.map((log) => log.map((entry, i) => Math.exp(entry - tops[i])));
  const costs = normalizeLogWeights(standard.logDensities(points).map((log, i) => log + logWeights[i] - tops[i]));
  let shares = evenWeights(laws.length);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const blended = new Float64Array(points.rows);
    for (const [k, share] of shares.entries()) addInto(blended, scaled(densities[k], share));
    const slopes = costs.map((cost, i) => cost / blended[i] ** 2);
    const pulls = shares.map((share, k) => share * Math.sqrt(dot(slopes, densities[k])));
    shares = scaled(pulls, 1 / sum(pulls)).map((share) => Math.max(LEAST_SHARE, share));
  }
  return shares;
}
