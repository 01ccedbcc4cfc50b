// Multilevel cross-entropy (Rubinstein, 1997): each stage fits a proposal to the highest scores so far, until those
// pass the threshold. Then come a search for other regions of the event, and two stages that refine the fit.

import { asRow, rowRange } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { mixtureLaw } from '../distributions/mixture.js';
import { norm, sum } from '../linalg/vectors.js';
import type { Component, Proposal } from '../proposals/components.js';
import type { Random } from '../random/random.js';
import { normalCdf, normalQuantile } from '../random/special.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';
import { ElitePoints } from './elite-points.js';
import { bestShares, overAnchors, overRegions } from './proposals.js';
import { type Elite, fitRegion, fitRegions, isotropic } from './regions.js';
import type { Scorer } from './scorer.js';
import { searchRegions } from './search.js';

export interface AdaptedProposal {
  /** Absent if the event is common enough for the distribution itself. */
  proposal?: Proposal;
  /** The levels passed on the way. The last is the threshold, if it was reached. */
  levels: number[];
  regions: number;
  /** A rough figure for the probability in regions that the search saw but had no calls left for. */
  unexplored: number;
}

/** The most of n that each step may spend. The split is a rule of thumb; with two refinements it leaves the estimate a fifth. */
const SHARES = { levels: 0.55, search: 0.12, refinement: 0.06 };
/** With less, no stage would be large enough to fit. */
const LEAST_BUDGET = 100;
/**
 * An event that holds this share of the first stage needs no proposal: plain points have a relative error near 3/√n.
 */
const COMMON = 0.1;
/** Stages in a row that may fail to raise the level. Each looks further afield: the last, 4 times as far as the standard law. */
const MOST_STALLS = 3;
/** Not far below this, probabilities underflow. */
const LEAST_LOG_MASS = -600;
/** The search has to assume some distance when no level has reached the event: that of a probability of 1e-12. */
const UNKNOWN_DISTANCE = 7;

/**
 * A stage has n/32 points. It grows towards 20 for each input, up to n/14, which leaves the levels seven stages. Its
 * elite is the top 10 to 30%, and at least 8. By trial, stages of n/20 with an elite of a fifth give bars a fifth wider
 * and twice the warnings.
 */
function stageSizes(n: number, d: number): { stage: number; elite: number } {
  const stage = Math.floor(Math.min(Math.max(n / 32, Math.min(Math.max(60, 20 * d), n / 14), 20), 2000 + 100 * d));
  return { stage, elite: Math.ceil(Math.max(8, 0.1 * stage, Math.min(0.3 * stage, 6 * d))) };
}

/** A law for each region, and one for the whole event. */
type EventFit = [regions: Component[], whole: Component[]];

const centresOf = (fit?: EventFit) => fit?.[0].map(({ mean }) => mean) ?? [];
const fitOf = (elite: Elite, known: Float64Array[]): EventFit => [fitRegions(elite, known), [fitRegion(elite)]];

/** The fit's two laws, and laws at the anchors if there are any. */
function kindsOf(fit: EventFit | undefined, anchors: Float64Array[]): Proposal[] {
  const fitted = fit?.map(overRegions) ?? [];
  return anchors.length > 0 ? [...fitted, overAnchors(anchors)] : fitted;
}

