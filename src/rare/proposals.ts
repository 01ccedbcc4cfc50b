// Three kinds of proposal, each good where another fails, and the proportions in which to blend them.

import { TUNING } from '../core/tuning.js';
import { normalLaw } from '../distributions/elliptical.js';
import { stretchedAlong } from '../linalg/ellipsoid.js';
import {
  addMultiple,
  dot,
  evenWeights,
  exponentials,
  norm,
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

/**
 * A law for the half-space beyond each anchor, whose mass lies about 1/distance inside it. An anchor that was not pulled
 * all the way in understates its region, so the weights are flatter than the masses. Where the event `wraps`
 * around the origin, its regions are broader than half-spaces, and so are the laws.
 */
export function overAnchors(anchors: Float64Array[], wraps: boolean): Component[] {
  const { power, evenShare, depth, wrappingDepth } = TUNING.rare.anchors;
  const masses = normalizeLogWeights(Float64Array.from(anchors, (anchor) => (-power * dot(anchor, anchor)) / 2));
  return anchors.map((anchor, k) => {
    const weight = (1 - evenShare) * masses[k] + evenShare / anchors.length;
    const distance = norm(anchor);
    if (distance < 1) return { ...isotropic(anchor), weight };
    const width = wraps ? 1 + 1 / Math.sqrt(anchor.length) : 1;
    const round = isotropic(scaled(anchor, wraps ? 1 : 1 + 1 / distance ** 2), width);
    return {
      ...stretchedAlong(round, scaled(anchor, width / distance), (wraps ? wrappingDepth : depth) / width),
      weight,
    };
  });
}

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
