// A whole run of `probability`: the emulator while calls are few and it can follow the score, and otherwise the sampler.

import { type Estimate, mergeNotes } from '../core/result.js';
import { TUNING } from '../core/tuning.js';
import type { Work } from '../core/work.js';
import { toleranceWarnings } from '../pipeline/tolerance.js';
import type { Random } from '../random/random.js';
import { answerOf } from './answer.js';
import { describeRegions, locateRegions } from './design-points.js';
import { ElitePoints } from './elite-points.js';
import { byLearning } from './emulated/schedule.js';
import { callsForEstimate, withFailures } from './failures/account.js';
import { FinalStage } from './final-stage.js';
import { type Goal, isMet, type Outcome } from './goal.js';
import { adapt } from './levels.js';
import { show } from './running.js';
import type { Scorer } from './scorer.js';
import type { Findings } from './search.js';

/** With a tolerance: the calls that a first proposal is planned for, and the factor by which those of the next grow. */
const firstPlan = (d: number) => 2000 + 200 * d;
const REPLANNED = 8;

/** Plans for `planned` calls in all. With a tolerance it doubles the final stage until that is met or `most` are spent. */
function* bySampling(
  sample: ElitePoints,
  goal: Goal,
  planned: number,
  most: number,
  random: Random,
  found?: Findings,
): Work<Outcome> {
  const { scorer } = sample;
  const adaptation = yield* adapt(sample, planned, random, found);
  const { proposal, levels, starts } = adaptation;
  const regions = yield* locateRegions(
    scorer,
    starts,
    TUNING.rare.shares.designPoints * planned,
    !proposal && starts.length > 0,
  );
  const final = new FinalStage(scorer, proposal, proposal ? (levels.at(-1) as number) : scorer.threshold, random);
  const left = callsForEstimate(scorer, most);
  const { firstFinal } = TUNING.rare;
  // Without a tolerance, a long stage stops at about a quarter and a half, for a running answer.
  for (let size = goal.relTol ? firstFinal : firstFinal * Math.ceil(left / firstFinal / 4); ; size *= 2) {
    const answer = answerOf(yield* final.growTo(Math.min(size, left)), scorer, adaptation, goal.level);
    if (size < left && !isMet(answer, goal)) {
      yield* show(scorer, answer, 'mean');
      continue;
    }
    const sampler = proposal ? 'crossEntropy' : 'sobol';
    return { ...answer, method: 'mean', regions, diagnostics: { sampler, levels, ...answer.diagnostics } };
  }
}

function* outcomeOf(scorer: Scorer, goal: Goal, random: Random): Work<Outcome> {
  const { n } = goal;
  let sample = new ElitePoints(scorer, random);
  let { outcome: learnt, findings } = yield* byLearning(sample, goal, random);
  if (learnt) return learnt;
  [scorer.record, scorer.logMass] = [undefined, 0];
  if (scorer.history) scorer.history.emulated = undefined;
  for (let calls = goal.relTol ? firstPlan(scorer.dimension) : n; ; calls *= REPLANNED) {
    const planned = Math.min(n, scorer.spent + calls);
    // A plan is given up for a larger one only if more calls are left than it has taken.
    const most = 2 * REPLANNED * planned < n ? REPLANNED * planned : n;
    const outcome = yield* bySampling(sample, goal, planned, most, random, findings);
    if (most === n || isMet(outcome, goal)) return outcome;
    [sample, findings, scorer.logMass] = [new ElitePoints(scorer, random), undefined, 0];
  }
}

export function* estimateProbability(scorer: Scorer, goal: Goal, random: Random): Work<Estimate> {
  const { regions, method, ...answer } = yield* outcomeOf(scorer, goal, random);
  const outcome = yield* withFailures(answer, scorer, goal, random);
  const { nearestHit, space, spent } = scorer;
  // Too few calls for any search still show roughly where the event begins.
  if (regions.nearest.length === 0 && nearestHit && outcome.value < 1 / 2) regions.nearest.push(nearestHit);
  const designPoints = describeRegions(regions, space);
  const estimate = { ...outcome, method, n: spent };
  const tolerance = { relative: [goal.relTol ?? 0], absolute: [0], minEvaluations: 0 };
  const isHeldByFailures = scorer.history && isMet(answer, goal);
  const held = 'The failed evaluations leave a wider interval than the tolerance, and more calls would not close it.';
  const missed = goal.relTol ? toleranceWarnings(estimate, tolerance, 0, 'Raise n or relTol.') : [];
  return {
    ...estimate,
    ...mergeNotes(estimate, {
      diagnostics: { regions: Math.max(1, designPoints.length), designPoints },
      warnings: missed.map((warning) => (isHeldByFailures ? { ...warning, message: held } : warning)),
    }),
  };
}
