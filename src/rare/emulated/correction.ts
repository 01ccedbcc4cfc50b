// The emulator's probability, plus an unbiased estimate of what it gets wrong (after Dubourg, Sudret and Deheeger, 2013).
// Candidates are scored with known chances: high where the sign is unsure, and nowhere zero.

import { indexRange, rowOf, selectEntries, selectRows } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { maxOf, norm, product, sum } from '../../linalg/vectors.js';
import { prepare } from '../../pipeline/prepare.js';
import type { Random } from '../../random/random.js';
import { normalCdf, normalQuantile } from '../../random/special.js';
import { errorBar, reachOf } from '../../uncertainty/error-bar.js';
import { type Answer, FEWEST_HITS, fewPoints, precisionWarnings, withExcused } from '../answer.js';
import { averageRatios } from '../average-ratios.js';
import { whereAbove } from '../elite-points.js';
import { failedShareOf } from '../failures/readings.js';
import { FinalStage, isCoarse } from '../final-stage.js';
import { FAILED, hasOverflowed, type Scorer } from '../scorer.js';
import { type Candidates, chancesOf, onEmulator, systematic } from './candidates.js';

/** For a given cost the variance is least with chances that go by mass × √risk. A share is spread evenly besides. */
function chancesFor(candidates: Candidates, count: number, mayFail = false): Float64Array {
  const ideal = product(candidates.stakes, candidates.spreadRisks(count).map(Math.sqrt));
  const [total, { evenShare }] = [sum(ideal), TUNING.rare.learning];
  const sizes = ideal.map((size) => ((1 - evenShare) * size) / total + evenShare / ideal.length);
  if (!mayFail) return chancesOf(sizes, count);
  // Half of the calls then go by the event's mass, to measure the share of it that fails.
  const { masses, margins, mass } = candidates;
  return chancesOf(
    sizes.map((size, i) => size + (margins[i] > 0 ? masses[i] / mass : 0)),
    count,
  );
}

/** The standard error of the correction, if the emulator's own are right once multiplied by `factor`. */
function expectedError(candidates: Candidates, chances: Float64Array, factor = 1): number {
  return norm(candidates.risks(factor).map((risk, i) => candidates.stakes[i] * Math.sqrt(risk / chances[i])));
}

/** The relative standard error that `count` calls promise, after `learnt` calls at earlier candidates. */
export function forecast(candidates: Candidates, count: number, learnt: number): number {
  const size = Math.min(count, candidates.points.rows / 4);
  const error = (expectedError(candidates, chancesFor(candidates, size)) / candidates.mass) * Math.sqrt(size / count);
  return Math.hypot(error, 1 / (count + learnt)) || Infinity;
}

/** The sizes of the emulator's errors at `rows`, in its own standard errors. Where a score has only a sign, they are the least that it allows. A guess shows nothing, and counts as 1. */
export function missesAt(
  candidates: Candidates,
  rows: number[],
  scores: Float64Array,
  { threshold, history, failedRows }: Scorer,
): Float64Array {
  const { state, margins, stdErrors } = candidates;
  return Float64Array.from(rows, (i, k) => {
    if (history && failedRows.includes(k)) return 1;
    const isSignOnly = scores[k] === FAILED || hasOverflowed(scores[k]);
    if (isSignOnly) return scores[k] > threshold === margins[i] > 0 ? 0 : Math.abs(margins[i]) / stdErrors[i];
    return Math.abs(state.warp.apply(scores[k] - threshold) - margins[i]) / stdErrors[i];
  });
}

/**
 * Few signs may be wrong, and their count is then a poor guide to the error. The sizes of the misses give two better ones,
 * which are averaged: each point's own miss as the scale of its error, and the emulator's scale set by the median miss.
 */
function likelyError(candidates: Candidates, chances: Float64Array, rows: number[], misses: Float64Array): number {
  const { stakes, margins, stdErrors } = candidates;
  const own = misses.map((miss, k) => {
    const i = rows[k];
    return (stakes[i] / chances[i]) * Math.sqrt(normalCdf(-Math.abs(margins[i]) / (miss * stdErrors[i]) || -Infinity));
  });
  const factor = misses.toSorted()[misses.length >> 1] / normalQuantile(3 / 4);
  return Math.hypot(norm(own), expectedError(candidates, chances, factor + Number.EPSILON)) / Math.SQRT2;
}

