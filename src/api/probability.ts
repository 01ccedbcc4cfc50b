// The probability of an event that may be far too rare for plain sampling.

import { callback, finite, fraction, integer, readOptions, required } from '../core/input/options.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import type { Estimate } from '../core/result.js';
import { runSync } from '../core/work.js';
import type { Distribution, NamedDistribution, NamedInputs } from '../distributions/index.js';
import { readLaw } from '../distributions/read-law.js';
import { DEFAULT_LEVEL } from '../pipeline/conclude.js';
import { drawSeed, Random } from '../random/random.js';
import { answerOf } from '../rare/answer.js';
import { sampleFinal } from '../rare/final-stage.js';
import { adapt } from '../rare/levels.js';
import { normalSpaceOf } from '../rare/normal-space.js';
import { Scorer } from '../rare/scorer.js';

export interface ProbabilityOptions {
  /** Any distribution that can be sampled. It needs no density. */
  distribution: Distribution;
  /** The event is score(x) > threshold. */
  threshold: number;
  /** Calls of the score, never exceeded. Default 20,000. */
  n?: number;
  /** With none, one is drawn and reported in `diagnostics.seed`. */
  seed?: number;
  /** Of the interval. Default 0.95. */
  level?: number;
}

const CHECKS = { distribution: readLaw, threshold: finite, n: integer(2), seed: integer(0), level: fraction };

/** As below, with a score of named inputs. */
export function probability<Name extends string>(
  score: (x: NamedInputs<Name>) => number,
  options: ProbabilityOptions & { distribution: NamedDistribution<Name> },
): Estimate;
/** P(score(X) > threshold) for X from `distribution`. The score should rise steadily towards the event. */
export function probability(score: (x: Float64Array) => number, options: ProbabilityOptions): Estimate;
export function probability(score: unknown, options: ProbabilityOptions): Estimate {
  const f = callback(score, 'The score');
  const { n = 20_000, seed = drawSeed(), level = DEFAULT_LEVEL, ...read } = readOptions(options, CHECKS, '');
  required(read.distribution, 'distribution');
  const threshold = required(read.threshold, 'threshold');
  checkLimit('n', n, LIMITS.points, 'Average several smaller runs with different seeds.');
  const random = new Random(seed);
  const space = normalSpaceOf(options.distribution, random.fork());
  const scorer = new Scorer(f, space, threshold);
  const adaptation = runSync(adapt(scorer, n, random));
  const { proposal, levels, regions } = adaptation;
  const floor = proposal ? (levels.at(-1) ?? threshold) : threshold;
  const tally = sampleFinal(scorer, proposal, n - scorer.spent, floor, space.coarse, random);
  const answer = answerOf(tally, scorer, adaptation, space, level);
  const sampler = proposal ? 'crossEntropy' : 'sobol';
  return {
    ...answer,
    n: scorer.spent,
    method: 'mean',
    diagnostics: { seed, sampler, levels, regions, ...answer.diagnostics },
  };
}
