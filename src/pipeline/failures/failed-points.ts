// Lets a run go on where its function fails. Each failed point gets a prediction at once, so that samplers and fits see
// a whole function. Those in the final design get a better one at the end, from all that is known by then.
import type { Design } from '../../core/draws.js';
import type { LowvarError } from '../../core/errors.js';
import { badResult, inShape, type ResultShape } from '../../core/input/callbacks.js';
import {
  fromRows,
  indexRange,
  isAllFinite,
  type Matrix,
  rowOf,
  scatterRows,
  selectRows,
  stackRows,
} from '../../core/matrix.js';
import { type Estimate, mergeNotes, type Warning } from '../../core/result.js';
import { evaluateIntegrand, type Request, type Work } from '../../core/work.js';
import { sum } from '../../linalg/vectors.js';
import { isFiniteBox } from '../../samplers/points/domain.js';
import type { Plan } from '../plan.js';
import { designInRegion } from '../region/pull-back.js';
import type { Region } from '../region/region.js';
import { allowedError } from '../tolerance.js';
import type { Domain } from './chart.js';
import { fillRows, massOf } from './fill.js';
import { type Filled, Gaps } from './gaps.js';
import { fitPredictor, type Known, type Predictor, thinned } from './predictor.js';

/** A fit serves until the known points have grown by this factor. */
const REFIT = 1.25;

const OUT_OF_REACH: Warning = {
  code: 'TOLERANCE_NOT_MET',
  message: 'The failed evaluations leave a wider interval than the tolerance.',
};

export const outlive = ({ problem, region }: Plan, shape: ResultShape) =>
  new FailedPoints({ ...problem, region }, shape);

export class FailedPoints {
  #calls = 0;
  #count = 0;
  #example?: LowvarError;
  readonly #known: Known[] = [];
  readonly #failed = new Map<string, Float64Array>();
  /** The first coordinates of those, which spare most rows of a design a key. */
  readonly #firsts = new Set<number>();
  #fit?: { size: number; predict: Predictor };
  #settled?: { filled: Filled[]; mass: number };

  constructor(
    private readonly domain: Domain & { region?: Region },
    private readonly shape: ResultShape,
  ) {}

  /** Infinities at outlying points are left to the caller's own stand-ins, and so are far failures in a box while there are no others. */
  *evaluate(request: Request, valuesAt = evaluateIntegrand): Work<Matrix> {
    const { points, isFar, onThrow } = request;
    const errors = new Map<number, LowvarError>();
    const onFailure = (row: number, error: LowvarError) => errors.set(row, error);
    const values = yield* valuesAt({
      ...request,
      onFailure,
      onThrow(row, error) {
        onFailure(row, error);
        onThrow?.(row, error);
      },
    });
    this.#calls += points.rows;
    const all = indexRange(0, points.rows);
    const usable = all.filter((row) => isAllFinite(rowOf(values, row)));
    const kept = thinned(usable);
    if (kept.length > 0) this.#known.push({ points: selectRows(points, kept), values: selectRows(values, kept) });
    const rows = usable.length < all.length ? all.filter((row) => rowOf(values, row).some(Number.isNaN)) : [];
    const ordinary = rows.find((row) => !isFar?.(row));
    if (rows.length === 0 || (this.domain.bounds && this.#count === 0 && ordinary === undefined && usable.length > 0))
      return values;
    const row = ordinary ?? rows[0];
    const error = errors.get(row) ?? badResult(this.shape, rowOf(points, row), inShape(this.shape, rowOf(values, row)));
    if (this.#known.length === 0) throw error;
    const failed = selectRows(points, rows);
    this.include(failed, error);
    scatterRows(values, rows, (yield* this.#predictor(REFIT))(failed).values);
    return values;
  }

  /** Also for points that were excused at first. */
  include(points: Matrix, error: LowvarError): void {
    this.#example ??= error;
    this.#count += points.rows;
    for (let row = 0; row < points.rows; row++) {
      const point = rowOf(points, row);
      this.#failed.set(String(point), point);
      this.#firsts.add(point[0]);
    }
  }

  /** Renews the stand-ins among a design's values, in place. */
  *settle(design: Design, values: Matrix): Work<void> {
    if (this.#count === 0) return;
    const { bounds, region } = this.domain;
    const points = design.points as Matrix;
    const hasFailed = (point: Float64Array) => this.#firsts.has(point[0]) && this.#failed.has(String(point));
    const rows = indexRange(0, design.n).filter((row) => hasFailed(rowOf(points, row)));
    const prediction = rows.length > 0 ? (yield* this.#predictor(1))(selectRows(points, rows)) : undefined;
    const filled = fillRows(design, values, rows, prediction);
    const mass =
      bounds && !isFiniteBox(bounds)
        ? massOf(design, rows, values)
        : massOf(region ? yield* designInRegion(region, design) : design, rows);
    this.#settled = { filled, mass };
  }

  /** For each output, or none if nothing failed. `volume` is that of a box whose design was not settled. */
  *gaps(n: number, level: number, volume = 1): Work<Gaps[]> {
    if (!this.#example) return [];
    const { filled, mass } = this.#settled ?? (yield* this.#asEvenSample(volume));
    const failures = { count: this.#count, mass, example: this.#example.message };
    return filled.map((own) => new Gaps(own, failures, n, level));
  }

  /** The estimates of a run's means, with their failures allowed for. */
  *means(estimates: Estimate[], { level, tolerance }: Plan): Work<Estimate[]> {
    const gaps = yield* this.gaps(estimates[0].n, level, estimates[0].diagnostics.volume);
    return estimates.map((own, j) => {
      if (!gaps[j]) return own;
      const estimate = gaps[j].mean(own);
      const { value, interval } = estimate;
      const isMissed =
        tolerance && Math.max(value - interval[0], interval[1] - value) > allowedError(tolerance, value, j);
      return isMissed ? { ...estimate, ...mergeNotes(estimate, { warnings: [{ ...OUT_OF_REACH }] }) } : estimate;
    });
  }

  /** Where every call has the same weight. */
  *#asEvenSample(volume: number): Work<{ filled: Filled[]; mass: number }> {
    const [failed, known] = [fromRows([...this.#failed.values()]), stackRows(this.#known.map(({ values }) => values))];
    const prediction = (this.#fit?.predict ?? (yield* this.#predictor(REFIT)))(failed);
    const [mass, n] = [this.#count / this.#calls, failed.rows + known.rows];
    const logWeights = new Float64Array(n).fill(Math.log((1 - mass) / known.rows));
    logWeights.fill(Math.log(mass / failed.rows), 0, failed.rows);
    const values = stackRows([prediction.values, known]);
    return { mass, filled: fillRows({ n, logWeights, volume }, values, indexRange(0, failed.rows), prediction) };
  }

  *#predictor(growth: number): Work<Predictor> {
    const size = sum(this.#known.map(({ points }) => points.rows));
    if (!this.#fit || size > growth * this.#fit.size) {
      const stacked = (key: keyof Known) => stackRows(this.#known.map((part) => part[key]));
      const known = { points: stacked('points'), values: stacked('values') };
      this.#fit = { size, predict: yield* fitPredictor(this.domain, known) };
    }
    return this.#fit.predict;
  }
}
