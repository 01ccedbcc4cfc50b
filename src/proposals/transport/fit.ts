// Choosing a transport map for a cloud of points, a step at a time, by the likelihood of a normal law after it.

import { indexRange, type Matrix, selectColumns } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import { pause, type Work } from '../../core/work.js';
import { axisAligned, logVolume } from '../../linalg/ellipsoid.js';
import { diagonalOf, weightedMoments } from '../../linalg/moments.js';
import { dot, effectiveSize } from '../../linalg/vectors.js';
import type { Ellipsoid } from '../../wasm/elliptical.js';
import { type Cloud, normalOf } from '../em.js';
import { conditionalStep, findLeads } from './conditional.js';
import { onColumns, rotation, type Step, type TransportMap, transport, whitening } from './map.js';
import { marginalStep } from './marginal.js';

export interface TransportFit {
  steps: TransportMap;
  /** The normal law of the transported points. */
  normal: Ellipsoid;
  /** The mean log density of the cloud, up to a constant. */
  likelihood: number;
  /** The cloud's points after the transport map. */
  points: Matrix;
}

/** A plain limit. */
const MOST_SWEEPS = 6;
/**
 * A step must gain this much log likelihood over the whole effective sample, as a coefficient of four standard errors
 * does.
 */
export const SIGNIFICANT_GAIN = 8;

/** `fit` with more steps, if the points still have a normal law after them. */
function extended(
  fit: Omit<TransportFit, 'normal'> & { normal?: Ellipsoid },
  steps: Step[],
  weights: Float64Array,
): TransportFit | undefined {
  const { points, logs } = transport(steps, fit.points);
  const normal = normalOf({ points, weights });
  if (!normal) return undefined;
  const likelihood = fit.likelihood + dot(logs, weights) + (fit.normal ? logVolume(fit.normal) : 0) - logVolume(normal);
  return { steps: [...fit.steps, ...steps], normal, likelihood, points };
}

/** Offers steps to `take`, which keeps those that gain more than `least` and returns whether it did. */
type Search = (current: () => Cloud, take: (step: Step, least?: number) => boolean, least: number) => Work<void>;

/** Any coordinate given all the others, the most promising first. */
const greedily: Search = function* (current, take, least) {
  for (let sweep = 0, taken = true; sweep < MOST_SWEEPS && taken; sweep++) {
    const leads = findLeads(current(), least * TUNING.pilots.leadShare);
    // A dependence shows from both ends, and the stronger end explains it. What that leaves is for the next sweep.
    const [changed, relied] = [new Set<number | undefined>(), new Set<number | undefined>()];
    for (const lead of leads.filter(({ gain }) => gain > leads[0].gain / 3)) {
      if (relied.has(lead.target) || changed.has(lead.bend) || changed.has(lead.flare)) continue;
      yield* pause();
      if (!take(conditionalStep(current(), lead))) continue;
      changed.add(lead.target);
      relied.add(lead.bend).add(lead.flare);
    }
    taken = changed.size > 0;
  }
};

/** Each coordinate given those before it, from the last to the second. */
const inOrder: Search = function* (current, take, least) {
  for (let j = current().points.columns - 1; j > 0; j--) {
    const { points, weights } = current();
    const earlier = { points: selectColumns(points, indexRange(0, j + 1)), weights };
    const lead = findLeads(earlier, least * TUNING.pilots.leadShare).find(({ target }) => target === j);
    // A linear step gains nothing by itself, but later ones change what this coordinate depends on.
    take(onColumns(indexRange(0, j + 1), conditionalStep(earlier, lead ?? { target: j, gain: 0 })), -Infinity);
    yield* pause();
  }
};

function* fitBy(search: Search, cloud: Cloud, axes?: Matrix): Work<TransportFit | undefined> {
  const { weights } = cloud;
  const least = Math.max(TUNING.pilots.leastStepGain, SIGNIFICANT_GAIN / effectiveSize(weights));
  const turn = axes ? [rotation(axes)] : [];
  const { mean, covariance } = weightedMoments(transport(turn, cloud.points).points, weights);
  const standardize = whitening(axisAligned(mean, diagonalOf(covariance).map(Math.sqrt)));
  const plain = extended({ steps: [], likelihood: 0, points: cloud.points }, [...turn, standardize], weights);
  if (!plain) return undefined;
  let fit = plain;
  const current = () => ({ points: fit.points, weights });
  const take = (step: Step, gain = least) => {
    const next = extended(fit, [step], weights);
    if (next && next.likelihood > fit.likelihood + gain) fit = next;
    return fit === next;
  };
  yield* search(current, take, least);
  for (let j = 0; j < cloud.points.columns; j++) {
    const { step, gain } = marginalStep(current(), j);
    if (gain > least) take(step);
    yield* pause();
  }
  return fit.likelihood > plain.likelihood + least ? fit : undefined;
}

/** A transport map along the coordinates, or along the rows of `axes`. Undefined if no step is worth taking. */
export const fitTransport = (cloud: Cloud, axes?: Matrix) => fitBy(greedily, cloud, axes);

/** A triangular map (Knothe–Rosenblatt) in the order of the coordinates, which is often the order that a model was built in. */
export const fitOrderedTransport = (cloud: Cloud) => fitBy(inOrder, cloud);

/** The first, unless the second is clearly likelier. */
export function likelier(first?: TransportFit, second?: TransportFit): TransportFit | undefined {
  return second && (!first || second.likelihood > first.likelihood + 0.02) ? second : first;
}
