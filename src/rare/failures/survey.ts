// The mass on which the score fails outside the event, where the estimate's own points seldom go. Calls beside failed points
// tell scattered failures from regions of them. Then stages of importance sampling aim at the regions.

import { fromRows, indexRange, type Matrix } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { dot, maxOf, norm, scaled, sum, valuesAbove } from '../../linalg/vectors.js';
import { mapOf, type Proposal } from '../../proposals/components.js';
import type { Random } from '../../random/random.js';
import { sobolPoints } from '../../random/sobol.js';
import { mapSpecial } from '../../wasm/special.js';
import { standardLaw } from '../proposals.js';
import { type Failure, massAsFarOut, type Scorer } from '../scorer.js';
import { Aims, pointsOf } from './aims.js';
import type { History } from './history.js';
import { type Bounded, shareWithBound } from './readings.js';

export const PROBES = 4;
/** A relative step that stays within any region of failures, and changes all the rounding of a solver. */
const BESIDE = 2e-4;
/** A plain limit on the standard points that show the heaviest mass. */
const TRIED = 64;
/** The mass within a standard deviation of an event's edge is less than this many times its own, unless that is below 1e-5. */
const AT_EDGE = 100;
/** With fewer failures than this to expect among ordinary points, their count bounds the rate to no better than a factor of 2. */
const FEWEST_TELLING = 10;

const drawFrom = (proposal: Proposal, size: number, random: Random): Matrix => {
  const map = mapOf(proposal);
  return map.apply(sobolPoints(size, map.dimension, { seed: random.drawSeed() }));
};

/** The share of failures that are scattered, among those furthest from the event. */
function* scatteredShare(scorer: Scorer, history: History, calls: number): Work<number> {
  const { failures } = scorer;
  const lowest = failures.toSorted((a, b) => a.score - b.score).slice(0, PROBES);
  if (calls < PROBES) {
    // Scattered failures would seldom all have the highest scores.
    const { scores } = history;
    const rank = (valuesAbove(scores, lowest[0].score).length + 1) / (scores.length + 1);
    return Number(rank ** failures.length > TUNING.rare.failures.byChance);
  }
  const before = failures.length;
  const probes = indexRange(0, PROBES).map((k) =>
    scaled(lowest[k % lowest.length].point, 1 + BESIDE * (1 + Math.floor(k / lowest.length))),
  );
  yield* scorer.explore(fromRows(probes));
  return 1 - (failures.length - before) / PROBES;
}

/** The total of some masses, and Fay and Feuer's (1997) upper limit, which allows for one more of the size `unseen`. */
function totalWithBound(masses: Float64Array, unseen: number, level: number): Bounded {
  const unit = Math.max(unseen, maxOf(masses));
  if (!(unit > 0)) return { value: 0, upper: 0 };
  const terms = scaled(Float64Array.from([...masses, unseen]), 1 / unit);
  const [mean, variance] = [sum(terms), dot(terms, terms)];
  const [quantile] = mapSpecial('gammaQuantile', [(1 + level) / 2], mean ** 2 / variance);
  return { value: sum(masses), upper: (unit * quantile * variance) / mean };
}

/** The mass that one more failed point of a region may stand for: the heaviest, times its ratio to the fourth (after Cooke, 1979). */
function nextHeaviest(failures: Failure[], masses: Float64Array): number {
  const sorted = masses.toSorted().reverse();
  const extrapolated = sorted[3] > 0 ? sorted[0] * (sorted[0] / sorted[3]) : Infinity;
  return Math.min(extrapolated, maxOf(failures.map(({ point }) => massAsFarOut(point))));
}

export interface Survey {
  /** The mass of failures outside the event. */
  outside: Bounded;
  /** No failure was seen in the event, and none is to be expected there. */
  sparesEvent: boolean;
}

/** Spends `calls`. `value` is the event's probability. */
export function* surveyFailures(
  scorer: Scorer,
  history: History,
  { calls, value, level }: { calls: number; value: number; level: number },
  random: Random,
): Work<Survey> {
  const { failures, threshold, dimension } = scorer;
  const { stages, standardShare } = TUNING.rare.failures;
  const end = scorer.spent + calls;
  const [standard, ofEvent] = [standardLaw(dimension), history.proposal];
  // The first guesses were made with less to go on.
  for (const [i, score] of history.emulated?.(pointsOf(failures)).entries() ?? []) failures[i].score = score;
  const scattered = yield* scatteredShare(scorer, history, calls);
  const isOutside = ({ score }: Failure) => !(score > threshold);
  const aims = new Aims(history);
  function* draw(proposal: Proposal, size: number): Work<void> {
    if (size > 0) yield* scorer.at(drawFrom(proposal, size, random), proposal);
  }
  if (scattered > 1 / 2) yield* draw(standard, end - scorer.spent);
  for (let left = stages; left > 0 && scorer.spent < end; left--) {
    const size = Math.floor((end - scorer.spent) / left);
    const wanted = failures.some(isOutside) ? failures.filter(isOutside) : failures;
    const aimed = aims.at(wanted);
    const part = Math.floor(standardShare * size);
    // Failures that far outweigh the event do not lie along its edge.
    const isAtEdge = ofEvent && sum(aims.massesOf(wanted)) < AT_EDGE * value;
    yield* draw(standard, isAtEdge ? part : 2 * part);
    if (isAtEdge) yield* draw(ofEvent, part);
    yield* draw(aimed, size - 2 * part);
  }

  const masses = aims.massesOf(failures);
  const counted = masses.filter((_, i) => failures[i].isDrawn && isOutside(failures[i]));
  const heaviest = Math.exp(maxOf(history.logMasses(drawFrom(standard, TRIED, random))));
  const ofRegions = failures.some(isOutside) ? Math.min(heaviest, nextHeaviest(failures, masses)) : 0;
  const weighed = totalWithBound(counted, scattered > 0 ? heaviest : ofRegions, level);
  // Where failures fall anywhere alike, every call tells their rate. Those in the event are left out if they fail more often.
  const rateOf = (count: number, size: number) => shareWithBound(count / size, size, level);
  const { length: elsewhere } = failures.filter(isOutside);
  const [ofAll, ofRest] = [rateOf(failures.length, scorer.spent), rateOf(elsewhere, elsewhere + history.misses)];
  const rate = ofAll.value > ofRest.upper ? ofRest : ofAll;
  const isEven =
    scattered > 1 / 2 && rate.value < FEWEST_TELLING * heaviest && weighed.value - norm(counted) < rate.upper;
  return {
    outside: isEven ? { value: (1 - value) * rate.value, upper: (1 - value) * rate.upper } : weighed,
    sparesEvent: scattered === 0 && failures.every(isOutside),
  };
}
