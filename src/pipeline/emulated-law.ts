// The distribution of an output, read from its emulator on a large net. To first order the error of each figure is an integral of
// what the emulator leaves, and held-out residuals give its bar. Their own spread adds to the output's, at second order.
import type { Diagnostics } from '../core/diagnostics.js';
import type { Draws } from '../core/draws.js';
import { indexRange, type Matrix, rowRange, rowsWhere, selectRows } from '../core/matrix.js';
import { type Estimate, mergeNotes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { dot, evenWeights, maxAbs, norm, product, scaled, shifted, sum } from '../linalg/vectors.js';
import { describeEmulator, emulatedInputs, type Integrator, integratorOf } from '../methods/emulated.js';
import { FEWEST_REPLICATES } from '../samplers/points/replicates.js';
import type { Emulator } from '../surrogates/emulator/emulator.js';
import { emulateColumns } from '../surrogates/emulator/fit.js';
import { standardNet } from '../surrogates/emulator/standard-net.js';
import { LOOKS_EXACT, tailAllowance } from '../uncertainty/allowances/exact-fits.js';
import type { Contributions } from '../uncertainty/contributions.js';
import { EmpiricalLaw } from '../uncertainty/empirical-law.js';
import { errorBar, reachOf } from '../uncertainty/error-bar.js';
import type { Drawn } from './drawn.js';

/** Plain limits: on the net's points, on those times the sample's for all outputs, and on the net's coordinates. */
const NET = { fewest: 2 ** 13, most: 2 ** 18, mostWork: 2 ** 26, mostEntries: 2 ** 22 };
/** Points of the net that stand for a measure in a jackknife. A rough figure is enough there. */
const MEASURE_POINTS = 1024;
/** An emulator that leaves more of the variance cannot tell the shape of the distribution. */
const MOST_UNEXPLAINED = 1 / 4;
/** Residuals of a tenth of the deviation are about half as wide as a histogram's bin. */
const MOST_UNEXPLAINED_IN_SHAPE = 1 / 100;

const GOLDEN = (Math.sqrt(5) - 1) / 2;

export type Figure = Contributions & {
  value: number;
  diagnostics: Diagnostics;
  /** For a fit that looks exact: what the figure would lose to another formula beyond the sample. */
  allowanceAt?(level: number): number;
};

export class EmulatedLaw {
  readonly #predicted: Float64Array;
  readonly #integrate: Integrator;
  #sorted?: { slices: Float64Array[]; whole: Float64Array; blurred: Float64Array };

  constructor(
    readonly emulator: Emulator,
    private readonly net: Matrix,
    private readonly draws: Draws,
  ) {
    this.#predicted = emulator.at(net);
    this.#integrate = integratorOf(emulator, draws);
  }

  get isIndicator(): boolean {
    return new Set(this.emulator.training.values).size <= 2;
  }

  get #looksExact(): boolean {
    return this.emulator.unexplained * LOOKS_EXACT <= 1;
  }

  mean(): Figure {
    const integral = this.#integrate();
    const { values, unit } = this.emulator.training;
    return this.#allowing(
      this.#figure(integral, integral.value, [Number.EPSILON * unit * maxAbs(values)]),
      values,
      unit,
    );
  }

  standardDeviation(): Figure {
    const { heldOutError, training } = this.emulator;
    const deviations = scaled(shifted(this.#predicted, -this.#integrate().value), 1 / training.unit);
    const left = (heldOutError / training.unit) ** 2;
    const deviationOf = (own: Float64Array) => training.unit * Math.sqrt(dot(own, own) / own.length + left);
    const value = deviationOf(deviations);
    const masses = scaled(deviations.subarray(0, MEASURE_POINTS), training.unit / value / MEASURE_POINTS);
    const slope = this.#integrate({ inputs: rowRange(this.net, 0, MEASURE_POINTS), masses });
    const secondOrder = (heldOutError / value) * (heldOutError / 2);
    const figure = this.#figure(slope, value, [secondOrder, netError(slicesOf(deviations).map(deviationOf))]);
    const squares = product(training.values, training.values);
    return this.#allowing(figure, squares, (training.unit / value) * (training.unit / 2));
  }

  /** Nothing for a quantile that the sample does not reach, or that may lie on a plateau, which an emulator rounds off. */
  quantile(p: number): Figure | undefined {
    const window = Math.min(p, 1 - p, MEASURE_POINTS / this.net.rows) / 2;
    const figure = this.#ofRanks(p, [p - window, p + window], (sorted) => atShare(sorted, p));
    if (!figure || !this.#looksExact) return figure;
    // The values may level off within this share of either end, by the rule of three.
    const allowanceAt = (level: number) => {
      const unseen = Math.min(1 / 2, -Math.log1p(-level) / this.draws.n);
      const inner = Math.min(1 - unseen, Math.max(unseen, p));
      return Math.abs(figure.value - atShare(this.#sorted?.whole as Float64Array, inner));
    };
    return { ...figure, allowanceAt };
  }

  /** The mean beyond that quantile, on the side of the nearer tail. */
  shortfall(p: number): Figure | undefined {
    const [from, to] = p < 0.5 ? [0, p] : [p, 1];
    const figure = this.#ofRanks(p, [from, to], (sorted) => meanBetween(sorted, from, to));
    const { values, unit } = this.emulator.training;
    return figure && this.#allowing(figure, values, unit / (to - from) / 2);
  }

  /** The predictions as a distribution, if they are close enough to draw one and the values have no plateau. */
  shape(): EmpiricalLaw | undefined {
    const { unexplained, training } = this.emulator;
    if (unexplained > MOST_UNEXPLAINED_IN_SHAPE || hasTies(training.values.toSorted())) return undefined;
    return new EmpiricalLaw(this.#predicted, evenWeights(this.net.rows));
  }

  /** A figure of the sorted values near or beyond the quantile at p. It moves as the mean of those between two `shares` does. */
  #ofRanks(p: number, shares: number[], figureOf: (sorted: Float64Array) => number): Figure | undefined {
    const { heldOut, inflation, training } = this.emulator;
    const [n, size] = [heldOut.length, this.net.rows];
    if (n * Math.min(p, 1 - p) < 1 || mayBeTied(training.values, p)) return undefined;
    this.#sorted ??= {
      slices: slicesOf(this.#predicted).map((slice) => slice.toSorted()),
      whole: this.#predicted.toSorted(),
      // The residuals are added in an order that is out of step with the net's.
      blurred: this.#predicted.map((own, i) => own + inflation * heldOut[Math.floor(((i * GOLDEN) % 1) * n)]).sort(),
    };
    const { slices, whole, blurred } = this.#sorted;
    const [low, high] = shares.map((share) => atShare(whole, share));
    const near = rowsWhere(size, (i) => low <= this.#predicted[i] && this.#predicted[i] <= high) ?? indexRange(0, size);
    const inputs = selectRows(this.net, near.slice(0, MEASURE_POINTS));
    const slope = this.#integrate({ inputs, masses: evenWeights(inputs.rows) });
    const value = figureOf(whole);
    return this.#figure(slope, value, [figureOf(blurred) - value, netError(slices.map(figureOf))]);
  }

  /** The figure moves by `slope` times the mean of `terms`. A shortfall has one of their two tails. */
  #allowing(figure: Figure, terms: Float64Array, slope: number): Figure {
    if (!this.#looksExact) return figure;
    return { ...figure, allowanceAt: (level) => slope * tailAllowance(terms, this.draws, level) };
  }

  #figure(slope: ReturnType<Integrator>, value: number, errors: number[]): Figure {
    const extraError = Math.hypot(slope.extraError, ...errors);
    return { ...slope, value, extraError, diagnostics: describeEmulator(this.emulator) };
  }
}

const atShare = (sorted: Float64Array, share: number) =>
  sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];

/** The mean of the values between two shares of their number. One that straddles a share counts in part. */
function meanBetween(sorted: Float64Array, from: number, to: number): number {
  const [start, end, centre] = [from * sorted.length, to * sorted.length, atShare(sorted, (from + to) / 2)];
  let total = 0;
  for (let i = Math.floor(start); i < end; i++)
    total += (Math.min(end, i + 1) - Math.max(start, i)) * (sorted[i] - centre);
  return centre + total / (end - start);
}

/** Whether three values are equal. Two may be so by rounding. */
const hasTies = (sorted: Float64Array) => sorted.some((value, i) => value === sorted[i + 2]);

/** Whether there are ties within three standard errors of the quantile's rank. */
function mayBeTied(values: Float64Array, p: number): boolean {
  const n = values.length;
  const reach = 2 + 3 * Math.sqrt(n * p * (1 - p));
  return hasTies(values.toSorted().subarray(Math.max(0, n * p - reach), n * p + reach + 1));
}

export function slicesOf(values: Float64Array): Float64Array[] {
  const size = values.length / FEWEST_REPLICATES;
  return indexRange(0, FEWEST_REPLICATES).map((r) => values.subarray(r * size, (r + 1) * size));
}

/** Of a figure from the whole net, by the spread of those from its slices. */
export function netError(figures: number[]): number {
  const deviations = shifted(Float64Array.from(figures), -sum(figures) / figures.length);
  return norm(deviations) / Math.sqrt(figures.length * (figures.length - 1));
}

/** Hands `collect` the law of each column of `values`, where the method would emulate it and the emulator follows it. */
export function* emulateLaws(
  { draws, method }: Drawn,
  values: Matrix,
  collect: (law: EmulatedLaw, column: number) => void,
): Work<void> {
  const standard = method.emulates && !draws.evaluation.factors && emulatedInputs(draws, values.columns);
  if (!standard) return;
  const { families, inputs } = standard;
  const room = Math.min(NET.mostWork / draws.n / values.columns, NET.mostEntries / families.length, NET.most);
  const net = standardNet(families, Math.max(NET.fewest, 2 ** Math.floor(Math.log2(room))), draws.seed);
  yield* emulateColumns(families, inputs, values, (emulator, j) => {
    if (emulator.unexplained < MOST_UNEXPLAINED) collect(new EmulatedLaw(emulator, net, draws), j);
  });
}

/** The figure as an estimate, if its error bar and interval are narrower than `other`'s and does not contradict it. */
export function ifSharper(figure: Figure, other: Estimate, { draws, design, level }: Drawn): Estimate | undefined {
  const bar = errorBar(figure, draws);
  const { value } = figure;
  const stdError = Math.hypot(bar.stdError, Number.EPSILON * value);
  const [below, above] = reachOf(bar, level).map((reach) => reach * stdError);
  const [low, high] = other.interval;
  const width = high - low;
  if (!(stdError < other.stdError && below + above < width && low - width < value && value < high + width))
    return undefined;
  const allowance = figure.allowanceAt?.(level) ?? 0;
  const diagnostics = {
    ...figure.diagnostics,
    ...(allowance > 0 && { tailAllowance: allowance }),
    degreesOfFreedom: bar.degreesOfFreedom,
    varianceReduction: (other.diagnostics.varianceReduction ?? 1) * (other.stdError / stdError) ** 2,
  };
  // The emulator does not lean on the few draws in a tail, but every other doubt of the sample remains.
  const warnings = other.warnings.filter(({ code }) => code !== 'FEW_EFFECTIVE_POINTS');
  const interval: Estimate['interval'] = [value - below - allowance, value + above + allowance];
  return {
    value,
    stdError,
    interval,
    n: other.n,
    method: 'bayesian',
    ...mergeNotes(design, { warnings, diagnostics }),
  };
}
