// How a run on the emulator shares its calls among learning, the search and the correction, and when it gives way.

import { joinVectors } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { lawOf } from '../../proposals/components.js';
import type { Random } from '../../random/random.js';
import { normalQuantile } from '../../random/special.js';
import { unexploredWarnings } from '../answer.js';
import type { ElitePoints } from '../elite-points.js';
import { callsForEstimate } from '../failures/account.js';
import { type Goal, isMet, type Outcome } from '../goal.js';
import { isTooLate } from '../levels.js';
import { isotropic } from '../proposals.js';
import { show } from '../running.js';
import { FAILED, hasOverflowed } from '../scorer.js';
import { type Findings, latestMass, QUIET } from '../search.js';
import { corrected, forecast } from './correction.js';
import { CANDIDATES, Learner } from './learner.js';

/** Plain limits: on the points of a batch and of a correction, and on the corrections that may miss a tolerance. */
const FEWEST_IN_BATCH = 4;
const FEWEST_CHECKED = 16;
const MOST_ATTEMPTS = 4;

/** Calls often run 2, 4 or 8 at a time, so a batch of about 8 or more is a multiple of that. */
const ROUND = 8;
const filled = (size: number) => (size < (3 / 4) * ROUND ? size : ROUND * Math.round(size / ROUND));

/** The relative standard error to aim at. It is a fifth below what the tolerance allows, for the sake of chance. */
const aimOf = ({ relTol = 0, level }: Goal) => (0.8 * relTol) / normalQuantile((1 + level) / 2);

/** Adds batches and runs the search. It is false if the sampler would do better with the calls that are left. */
function* learn(learner: Learner, goal: Goal): Work<boolean> {
  const { growth, mostPoints, patience, handOver, kept, search } = TUNING.rare.learning;
  const { scorer } = learner;
  const { n, relTol } = goal;
  const fewest = handOver.fewest + 2 * scorer.dimension;
  const trial = Math.max(fewest, Math.min(handOver.trial * n, mostPoints / 2));
  let [least, stalls, lapses] = [Infinity, 0, 0];
  let isNoisy: boolean | undefined;
  for (;;) {
    const { candidates, findings, learnt } = learner;
    const [left, known] = [callsForEstimate(scorer, n), scorer.spent - learner.searched];
    const spare = left - Math.ceil(kept * (scorer.spent + left));
    const room = Math.min(spare - (findings ? 0 : Math.min(QUIET.unsure, n / 8)), mostPoints - known);
    const count = relTol ? Math.min(left, Math.max(FEWEST_CHECKED, known >> 1)) : left;
    const [doubt, error] = [candidates.doubt(), forecast(candidates, count, learnt)];
    // Noise raises the doubt, but harms the sampler more.
    const isFollowed = isNoisy ? doubt < Infinity : doubt < (left >= handOver.calls ? handOver.ample : handOver.scarce);
    [least, stalls] = error < least || !isFollowed ? [error, 0] : [least, stalls + 1];
    lapses = isFollowed ? 0 : lapses + 1;
    const isEnough = learner.isSettled && error < Math.max(aimOf(goal), 1.2 / (count + learnt));
    const isOver = isEnough || room < FEWEST_IN_BATCH || (isNoisy && stalls >= patience);
    // With few calls and failures among them, the sampler would have even less to go on.
    const mayYield = !isTooLate(scorer, n) && !(scorer.history && scorer.failures.length > 0 && left < handOver.calls);
    const isLost = !isFollowed && (findings || isOver || (lapses > 1 && known >= trial && mayYield));
    // The sooner the search comes, the less is lost if it finds what the emulator cannot follow.
    const isReady = !relTol && (learner.isSettled ? known >= fewest : doubt < handOver.ample && known >= 2 * fewest);
    if (isNoisy === undefined && left >= FEWEST_CHECKED && (isLost || (stalls >= patience && !isOver))) {
      isNoisy = yield* learner.isNoisy();
    } else if (isLost || learner.lacksRegion || (isOver && !scorer.nearestHit)) {
      return false;
    } else if (!findings && (isOver || isReady)) {
      const usual = relTol ? 0 : TUNING.rare.shares.search * n;
      yield* learner.search({ usual, most: Math.min(search * n, left - Math.ceil((kept * n) / 2)) });
    } else if (isOver) {
      return true;
    } else {
      yield* learner.addBatch(Math.floor(Math.min(room, filled(Math.max(FEWEST_IN_BATCH, growth * known)))));
    }
  }
}

