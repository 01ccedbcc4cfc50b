// Whether the largest values of a sample point to larger ones that it has not met, so that no error bar holds.
import type { Draws } from '../../core/draws.js';
import type { Notes, Warning } from '../../core/result.js';
import { maxOf, norm, scaled, sum } from '../../linalg/vectors.js';
import { NONE_OMITTED, type Omitted, singlesOf } from '../condensed.js';
import { independent } from '../error-bar.js';
import { fitTail, hillIndex, LARGEST_PARETO_K, largest, usualTailLength } from '../pareto.js';

/** With more degrees of freedom than this, so many points share the variance that no tail can dominate. */
const DOMINATED_BELOW = 50;
/** About the 5% point of the Cramér–von Mises test for a shape of 0.5 (Choulakian and Stephens, 2001). */
const LARGEST_MISFIT = 0.124;
/** Below this length the prior of the fit outweighs the values. */
const SHORTEST_FIT = 10;

/** Whether the terms below `cutoff` are as good as tied: they hold under a tenth of the variance. */
const standsAlone = (terms: Float64Array, cutoff: number, omitted: Omitted) =>
  (norm(terms.filter((term) => term > cutoff)) / Math.hypot(norm(terms), omitted.norm)) ** 2 > 0.9;

/**
 * The shape of the upper tail, if it is above `limit`. While the Pareto law does not fit, as when the tail reaches down
 * into a mass of ties, the threshold is raised, as Choulakian and Stephens do.
 */
function shapeAbove(terms: Float64Array, limit: number, omitted: Omitted): number | undefined {
  const count = terms.length + omitted.count;
  for (let extent = 1; ; extent /= 2) {
    // The longer tail measures more precisely; the shorter one shows whether the weight persists to the end.
    const long = fitTail(terms, 2.5 * extent, count);
    const fits = long && long.misfit < LARGEST_MISFIT;
    const isHeavy = long && long.shape > limit && (fitTail(terms, extent, count)?.shape ?? 0) > limit - 0.1;
    if (isHeavy && (extent === 1 || (fits && standsAlone(terms, long.cutoff, omitted)))) return long.shape;
    if (fits || (extent / 2) * usualTailLength(count) < SHORTEST_FIT) return undefined;
  }
}

/** The tail index of contributions to a sum, if it says that their variance is infinite or as good as infinite. */
export function heavyTail(terms: Float64Array, limit = 0.5, omitted = NONE_OMITTED): number | undefined {
  const { degreesOfFreedom, skewness } = independent(terms, Infinity, omitted);
  if (degreesOfFreedom > DOMINATED_BELOW) return undefined;
  const upwards = skewness < 0 ? scaled(terms, -1) : terms;
  // A few hits of a bounded function stand far above the rest, but close to each other.
  if (hillIndex(upwards, Math.min(10, terms.length >> 3)) < 0.25) return undefined;
  return shapeAbove(upwards, limit, omitted);
}

/** Hill's estimate rests on the top sixteenth of the values, within these counts. Its standard error is k/√count. */
const MOST_OUTERMOST = 64;
const FEWEST_OUTERMOST = 8;
/** At a pole each decade of values holds the same part of the integral, and doubles have 16 decades. */
const LEAST_SHARE = 1 / 16;

/**
 * Hill's estimate of the tail index of the values themselves, under the weights, if it says that they have a pole. Unlike
 * that of the contributions, it does not depend on how well a proposal follows the pole.
 */
function poleIndex(terms: Float64Array, weights: Float64Array, omitted: Omitted): number | undefined {
  const count = Math.min(MOST_OUTERMOST, terms.length >> 4);
  if (count < FEWEST_OUTERMOST) return undefined;
  const sizes = new Float64Array(terms.length);
  for (let i = 0; i < terms.length; i++) sizes[i] = Math.abs(terms[i]) / weights[i] || 0;
  const [cutoff] = largest(sizes, count + 1);
  const rows: number[] = [];
  let [total, outer] = [omitted.size, 0];
  for (let i = 0; i < terms.length; i++) {
    total += Math.abs(terms[i]);
    if (sizes[i] > cutoff) rows.push(i);
  }
  if (rows.length < count) return undefined;
  rows.sort((a, b) => sizes[b] - sizes[a]);
  let mass = 0;
  const steps = rows.map((row, rank) => {
    mass += weights[row];
    outer += Math.abs(terms[row]);
    return mass * Math.log(sizes[row] / (sizes[rows[rank + 1]] ?? cutoff));
  });
  // The largest step is left out, since it may be a jump.
  const index = (sum(steps) - maxOf(steps)) / mass;
  return index > LARGEST_PARETO_K && outer > LEAST_SHARE * total ? index : undefined;
}

function tailShape(plain: Float64Array, left: Float64Array, draws: Draws, omitted: Omitted): number | undefined {
  // An even point set removes the error of the bulk, so a lighter tail is enough to dominate what is left.
  const isFitted = norm(left) < norm(plain) / 4;
  const limit = !isFitted && !draws.weighted && (draws.replicates ?? draws.strata) ? 0.45 : 0.5;
  const shape = heavyTail(plain, limit, omitted);
  if (!isFitted) return shape ?? (draws.nets ? poleIndex(plain, draws.weights, omitted) : undefined);
  return shape !== undefined && heavyTail(left) !== undefined ? shape : undefined;
}

/** `plain` are the contributions to the plain mean, and `left` what the method leaves of them. */
export function reviewTail(plain: Float64Array, left: Float64Array, draws: Draws, omitted = NONE_OMITTED): Notes {
  const shape = tailShape(singlesOf(plain, draws), singlesOf(left, draws), draws, omitted);
  if (shape === undefined) return {};
  const found = `A few points carry most of the variance, and the tail (Pareto k = ${shape.toFixed(2)}) suggests larger ones unseen.`;
  const warning: Warning =
    draws.weighted && heavyTail(draws.weights.map((weight) => weight - 1 / draws.n))
      ? { code: 'HEAVY_TAILED_WEIGHTS', message: `${found} Use a proposal with heavier tails.` }
      : {
          code: 'HEAVY_TAILED_VALUES',
          message: `${found} Check that the integral is finite, and aim more points at where the integrand is largest.`,
        };
  return { warnings: [warning] };
}
