// The ways to go on from a saved run, best first.
//
// A seed determines a run, so resuming is replaying it with the saved values served in place of the integrand. They are
// found by their exact points, and so can never be applied to other points. An attempt with a budget of b evaluations
// may make new ones only once it has used all but n − b of the saved ones, which keeps the total within n. If it needs
// one sooner it has strayed, at no cost in evaluations, and the next attempt is made.

import type { ResultShape } from '../core/input/callbacks.js';
import { rowsWhere } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import type { Work } from '../core/work.js';
import { countsIn } from '../pipeline/outlying.js';
import type { Plan } from '../pipeline/plan.js';
import { run } from '../pipeline/run.js';
import { readSample, type Sample } from '../pipeline/sample.js';
import { demandsSurrogate } from '../samplers/sampler.js';
import { mismatch } from './identity.js';
import { interpolateSaved } from './interpolate-saved.js';
import type { Journal } from './journal.js';
import type { Resumed } from './saved-run.js';

/** A fresh start must have this share of the evaluations so far. With less, the saved values say more than it would. */
const LEAST_RESTART = 1 / 4;
/** Budgets to try for a fresh start that counts on meeting some of the saved points. */
const HOPEFUL_RESTARTS = 3;

export interface Attempt {
  /** A replay runs the sampler from its start. The others work from what was saved. */
  kind: 'replay' | 'sample' | 'interpolant';
  /** The most evaluations that it asks for, saved or new. */
  budget: number;
  work: Work<Estimate | Estimate[]>;
  /** Whether the next attempt should be made all the same. */
  fallsShort?(estimates: Estimate[]): boolean;
}

function replay(plan: Plan, shape: ResultShape, budget: number): Attempt {
  return { kind: 'replay', budget, work: run({ ...plan, n: budget }, shape) };
}

function finishSample(sample: Sample, plan: Plan, shape: ResultShape): Attempt {
  const design = readSample(sample);
  if (!design.factors && !design.basePoints) design.law ??= plan.problem.law;
  design.diagnostics = { ...design.diagnostics, finishedSavedSample: true };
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
  const budget = rowsWhere(design.n, countsIn(design))?.length ?? design.n;
  // The design's volume already has the sign of the bounds.
  return { kind: 'sample', budget, work: run({ ...plan, sampler, n: design.n, orientation: 1 }, shape) };
}

/** Whether the options, or the checks that were saved, show that the problem is the same whatever points are chosen. */
function isSameProblem({ logDensities, digest }: Resumed, { problem: { law }, region }: Plan): boolean {
  return Boolean(law ? (law.spec ?? logDensities ?? digest) : !region || digest);
}

/** Each attempt is asked for once the one before has strayed, so `journal` tells how far that one came. */
export function* attempts(plan: Plan, shape: ResultShape, journal: Journal, resume?: Resumed): Generator<Attempt> {
  const { n, method, problem } = plan;
  const savedBudget = Math.min(n, resume?.budget ?? n);
  yield replay(plan, shape, savedBudget);
  if (!resume) return;
  let budget = n - journal.unused;
  // Without a surrogate, the default sampler chooses the points that it chose before it had any.
  if (method.takesSurrogate === true && (!problem.law || problem.law.fromUniform))
    yield replay({ ...plan, method: { ...method, takesSurrogate: false } }, shape, savedBudget);
  if (!isSameProblem(resume, plan)) {
    throw mismatch(
      'the same options now lead to other points. Either a function among them has changed, or the sampler has: resume with the release that saved the run.',
    );
  }
  const left = () => Math.max(0, n - journal.evaluations);
  // A saved sample does not hold its surrogate.
  if (resume.sample && !demandsSurrogate(method)) {
    // It cannot grow. Unless it meets a tolerance, a fresh start with more evaluations than it took will do better.
    const isDone = ({ warnings }: Estimate) =>
      plan.tolerance && warnings.every(({ code }) => code !== 'TOLERANCE_NOT_MET');
    const fallsShort = (estimates: Estimate[]) => left() > journal.evaluations && !estimates.every(isDone);
    yield { ...finishSample(resume.sample, plan, shape), fallsShort };
  }
  for (let tries = 1; budget >= Math.max(2, LEAST_RESTART * journal.evaluations); tries++) {
    yield replay(plan, shape, budget);
    if (budget <= left()) break;
    budget = tries < HOPEFUL_RESTARTS ? Math.min(budget - 1, n - journal.unused) : left();
  }
  yield { kind: 'interpolant', budget: left(), work: interpolateSaved(journal.all(), { ...plan, n: left() }, shape) };
}
