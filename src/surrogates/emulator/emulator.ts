// One output's Gaussian process over a polynomial trend, in a law's standard coordinates, with its setting given.
import {
  asColumn,
  asRow,
  indexRange,
  type Matrix,
  rowOf,
  rowRange,
  selectColumns,
  selectRows,
  stackRows,
  transpose,
} from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import { solveCholesky } from '../../linalg/cholesky.js';
import { dot, norm, plus, product, scaled } from '../../linalg/vectors.js';
import { forEachBlock } from '../../wasm/layout.js';
import { multiply, solveLower, solveTransposed } from '../../wasm/linalg.js';
import { type Centres, correlations, type SolvedProcess } from '../../wasm/process.js';
import { sweep } from '../../wasm/sweep.js';
import { kernelMeans } from './kernel-means.js';
import { dependsOn, type Training, type Trend, termValues } from './trend.js';
import { centresOf, nuggetOf, type Observed, type Setting, type Tuned } from './tune.js';

export type { Training };

export function observedWith({ basis, chosen }: Trend, { inputs, values }: Training): Observed {
  return { inputs, rows: stackRows([selectRows(termValues(basis, inputs), chosen), asRow(values)]) };
}

export class Emulator {
  /** At each point, its value less the prediction from all the others (Dubrule, 1983). */
  readonly heldOut: Float64Array;
  /** Their root mean square, raised for what was chosen on them, as in Akaike's final prediction error. */
  readonly heldOutError: number;
  readonly #centres: Centres;
  /** In the user's units: of each point's kernel, and of each term of the trend's basis. */
  readonly #ofKernels: Float64Array;
  readonly #ofTerms: Float64Array;
  /** Rᵀ of the trend's terms. */
  readonly #trendFactor: Matrix;
  #kernelMeans?: Float64Array[];
  readonly #solved: SolvedProcess;
  readonly setting: Setting;

  /** `tunedCount` of the setting's figures were chosen on these values. */
  constructor(
    readonly training: Training,
    readonly trend: Trend,
    { setting, solved }: Tuned,
    readonly tunedCount: number,
  ) {
    [this.setting, this.#solved] = [setting, solved];
    const { inputs, centre, unit } = training;
    const { triangle, duals, precisions } = solved;
    const [n, p] = [inputs.rows, trend.chosen.length];
    const ofValues = selectColumns(triangle, [p]).data;
    this.#centres = centresOf(setting, inputs);
    this.#ofKernels = scaled(rowOf(duals, p), ofValues[p] * unit);
    this.#trendFactor = transpose(selectColumns(rowRange(triangle, 0, p), indexRange(0, p)));
    const coefficients = solveTransposed(this.#trendFactor, asColumn(ofValues.subarray(0, p))).data;
    this.#ofTerms = new Float64Array(trend.basis.parents.length);
    for (const [k, t] of trend.chosen.entries()) this.#ofTerms[t] = coefficients[k] * unit + (t === 0 ? centre : 0);
    this.heldOut = this.#ofKernels.map((own, i) => own / precisions[i]);
    this.heldOutError = (this.inflation * norm(this.heldOut)) / Math.sqrt(n);
  }

  get hasTrend(): boolean {
    return this.trend.chosen.length > 1;
  }

  /** The factor by which the choice of the setting and of the terms flatters `heldOut`. */
  get inflation(): number {
    const chosen = this.tunedCount + TUNING.emulator.termWorth * (this.trend.chosen.length - 1);
    return Math.exp(chosen / this.heldOut.length);
  }

  /** The prediction at each row of `inputs`, averaged over the coordinates `over`, whose entries are then not read. */
  at(inputs: Matrix, over: number[] = []): Float64Array {
    const kept = indexRange(0, inputs.columns).filter((j) => !over.includes(j));
    const [centres, points] = [this.#centres, centresOf(this.setting, inputs)].map((own) =>
      over.length > 0 ? selectColumns(own.points, kept) : own.points,
    );
    const ofKernels = over.reduce((own, j) => product(own, this.#meansAlong(j)), this.#ofKernels);
    const values = correlations({ ...this.#centres, points: centres }, points, ofKernels).data;
    const isAveraged = dependsOn(this.trend.basis, over);
    const negated = this.#ofTerms.map((own, t) => (isAveraged[t] ? 0 : -own));
    return sweep(this.trend.basis, negated, { inputs, values }).residuals;
  }

  /** The exact mean of the prediction, and the weight of each point's value in it. */
  integral(): { mean: number; weights: Float64Array } {
    const { lower, duals } = this.#solved;
    const p = this.trend.chosen.length;
    const means = asColumn(this.training.families.map((_, j) => this.#meansAlong(j)).reduce(product));
    const termMeans = asColumn(new Float64Array(p).fill(1, 0, 1));
    const lacking = this.#lackingOf(termMeans, means);
    const weights = plus(solveCholesky(lower, means).data, multiply(transpose(rowRange(duals, 0, p)), lacking).data);
    return { mean: this.#ofTerms[0] + dot(this.#ofKernels, means.data), weights };
  }

  /**
   * The process's own standard error of a new value at each row of `inputs`, with its variance set so that the held-out
   * residuals are of the size that it expects (Bachoc, 2013).
   */
  stdErrorsAt(inputs: Matrix): Float64Array {
    const { lower, precisions } = this.#solved;
    const n = precisions.length;
    const nugget = nuggetOf(this.setting, n);
    const size = (this.inflation * norm(this.heldOut.map((own, i) => own * Math.sqrt(precisions[i])))) / Math.sqrt(n);
    const errors = new Float64Array(inputs.rows);
    forEachBlock(inputs.rows, (start, end) => {
      const block = rowRange(inputs, start, end);
      const kernels = transpose(correlations(this.#centres, centresOf(this.setting, block).points));
      const terms = selectRows(termValues(this.trend.basis, block), this.trend.chosen);
      const [known, lacking] = [solveLower(lower, kernels), this.#lackingOf(terms, kernels)].map(transpose);
      for (let i = 0; i < block.rows; i++) {
        const [a, b] = [rowOf(known, i), rowOf(lacking, i)];
        errors[start + i] = size * Math.sqrt(Math.max(0, 1 - dot(a, a)) + nugget + dot(b, b));
      }
    });
    return errors;
  }

  /** For columns of terms f and kernels k: R⁻ᵀf − U L⁻¹k, what simple kriging would get wrong of the trend. */
  #lackingOf(terms: Matrix, kernels: Matrix): Matrix {
    const along = multiply(rowRange(this.#solved.duals, 0, terms.rows), kernels);
    return { ...terms, data: plus(solveLower(this.#trendFactor, terms).data, along.data, -1) };
  }

  #meansAlong(j: number): Float64Array {
    const { kernel, logs } = this.setting;
    this.#kernelMeans ??= kernelMeans(kernel, this.#centres.points, logs.map(Math.exp), this.training.families);
    return this.#kernelMeans[j];
  }
}
