// One output's Gaussian process over a polynomial trend, in a law's standard coordinates, with its setting given.

import { once } from '../../core/lazy.js';
import {
  asColumn,
  asRow,
  indexRange,
  type Matrix,
  rowOf,
  rowRange,
  selectColumns,
  selectEntries,
  selectRows,
  stackRows,
  transpose,
} from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import { solveCholesky } from '../../linalg/cholesky.js';
import { dot, norm, plus, product, scaled } from '../../linalg/vectors.js';
import { forEachBlock } from '../../wasm/layout.js';
import { factorize, multiply, solveLower, solveTransposed } from '../../wasm/linalg.js';
import { type Centres, correlations, type SolvedProcess } from '../../wasm/process.js';
import { sweep } from '../../wasm/sweep.js';
import { doubleKernelMean, kernelMeans } from './kernel-means.js';
import { dependsOn, type Training, type Trend, termValues } from './trend.js';
import { centresOf, nuggetOf, type Observed, type Setting, type Tuned } from './tune.js';

export type { Training };

/** Points in standard form, with masses of either sign. */
export interface Measure {
  inputs: Matrix;
  masses: Float64Array;
}

/** The trend's terms and the points' kernels, with a column for each place at which they are taken. */
interface Features {
  terms: Matrix;
  kernels: Matrix;
}

export function observedWith({ basis, chosen }: Trend, { inputs, values }: Training): Observed {
  return { inputs, rows: stackRows([selectRows(termValues(basis, inputs), chosen), asRow(values)]) };
}

export class Emulator {
  /** At each point, its value less the prediction from all the others (Dubrule, 1983). */
  readonly heldOut: Float64Array;
  /** Their root mean square, raised for what was chosen on them, as in Akaike's final prediction error. */
  readonly heldOutError: number;
  /** Where this one has a trend: a process without one that came close. */
  rival?: Emulator;
  readonly #centres: Centres;
  /** In the user's units: of each point's kernel, and of each term of the trend's basis. */
  readonly #ofKernels: Float64Array;
  readonly #ofTerms: Float64Array;
  /** Rᵀ of the trend's terms. */
  readonly #trendFactor: Matrix;
  #kernelMeans?: Float64Array[];
  /** Of the correlations plus the nugget. Most emulators are only compared, and never need it. */
  readonly #lower = once(() => {
    const matrix = correlations(this.#centres, this.#centres.points);
    const nugget = nuggetOf(this.setting, matrix.rows);
    for (let i = 0; i < matrix.rows; i++) matrix.data[i * (matrix.rows + 1)] += nugget;
    return factorize(matrix, { pivoting: false, tolerance: 0 }).lower;
  });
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

  /** The share of the values' variance that the held-out residuals have. It is not a number for a constant. */
  get unexplained(): number {
    const { unit, values } = this.training;
    return values.length * (this.heldOutError / unit / norm(values)) ** 2;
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

  /** The integral of the prediction under the law, or under a `measure`, and the weight of each point's value in it. */
  integral(measure?: Measure): { mean: number; weights: Float64Array } {
    const { terms, kernels } = measure ? this.#featuresUnder(measure) : this.#meanFeatures();
    const weigh = () => {
      const ofTrend = multiply(transpose(rowRange(this.#solved.duals, 0, terms.rows)), this.#lackingOf(terms, kernels));
      return plus(solveCholesky(this.#lower(), kernels).data, ofTrend.data);
    };
    return {
      mean: dot(selectEntries(this.#ofTerms, this.trend.chosen), terms.data) + dot(this.#ofKernels, kernels.data),
      get weights() {
        return weigh();
      },
    };
  }

  /** The process's own standard error of a new value at each row of `inputs`. */
  stdErrorsAt(inputs: Matrix): Float64Array {
    const errors = new Float64Array(inputs.rows);
    const nugget = nuggetOf(this.setting, this.heldOut.length);
    forEachBlock(inputs.rows, (start, end) =>
      errors.set(this.#stdErrorsOf(this.#featuresAt(rowRange(inputs, start, end)), 1, nugget), start),
    );
    return errors;
  }

  /** The process's own standard error of its mean. */
  stdErrorOfMean(): number {
    const { kernel, logs } = this.setting;
    const prior = doubleKernelMean(kernel, logs.map(Math.exp), this.training.families);
    return this.#stdErrorsOf(this.#meanFeatures(), prior, 0)[0];
  }

  #featuresAt(inputs: Matrix): Features {
    const kernels = transpose(correlations(this.#centres, centresOf(this.setting, inputs).points));
    return { terms: selectRows(termValues(this.trend.basis, inputs), this.trend.chosen), kernels };
  }

  #featuresUnder({ inputs, masses }: Measure): Features {
    const { terms, kernels } = this.#featuresAt(inputs);
    return { terms: multiply(terms, asColumn(masses)), kernels: multiply(kernels, asColumn(masses)) };
  }

  #meanFeatures(): Features {
    const means = this.training.families.map((_, j) => this.#meansAlong(j));
    return {
      terms: asColumn(new Float64Array(this.trend.chosen.length).fill(1, 0, 1)),
      kernels: asColumn(means.reduce((total, own) => product(total, own))),
    };
  }

  /** The variance is set so that the held-out residuals are of the size that the process expects (Bachoc, 2013). */
  #stdErrorsOf({ terms, kernels }: Features, prior: number, nugget: number): Float64Array {
    const { precisions } = this.#solved;
    const standardized = this.heldOut.map((own, i) => own * Math.sqrt(precisions[i] / precisions.length));
    const size = this.inflation * norm(standardized);
    const [known, lacking] = [solveLower(this.#lower(), kernels), this.#lackingOf(terms, kernels)].map(transpose);
    return new Float64Array(known.rows).map((_, i) => {
      const [a, b] = [rowOf(known, i), rowOf(lacking, i)];
      return size * Math.sqrt(Math.max(0, prior - dot(a, a)) + nugget + dot(b, b));
    });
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
