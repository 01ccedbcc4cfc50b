// The pipeline: sample, evaluate, estimate, and with a tolerance go round again.
import { conclude, requireTwoPoints } from './conclude.js';
import type { Interval } from './distributions/law.js';
import type { Design } from './draws.js';
import { LowvarError } from './errors.js';
import type { ResultShape } from './input/callbacks.js';
import { type Matrix, rowRange, selectRows, stackRows, zeros } from './matrix.js';
import { applyMethod } from './methods/method.js';
import type { Plan } from './plan.js';
import { prepare, rowsWhere, spreadRows } from './prepare.js';
import { Random } from './random/random.js';
import type { Estimate } from './result.js';
import type { IntegrandAccess, Source } from './samplers/sampler.js';
import { isSettled, requireToleranceFits, toleranceWarnings } from './tolerance.js';
import { evaluateIntegrand, pause, type WholeDesign, type Work } from './work.js';

const FIRST_ROUND = 512;

/** A sampler's design with the sign of the bounds and the seed. */
function stamped(design: Design, { orientation, seed }: Plan): Design {
  const volume = orientation < 0 ? -(design.volume ?? 1) : design.volume;
  return { ...design, volume, diagnostics: { ...design.diagnostics, seed } };
}

/** Evaluates the integrand for a run, and keeps the values that belong to the design's rows. */
class Ledger implements IntegrandAccess {
  spent = 0;
  #rows = 0;
  #completed = false;
  #blocks: Matrix[] = [];

  constructor(private readonly plan: Plan) {}

  interim(design: Design, values: Matrix): Work<void> {
    return pause({ design: stamped(design, this.plan), values });
  }

  *probe(points: Matrix, whole?: WholeDesign): Work<Matrix> {
    this.spent += points.rows;
    return yield* evaluateIntegrand(points, whole);
  }

  *evaluate(points: Matrix, rows?: Int32Array, whole?: WholeDesign): Work<Matrix> {
    if (!rows) return this.adopt(yield* this.probe(points, whole));
    return this.adopt(spreadRows(yield* this.probe(selectRows(points, rows), whole), rows, points.rows));
  }

  /** A row of values for every row of the design: zeros where a point counts for nothing. */
  *complete(design: Design): Work<Matrix> {
    yield* pause({ design });
    const { points, logWeights, factors, n } = design;
    const done = this.#rows;
    if (done < n) {
      const rest = rowRange(points as Matrix, done, n);
      const counts = (i: number) => logWeights?.[done + i] !== -Infinity && factors?.[done + i] !== 0;
      const needed = (logWeights || factors) && rowsWhere(rest.rows, counts);
      // What is left of a net after its pilot stands for the problem as well as the whole does.
      const isFirst = done === 0 || (design.nets && !this.#completed);
      const whole = done === 0 ? design : { ...design, n: rest.rows, factors: factors?.subarray(done) };
      yield* this.evaluate(rest, needed, isFirst ? { design: whole, rows: needed } : undefined);
    }
    this.#completed = true;
    if (this.spent === 0) {
      throw new LowvarError('ZERO_WEIGHTS', `All ${n} weights are zero: no point fell where the target has mass.`);
    }
    // A block in which nothing was evaluated may predate the first result, and so not know the number of outputs.
    const outputs = Math.max(...this.#blocks.map((block) => block.columns));
    this.#blocks = [stackRows(this.#blocks.map((block) => (block.columns ? block : zeros(block.rows, outputs))))];
    return this.#blocks[0];
  }

  adopt(values: Matrix): Matrix {
    this.#rows += values.rows;
    this.#blocks.push(values);
    return values;
  }
}

/** Starts the plan's sampler. Its designs carry the seed, the sign of the bounds and the cost in calls of the target. */
export function* startSampling(plan: Plan, integrand?: IntegrandAccess): Work<Source> {
  const { problem, n: budget, seed } = plan;
  const incremental = plan.tolerance !== undefined;
  const wantsWeights = !plan.method.takesRatios;
  const random = new Random(seed);
  const source = yield* plan.sampler.start({ problem, budget, incremental, random, integrand, wantsWeights });
  return {
    *grow(total) {
      return stamped(yield* source.grow(total), plan);
    },
  };
}

/** An empty box has integral 0. One call of the integrand, whose value does not matter, tells how many zeros. */
function* integrateNothing(bounds: Interval[], shape: ResultShape, seed: number): Work<Estimate[]> {
  const point = Float64Array.from(bounds, (ends) => ends.find(Number.isFinite) ?? 0);
  try {
    yield* evaluateIntegrand({ data: point, rows: 1, columns: point.length });
  } catch (error) {
    if (!(error instanceof LowvarError && error.code === 'BAD_CALLBACK_RESULT' && shape.length)) throw error;
  }
  return Array.from({ length: shape.length ?? 1 }, () => ({
    value: 0,
    stdError: 0,
    interval: [0, 0],
    n: 1,
    method: 'mean',
    warnings: [],
    diagnostics: { seed },
  }));
}

function* refine(plan: Plan): Work<Estimate[]> {
  const { tolerance, method, level, seed } = plan;
  const ledger = new Ledger(plan);
  const source = yield* startSampling(plan, ledger);
  for (let total = tolerance ? FIRST_ROUND : plan.n; ; total *= 2) {
    // A sampler may have spent more than a round on pilots.
    if (total < 2 * ledger.spent && total < plan.n) continue;
    const last = total >= plan.n;
    const design = yield* source.grow(Math.min(total, plan.n));
    const values = yield* ledger.complete(design);
    if (tolerance) requireToleranceFits(tolerance, values.columns);
    let estimates: Estimate[];
    try {
      const draws = prepare(design, seed);
      requireTwoPoints(draws);
      estimates = yield* conclude(design, draws, values, (aligned) => applyMethod(method, draws, aligned), level);
    } catch (error) {
      if (!last && error instanceof LowvarError && error.code === 'TOO_FEW_POINTS') continue;
      throw error;
    }
    if (tolerance && !last && !estimates.every((estimate, j) => isSettled(estimate, tolerance, j))) {
      yield* pause({ estimates: estimates.map((estimate) => ({ ...estimate, n: ledger.spent })) });
      continue;
    }
    const calls = plan.problem.law?.calls;
    return estimates.map((estimate, j) => ({
      ...estimate,
      n: ledger.spent,
      warnings: [...estimate.warnings, ...(tolerance ? toleranceWarnings(estimate, tolerance, j) : [])],
      diagnostics: { ...estimate.diagnostics, ...(calls && { targetCalls: { ...calls } }) },
    }));
  }
}

/** Runs a plan. `shape` is the one that the driver fills in from the integrand's first result. */
export function* run(plan: Plan, shape: ResultShape): Work<Estimate | Estimate[]> {
  const { bounds } = plan.problem;
  const estimates = yield* bounds && plan.orientation === 0 ? integrateNothing(bounds, shape, plan.seed) : refine(plan);
  return shape.scalar ? estimates[0] : estimates;
}