/** Raises the sample's level until it reaches the threshold, stalls, or has used its share of the calls. */
function* raiseLevels(sample: ElitePoints, scorer: Scorer, n: number) {
  const { stage: size, elite: count } = stageSizes(n, scorer.dimension);
  const levels: number[] = [];
  let fit: EventFit | undefined;
  let proposal: Proposal | undefined;
  let stalls = 0;
  yield* sample.sampler.adapt({
    size,
    *refit() {
      const level = sample.nextLevel(count);
      stalls = level > sample.level ? 0 : stalls + 1;
      if (stalls === 0) {
        levels.push(level);
        const elite = sample.above(level);
        fit = fitOf(elite, centresOf(fit));
        proposal = overRegions(fit[0]);
      }
      const isStuck =
        stalls > MOST_STALLS || scorer.logMass < LEAST_LOG_MASS || scorer.spent + size > SHARES.levels * n;
      if (level === scorer.threshold || isStuck) return undefined;
      // On a plateau the scores show no way up, so look further afield.
      const wider = isotropic(new Float64Array(scorer.dimension), (1 + stalls) ** 2);
      return proposal ? mixtureLaw([proposal, wider], [1, stalls > 0 ? 2 : 0]) : wider;
    },
  });
  const distance = -normalQuantile(Math.min(0.5, Math.exp(Math.max(scorer.logMass, LEAST_LOG_MASS))));
  return { levels, fit, proposal, distance };
}

/**
 * The probability of the half-space beyond `anchor`, unless `n` points of a proposal made without it would sample it
 * anyway. Then they also sample others like it, as with the many faces of one wide cone.
 */
function unreachedMass(anchor: Float64Array, proposal: Proposal, n: number): number {
  const mass = normalCdf(-norm(anchor));
  const standard = isotropic(new Float64Array(anchor.length));
  const [own, usual] = [proposal, standard].map((law) => law.logDensities(asRow(anchor))[0]);
  return n * mass * Math.exp(own - usual) < FEWEST_EFFECTIVE_POINTS ? mass : 0;
}

/** Spends at most four fifths of `n` calls on finding a proposal for the event. */
export function* adapt(scorer: Scorer, n: number, random: Random): Work<AdaptedProposal> {
  const { dimension: d, threshold } = scorer;
  const plain = { levels: [threshold], regions: 1, unexplored: 0 };
  if (n < LEAST_BUDGET) return plain;
  const { stage } = stageSizes(n, d);
  const standard = isotropic(new Float64Array(d));
  const sample = new ElitePoints(scorer, standard, random);
  yield* sample.sampler.draw(standard, stage);
  if (sample.hits >= COMMON * stage) return plain;

  let { levels, fit, proposal, distance } = yield* raiseLevels(sample, scorer, n);
  const reached = sample.level === threshold;
  if (!reached) distance = Math.max(distance + 1, UNKNOWN_DISTANCE);
  const budget = Math.floor(Math.min(SHARES.search * n, 10 * stage));
  const { anchors, latest } = searchRegions(scorer, reached ? centresOf(fit) : [], distance, budget, random);
  if (anchors.length === 0 && (sample.hits === 0 || !fit)) return { ...plain, proposal, levels };

  if (!reached) levels = [...levels, threshold];
  let elite = sample.above(threshold);
  let shares: ArrayLike<number> = [];
  const blend = (kinds: Proposal[]) => mixtureLaw(kinds, kinds.length === shares.length ? shares : kinds.map(() => 1));
  for (let round = 0; round < 2; round++) {
    const kinds = kindsOf(fit, anchors);
    const first = elite.points.rows;
    yield* sample.sampler.draw(blend(kinds), Math.floor(Math.min(SHARES.refinement * n, 3 * stage)));
    elite = sample.above(threshold);
    const end = elite.points.rows;
    if (end === first) continue;
    shares = bestShares(kinds, standard, {
      points: rowRange(elite.points, first, end),
      logWeights: elite.logWeights.subarray(first),
    });
    fit = fitOf(elite, [...anchors, ...centresOf(fit)]);
  }
  const without = (anchor: Float64Array) =>
    mixtureLaw([overAnchors(anchors.filter((other) => other !== anchor)), proposal ?? standard], [1, 1]);
  return {
    proposal: blend(kindsOf(fit, anchors)),
    levels,
    regions: Math.max(1, centresOf(fit).length),
    unexplored: sum(latest.map((anchor) => unreachedMass(anchor, without(anchor), n - scorer.spent))),
  };
}
