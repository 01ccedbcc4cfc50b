// Chooses an emulator's kernel and trend by held-out error, for one output or many.
import type { PolynomialFamily } from '../../core/law.js';
import { asColumn, columnOf, type Matrix, selectEntries, selectRows } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { standardizeResponse } from '../../linalg/moments.js';
import { dot, evenWeights, norm } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import type { ProcessKernel } from '../../wasm/process.js';
import { Emulator, observedWith, type Training } from './emulator.js';
import { constantTrend, sparseTrend, type Trend } from './trend.js';
import { isotropic, type Setting, tuned } from './tune.js';

/** From the smoothest. Each is tried only if the one before it has won. */
const KERNELS: ProcessKernel[] = ['gaussian', 'matern52', 'matern32'];
/** Plain limits on time: the points on which kernels are compared, and the outputs that get scales of their own. */
const MOST_COMPARED = 256;
const MOST_TUNED = 16;
/** A trend that leaves less of the values than this leaves only rounding. */
const EXACT = 1e-12;

export function trainingOf(families: PolynomialFamily[], inputs: Matrix, values: Float64Array): Training {
  const { matrix, means, scales } = standardizeResponse(asColumn(values), evenWeights(values.length));
  return { families, inputs, values: matrix.data, centre: means[0], unit: 1 / scales[0] };
}

/** So many of the points, in a fixed random order, so that a sorted table does no harm. */
function partOf(training: Training, size: number): Training {
  const { inputs, values } = training;
  if (size >= inputs.rows) return training;
  const rows = new Random(0).permutation(inputs.rows).subarray(0, size);
  return { ...training, inputs: selectRows(inputs, rows), values: selectEntries(values, rows) };
}

/** Least squares: every correlation is 1, which the constant absorbs, and the nugget is all that is left. */
function trendAlone(training: Training, trend: Trend): Emulator {
  const setting = isotropic('gaussian', training.inputs.columns, 1 / Number.EPSILON);
  setting.logs.fill(0, -1);
  return Emulator.of(training, trend, setting, 0) as Emulator;
}

function* withProcess(training: Training, trend: Trend, start: Setting): Work<Emulator | undefined> {
  const setting = yield* tuned(start, observedWith(trend, training));
  return Emulator.of(training, trend, setting, setting.logs.length);
}

const better = (best: Emulator, next?: Emulator) => (next && next.heldOutError < best.heldOutError ? next : best);

function* chosenFor(training: Training): Work<Emulator> {
  const { families, inputs, values, unit } = training;
  const polynomial = trendAlone(training, sparseTrend(families, inputs, values));
  if (polynomial.heldOutError <= EXACT * unit) return polynomial;
  const constant = constantTrend(families);
  // Half of the points bring the scales near at an eighth of the cost.
  const half = partOf(training, Math.max(inputs.rows / 2, TUNING.emulator.firstPoints, 4 * inputs.columns));
  const first = isotropic(KERNELS[0], inputs.columns);
  const start = half === training ? first : yield* tuned(first, observedWith(constant, half));
  let process = yield* withProcess(training, constant, start);
  if (!process) return polynomial;
  for (const kernel of KERNELS.slice(1)) {
    const before: Emulator = process;
    process = better(before, yield* withProcess(training, constant, { ...before.setting, kernel }));
    if (process === before) break;
  }
  const { trend, heldOutError } = polynomial;
  if (trend.chosen.length > 1 && heldOutError < TUNING.emulator.hopeless * process.heldOutError)
    process = better(process, yield* withProcess(training, trend, process.setting));
  return better(polynomial, process);
}

/** The kind of emulator that `like` is, for other points or values. Its scales are a start, or without `retunes` are kept. */
export function* refitted(like: Emulator, training: Training, retunes = true): Work<Emulator> {
  const { families, inputs, values } = training;
  const trend = like.trend.chosen.length > 1 ? sparseTrend(families, inputs, values) : like.trend;
  if (like.tunedCount === 0) return trendAlone(training, trend);
  const process = retunes
    ? yield* withProcess(training, trend, like.setting)
    : Emulator.of(training, trend, like.setting, like.tunedCount);
  return process ?? trendAlone(training, trend);
}

/**
 * The standard error of the mean that an emulator promises at n points. Its held-out error is taken to go on falling as the
 * power that has brought it down from the values' own spread, at as many points as a linear fit needs.
 */
export function promisedError({ heldOutError, training }: Emulator, n: number): number {
  const { inputs, values, unit } = training;
  const spread = (unit * norm(values)) / Math.sqrt(inputs.rows);
  const rate = Math.log(spread / heldOutError) / Math.log(inputs.rows / (inputs.columns + 1)) || 0;
  const { fastest, overstatement } = TUNING.emulator;
  return (heldOutError * (n / inputs.rows) ** -Math.max(0, Math.min(fastest, rate))) / Math.sqrt(n) / overstatement;
}

/** It gives up, at little cost, once it promises a standard error of the mean above `goal`. */
export function fitEmulator(training: Training): Work<Emulator>;
export function fitEmulator(training: Training, goal: number): Work<Emulator | undefined>;
export function* fitEmulator(training: Training, goal = Infinity): Work<Emulator | undefined> {
  const n = training.inputs.rows;
  let emulator = yield* chosenFor(partOf(training, Math.max(MOST_COMPARED, 4 * training.inputs.columns)));
  for (let size = emulator.heldOut.length; size < n; ) {
    if (promisedError(emulator, n) > goal) return undefined;
    size = 3 * size < n ? 2 * size : n;
    emulator = yield* refitted(emulator, partOf(training, size));
  }
  return emulator;
}

/**
 * Hands `collect` the emulator of each column that meets its goal, if there are any. Later columns borrow the scales of the
 * earlier one that they are most correlated with.
 */
export function* emulateColumns(
  families: PolynomialFamily[],
  inputs: Matrix,
  values: Matrix,
  collect: (emulator: Emulator, column: number) => void,
  goals?: ArrayLike<number>,
): Work<void> {
  const lenders: Emulator[] = [];
  const every = values.columns / MOST_TUNED;
  const isLender = (j: number) => Number(j % every < 1);
  const columns = Array.from({ length: values.columns }, (_, j) => j).sort((a, b) => isLender(b) - isLender(a));
  for (const j of columns) {
    const goal = goals?.[j] ?? Infinity;
    if (goal === 0) continue;
    const training = trainingOf(families, inputs, columnOf(values, j));
    const likeness = ({ training: { values } }: Emulator) => Math.abs(dot(values, training.values)) / norm(values) || 0;
    let emulator: Emulator | undefined;
    if (isLender(j)) {
      emulator = yield* fitEmulator(training, goal);
      if (emulator && every > 1) lenders.push(emulator);
    } else if (lenders.length > 0) {
      const nearest = lenders.reduce((best, next) => (likeness(next) > likeness(best) ? next : best));
      emulator = yield* refitted(nearest, training, false);
    }
    if (emulator) collect(emulator, j);
  }
}
