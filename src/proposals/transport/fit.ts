// Choosing a transport map for a cloud of points, a step at a time, by the likelihood of a normal law after it.

import type { Matrix } from '../../core/matrix.js';
import { pause, type Work } from '../../core/work.js';
import { cholesky } from '../../linalg/cholesky.js';
import { axisAligned, logVolume } from '../../linalg/ellipsoid.js';
import { diagonalOf, weightedMoments } from '../../linalg/moments.js';
import { dot, effectiveSize } from '../../linalg/vectors.js';
import type { Ellipsoid } from '../../wasm/elliptical.js';
import type { Cloud } from '../em.js';
import { conditionalStep, findLeads } from './conditional.js';
import { rotation, type Step, type TransportMap, transport, whitening } from './map.js';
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

const MOST_SWEEPS = 6;
/** A step must gain this much log likelihood over the whole effective sample, which chance seldom does. */
const SIGNIFICANT_GAIN = 8;
const LEAST_GAIN = 0.004;

/** `fit` with more steps, if the points still have a normal law after them. */
function extended(
  fit: Omit<TransportFit, 'normal'> & { normal?: Ellipsoid },
  steps: Step[],
  weights: Float64Array,
): TransportFit | undefined {
  const { points, logs } = transport(steps, fit.points);
  const { mean, covariance } = weightedMoments(points, weights);
  const lower = covariance.data.every(Number.isFinite) && cholesky(covariance);
  if (!lower) return undefined;
  const normal = { mean, factor: lower.data };
  const likelihood = fit.likelihood + dot(logs, weights) + (fit.normal ? logVolume(fit.normal) : 0) - logVolume(normal);
  return { steps: [...fit.steps, ...steps], normal, likelihood, points };
}

/** A transport map along the coordinates, or along the rows of `axes`. Undefined if no step is worth taking. */
export function* fitTransport(cloud: Cloud, axes?: Matrix): Work<TransportFit | undefined> {
  const { weights } = cloud;
  const least = Math.max(LEAST_GAIN, SIGNIFICANT_GAIN / effectiveSize(weights));
  const turn = axes ? [rotation(axes)] : [];
  const { mean, covariance } = weightedMoments(transport(turn, cloud.points).points, weights);
  const standardize = whitening(axisAligned(mean, diagonalOf(covariance).map(Math.sqrt)));
  const plain = extended({ steps: [], likelihood: 0, points: cloud.points }, [...turn, standardize], weights);
  if (!plain) return undefined;
  let fit = plain;
  const take = (step: Step) => {
    const next = extended(fit, [step], weights);
    if (next && next.likelihood > fit.likelihood + least) fit = next;
    return fit === next;
  };

  for (let sweep = 0, taken = true; sweep < MOST_SWEEPS && taken; sweep++) {
    const leads = findLeads({ points: fit.points, weights }, least);
    // A dependence shows from both ends, and the stronger end explains it. What that leaves is for the next sweep.
    const [changed, relied] = [new Set<number | undefined>(), new Set<number | undefined>()];
    for (const lead of leads.filter(({ gain }) => gain > leads[0].gain / 3)) {
      if (relied.has(lead.target) || changed.has(lead.bend) || changed.has(lead.flare)) continue;
      yield* pause();
      if (!take(conditionalStep({ points: fit.points, weights }, lead))) continue;
      changed.add(lead.target);
      relied.add(lead.bend).add(lead.flare);
    }
    taken = changed.size > 0;
  }
  for (let j = 0; j < cloud.points.columns; j++) {
    const { step, gain } = marginalStep({ points: fit.points, weights }, j);
    if (gain > least) take(step);
    yield* pause();
  }
  return fit === plain ? undefined : fit;
}