/** Plain limits on the predictions behind the emulator's own probability. */
const PREDICTIONS = { fewest: 2 ** 13, most: 2 ** 17 };

/** The emulator's own probability, in the units of the candidates' masses, to well within `error`. */
function predictedMass({ state, proposal, logScale }: Candidates, error: number, level: number, random: Random) {
  return onEmulator(
    proposal.dimension,
    (points) => state.at(points),
    function* (scorer) {
      const stage = new FinalStage(scorer, proposal, 0, random);
      for (let size = PREDICTIONS.fewest; ; size *= 2) {
        const tally = yield* stage.growTo(size);
        const logRatios = whereAbove(tally.logRatios, tally.scores, 0);
        if (maxOf(logRatios) === -Infinity) return { mass: 0, stdError: 0 };
        const average = averageRatios({ ...tally, logRatios }, level);
        const unit = Math.exp(average.logScale - logScale);
        const [mass, stdError] = [unit * average.mean, unit * average.stdError];
        if (stdError < error / 3 || size === PREDICTIONS.most) return { mass, stdError };
      }
    },
  );
}

/** Spends `count` calls. `learnt` calls were made at earlier candidates. */
export function* corrected(
  scorer: Scorer,
  candidates: Candidates,
  count: number,
  learnt: number,
  level: number,
  random: Random,
): Work<Answer> {
  const { points, masses, margins, stdErrors, logScale, proposal } = candidates;
  const { threshold } = scorer;
  const all = indexRange(0, points.rows);
  const chances = chancesFor(
    candidates,
    count,
    scorer.history && scorer.failures.some(({ score }) => score > threshold),
  );
  // In this order, the points are stratified from the surely safe to the surely failing.
  const rows = systematic(
    chances,
    all.toSorted((a, b) => margins[a] / stdErrors[a] - margins[b] / stdErrors[b]),
    random,
  );
  scorer.logMass = Math.min(0, logScale + Math.log(candidates.mass));
  const scores = yield* scorer.at(selectRows(points, rows), proposal, true);
  const { failedRows } = scorer;
  const weights = Float64Array.from(rows, (i) => masses[i] / chances[i]);
  const hits = weights.map((weight, k) => (scores[k] > threshold ? weight : 0));
  const wrongs = hits.map((hit, k) => hit - (margins[rows[k]] > 0 ? weights[k] : 0));
  // An emulator that adds to the variance is left out.
  const isOfUse = norm(wrongs) <= norm(hits);
  const terms = isOfUse ? wrongs : hits;

  const expected = likelyError(candidates, chances, rows, missesAt(candidates, rows, scores, scorer));
  // A part of the event that no call has landed in may be anything.
  const unseen = candidates.mass / (count + learnt);
  const error = Math.hypot(Math.max(expected, norm(terms)), unseen);
  const predicted = isOfUse ? predictedMass(candidates, error, level, random) : { mass: 0, stdError: 0 };
  const extraError = Math.hypot(Math.sqrt(Math.max(0, expected ** 2 - norm(terms) ** 2)), unseen, predicted.stdError);
  const bar = errorBar({ influence: terms, extraError }, prepare({ n: rows.length }, 0));
  const [below, above] = reachOf({ ...bar, degreesOfFreedom: bar.freedom }, level).map((reach) => reach * bar.stdError);
  const mass = Math.max(0, predicted.mass + sum(terms));
  const absolute = (relative: number) => Math.min(1, Math.exp(logScale) * Math.max(0, relative));
  const effectiveSampleSize = (mass / bar.stdError) ** 2;
  const coarse = all.filter((i) => margins[i] > 0 && isCoarse(rowOf(points, i), scorer.space));
  const answer: Answer = {
    value: absolute(mass),
    stdError: absolute(bar.stdError),
    interval: [absolute(mass - below), absolute(mass + above)],
    warnings: [
      ...(effectiveSampleSize >= FEWEST_HITS.plain ? [] : [fewPoints(effectiveSampleSize)]),
      ...precisionWarnings(sum(selectEntries(masses, coarse)) / mass),
    ],
    diagnostics: { logProbability: Math.min(0, logScale + Math.log(mass)), effectiveSampleSize },
  };
  if (scorer.history) return { ...answer, failed: failedShareOf(hits, failedRows) };
  return withExcused(
    answer,
    { scores, logRatios: weights.map((weight) => logScale + Math.log(weight * rows.length)) },
    scorer,
  );
}
