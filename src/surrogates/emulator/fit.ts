// Chooses an emulator's kernel and trend by held-out error, for one output or many.
import type { PolynomialFamily } from '../../core/law.js';
import { asColumn, columnOf, type Matrix, selectEntries, selectRows } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import { pause, type Work } from '../../core/work.js';
import { standardizeResponse } from '../../linalg/moments.js';
import { dot, evenWeights, norm } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import type { ProcessKernel } from '../../wasm/process.js';
import { Emulator, observedWith, type Training } from './emulator.js';
import { constantTrend, sparseTrend, type Trend } from './trend.js';
import { isotropic, type Setting, solvedAt, tuned } from './tune.js';

/** From the smoothest. Each is tried only if the one before it has won. */
const KERNELS: ProcessKernel[] = ['gaussian', 'matern52', 'matern32'];
/** Plain limits on time: the points on which kernels are compared, and the outputs that get scales of their own. */
const MOST_COMPARED = 256;
const MOST_TUNED = 16;
/** A fit to so many points, at a tenth of the cost of that comparison, shows whether it is worth making. */
const GLANCE = 80;
/** A trend that leaves less of the values than this leaves only rounding. */
const EXACT = 1e-12;

export function trainingOf(families: PolynomialFamily[], inputs: Matrix, values: Float64Array): Training {
  const { matrix, means, scales } = standardizeResponse(asColumn(values), evenWeights(values.length));
  return { families, inputs, values: matrix.data, centre: means[0], unit: 1 / scales[0] };
}

export const atRows = (training: Training, rows: ArrayLike<number>): Training => ({
  ...training,
  inputs: selectRows(training.inputs, rows),
  values: selectEntries(training.values, rows),
});

/** So many of the points, in a fixed random order, so that a sorted table does no harm. */
function partOf(training: Training, size: number): Training {
  const n = training.inputs.rows;
  return size < n ? atRows(training, new Random(0).permutation(n).subarray(0, size)) : training;
}

const atSetting = (training: Training, trend: Trend, setting: Setting, tunedCount: number) =>
  new Emulator(training, trend, solvedAt(setting, observedWith(trend, training)), tunedCount);

/** Least squares: every correlation is 1, which the constant absorbs, and the nugget is all that is left. */
function trendAlone(training: Training, trend: Trend): Emulator {
  const setting = isotropic('gaussian', training.inputs.columns, 1 / Number.EPSILON);
  return atSetting(training, trend, { ...setting, logs: setting.logs.with(-1, 0) }, 0);
}

function* withProcess(training: Training, trend: Trend, start: Setting): Work<Emulator> {
  return new Emulator(training, trend, yield* tuned(start, observedWith(trend, training)), start.logs.length);
}

const better = (best: Emulator, next: Emulator) => (next.heldOutError < best.heldOutError ? next : best);

/** The best emulator, and then the best with the other kind of trend, if that is a process and comes close. */
function* chosenFor(training: Training): Work<Emulator[]> {
  const { families, inputs, unit } = training;
  const polynomial = trendAlone(training, sparseTrend(training));
  if (polynomial.heldOutError <= EXACT * unit) return [polynomial];
  const constant = constantTrend(families);
  // Half of the points bring the scales near at an eighth of the cost.
  const half = partOf(training, Math.max(inputs.rows / 2, TUNING.emulator.firstPoints, 4 * inputs.columns));
  const first = isotropic(KERNELS[0], inputs.columns);
  const start = half === training ? first : (yield* tuned(first, observedWith(constant, half))).setting;
  let process = yield* withProcess(training, constant, start);
  for (const kernel of KERNELS.slice(1)) {
    const before = process;
    process = better(before, yield* withProcess(training, constant, { ...before.setting, kernel }));
    if (process === before) break;
  }
  const { trend, heldOutError } = polynomial;
  const isHopeful = polynomial.hasTrend && heldOutError < TUNING.emulator.hopeless * process.heldOutError;
  const both = isHopeful ? better(polynomial, yield* withProcess(training, trend, process.setting)) : polynomial;
  return closeToBest([process, both]);
}

function closeToBest(emulators: Emulator[]): Emulator[] {
  const sorted = emulators.toSorted((a, b) => a.heldOutError - b.heldOutError);
  return sorted.filter(
    (own, k) => k === 0 || (own.tunedCount > 0 && own.heldOutError < TUNING.emulator.close * sorted[0].heldOutError),
  );
}

const trendLike = (like: Emulator, training: Training) => (like.hasTrend ? sparseTrend(training) : like.trend);

/** The kind of emulator that `like` is, with the same scales, for other points or values. */
export function withScalesOf(like: Emulator, training: Training): Emulator {
  return atSetting(training, trendLike(like, training), like.setting, like.tunedCount);
}

/** The same, with the scales tuned again from there. */
export function* refitted(like: Emulator, training: Training): Work<Emulator> {
  if (like.tunedCount === 0) return withScalesOf(like, training);
  return yield* withProcess(training, trendLike(like, training), like.setting);
}

/**
 * The standard error of the mean that an emulator promises at n points. Its held-out error is taken to go on falling as the
 * power that has brought it down from the values' own spread, at as many points as a linear fit needs.
 */
export function promisedError({ heldOutError, unexplained, training }: Emulator, n: number): number {
  const { rows, columns } = training.inputs;
  const rate = -Math.log(unexplained) / 2 / Math.log(rows / (columns + 1)) || 0;
  return (heldOutError * (n / rows) ** -Math.max(0, Math.min(TUNING.emulator.fastest, rate))) / Math.sqrt(n);
}

/** The dearer the fit to n points, the more it must promise. A forecast from fewer points is given more room. */
const isWorthIt = (emulator: Emulator, n: number, goal: number) =>
  promisedError(emulator, n) * Math.min(MOST_COMPARED, emulator.heldOut.length) <=
  (goal * TUNING.emulator.close * MOST_COMPARED ** 2) / n;

/** Beyond the points that are compared, it gives up early unless it promises a standard error of the mean below `goal`. */
export function fitEmulator(training: Training): Work<Emulator>;
export function fitEmulator(training: Training, goal: number): Work<Emulator | undefined>;
export function* fitEmulator(training: Training, goal = Infinity): Work<Emulator | undefined> {
  const { rows: n, columns: d } = training.inputs;
  if (goal < Infinity && n > MOST_COMPARED && GLANCE >= 4 * d) {
    const [glance] = yield* chosenFor(partOf(training, GLANCE));
    if (!isWorthIt(glance, n, goal)) return undefined;
  }
  let rivals = yield* chosenFor(partOf(training, Math.max(MOST_COMPARED, 4 * d)));
  for (let size = rivals[0].heldOut.length; size < n; ) {
    if (!isWorthIt(rivals[0], n, goal)) return undefined;
    size = 3 * size < n ? 2 * size : n;
    const next: Emulator[] = [];
    for (const like of size > 2 * MOST_COMPARED ? [rivals[0]] : rivals)
      next.push(yield* refitted(like, partOf(training, size)));
    rivals = closeToBest(next);
  }
  const [best, next] = rivals;
  if (best.hasTrend) best.rival = next;
  return best;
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
  // The lenders are evenly spaced among the columns, and are fitted first.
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
      emulator = withScalesOf(nearest, training);
      yield* pause();
    }
    if (emulator) collect(emulator, j);
  }
}
