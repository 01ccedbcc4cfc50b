// The two ways to go on from a saved run.
//
// A seed determines a run, so the first is to replay it with the saved values served in place of the integrand. They are
// found by their exact points, and so can never be applied to other points. A replay that needs a new value before it has
// used all the saved ones has strayed, at no cost in evaluations.
//
// The second is to fit an emulator to the saved values, and spend the rest of n on a sample of what it leaves.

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

export interface Attempt {
  /** The first so many evaluations are paid for whether it uses them or not. It must use the others before it makes any. */
  spare: number;
  /** What a saved run must hold to go on in the same way, where that is not the design under way. */
  keeps?: Pick<Resumed, 'budget' | 'sample'>;
  work: Work<Estimate | Estimate[]>;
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

/** Whether the options, or the checks that were saved, show that the problem is the same whatever points are chosen. */
function isSameProblem({ logDensities, digest }: Resumed, { problem: { law }, region }: Plan): boolean {
  return Boolean(law ? (law.spec ?? logDensities ?? digest) : !region || digest);
}

/** Each attempt is asked for once the one before has strayed, or has found its sampler or method unsuited to its size. */
export function* attempts(plan: Plan, shape: ResultShape, journal: Journal, resume?: Resumed): Generator<Attempt> {
  const plans = [plan, withDefaults(plan)];
  const { budget = plan.n, sample } = resume ?? {};
  if (budget >= plan.n) yield { spare: 0, work: run(plan, shape) };
  if (!resume) return;
  const dimension = supportOf(plan.problem).length;
  if (!isSameProblem(resume, plan)) {
    throw mismatch(
      'the same options now lead to other points. Either a function among them has changed, or the sampler has: resume with the release that saved the run.',
    );
  }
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
