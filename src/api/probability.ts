// The probability of an event that may be far too rare for plain sampling.

import type { DesignPoint } from '../core/diagnostics.js';
import { callInBatches, DEFAULT_BATCH_SIZE, readBatch } from '../core/input/batch.js';
import { callAtRows, type PointFunction } from '../core/input/callbacks.js';
import { callback, finite, fraction, integer, positive, readOptions, required } from '../core/input/options.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import { runSync } from '../core/work.js';
import type { Distribution, NamedDistribution, NamedInputs } from '../distributions/index.js';
import { readLaw } from '../distributions/read-law.js';
import { DEFAULT_LEVEL } from '../pipeline/conclude.js';
import { DEFAULT_CAP } from '../pipeline/plan.js';
import { drawSeed, Random } from '../random/random.js';
import { estimateProbability } from '../rare/estimate.js';
import { normalSpaceOf } from '../rare/normal-space.js';
import { Scorer } from '../rare/scorer.js';
import type { NamedPoints } from './integrate.js';

export interface ProbabilityOptions {
  /** Any distribution that can be sampled. It needs no density. */
  distribution: Distribution;
  /** The event is score(x) > threshold. */
  threshold: number;
  /** Calls of the score, never exceeded. Default 20,000, or 2²⁰ with `relTol`. */
  n?: number;
  /** Stop once the interval's half-width is within relTol · value. */
  relTol?: number;
  /** For a score of the form `{ batch }`, the most points in one call. Default 1,024. */
  batchSize?: number;
  /** With none, one is drawn and reported in `diagnostics.seed`. */
  seed?: number;
  /** Of the interval. Default 0.95. */
  level?: number;
}

const CHECKS = {
  distribution: readLaw,
  threshold: finite,
  n: integer(2),
  relTol: positive,
  batchSize: integer(1),
  seed: integer(0),
  level: fraction,
};

/** A function of one point, or of many, one in each row. */
type Score = ((x: Float64Array) => number) | { batch(points: Matrix): ArrayLike<number> };

/** As below, with a score of named inputs. */
export function probability<Name extends string>(
  score: ((x: NamedInputs<Name>) => number) | { batch(points: NamedPoints<Name>): ArrayLike<number> },
  options: ProbabilityOptions & { distribution: NamedDistribution<Name> },
): Estimate & { diagnostics: { designPoints: DesignPoint<Record<Name, number>>[] } };
/** P(score(X) > threshold) for X from `distribution`. The score should rise steadily towards the event. */
export function probability(score: Score, options: ProbabilityOptions): Estimate;
export function probability(score: unknown, options: ProbabilityOptions): Estimate {
  const read = readOptions(options, CHECKS, '');
  const { relTol, n = relTol ? DEFAULT_CAP : 20_000, seed = drawSeed(), level = DEFAULT_LEVEL } = read;
  const batch = readBatch(score, read.batchSize);
  const f = batch ?? callback(score, 'The score');
  required(read.distribution, 'distribution');
  const threshold = required(read.threshold, 'threshold');
  checkLimit('n', n, LIMITS.points, 'Average several smaller runs with different seeds.');
  const random = new Random(seed);
  const scorer = new Scorer(normalSpaceOf(options.distribution, random.fork()), threshold);
  const estimate = runSync(estimateProbability(scorer, { n, relTol, level }, random), (request) =>
    batch
      ? callInBatches(batch, read.batchSize ?? DEFAULT_BATCH_SIZE, request.points, scorer.shape, request)
      : callAtRows(f as PointFunction, request.points, scorer.shape, request),
  );
  return { ...estimate, diagnostics: { seed, ...estimate.diagnostics } };
}
