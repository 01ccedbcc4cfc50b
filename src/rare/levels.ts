// Multilevel cross-entropy (Rubinstein, 1997): each stage fits a proposal to the highest scores so far, until those
// pass the threshold. Then come a search for other regions of the event, and two stages that refine the fit.
// A small budget cannot pay for many levels, so it first follows the score's slope to the event, and searches from there.

import { asRow, rowRange } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import type { Work } from '../core/work.js';
import { dot, norm, scaled, sum } from '../linalg/vectors.js';
import { type Component, lawOf, type Proposal } from '../proposals/components.js';
import { safeguarded } from '../proposals/defensive.js';
import type { Random } from '../random/random.js';
import { normalCdf, normalQuantile } from '../random/special.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';
import type { ElitePoints } from './elite-points.js';
import { bestShares, blend, isotropic, overAnchors, standardLaw } from './proposals.js';
import { Puller } from './puller.js';
import { type Elite, fitRegion, fitRegions } from './regions.js';
import type { Scorer } from './scorer.js';
import { type Clues, type Findings, latestMass, searchRegions } from './search.js';
import { switchAnchors, withSwitches } from './switches.js';

export interface AdaptedProposal {
  /** Absent if the event is common enough for the distribution itself. */
  proposal?: Proposal;
  /** The levels passed on the way. The last is the threshold, if it was reached. */
  levels: number[];
  /** A point near the design point of each region. */
  starts: Float64Array[];
  /** A rough figure for the probability in regions that the search saw but had no calls left for. */
  unexplored: number;
}

/** With less, no stage would be large enough to fit. */
const LEAST_BUDGET = 100;

/** Whether the calls that are left of `n` are too few to adapt with. The first points of an emulator count as a stage. */
export const isTooLate = ({ spent }: Scorer, n: number) =>
  n < LEAST_BUDGET || n - spent < (3 / 4) * LEAST_BUDGET || spent > TUNING.rare.shares.levels * n;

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

/** The stages of the usual size that would fill the budget. */
const STAGES = 32;

/**
 * A stage has n/32 points. It grows towards 20 for each input, up to n/14, which leaves the levels seven stages. Its
 * elite is the top 10 to 30%, and at least 8.
 */
function stageSizes(n: number, d: number): { stage: number; elite: number } {
  const stage = Math.floor(Math.min(Math.max(n / STAGES, Math.min(Math.max(60, 20 * d), n / 14), 20), 2000 + 100 * d));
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
function kindsOf(fit: EventFit | undefined, { anchors, wraps }: Findings): Component[][] {
  const fitted = fit ? [fit.regions, fit.whole] : [];
  return anchors.length > 0 ? [...fitted, safeguarded(overAnchors(anchors, wraps))] : fitted;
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

/** The share of the calls that the estimate keeps at the least. */
const KEPT = 1 / 5;
const REFINEMENTS = 2;

/** The mass of a half-space lies about 1/distance inside it. */
const brinkOf = (centre: Float64Array) => scaled(centre, 1 - 1 / Math.max(2, dot(centre, centre)));

/**
 * Finds a proposal for the event, by the time that four fifths of `n` calls are spent. `sample` may hold stages already, and
 * `found` what a search has found.
 */
export function* adapt(sample: ElitePoints, n: number, random: Random, found?: Findings): Work<AdaptedProposal> {
  const { scorer, standard } = sample;
  const { dimension: d, threshold } = scorer;
  const plain = { levels: [threshold], starts: [], unexplored: 0 };
  if (isTooLate(scorer, n)) {
    if (!found?.anchors.length) return plain;
    return {
      ...plain,
      proposal: blend(kindsOf(undefined, found)),
      starts: found.anchors,
      unexplored: latestMass(found),
    };
  }
  const { stage } = stageSizes(n, d);
  const lacking = stage - sample.sampler.population.drawn;
  if (lacking > 0) yield* sample.sampler.draw(standard, lacking);
  if (sample.mass >= COMMON) return { ...plain, starts: centresOf(fitOf(sample.above(threshold), [])).map(brinkOf) };

  const { shares: most } = TUNING.rare;
  const switched = yield* switchAnchors(scorer, most.slope * n);
  function* search(clues: Clues): Work<Findings> {
    // Two stages follow: refinements, or after an early search one of the levels and one refinement.
    const left =
      (1 - KEPT - most.refinement) * n - Math.max(most.refinement * n, clues.first ? stage : 0) - scorer.spent;
    const budget = { usual: Math.min(most.search * n, 10 * stage), most: Math.min(most.longSearch * n, left) };
    const own = yield* searchRegions(scorer, clues, budget, random);
    return { ...own, anchors: withSwitches(own.anchors, switched) };
  }
  let early = found?.anchors.length ? found : undefined;
  if (!early && stage > n / STAGES) {
    const first = yield* new Puller(scorer, Math.min(scorer.spent + most.slope * n, most.levels * n)).follow(
      scorer.nearestHit ?? sample.highest,
    );
    early = first && (yield* search({ centres: [], first: [first], distance: Math.max(1, norm(first.point)) }));
  }
  // If the anchors serve, this stage reaches the threshold at once. If not, the levels go on from it.
  if (early) yield* sample.sampler.draw(lawOf(overAnchors(early.anchors, early.wraps)), stage);

  let { levels, fit, distance } = yield* raiseLevels(sample, scorer, n);
  const levelled = early ? undefined : fit?.regions;
  const reached = sample.level === threshold;
  if (!reached) distance = Math.max(distance + 1, UNKNOWN_DISTANCE);
  const findings = early ?? (yield* search({ centres: reached ? centresOf(fit) : [], distance }));
  const { anchors, wraps, latest } = findings;
  if (anchors.length === 0 && (sample.hits === 0 || !fit))
    return { ...plain, proposal: levelled && lawOf(levelled), levels };

  if (!reached) levels = [...levels, threshold];
  let elite = sample.above(threshold);
  let shares: ArrayLike<number> = [];
  for (let round = early ? 1 : 0; round < REFINEMENTS; round++) {
    const kinds = kindsOf(fit, findings);
    const begun = elite.points.rows;
    yield* sample.sampler.draw(blend(kinds, shares), Math.floor(Math.min(most.refinement * n, 3 * stage)));
    elite = sample.above(threshold);
    const end = elite.points.rows;
    if (end === begun) continue;
    shares = bestShares(kinds, standard, {
      points: rowRange(elite.points, begun, end),
      logWeights: elite.logWeights.subarray(begun),
    });
    fit = fitOf(elite, [...anchors, ...centresOf(fit)]);
  }
  const without = (anchor: Float64Array) =>
    blend([
      overAnchors(
        anchors.filter((other) => other !== anchor),
        wraps,
      ),
      levelled ?? [isotropic(new Float64Array(d))],
    ]);
  return {
    proposal: blend(kindsOf(fit, findings), shares),
    levels,
    starts: fit && !early ? fit.centres.map(brinkOf) : anchors,
    unexplored: sum(latest.map((anchor) => unreachedMass(anchor, without(anchor), n - scorer.spent))),
  };
}
