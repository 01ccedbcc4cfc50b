// The evaluations of one run: what they have cost, and which of them belong to the rows of its design.

import type { Diagnostics } from '../core/diagnostics.js';
import type { Design } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { extended } from '../core/extended.js';
import { badResult, excusesAt, inShape, type ResultShape, type RowTest } from '../core/input/callbacks.js';
import {
  isAllFinite,
  type Matrix,
  rowOf,
  rowRange,
  rowsWhere,
  selectRows,
  spreadRows,
  stackRows,
  zeros,
} from '../core/matrix.js';
import { mergeNotes } from '../core/result.js';
import { evaluateIntegrand, pause, type Request, type Work } from '../core/work.js';
import { sum } from '../linalg/vectors.js';
import type { Stream } from '../samplers/points/point-set.js';
import type { IntegrandAccess, ProbedRows } from '../samplers/sampler.js';
import { type CondensedExtras, RUNS } from '../uncertainty/condensed.js';
import { condenser } from './condense.js';
import type { FailedPoints } from './failures/failed-points.js';
import { countsIn, excusesInDesign, farRows, outlyingRows, weightsOf } from './outlying.js';
import { countOutputs } from './outputs.js';
import type { Plan } from './plan.js';
import { pullBack, pushForward } from './region/pull-back.js';
import { reviewStandIns, type StandIn, standIn, zeroFailures } from './stand-ins.js';

/** A sampler's design with the sign of the bounds, the names of the inputs and the seed. */
export function stamped(design: Design, { orientation, seed, problem }: Plan): Design {
  const volume = orientation < 0 ? -(design.volume ?? 1) : design.volume;
  return extended(design, { volume, names: problem.law?.names, diagnostics: extended(design.diagnostics, { seed }) });
}

type Extras = Omit<Request, 'points'>;

/** A design and its values. For a condensed one, also what its `Draws` must have. */
interface Evaluated {
  design: Design;
  values: Matrix;
  extras?: CondensedExtras;
}

/** Enough points to stand for a design, and few enough to stay in the cache. */
export const BLOCK_ROWS = 2 ** 14;

export class Ledger implements IntegrandAccess {
  spent = 0;
  /** Calls of the integrand: fewer than `spent` where a region is empty at some points. */
  evaluations = 0;
  /** Those of them that threw, or gave a value that is not finite. */
  failures = 0;
  readonly failed?: FailedPoints;
  /** Failures that did not end the run, with the mass that they may stand for. */
  readonly excused: { mass: number; error: LowvarError }[] = [];
  #rows = 0;
  #completed = false;
  #firstPoints?: Matrix;
  #blocks: Matrix[] = [];
  /** Of the design's rows, and of blocks of values that it may yet adopt. */
  #standIns: StandIn[] = [];
  readonly #standInsOf = new WeakMap<Matrix, StandIn[]>();
  /** The exceptions that were excused, by point, in case the estimate turns out to need a value there. */
  readonly #thrown = new Map<string, LowvarError>();

  constructor(
    private readonly plan: Plan,
    private readonly shape: ResultShape,
  ) {
    this.failed = plan.outlive?.(plan, shape);
  }

  /** What the run has cost besides its evaluations. */
  get costs(): Diagnostics {
    const calls = this.plan.problem.law?.calls;
    return {
      ...(calls && { targetCalls: { ...calls } }),
      ...(this.failures > 0 && { nonFinitePoints: this.failures }),
    };
  }

  thrownAt(point: Float64Array): LowvarError | undefined {
    return this.#thrown.get(String(point));
  }

