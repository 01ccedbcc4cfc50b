// What importance weights are taken against, and the design that weighted points make.

import type { Design } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { type Check, invalid } from '../../core/input/options.js';
import type { Law } from '../../core/law.js';
import { joinVectors, type Matrix, stackRows } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { callCosts } from '../../distributions/calls.js';
import { type DensityLaw, hasDensity, refuseDiscrete } from '../../distributions/pointwise.js';
import { readContinuous } from '../../distributions/read-continuous.js';
import { isInside } from '../../distributions/support.js';
import { uniformLaw } from '../../distributions/uniform.js';
import { normalizeLogWeights } from '../../linalg/vectors.js';
import { logSumExp } from '../../linalg/weights.js';
import type { Edges } from '../../optimize/support.js';
import type { Proposal } from '../../proposals/components.js';
import { reviewWeights } from '../../uncertainty/checks/review.js';
import { mapSpecial } from '../../wasm/special.js';
import { isFiniteBox } from '../points/domain.js';
import { type Problem, type Run, toolsOf } from '../sampler.js';

/** A law, or the flat measure on an infinite box, which is none. */
export interface Measure extends Pick<Law, 'dimension' | 'support' | 'normalized' | 'start' | 'gradients' | 'calls'> {
  logDensities(points: Matrix): Float64Array;
  law?: DensityLaw;
  volume?: number;
}

export function measureOf({ law, bounds }: Problem, sampler: string): Measure {
  if (law) {
    if (hasDensity(law)) return { ...law, law };
    refuseDiscrete(law, `The sampler '${sampler}'`);
    throw new LowvarError('MISSING_INPUT', `distribution.logDensity is required by the sampler '${sampler}'.`);
  }
  if (isFiniteBox(bounds)) {
    const uniform = uniformLaw(bounds);
    return { ...uniform, law: uniform, volume: bounds.reduce((volume, [low, high]) => volume * (high - low), 1) };
  }
  return {
    dimension: bounds.length,
    support: bounds,
    normalized: true,
    logDensities: (points) =>
      new Float64Array(points.rows).map((_, i) => (isInside(bounds, points, i) ? 0 : -Infinity)),
  };
}

/** A weighted point takes one log density. */
export const callsPerPoint = ({ law }: Pick<Measure, 'law'>) => law && callCosts(law).density;

export const readProposal: Check<Proposal> = (value, name) => {
  const law = readContinuous(value, name);
  if (law.draw && law.logDensities) return law as Proposal;
  refuseDiscrete(law, name);
  throw invalid(name, value, 'a distribution that can be sampled and has a normalised logDensity');
};

export function requireDimension(proposal: Law, { dimension }: Measure, name: string): void {
  if (proposal.dimension === dimension) return;
  const message = `${name} has dimension ${proposal.dimension}, but the problem has dimension ${dimension}.`;
  throw new LowvarError('SHAPE_MISMATCH', message);
}

/**
 * Whether the weights are divided by their own sum. `aimed` says that the proposal may be meant for the integrand, and
 * not for the density, in which case that sum would be badly estimated.
 */
export function isSelfNormalized(run: Run, measure: Measure, aimed: boolean, asked: boolean | undefined): boolean {
  if (asked === false && !measure.normalized) {
    const message = "selfNormalize is false, but the target's normalising constant is unknown. Leave it out.";
    throw new LowvarError('UNSUPPORTED', message);
  }
  if (asked && !measure.law) {
    throw new LowvarError('UNSUPPORTED', 'selfNormalize is true, but the box is infinite. Leave it out.');
  }
  if (!measure.law) return false;
  return asked ?? Boolean(!aimed || !measure.normalized || run.problem.isTarget || run.wantsWeights);
}

export interface WeightedPoints {
  points: Matrix;
  /** Of the measure. */
  logDensities: Float64Array;
  /** Of the ratio of the measure's density to the proposal's, with no constant left out. */
  logWeights: Float64Array;
  /** Of the log densities, where they came from the same calls. */
  gradients?: Matrix;
  replicates?: Int32Array;
  nets?: boolean;
}

/** The replicates of `later` label the points of both. */
export function appendWeighted(earlier: WeightedPoints | undefined, later: WeightedPoints): WeightedPoints {
  if (!earlier) return later;
  return {
    ...later,
    points: stackRows([earlier.points, later.points]),
    logDensities: joinVectors([earlier.logDensities, later.logDensities]),
    logWeights: joinVectors([earlier.logWeights, later.logWeights]),
    gradients: earlier.gradients && later.gradients && stackRows([earlier.gradients, later.gradients]),
  };
}

/** The measure's law, whose support is narrowed or marked as truncated if the points show that it has edges. A box has none. */
export function* edgesOf(measure: Measure, sample: WeightedPoints, run: Run): Work<Edges> {
  const law = measure.law as DensityLaw;
  return run.problem.bounds ? { law } : yield* toolsOf(run).inspectEdges(law, sample);
}

/** Points that stand for the law of `edges`. */
export function selfNormalizedDesign(
  { volume }: Pick<Measure, 'volume'>,
  sample: WeightedPoints,
  edges: Edges,
): Design {
  const { points, logWeights, replicates, nets } = sample;
  const logEvidence = logSumExp(logWeights) - Math.log(points.rows);
  const diagnostics = { selfNormalized: true, ...(!edges.law.normalized && { logEvidence }), ...edges.diagnostics };
  return { n: points.rows, points, logWeights, replicates, nets, volume, ...edges, diagnostics };
}

/** Points of the proposal, at which the integrand is multiplied by the ratios. */
export function plainDesign(
  { volume }: Measure,
  { points, logWeights, replicates, nets }: WeightedPoints,
  law?: Law,
): Design {
  const factors = mapSpecial('exp', logWeights);
  // Uneven ratios are no cause for a warning here: it is their product with the integrand that should be even.
  const positive = logWeights.filter((log) => log > -Infinity);
  const { diagnostics } = reviewWeights({ weights: normalizeLogWeights(positive), weighted: positive.length > 0 });
  return {
    n: points.rows,
    points,
    factors,
    replicates,
    nets,
    volume,
    law,
    diagnostics: { selfNormalized: false, ...diagnostics },
  };
}
