// The pipeline: sample, evaluate, estimate, and with a tolerance go round again.

import type { Design } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import type { ResultShape } from '../core/input/callbacks.js';
import type { Interval } from '../core/law.js';
import { LIMITS } from '../core/limits.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import { pause, type Work } from '../core/work.js';
import type { Averaging } from '../methods/mean.js';
import { applyMethod } from '../methods/method.js';
import { Random } from '../random/random.js';
import type { StreamingSource } from '../samplers/points/point-set.js';
import { FEWEST_REPLICATES } from '../samplers/points/replicates.js';
import { demandsSurrogate, FIRST_ROUND, type IntegrandAccess, type Source } from '../samplers/sampler.js';
import { boxVolume, concludeWith, requireTwoPoints } from './conclude.js';
import { BLOCK_ROWS, Ledger, stamped } from './ledger.js';
import { countOutputs } from './outputs.js';
import type { Plan } from './plan.js';
import { prepare } from './prepare.js';
import {
  allowedError,
  bestDecline,
  isSettled,
  requireToleranceFits,
  type Tolerance,
  toleranceWarnings,
} from './tolerance.js';

/** Starts the plan's sampler. Its designs carry the seed, the sign of the bounds and the cost in calls of the target. */
export function* startSampling(plan: Plan, integrand?: IntegrandAccess): Work<StreamingSource> {
  const { problem, tolerance } = plan;
  if (demandsSurrogate(plan.method) && !plan.sampler.buildsSurrogate?.(problem)) {
    const message =
      "The method 'surrogate' needs the sampler 'auto', and bounds or a distribution with a map from the unit cube.";
    throw new LowvarError('UNSUPPORTED', message);
  }
  const source: StreamingSource = yield* plan.sampler.start({
    problem,
    budget: plan.n,
    incremental: tolerance !== undefined,
    allowedError: tolerance && ((value, output) => allowedError(tolerance, value, output)),
    minEvaluations: tolerance?.minEvaluations,
    random: new Random(plan.seed),
    tools: plan.tools,
    integrand,
    wantsWeights: !plan.method.takesRatios,
    takesSurrogate: plan.method.takesSurrogate,
    emulates: plan.method.emulates,
  });
  return { paced: source.paced, stream: source.stream, grow: (total) => growStamped(source, total, plan) };
}

function* growStamped(source: Source, total: number, plan: Plan): Work<Design> {
  return stamped(yield* source.grow(total), plan);
}

/** An empty box has integral 0. */
function* integrateNothing(bounds: Interval[], shape: ResultShape, seed: number): Work<Estimate[]> {
  const point = Float64Array.from(bounds, (ends) => ends.find(Number.isFinite) ?? 0);
  return Array.from({ length: yield* countOutputs(point, shape) }, () => ({
    value: 0,
    stdError: 0,
    interval: [0, 0],
    n: 1,
    method: 'mean',
    warnings: [],
    diagnostics: { seed },
  }));
}

/** A run of fixed size that needs no fit is condensed, once the first block lies within one replicate. */
const mayCondense = ({ method, tolerance, region, n }: Plan) =>
  (method as Averaging).onlyAverages && !tolerance && !region && n > FEWEST_REPLICATES * BLOCK_ROWS;

function* refine(plan: Plan, shape: ResultShape, inBlocks?: boolean): Work<Estimate[]> {
  const { tolerance, method, level, seed } = plan;
  const ledger = new Ledger(plan, shape);
  if (!tolerance && !(inBlocks && mayCondense(plan))) shape.kept = plan.n;
  const source = yield* startSampling(plan, ledger);
  const stream = mayCondense(plan) && source.stream?.(plan.n);
  if (!tolerance && !stream) shape.kept = plan.n;
  const first = tolerance && !source.paced ? Math.max(FIRST_ROUND, tolerance.minEvaluations) : plan.n;
  for (let total = first; ; total *= 2) {
    // A tolerance is given up where one more value could not be kept.
    const most = tolerance ? Math.min(plan.n, Math.floor(LIMITS.matrixEntries / (shape.length ?? 1))) : plan.n;
    // A sampler may have spent more than a round on pilots. A round must add at least half as many points again.
    if (total < 1.5 * ledger.spent && total < most) continue;
    const whole = stream && inBlocks ? undefined : yield* source.grow(Math.min(total, most));
    const { design, values, extras } = yield* stream
      ? ledger.condense(stream, whole)
      : ledger.complete(whole as Design);
    const last = source.paced ? ledger.spent >= most || !tolerance : total >= most;
    if (tolerance) requireToleranceFits(tolerance, values.columns);
    let estimates: Estimate[];
    try {
      const draws = Object.assign(prepare(design, seed), extras, { skipsEmulator: plan.n > LIMITS.emulatedPoints });
      requireTwoPoints(draws);
      const fit = (aligned: Matrix) => applyMethod(method, draws, aligned);
      estimates = yield* concludeWith(plan.tools?.reviewDependence, design, draws, values, fit, level);
    } catch (error) {
      if (!last && error instanceof LowvarError && error.code === 'TOO_FEW_POINTS') continue;
      throw error;
    }
    const decline = bestDecline(design, plan.n / design.n);
    const mayStop = (goal: Tolerance) =>
      ledger.evaluations >= goal.minEvaluations && estimates.every((own, j) => isSettled(own, goal, j, decline));
    if (tolerance && !last && !mayStop(tolerance)) {
      yield* pause({ estimates: estimates.map((estimate) => ({ ...estimate, n: ledger.evaluations })) });
      continue;
    }
    const finished = estimates.map((estimate, j) => ({
      ...estimate,
      n: ledger.evaluations,
      warnings: [...estimate.warnings, ...(tolerance ? toleranceWarnings(estimate, tolerance, j) : [])],
      diagnostics: {
        ...estimate.diagnostics,
        ...boxVolume(design, plan.problem),
        ...ledger.costs,
      },
    }));
    return ledger.failed ? yield* ledger.failed.means(finished, plan) : finished;
  }
}

/**
 * Runs a plan. `shape` is the one that the driver fills in from the integrand's first result. A driver
 * that keeps no record of the evaluations takes them `inBlocks`, where that saves memory.
 */
export function* run(plan: Plan, shape: ResultShape, inBlocks?: boolean): Work<Estimate | Estimate[]> {
  const { bounds } = plan.problem;
  const estimates = yield* bounds && plan.orientation === 0
    ? integrateNothing(bounds, shape, plan.seed)
    : refine(plan, shape, inBlocks);
  return shape.scalar ? estimates[0] : estimates;
}