  /** Adds the stand-ins of a completed design to `excused`. */
  *weighStandIns(design: Design): Work<void> {
    if (this.#standIns.length === 0) return;
    const weights = weightsOf(design);
    const mass = sum(this.#standIns.map(({ row }) => weights[row]));
    this.excused.push({ mass, error: yield* this.#refusal(design.points as Matrix, this.#standIns[0]) });
  }

  interim(design: Design, values: Matrix): Work<void> {
    return pause({ design: stamped(design, this.plan), values });
  }

  probe(points: Matrix, rows?: Partial<ProbedRows>): Work<Matrix> {
    return this.#probe(points, rows);
  }

  /** `known` are the integrand's results there, if it has been called already. */
  *#probe(points: Matrix, extras?: Extras & Partial<ProbedRows>, known?: Matrix): Work<Matrix> {
    const { problem } = this.plan;
    const [isOutlying, isFar] = [outlyingRows(problem, points, this.#firstPoints), this.#farRows(points)];
    this.#firstPoints ??= points;
    const values = known ?? (yield* this.#valuesAt({ points, isOutlying, isFar, ...extras }));
    if (this.failures > 0 && extras?.hasDiedOut) zeroFailures(values, extras.hasDiedOut);
    const standIns = standIn(problem, points, values);
    for (const each of standIns) each.threw = this.#thrown.has(String(rowOf(points, each.row)));
    const alone = standIns.find(({ row }) => !rowOf(values, row).every(Number.isFinite));
    if (alone) throw yield* this.#refusal(points, alone);
    this.#standInsOf.set(values, standIns);
    return values;
  }

  atNodes(points: Matrix, isFar?: RowTest): Work<Matrix> {
    return this.#valuesAt({ points, isOutlying: () => true, isFar: isFar ?? this.#farRows(points) });
  }

  #farRows(points: Matrix): RowTest | undefined {
    return this.#firstPoints && farRows(this.plan.problem, points, this.#firstPoints);
  }

  discard(): void {
    [this.#rows, this.#blocks, this.#standIns] = [0, [], []];
  }

  *evaluate(points: Matrix, rows?: Int32Array, extras?: Extras): Work<Matrix> {
    if (!rows) return this.adopt(yield* this.#probe(points, extras));
    const values = yield* this.#probe(selectRows(points, rows), extras);
    return this.adopt(
      spreadRows(values, rows, points.rows),
      this.#moved(values, (row) => rows[row]),
    );
  }

  /** A row of values for every row of the design: zeros where a point counts for nothing. On a region, both move into it. */
  *complete(design: Design): Work<Evaluated> {
    yield* pause({ design });
    const { points, logWeights, factors, n } = design;
    const done = this.#rows;
    if (done < n) {
      const rest = rowRange(points as Matrix, done, n);
      const counts = countsIn(design);
      const needed = (logWeights || factors) && rowsWhere(rest.rows, (i) => counts(done + i));
      // What is left of a net after its pilot stands for the problem as well as the whole does.
      const isFirst = done === 0 || (design.nets && !this.#completed);
      const whole = done === 0 ? design : { ...design, n: rest.rows, factors: factors?.subarray(done) };
      const excuses = excusesInDesign(this.plan.problem, design, this.#firstPoints);
      yield* this.evaluate(rest, needed, {
        whole: isFirst ? { design: whole, rows: needed } : undefined,
        ...excusesAt(excuses, (row) => done + (needed?.[row] ?? row)),
      });
    }
    this.#completed = true;
    if (this.spent === 0) {
      throw new LowvarError('ZERO_WEIGHTS', `All ${n} weights are zero: no point fell where the target has mass.`);
    }
    // A block in which nothing was evaluated may predate the first result, and so not know the number of outputs.
    const outputs = Math.max(...this.#blocks.map((block) => block.columns));
    const values = stackRows(this.#blocks.map((block) => (block.columns ? block : zeros(block.rows, outputs))));
    this.#blocks = [values];
    const reviewed = yield* this.#withStandIns(design, values);
    const { region } = this.plan;
    if (this.failed) yield* this.failed.settle(reviewed, values);
    return region ? yield* pushForward(region, reviewed, values) : { design: reviewed, values };
  }

  /**
   * As `complete`, but condenses the values block by block. With the `whole` design, the driver gets it in one request, as
   * it needs to share, watch and save a run. The blocks are the same either way, and so is the result.
   */
  *condense(stream: Stream, whole?: Design): Work<Evaluated> {
    const { problem, n } = this.plan;
    const request = (points: Matrix) => ({ points, ...excusesInDesign(problem, { n: points.rows, points }) });
    yield* pause({ design: whole });
    const all = whole && (yield* this.#valuesAt({ ...request(whole.points as Matrix), whole: { design: whole } }));
    const { add, finish } = condenser(n, stream.sizes);
    for (let start = 0, end = 0; start < n; start = end) {
      // No block is short, since a stand-in needs neighbours.
      end = n - start < 2 * BLOCK_ROWS ? n : start + BLOCK_ROWS;
      const points = stream.points(start, end);
      const values = yield* this.#probe(points, request(points), all && rowRange(all, start, end));
      const standIns = this.#standInsOf.get(values) ?? [];
      add(values, standIns);
      this.#standIns.push(...standIns);
      yield* pause();
    }
    const { values, extras } = finish();
    const design = {
      ...stamped(stream.design, this.plan),
      n: values.rows,
      replicates: extras.condensed.runs.map((run) => run / RUNS),
    };
    const reviewed = yield* this.#withStandIns(design, values, extras);
    return { design: reviewed, values, extras };
  }

  adopt(values: Matrix, standIns = this.#standInsOf.get(values) ?? []): Matrix {
    this.#standIns = this.#standIns.concat(standIns.map((each) => ({ ...each, row: this.#rows + each.row })));
    this.#rows += values.rows;
    this.#blocks.push(values);
    return values;
  }

  /** Every evaluation passes through here. */
  *#valuesAt(request: Request): Work<Matrix> {
    request.onThrow = (row, error) => this.#thrown.set(String(rowOf(request.points, row)), error);
    const values = yield* this.failed?.evaluate(request, (own) => this.#pulledBack(own)) ?? this.#pulledBack(request);
    if (isAllFinite(values.data)) return values;
    for (let row = 0; row < values.rows; row++) if (!isAllFinite(rowOf(values, row))) this.failures++;
    return values;
  }

  /** On a region, the values are those of the pulled-back integrand. */
  *#pulledBack(request: Request): Work<Matrix> {
    const { points } = request;
    const { region } = this.plan;
    this.spent += points.rows;
    if (!region) {
      this.evaluations += points.rows;
      return yield* evaluateIntegrand(request);
    }
    const { values, evaluations } = yield* pullBack(region, request);
    this.evaluations += evaluations;
    if (values.columns > 0 || points.rows === 0) return values;
    this.evaluations++;
    return zeros(points.rows, yield* countOutputs(yield* this.#evaluatedAt(points, 0), this.shape));
  }

  *#evaluatedAt(points: Matrix, row: number): Work<Float64Array> {
    const point = rowRange(points, row, row + 1);
    const { region } = this.plan;
    return (region ? (yield* region.imageOf(point)).points : point).data;
  }

  #moved(values: Matrix, place: (row: number) => number): StandIn[] | undefined {
    return this.#standInsOf.get(values)?.map((each) => ({ ...each, row: place(each.row) }));
  }

  *#withStandIns(design: Design, values: Matrix, extras?: CondensedExtras): Work<Design> {
    if (this.#standIns.length === 0) return design;
    const review = reviewStandIns(this.plan.problem, design, values, this.#standIns, extras);
    if (!review.refused) return { ...design, relativeErrors: review.relativeErrors, ...mergeNotes(design, review) };
    const points = design.points as Matrix;
    const error = yield* this.#refusal(points, review.refused);
    if (!this.failed || extras) throw error;
    this.failed.include(
      selectRows(
        points,
        this.#standIns.splice(0).map(({ row }) => row),
      ),
      error,
    );
    return design;
  }

  *#refusal(points: Matrix, { row, result }: StandIn): Work<LowvarError> {
    const thrown = this.thrownAt(rowOf(points, row));
    return thrown ?? badResult(this.shape, yield* this.#evaluatedAt(points, row), inShape(this.shape, result));
  }
}
