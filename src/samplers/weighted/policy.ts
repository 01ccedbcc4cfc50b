// The adaptive sampler's sequence of proposals: where it starts, and what each stage's points make of it.

import { LowvarError, messageOf } from '../../core/errors.js';
import { copyOf, type Matrix, toRows } from '../../core/matrix.js';
import { readContinuous } from '../../distributions/read-continuous.js';
import type { Distribution, DistributionData } from '../../distributions/types.js';
import { ellipsoidOf } from '../../linalg/ellipsoid.js';
import { weightedMoments } from '../../linalg/moments.js';
import { maxOf, normalizeLogWeights } from '../../linalg/vectors.js';
import type { Component, Proposal } from '../../proposals/components.js';
import { describeStage } from '../../proposals/describe.js';
import type { Population } from '../../proposals/population.js';
import type { Random } from '../../random/random.js';
import { readProposal } from './measure.js';

/** What a rule of your own is given after each stage but the last. The arrays are its own. */
export interface AdaptiveState {
  /** Stages drawn so far. */
  stage: number;
  /** Of all those stages. */
  points: Matrix;
  logWeights: Float64Array;
  /** The integrand at `points`, with zeros where the weight is zero. `draw` has none. */
  values?: Matrix;
  /** Of the weighted points. */
  mean: number[];
  covariance: number[][];
}

/** Returns the proposal for the next stage. */
export type UpdateRule = (state: AdaptiveState) => Distribution;

export function applyRule(
  rule: UpdateRule,
  stage: number,
  { points, logWeights }: Population,
  values?: Matrix,
): Proposal {
  const logs = maxOf(logWeights) > -Infinity ? logWeights : new Float64Array(points.rows);
  const { mean, covariance } = weightedMoments(points, normalizeLogWeights(logs));
  let result: unknown;
  try {
    result = rule({
      stage,
      points: copyOf(points),
      logWeights: logWeights.slice(),
      values: values && copyOf(values),
      mean: Array.from(mean),
      covariance: toRows(covariance),
    });
  } catch (cause) {
    const message = `adaptive.update threw after stage ${stage}: ${messageOf(cause)}`;
    throw new LowvarError('CALLBACK_FAILED', message, { cause });
  }
  return readProposal(result, `The result of adaptive.update after stage ${stage}`);
}

/** They give the mean to about 3% of a standard deviation. */
const MOMENT_DRAWS = 1024;

/** A proposal as components that can be refitted: itself if it is one, or else a Student law with its moments. */
export function componentsOf(law: Proposal, df: number, random: Random): Component[] {
  const spec = law.spec as DistributionData | undefined;
  if (spec?.type === 'normal') return [{ ...ellipsoidOf(spec.mean, spec.covariance), df: Infinity, weight: 1 }];
  if (spec?.type === 'studentT') return [{ ...ellipsoidOf(spec.mean, spec.scale), df: spec.df, weight: 1 }];
  if (spec?.type === 'mixture') {
    return spec.components.flatMap((part, c) =>
      componentsOf(readContinuous(part, 'adaptive.initial') as Proposal, df, random)
        .map((component) => ({ ...component, weight: component.weight * spec.weights[c] }))
        .filter(({ weight }) => weight > 0),
    );
  }
  const { mean, covariance } = describeStage(law.draw(random, MOMENT_DRAWS), law.moments);
  return [{ ...ellipsoidOf(mean, covariance), df, weight: 1 }];
}
