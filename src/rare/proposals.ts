// Three kinds of proposal, each good where another fails, and the proportions in which to blend them.

import { TUNING } from '../core/tuning.js';
import { normalLaw } from '../distributions/elliptical.js';
import {
  addMultiple,
  dot,
  evenWeights,
  exponentials,
  normalizeLogWeights,
  plus,
  scaled,
  sum,
} from '../linalg/vectors.js';
import { type Component, lawOf, type Proposal, withTotalWeight } from '../proposals/components.js';
import { mixedLogs } from '../wasm/mixture.js';
import type { Elite } from './regions.js';

export const standardLaw = (d: number): Proposal => normalLaw(new Float64Array(d), new Float64Array(d).fill(1));

/** It keeps only its diagonal, which matters with many inputs. */
export function isotropic(mean: Float64Array, width = 1): Component {
  return { mean, factor: new Float64Array(mean.length).fill(width), weight: 1, df: Infinity };
}

/** Unit normal laws at the anchors, with equal weights. */
export const overAnchors = (anchors: Float64Array[]): Component[] => anchors.map((anchor) => isotropic(anchor));

/** In equal shares, unless there is one for each kind. A kind that is listed twice is drawn as one. */
export function blend(kinds: Component[][], shares: ArrayLike<number> = []): Proposal {
  const totals = new Map<Component[], number>();
  for (const [k, kind] of kinds.entries()) {
    totals.set(kind, (totals.get(kind) ?? 0) + (shares.length === kinds.length ? shares[k] : 1));
  }
  return lawOf([...totals].flatMap(([kind, total]) => withTotalWeight(kind, total)));
}

/** A plain limit. */
const ITERATIONS = 30;

/**
 * The proportions of `kinds` with about the least variance, judged on points that they were not fitted to. Cross-entropy
 * would not do here: it hardly notices the gaps between regions, where the largest weights arise.
 */
export function bestShares(kinds: Component[][], standard: Proposal, { points, logWeights }: Elite): Float64Array {
  const logs = kinds.map((kind) => lawOf(kind).logDensities(points));
  let shares = evenWeights(kinds.length);
  const logBlend = mixedLogs(logs, shares);
  const densities = logs.map((log) => exponentials(plus(log, logBlend, -1)));
  const costs = normalizeLogWeights(plus(plus(standard.logDensities(points), logWeights), logBlend, -1));
  const slopes = new Float64Array(points.rows);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    slopes.fill(0);
    for (const [k, share] of shares.entries()) addMultiple(slopes, share, densities[k]);
    for (let i = 0; i < slopes.length; i++) slopes[i] = costs[i] / slopes[i] ** 2;
    const pulls = shares.map((share, k) => share * Math.sqrt(dot(slopes, densities[k])));
    shares = scaled(pulls, 1 / sum(pulls)).map((share) => Math.max(TUNING.rare.leastShare, share));
  }
  return shares;
}
