// The last resort for a saved run that has spent most of n at points that no sampler asks for. The nearest-neighbour
// interpolant of its values is integrated at no cost in evaluations, and those that are left estimate the rest.

import type { ResultShape } from '../core/input/callbacks.js';
import { difference, indexRange, joinColumns, type Matrix } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Warning } from '../core/result.js';
import { evaluateIntegrand, type Request, type Work } from '../core/work.js';
import { readMethod } from '../methods/index.js';
import type { Plan } from '../pipeline/plan.js';
import { run } from '../pipeline/run.js';
import { toleranceWarnings } from '../pipeline/tolerance.js';
import { Random } from '../random/random.js';
import { normalQuantile } from '../random/special.js';
import { readSampler } from '../samplers/index.js';
import type { Evaluated } from './journal.js';
import { NearestValues } from './nearest-values.js';

/** They cost no evaluations, only searches for neighbours. A plain limit. */
const INTERPOLANT_POINTS = 16_384;
/** With fewer evaluations left, none is made and the result warns. A rule of thumb. */
const FEWEST_RESIDUALS = 16;

const UNCHECKED: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'The saved run had spent nearly all of n at points that this release does not choose. The estimate interpolates its values, and too few evaluations were left to check that. Start afresh for an error bar that can be trusted.',
};

/** Runs `work` with `integrand` in place of the user's. Its designs and running estimates are kept from the driver. */
function* withIntegrand<T>(work: Work<T>, integrand: (request: Request) => Work<Matrix>): Work<T> {
  let next = work.next();
  while (!next.done) {
    const step = next.value;
    let answer: Matrix | undefined;
    try {
      answer = 'evaluate' in step ? yield* integrand(step.evaluate) : yield 'job' in step ? step : { pause: {} };
    } catch (error) {
      next = work.throw(error);
      continue;
    }
    next = work.next(answer);
  }
  return next.value;
}

/** The sum of independent estimates, with a further normal error. */
function sumOf(parts: Estimate[], extraError: number, level: number): Estimate {
  const value = parts.reduce((total, part) => total + part.value, 0);
  const extraReach = extraError * normalQuantile((1 + level) / 2);
  const reach = (end: number) => Math.hypot(extraReach, ...parts.map((part) => part.interval[end] - part.value));
  return {
    value,
    stdError: Math.hypot(extraError, ...parts.map(({ stdError }) => stdError)),
    interval: [value - reach(0), value + reach(1)],
    n: 0,
    method: 'neighbors',
    warnings: mergeNotes(...parts).warnings,
    diagnostics: {},
  };
}

/** `plan.n` is the number of evaluations left. The caller fills in each estimate's `n`. */
export function* interpolateSaved(saved: Evaluated, plan: Plan, shape: ResultShape): Work<Estimate | Estimate[]> {
  const { problem, region, level, seed, tolerance } = plan;
  const outputs = saved.values.columns;
  const isOpen = (j: number, end: number) =>
    problem.bounds !== undefined && ((region !== undefined && j > 0) || !Number.isFinite(problem.bounds[j][end]));
  const interpolant = new NearestValues(saved, isOpen);
  // Seeds that no earlier attempt has had: at a saved point the residual would be 0.
  const random = new Random((seed + saved.points.rows) % Number.MAX_SAFE_INTEGER).fork();
  const planFor = (n: number): Plan => ({
    ...plan,
    n,
    seed: random.drawSeed(),
    sampler: readSampler('auto', 'sampler'),
    method: { ...readMethod('auto', 'method'), takesSurrogate: false },
    tolerance: undefined,
  });

  const wide = { ...shape, scalar: false, length: 2 * outputs };
  const integrals = (yield* withIntegrand(run(planFor(INTERPOLANT_POINTS), wide), function* ({ points }) {
    const { values, gaps } = yield* interpolant.at(points);
    return joinColumns([values, gaps]);
  })) as Estimate[];

  function* residualsAt({ whole: _, ...request }: Request): Work<Matrix> {
    return difference(yield* evaluateIntegrand(request), (yield* interpolant.at(request.points)).values);
  }
  const isChecked = plan.n >= FEWEST_RESIDUALS;
  const residuals = isChecked ? [yield* withIntegrand(run(planFor(plan.n), shape), residualsAt)].flat() : [];

  const estimates = indexRange(0, outputs).map((j) => {
    // The gaps between neighbours tell how large residuals are, even where a few points meet none of the large ones.
    const unseen = Math.abs(integrals[outputs + j].value) / Math.sqrt(isChecked ? plan.n : 1);
    const estimate = sumOf([integrals[j], ...residuals.slice(j, j + 1)], unseen, level);
    const missed = tolerance ? toleranceWarnings(estimate, tolerance, j) : [];
    const diagnostics = { seed, interpolatedSavedValues: true };
    return {
      ...estimate,
      ...mergeNotes({ warnings: isChecked ? [] : [UNCHECKED] }, estimate, { warnings: missed, diagnostics }),
    };
  });
  return shape.scalar ? estimates[0] : estimates;
}
