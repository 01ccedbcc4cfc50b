// The probability of an event that may be far too rare for plain sampling.

import type { DesignPoint } from '../core/diagnostics.js';
import { type Checked, finite, fraction, integer, positive, readOptions, required } from '../core/input/options.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import type { Work } from '../core/work.js';
import type { Distribution, NamedDistribution, NamedInputs } from '../distributions/index.js';
import { readLaw } from '../distributions/read-law.js';
import { DEFAULT_LEVEL } from '../pipeline/conclude.js';
import { DEFAULT_CAP } from '../pipeline/plan.js';
import { drawSeed, Random } from '../random/random.js';
import { estimateProbability } from '../rare/estimate.js';
import { normalSpaceOf } from '../rare/normal-space.js';
import { Scorer } from '../rare/scorer.js';
import type { NamedPoints } from './integrate.js';
import { answerHere, type FailureSettings, type Question } from './question.js';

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

export const PROBABILITY_CHECKS = {
  distribution: readLaw,
  threshold: finite,
  n: integer(2),
  relTol: positive,
  batchSize: integer(1),
  seed: integer(0),
  level: fraction,
};

export function probabilityQuestion(
  settings: Checked<typeof PROBABILITY_CHECKS> & FailureSettings,
  { distribution }: ProbabilityOptions,
): Question<Estimate> {
  const { relTol, n = relTol ? DEFAULT_CAP : 20_000, seed = drawSeed(), level = DEFAULT_LEVEL } = settings;
  const law = required(settings.distribution, 'distribution');
  const threshold = required(settings.threshold, 'threshold');
  checkLimit('n', n, LIMITS.points, 'Average several smaller runs with different seeds.');
  const random = new Random(seed);
  const scorer = new Scorer(normalSpaceOf(distribution, random.fork()), threshold, settings.onFailure === 'continue');
  function* work(): Work<Estimate[]> {
    const estimate = yield* estimateProbability(scorer, { n, relTol, level }, random);
    return [{ ...estimate, diagnostics: { seed, ...estimate.diagnostics } }];
  }
  return { n, seed, level, shape: scorer.shape, problem: { law }, work };
}

/** The result for a score of named inputs. */
export type NamedProbability<Name extends string> = Estimate & {
  diagnostics: { designPoints: DesignPoint<Record<Name, number>>[] };
};

/** A function of one point, or of many, one in each row. */
type Score = ((x: Float64Array) => number) | { batch(points: Matrix): ArrayLike<number> };

/** As below, with a score of named inputs. */
export function probability<Name extends string>(
  score: ((x: NamedInputs<Name>) => number) | { batch(points: NamedPoints<Name>): ArrayLike<number> },
  options: ProbabilityOptions & { distribution: NamedDistribution<Name> },
): NamedProbability<Name>;
/** P(score(X) > threshold) for X from `distribution`. The score should rise steadily towards the event. */
export function probability(score: Score, options: ProbabilityOptions): Estimate;
export function probability(score: unknown, options: ProbabilityOptions): Estimate {
  const settings = readOptions(options, PROBABILITY_CHECKS, '');
  return answerHere(probabilityQuestion(settings, options), score, settings.batchSize) as Estimate;
}
