// Multilevel cross-entropy (Rubinstein, 1997): each stage fits a proposal to the highest scores so far, until those
// pass the threshold. Then come a search for other regions of the event, and two stages that refine the fit.

import { asRow, rowRange } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import type { Work } from '../core/work.js';
import { norm, sum } from '../linalg/vectors.js';
import { type Component, lawOf, type Proposal } from '../proposals/components.js';
import { safeguarded } from '../proposals/defensive.js';
import type { Random } from '../random/random.js';
import { normalCdf, normalQuantile } from '../random/special.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';
import { ElitePoints } from './elite-points.js';
import { bestShares, blend, isotropic, overAnchors, standardLaw } from './proposals.js';
import { type Elite, fitRegion, fitRegions } from './regions.js';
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
 * elite is the top 10 to 30%, and at least 8.
 */
function stageSizes(n: number, d: number): { stage: number; elite: number } {
  const stage = Math.floor(Math.min(Math.max(n / 32, Math.min(Math.max(60, 20 * d), n / 14), 20), 2000 + 100 * d));
  return { stage, elite: Math.ceil(Math.max(8, 0.1 * stage, Math.min(0.3 * stage, 6 * d))) };
}

interface EventFit {
  centres: Float64Array[];
  /** A law for each region, and one for the whole event. Both are safe to sample from. */
  regions: Component[];
  whole: Component[];
}

function fitOf(elite: Elite, known: Float64Array[]): EventFit {
  const fit = fitRegions(elite, known);
  const regions = safeguarded(fit);
  const whole = fit.length === 1 ? regions : safeguarded([fitRegion(elite)]);
  return { centres: fit.map(({ mean }) => mean), regions, whole };
}

const centresOf = (fit?: EventFit) => fit?.centres ?? [];

/** The fit's two laws, and laws at the anchors if there are any. */
function kindsOf(fit: EventFit | undefined, anchors: Float64Array[]): Component[][] {
  const fitted = fit ? [fit.regions, fit.whole] : [];
  return anchors.length > 0 ? [...fitted, overAnchors(anchors)] : fitted;
}

/** Raises the sample's level until it reaches the threshold, stalls, or has used its share of the calls. */
function* raiseLevels(sample: ElitePoints, scorer: Scorer, n: number) {
  const { stage: size, elite: count } = stageSizes(n, scorer.dimension);
  const levels: number[] = [];
  let fit: EventFit | undefined;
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
      }
      const isStuck =
        stalls > MOST_STALLS || scorer.logMass < LEAST_LOG_MASS || scorer.spent + size > TUNING.rare.shares.levels * n;
      if (level === scorer.threshold || isStuck) return undefined;
      // On a plateau the scores show no way up, so look further afield.
      const wider = [isotropic(new Float64Array(scorer.dimension), 1 + stalls)];
      return fit ? blend([fit.regions, wider], [1, stalls > 0 ? 2 : 0]) : lawOf(wider);
    },
  });
  const distance = -normalQuantile(Math.min(0.5, Math.exp(Math.max(scorer.logMass, LEAST_LOG_MASS))));
  return { levels, fit, distance };
}

/**
 * The probability of the half-space beyond `anchor`, unless `n` points of a proposal made without it would sample it
 * anyway. Then they also sample others like it, as with the many faces of one wide cone.
 */
function unreachedMass(anchor: Float64Array, proposal: Proposal, n: number): number {
  const mass = normalCdf(-norm(anchor));
  const standard = standardLaw(anchor.length);
  const [own, usual] = [proposal, standard].map((law) => law.logDensities(asRow(anchor))[0]);
  return n * mass * Math.exp(own - usual) < FEWEST_EFFECTIVE_POINTS ? mass : 0;
}

/** Spends at most four fifths of `n` calls on finding a proposal for the event. */
export function* adapt(scorer: Scorer, n: number, random: Random): Work<AdaptedProposal> {
  const { dimension: d, threshold } = scorer;
  const plain = { levels: [threshold], regions: 1, unexplored: 0 };
  if (n < LEAST_BUDGET) return plain;
  const { stage } = stageSizes(n, d);
  const standard = standardLaw(d);
  const sample = new ElitePoints(scorer, standard, random);
  yield* sample.sampler.draw(standard, stage);
  if (sample.hits >= COMMON * stage) return plain;

  let { levels, fit, distance } = yield* raiseLevels(sample, scorer, n);
  const levelled = fit?.regions;
  const reached = sample.level === threshold;
  if (!reached) distance = Math.max(distance + 1, UNKNOWN_DISTANCE);
  const budget = Math.floor(Math.min(TUNING.rare.shares.search * n, 10 * stage));
  const { anchors, latest } = searchRegions(scorer, reached ? centresOf(fit) : [], distance, budget, random);
  if (anchors.length === 0 && (sample.hits === 0 || !fit))
    return { ...plain, proposal: levelled && lawOf(levelled), levels };

  if (!reached) levels = [...levels, threshold];
  let elite = sample.above(threshold);
  let shares: ArrayLike<number> = [];
  for (let round = 0; round < 2; round++) {
    const kinds = kindsOf(fit, anchors);
    const first = elite.points.rows;
    yield* sample.sampler.draw(
      blend(kinds, shares),
      Math.floor(Math.min(TUNING.rare.shares.refinement * n, 3 * stage)),
    );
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
    blend([overAnchors(anchors.filter((other) => other !== anchor)), levelled ?? [isotropic(new Float64Array(d))]]);
  return {
    proposal: blend(kindsOf(fit, anchors), shares),
    levels,
    regions: Math.max(1, centresOf(fit).length),
    unexplored: sum(latest.map((anchor) => unreachedMass(anchor, without(anchor), n - scorer.spent))),
  };
}
