// From the tally of the final stage to a probability, with its interval and warnings.

import { type Estimate, mergeNotes, type Warning } from '../core/result.js';
import { TUNING } from '../core/tuning.js';
import { exponentials, maxOf, norm, sum, valuesAbove } from '../linalg/vectors.js';
import { fitTail } from '../uncertainty/pareto.js';
import { averageRatios } from './average-ratios.js';
import { whereAbove } from './elite-points.js';
import { type FailedShare, failedShareOf } from './failures/readings.js';
import type { Tally } from './final-stage.js';
import type { AdaptedProposal } from './levels.js';
import type { NormalSpace } from './normal-space.js';
import { FAILED, massBeyond, type Scorer } from './scorer.js';

export interface Answer extends Pick<Estimate, 'value' | 'stdError' | 'interval' | 'warnings' | 'diagnostics'> {
  /** In a run that goes on past failures. */
  failed?: FailedShare;
}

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

/**
 * Ten hits leave a relative error of a third. Weights can hide a tail that a count cannot, so by a rule of thumb they
 * need more.
 */
export const FEWEST_HITS = { plain: 10, weighted: 50 };

/** The variance of the weights is infinite above a Pareto k of 0.5. The rest is a margin for the noise in k. */
const HEAVY_TAIL = 0.6;

const REMEDY = 'Raise n, or use a smoother score with fewer inputs.';

export function fewPoints(worth: number): Warning {
  const message = `The points in the event are worth only ${worth.toPrecision(2)} independent ones. ${REMEDY}`;
  return { code: 'FEW_EFFECTIVE_POINTS', message };
}

export function unexploredWarnings(unexplored: number, stdError: number): Warning[] {
  const message = `The event has more separate regions than could be examined, so the estimate may be too low by about ${unexplored.toPrecision(1)}. Raise n, or split the event.`;
  return unexplored > stdError ? [{ code: 'NOT_CONVERGED', message }] : [];
}

/** `share` of the probability lies where a coarse coordinate cannot be trusted. */
export function precisionWarnings(share: number): Warning[] {
  const message =
    'The event lies where the uniform numbers given to the distribution are within 1e-14 of 1, and have few digits left. Use a built-in distribution, or send the far tail to uniform numbers near 0.';
  return share > 0.1 ? [{ code: 'PRECISION_LOST', message }] : [];
}

function reached(tally: Tally, { proposal, unexplored }: AdaptedProposal, level: number): Answer {
  const { logScale, ratios, mean, stdError, below, above, effectiveSampleSize } = averageRatios(tally, level);
  const absolute = (relative: number) => Math.min(1, Math.exp(logScale) * Math.max(0, relative));
  const hits = valuesAbove(ratios, 0);
  const paretoK = proposal && fitTail(hits)?.shape;
  const warnings: Warning[] = [];
  if (!proposal && hits.length === ratios.length) {
    const message = `All ${hits.length} points passed the threshold. To see how far below 1 the probability is, negate the score and the threshold.`;
    warnings.push({ code: 'NO_VARIATION', message });
  } else if (effectiveSampleSize < FEWEST_HITS[proposal ? 'weighted' : 'plain']) {
    warnings.push(fewPoints(effectiveSampleSize));
  } else if (paretoK && paretoK > HEAVY_TAIL && effectiveSampleSize < TUNING.rare.tailMattersBelow) {
    const message = `The importance weights have a heavy tail (Pareto k = ${paretoK.toFixed(2)}). ${REMEDY}`;
    warnings.push({ code: 'HEAVY_TAILED_WEIGHTS', message });
  }
  const coarse = sum(tally.coarseLogRatios.map((log) => Math.exp(log - logScale))) / ratios.length;
  warnings.push(...unexploredWarnings(unexplored, absolute(stdError)), ...precisionWarnings(coarse / mean));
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

/** The far points at which the score failed may belong to the event, so the interval reaches up to include their mass. */
export function withExcused(
  answer: Answer,
  { scores, logRatios }: Pick<Tally, 'scores' | 'logRatios'>,
  { failures }: Scorer,
): Answer {
  if (failures.length === 0) return answer;
  const nearest = failures.reduce((best, next) => (norm(next.point) < norm(best.point) ? next : best));
  const sampled = sum(logRatios.filter((_, i) => scores[i] === FAILED).map(Math.exp)) / scores.length;
  const mass = Math.max(sampled, massBeyond(nearest.point));
  const message = `The score failed in a region of probability about ${mass.toPrecision(1)} or more, which was counted as outside the event. Make it return a number there. ${nearest.error.message}`;
  const [low, high] = answer.interval;
  return {
    ...answer,
    interval: [low, Math.min(1, high + mass)],
    ...mergeNotes(answer, { warnings: mass > answer.stdError ? [{ code: 'NOT_CONVERGED', message }] : [] }),
  };
}

export function answerOf(tally: Tally, scorer: Scorer, adaptation: AdaptedProposal, level: number): Answer {
  const inEvent = whereAbove(tally.logRatios, tally.scores, scorer.threshold);
  const answer =
    maxOf(inEvent) > -Infinity
      ? reached({ ...tally, logRatios: inEvent }, adaptation, level)
      : unreached(tally, adaptation, scorer.space, level);
  if (!scorer.history) return withExcused(answer, tally, scorer);
  return { ...answer, failed: failedShareOf(exponentials(inEvent, maxOf(inEvent)), tally.failedRows) };
}
