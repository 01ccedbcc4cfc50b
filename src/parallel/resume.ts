// The two ways to go on from a saved run.
//
// A seed determines a run, so the first is to replay it with the saved values served in place of the integrand. They are
// found by their exact points, and so can never be applied to other points. A replay that needs a new value before it has
// used all the saved ones has strayed, at no cost in evaluations.
//
// The second is to fit an emulator to the saved values, and spend the rest of n on a sample of what it leaves.

import { type MeanQuestion, problemOf, type Question } from '../api/question.js';
import type { Design } from '../core/draws.js';
import type { ResultShape } from '../core/input/callbacks.js';
import type { Estimate } from '../core/result.js';
import type { Work } from '../core/work.js';
import { supportOf } from '../pipeline/outlying.js';
import type { Plan } from '../pipeline/plan.js';
import { run } from '../pipeline/run.js';
import { readSample, type Sample } from '../pipeline/sample.js';
import { demandsSurrogate, type IntegrandAccess, type Sampler } from '../samplers/sampler.js';
import { mismatch } from './identity.js';
import type { Journal } from './journal.js';
import { withDefaults } from './salvage/free-runs.js';
import { fromHeldOut } from './salvage/held-out.js';
import { withSavedValues } from './salvage/residuals.js';
import type { Resumed } from './saved-run.js';

/** A bar on fewer new points is worth less than the held-out residuals. A rule of thumb. */
const FEWEST_RESIDUALS = 16;
/** A saved sample does not hold its surrogate. A new one that has this share of its points is worth more. */
const LEAST_RENEWAL = 1 / 4;

export interface Attempt<Answers = Estimate | Estimate[]> {
  /** The first so many evaluations are paid for whether it uses them or not. It must use the others before it makes any. */
  spare: number;
  /** What a saved run must hold to go on in the same way, where that is not the design under way. */
  keeps?: Pick<Resumed, 'budget' | 'sample'>;
  work: Work<Answers>;
  /** Whether the next attempt should be made all the same. */
  fallsShort?(estimates: Estimate[]): boolean;
}

/** The sampler is not charged for the spare values that it meets, as it does where two releases share their nodes. */
function refunding(sampler: Sampler, journal: Journal): Sampler {
  return {
    ...sampler,
    start(run) {
      const ledger = run.integrand as IntegrandAccess;
      const get = (_: IntegrandAccess, key: keyof IntegrandAccess) =>
        key === 'spent' ? ledger.spent - journal.reused : ledger[key].bind(ledger);
      return sampler.start({ ...run, integrand: new Proxy<IntegrandAccess>(ledger, { get }) });
    },
  };
}

function onNewSample(plan: Plan, shape: ResultShape, journal: Journal, budget: number): Attempt {
  const spare = plan.n - budget;
  const rest = { ...plan, n: budget, sampler: refunding(plan.sampler, journal) };
  return {
    spare,
    keeps: { budget },
    work: run(withSavedValues(rest, journal.first(spare), { restarted: true }), shape),
  };
}

/** The saved sample's weights make its paid values count in full, however poor the emulator is. */
function onSavedSample(plan: Plan, shape: ResultShape, journal: Journal, sample: Sample): Attempt {
  const design: Design = readSample(sample);
  if (!design.factors && !design.basePoints) design.law ??= plan.problem.law;
  // The run gives it the sign of the bounds again.
  design.volume &&= design.volume * plan.orientation;
  const source = {
    *grow() {
      return design;
    },
  };
  const sampler = {
    *start() {
      return source;
    },
  };
  const { method } = demandsSurrogate(plan.method) ? withDefaults(plan) : plan;
  const rest = withSavedValues({ ...plan, n: design.n, sampler, method }, journal.all(), { finishedSavedSample: true });
  // It cannot grow. Unless it meets a tolerance, a new sample with more evaluations than it took will do better.
  const isDone = ({ warnings }: Estimate) =>
    plan.tolerance && warnings.every(({ code }) => code !== 'TOLERANCE_NOT_MET');
  const fallsShort = (estimates: Estimate[]) => 2 * journal.evaluations < plan.n && !estimates.every(isDone);
  return { spare: journal.evaluations, keeps: { sample }, work: run(rest, shape), fallsShort };
}

/** The options, or the checks that were saved, must show that the problem is the same whatever points are chosen. */
function requireSameProblem({ logDensities, digest, target }: Resumed, { law, region }: Question<unknown>['problem']) {
  if (law ? (law.spec ?? logDensities ?? digest ?? target) : !region || digest) return;
  throw mismatch(
    'the same options now lead to other points. Either a function among them has changed, or the sampler has: resume with the release that saved the run.',
  );
}

function* attemptsAtMean(plan: Plan, shape: ResultShape, journal: Journal, resume?: Resumed): Generator<Attempt> {
  const plans = [plan, withDefaults(plan)];
  const { budget = plan.n, sample } = resume ?? {};
  if (budget >= plan.n) yield { spare: 0, work: run(plan, shape) };
  if (!resume) return;
  const dimension = supportOf(plan.problem).length;
  requireSameProblem(resume, problemOf(plan));
  const columns = resume.points?.columns ?? dimension;
  if (columns !== dimension)
    throw mismatch(`its points have ${columns} coordinates, and the problem has ${dimension}.`);
  if (budget < plan.n) for (const own of plans) yield onNewSample(own, shape, journal, budget);
  const left = () => Math.max(0, plan.n - journal.evaluations);
  const hasRoom = () => left() >= Math.max(2, Math.min(FEWEST_RESIDUALS, journal.evaluations));
  const renews = sample?.diagnostics?.surrogate && left() >= LEAST_RENEWAL * readSample(sample).n;
  if (sample && !(renews && hasRoom())) yield onSavedSample(plan, shape, journal, sample);
  for (const own of plans) if (hasRoom()) yield onNewSample(own, shape, journal, left());
  yield { spare: journal.evaluations, keeps: {}, work: fromHeldOut(journal.all(), { ...plan, n: left() }, shape) };
}

/**
 * Each attempt is asked for once the one before has strayed, or has found its sampler or method unsuited to its size.
 * `pose` gives the same question for fewer evaluations.
 */
export function* attempts(
  question: Question<unknown>,
  pose: (n: number) => Question<unknown>,
  journal: Journal,
  resume?: Resumed,
): Generator<Attempt<unknown[]>> {
  const { n, shape } = question;
  if ('plan' in question) {
    const { plan, work } = question as MeanQuestion;
    for (const attempt of attemptsAtMean(plan, shape, journal, resume)) yield { ...attempt, work: work(attempt.work) };
    return;
  }
  const afresh = (budget: number) => ({ spare: n - budget, keeps: { budget }, work: pose(budget).work() });
  yield resume?.budget ? afresh(resume.budget) : { spare: 0, work: question.work() };
  if (!resume) return;
  requireSameProblem(resume, question.problem);
  if (n - journal.evaluations >= FEWEST_RESIDUALS) yield afresh(n - journal.evaluations);
  throw mismatch(
    'the same options now lead to other points, and too few of its n are left to start again. lowvar estimate still reads it.',
  );
}