/** The calls for a correction that should meet the tolerance, or all that are left if they would not do for another. */
function correctionSize({ candidates, learnt, scorer }: Learner, goal: Goal, attempt: number): number {
  const left = callsForEstimate(scorer, goal.n);
  let count = goal.relTol ? FEWEST_CHECKED * attempt : left;
  while (count < left && forecast(candidates, count, learnt) > aimOf(goal)) count = Math.ceil(1.2 * count);
  return left - count < Math.max(FEWEST_CHECKED, count / 2) ? left : count;
}

function* conclude(learner: Learner, goal: Goal, random: Random): Work<Outcome | undefined> {
  const { scorer } = learner;
  const { mostCalls, handOver } = TUNING.rare.learning;
  for (let attempt = 1; ; attempt++) {
    yield* learner.refit();
    if (!(yield* learn(learner, goal))) return undefined;
    const count = correctionSize(learner, goal, attempt);
    const isLast = count === callsForEstimate(scorer, goal.n);
    if ((count > mostCalls || attempt > MOST_ATTEMPTS) && goal.n - scorer.spent >= handOver.calls) return undefined;
    const candidates = learner.draw(learner.candidates.proposal, Math.max(2 * CANDIDATES, 8 * count));
    if (!(candidates.mass > 0)) return undefined;
    const answer = yield* corrected(scorer, candidates, count, learner.learnt, goal.level, random);
    answer.warnings.push(...unexploredWarnings(latestMass(learner.findings as Findings), answer.stdError));
    if (isLast || isMet(answer, goal)) {
      const diagnostics = { sampler: 'activeLearning', levels: [scorer.threshold], ...answer.diagnostics };
      return { ...answer, method: 'bayesian', regions: learner.regions(), diagnostics };
    }
    yield* show(scorer, answer, 'bayesian');
    // The points of a correction that fell short are learnt from.
    learner.learnt += count;
    scorer.logMass = 0;
  }
}

/** Either the outcome, or what the sampler may go on from. The first points are stages of `sample`, and stay in it. */
export function* byLearning(
  sample: ElitePoints,
  goal: Goal,
  random: Random,
): Work<{ outcome?: Outcome; findings?: Findings }> {
  const { scorer } = sample;
  const { dimension: d, threshold } = scorer;
  const { mostCalls, mostInputs, firstWidth } = TUNING.rare.learning;
  // A plane takes d + 1 points, and its error a few more. Twice as many are better, up to a third of the calls.
  const half = Math.ceil(Math.max(d + 4, Math.min(Math.max(12, 2 * d + 4), goal.n / 3)) / 2);
  const isTooFew = goal.n < 2 * half + Math.max(d / 2, FEWEST_CHECKED);
  // A rare switch is a jump that an emulator's points would not meet. The sampler turns each on.
  if (isTooFew || scorer.switches.length > 0 || d > mostInputs || (goal.n > mostCalls && !goal.relTol)) return {};
  scorer.record = [];
  yield* sample.sampler.draw(sample.standard, half);
  yield* sample.sampler.draw(lawOf([isotropic(new Float64Array(d), firstWidth)]), half);
  const scores = joinVectors(scorer.record.map((part) => part.scores)).filter(
    (score) => score !== FAILED && !hasOverflowed(score),
  );
  // A score that is mostly flat, or always passes, shows no limit state.
  if (new Set(scores).size <= half || scores.every((score) => score > threshold)) return {};
  const learner = new Learner(scorer, scorer.record, random);
  const outcome = yield* conclude(learner, goal, random);
  const isInTime = !isTooLate(scorer, goal.n);
  // If the search took a poor emulator's word for its regions, the sampler makes its own while it can afford to.
  if (outcome || (isInTime && !learner.wasSure && scorer.spent <= TUNING.rare.shares.slope * goal.n))
    return { outcome };
  if (learner.findings || isInTime) return { findings: learner.findings };
  // The sampler cannot find the event with so few calls, so it is told where the emulator puts it.
  const anchors = scorer.nearestHit ? [scorer.nearestHit, ...learner.regions().nearest] : learner.regions().nearest;
  return { findings: { anchors, wraps: true, latest: [] } };
}
