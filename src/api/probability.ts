// The probability of an event that may be far too rare for plain sampling.

import { callAtRows, type PointFunction } from '../core/input/callbacks.js';
import { callback, finite, fraction, integer, readOptions, required } from '../core/input/options.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import type { Estimate, Warning } from '../core/result.js';
import { runSync } from '../core/work.js';
import type { Distribution } from '../distributions/index.js';
import { readLaw } from '../distributions/read-law.js';
import { maxOf, sum } from '../linalg/vectors.js';
import { DEFAULT_LEVEL } from '../pipeline/conclude.js';
import { drawSeed, Random } from '../random/random.js';
import { averageRatios, sampleFinal, type Tally } from '../rare/final-stage.js';
import { type AdaptedProposal, adapt } from '../rare/levels.js';
import { type NormalSpace, normalSpaceOf } from '../rare/normal-space.js';
import type { Scorer } from '../rare/search.js';
import { fitTail } from '../uncertainty/pareto.js';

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

function scorerOf(score: PointFunction, space: NormalSpace, threshold: number): Scorer {
  return {
    dimension: space.dimension,
    threshold,
    spent: 0,
    at(normals, farOut) {
      this.spent += normals.rows;
      // A score that overflows is still on one side of the threshold.
      const bounded = (x: Float64Array) => {
        const value = score(x);
        if (value === -Infinity || (farOut && Number.isNaN(value))) return -Number.MAX_VALUE;
        return value === Infinity ? Number.MAX_VALUE : value;
      };
      return callAtRows(bounded, space.apply(normals), { name: 'The score', scalar: true, length: 1 }).data;
    },
  };
}

type Answer = Pick<Estimate, 'value' | 'stdError' | 'interval' | 'warnings' | 'diagnostics'>;

/** The probability of passing a level below the threshold, where points did land, bounds the event's. */
function unreached(tally: Tally, { proposal }: AdaptedProposal, space: NormalSpace, level: number): Answer {
  let bound = -Math.expm1(Math.log((1 - level) / 2) / tally.scores.length);
  if (proposal) {
    bound = 1;
    if (maxOf(tally.logRatios) > -Infinity) {
      const { logScale, mean, above } = averageRatios(tally, level);
      bound = Math.min(1, Math.max(Number.MIN_VALUE, Math.exp(logScale) * (mean + above)));
    }
  }
  const reach = space.coarse.length > 0 ? ' A distribution of your own cannot reach upper tails below 1e-16.' : '';
  const message = `No point passed the threshold; the highest score at the end was ${maxOf(tally.scores).toPrecision(4)}. The event may be impossible, or rarer than about ${bound.toPrecision(1)}. Raise n, or use a score that rises steadily towards the event.${reach}`;
  return {
    value: 0,
    stdError: bound / 2,
    interval: [0, bound],
    warnings: [{ code: 'NOT_CONVERGED', message }],
    diagnostics: {},
  };
}

/** Importance weights can hide a tail that a plain count cannot. */
const FEWEST_HITS = { plain: 10, weighted: 50 };
/** With fewer than this, so few weights carry the variance that the shape of their tail matters. */
const TAIL_MATTERS_BELOW = 300;

function reached(tally: Tally, { proposal, unexplored }: AdaptedProposal, level: number): Answer {
  const { logScale, ratios, mean, stdError, below, above, effectiveSampleSize } = averageRatios(tally, level);
  const absolute = (relative: number) => Math.min(1, Math.exp(logScale) * Math.max(0, relative));
  const hits = ratios.filter((ratio) => ratio > 0);
  const paretoK = proposal && fitTail(hits)?.shape;
  const warnings: Warning[] = [];
  const remedy = 'Raise n, or use a smoother score with fewer inputs.';
  if (!proposal && hits.length === ratios.length) {
    const message = `All ${hits.length} points passed the threshold. To see how far below 1 the probability is, negate the score and the threshold.`;
    warnings.push({ code: 'NO_VARIATION', message });
  } else if (effectiveSampleSize < FEWEST_HITS[proposal ? 'weighted' : 'plain']) {
    const message = `The points in the event are worth only ${effectiveSampleSize.toPrecision(2)} independent ones. ${remedy}`;
    warnings.push({ code: 'FEW_EFFECTIVE_POINTS', message });
  } else if (paretoK && paretoK > 0.6 && effectiveSampleSize < TAIL_MATTERS_BELOW) {
    const message = `The importance weights have a heavy tail (Pareto k = ${paretoK.toFixed(2)}). ${remedy}`;
    warnings.push({ code: 'HEAVY_TAILED_WEIGHTS', message });
  }
  if (unexplored > absolute(stdError)) {
    const message = `The event has more separate regions than could be examined, so the estimate may be too low by about ${unexplored.toPrecision(1)}. Raise n, or split the event.`;
    warnings.push({ code: 'NOT_CONVERGED', message });
  }
  if (sum(tally.coarseLogRatios.map((log) => Math.exp(log - logScale))) > 0.1 * mean * ratios.length) {
    const message =
      'The event lies where the uniform numbers given to the distribution are within 1e-14 of 1, and have few digits left. Use a built-in distribution, or send the far tail to uniform numbers near 0.';
    warnings.push({ code: 'PRECISION_LOST', message });
  }
  // Where every point agrees, replicates show nothing, and the binomial bound is what is known.
  const lowest =
    hits.length === ratios.length && !proposal ? ((1 - level) / 2) ** (1 / hits.length) : absolute(mean - below);
  return {
    value: absolute(mean),
    stdError: absolute(stdError),
    interval: [lowest, absolute(mean + above)],
    warnings,
    diagnostics: {
      logProbability: Math.min(0, logScale + Math.log(mean)),
      effectiveSampleSize,
      ...(paretoK !== undefined && { paretoK }),
    },
  };
}

/** P(score(X) > threshold) for X from `distribution`. The score should rise steadily towards the event. */
export function probability(score: (x: Float64Array) => number, options: ProbabilityOptions): Estimate {
  const f = callback(score, 'The score');
  const { n = 20_000, seed = drawSeed(), level = DEFAULT_LEVEL, ...read } = readOptions(options, CHECKS, '');
  required(read.distribution, 'distribution');
  const threshold = required(read.threshold, 'threshold');
  checkLimit('n', n, LIMITS.points, 'Average several smaller runs with different seeds.');
  const random = new Random(seed);
  const space = normalSpaceOf(options.distribution, random.fork());
  const scorer = scorerOf(f, space, threshold);
  const adaptation = runSync(adapt(scorer, n, random));
  const { proposal, levels, regions } = adaptation;
  const floor = proposal ? (levels.at(-1) ?? threshold) : threshold;
  const tally = sampleFinal(scorer, proposal, n - scorer.spent, floor, space.coarse, random);
  const inEvent = tally.logRatios.map((log, i) => (tally.scores[i] > threshold ? log : -Infinity));
  const answer =
    maxOf(inEvent) > -Infinity
      ? reached({ ...tally, logRatios: inEvent }, adaptation, level)
      : unreached(tally, adaptation, space, level);
  const sampler = proposal ? 'crossEntropy' : 'sobol';
  return {
    ...answer,
    n: scorer.spent,
    method: 'mean',
    diagnostics: { seed, sampler, levels, regions, ...answer.diagnostics },
  };
}
