// Tests of what a method takes on trust: that gradients belong to the points' density, and that controls have mean zero.

import type { Draws, SteinInputs } from '../../core/draws.js';
import { show } from '../../core/errors.js';
import { columnOf, type Matrix, rowOf, selectColumns, selectRows, zeros } from '../../core/matrix.js';
import { awaiting } from '../../core/pending.js';
import type { Warning } from '../../core/result.js';
import { runSync, type Work } from '../../core/work.js';
import { columnSpreads, shiftColumns } from '../../linalg/moments.js';
import { type Basis, columnBasis, predict, weightedSums } from '../../linalg/streamed.js';
import { dot, maxAbs, maxOf, product } from '../../linalg/vectors.js';
import { normalQuantile, studentQuantile } from '../../random/special.js';
import { STEIN_TESTS, steinTests } from '../../wasm/stein-tests.js';
import { plainMean } from '../contributions.js';
import { type ErrorBar, errorBar, reachOf } from '../error-bar.js';
import { type CarriedTerm, longerReach } from '../joint/carried.js';
import { abruptEnd } from './cut-tails.js';

/** The chance of a false alarm in a family of tests. Little can be wrong with points that lowvar drew itself. */
export const FALSE_ALARMS = { usersInput: 3e-4, ownPoints: 1e-8 };
/** A few replicates of a balanced point set can be far from normal in ways that they do not show. */
const BALANCED_SLACK = 3;
/** The statistics of a family are screened as if the points were independent, and only the worst few are tested. */
const SUSPECTS = 4;

const isBalanced = ({ replicates, strata, grid }: Draws) => Boolean(replicates ?? strata ?? grid);

/** Whether an estimate that is `offset` above what it should be is beyond chance. */
export function isImplausible(offset: number, bar: ErrorBar, draws: Draws, falseAlarms: number): boolean {
  const distance = Math.abs(offset) / bar.stdError / (isBalanced(draws) ? BALANCED_SLACK : 1);
  // A tail that the sample lacks can explain an offset on one side only. On the other, Hall's (1992) transformation applies.
  if (offset * bar.skewness <= 0) return distance > reachOf(bar, 1 - falseAlarms)[offset > 0 ? 0 : 1];
  const bend = (Math.abs(bar.skewness) * distance) / 3;
  return distance * (1 + bend + bend ** 2 / 3) > studentQuantile(1 - falseAlarms / 2, bar.freedom);
}

/** A function of the point whose mean should be zero. `signal` is roughly its mean over its standard deviation. */
interface Statistic {
  name: string;
  signal: number;
  values(): Float64Array;
  /** How far its mean may truly be from zero, as a normal standard error. */
  margin?: number;
}

function firstFailure(statistics: Statistic[], count: number, draws: Draws, falseAlarms: number): string | undefined {
  const floor = isBalanced(draws) ? 0 : 2.5 / Math.sqrt(draws.n);
  const suspects = statistics.filter(({ signal }) => Math.abs(signal) > floor);
  suspects.sort((a, b) => Math.abs(b.signal) - Math.abs(a.signal));
  return suspects.slice(0, SUSPECTS).find((suspect) => {
    const values = suspect.values();
    // A few replicates need a wide margin. Nets are seldom worse than independent points, whose bar is far better known.
    const views = draws.nets ? [draws, { ...draws, replicates: undefined, nets: false }] : [draws];
    return views.some((view) => {
      const outcome = plainMean(values, view);
      // A balanced point set may integrate a statistic exactly, and then only rounding is left.
      const bar = errorBar({ ...outcome, extraError: 1e-9 * maxAbs(values) + (suspect.margin ?? 0) }, view);
      return isImplausible(outcome.value, bar, view, falseAlarms / count);
    });
  })?.name;
}

/** The normal standard error that is as seldom exceeded as the term's error is, so far out in its tail. */
function marginOf(term: CarriedTerm, falseAlarms: number): number {
  return longerReach([term], 1 - falseAlarms) / normalQuantile(1 - falseAlarms / 2);
}

/**
 * Tests the first `count` controls of a basis, given its Gram matrix. Returns the name of one whose mean is not zero, or
 * not within the error of its entry in `terms`.
 */
export function failingControl(
  basis: Basis,
  gram: Matrix,
  count: number,
  draws: Draws,
  terms: (CarriedTerm | undefined)[] = [],
): string | undefined {
  const statistics = Array.from({ length: count }, (_, index): Statistic => {
    const [j, term] = [index + 1, terms[index]];
    const margin = term ? marginOf(term, FALSE_ALARMS.usersInput / count) : 0;
    return {
      name: `control ${index}`,
      signal: gram.data[j] / Math.sqrt(gram.data[j * gram.columns + j] + draws.n * margin ** 2),
      margin,
      values() {
        const unit = zeros(gram.rows, 1);
        unit.data[j] = 1;
        return runSync(predict(basis, unit)).fitted.data;
      },
    };
  });
  return firstFailure(statistics, count, draws, FALSE_ALARMS.usersInput);
}

/** Past this the pairs of coordinates are too many to screen. */
const MOST_PAIRED_COORDINATES = 500;

function* failingSteinIdentity({ points, gradients }: SteinInputs, draws: Draws): Work<string | undefined> {
  const { weights } = draws;
  const d = points.columns;
  const { means, deviations } = columnSpreads(points, weights);
  const { sums, squares, divergence } = steinTests({ points, gradients, weights, means, deviations });
  const coordinate = (j: number) => ({
    points: selectColumns(points, [j]),
    gradients: selectColumns(gradients, [j]),
    weights,
    means: means.subarray(j, j + 1),
    deviations: deviations.subarray(j, j + 1),
  });
  const statistics = Array.from(sums, (total, entry): Statistic => {
    const j = Math.floor(entry / STEIN_TESTS);
    return {
      name: `coordinate ${j}`,
      signal: total / Math.sqrt(squares[entry]),
      values: () => columnOf(steinTests(coordinate(j), true).values, entry % STEIN_TESTS),
    };
  });
  const signal = dot(divergence, weights) / Math.sqrt(dot(product(divergence, weights), divergence));
  statistics.push({ name: 'all coordinates together', signal, values: () => divergence });
  if (d <= MOST_PAIRED_COORDINATES) {
    const { cross } = yield* weightedSums(columnBasis(points, { shifts: means }), weights, { response: gradients });
    cross.data.forEach((mean, entry) => {
      const [i, j] = [Math.floor(entry / d), entry % d];
      // The first test function of a coordinate is its gradient, in units of its deviation.
      const signal = (mean * deviations[j]) / deviations[i] / Math.sqrt(squares[j * STEIN_TESTS]);
      const values = () =>
        product(shiftColumns(selectColumns(points, [i]), means.subarray(i)).data, columnOf(gradients, j));
      if (i !== j) statistics.push({ name: `coordinates ${i} and ${j}`, signal, values });
    });
  }
  const falseAlarms = FALSE_ALARMS[draws.ownPoints ? 'ownPoints' : 'usersInput'];
  return firstFailure(statistics, statistics.length, draws, falseAlarms);
}

/** Ordinary points, and as many outlying ones. A plain limit, since each costs 2d calls of the density. */
const DIFFERENCED_POINTS = 5;

/** Compares the user's gradients with those that the log density implies. A single miss may be a kink. */
function differingGradient({ law, points, gradients, weights, ownPoints }: Draws): string | undefined {
  const implied = law?.differenceGradients ?? (ownPoints ? undefined : law?.gradients);
  if (!(implied && points && gradients)) return undefined;
  const likely = Array.from(weights.keys()).filter((row) => weights[row] >= 0.5 / weights.length);
  const rows = Array.from(
    { length: DIFFERENCED_POINTS },
    (_, i) => likely[Math.floor(((i + 0.5) * likely.length) / DIFFERENCED_POINTS)],
  );
  // A gradient may also be wrong only far out, where it was clipped or a term takes over.
  const { means, deviations } = columnSpreads(points, weights);
  const distances = weights.map((weight, i) => {
    let squares = 0;
    for (let j = 0; j < means.length; j++)
      squares += ((points.data[i * means.length + j] - means[j]) / deviations[j]) ** 2;
    return weight * weights.length > 0.01 ? squares : 0;
  });
  for (let k = 0; k < DIFFERENCED_POINTS && maxOf(distances) > 0; k++) {
    const row = distances.indexOf(maxOf(distances));
    distances[row] = 0;
    if (!rows.includes(row)) rows.push(row);
  }
  const [at, given] = [selectRows(points, rows), selectRows(gradients(), rows)];
  const measured = implied.call(law, at);
  const tolerances = rowOf(at, 0).map((x, j) => {
    const span = maxAbs(columnOf(at, j).map((other) => other - x));
    return 2e-3 * (maxAbs(columnOf(measured, j).subarray(0, DIFFERENCED_POINTS)) + 1 / span);
  });
  const [, second] = Array.from(rows.keys()).filter((i) =>
    rowOf(given, i).some(
      (entry, j) => Math.abs(entry - rowOf(measured, i)[j]) > tolerances[j] + 2e-3 * Math.abs(entry),
    ),
  );
  if (second === undefined) return undefined;
  const [x, theirs, ours] = [at, given, measured].map((matrix) => show(rowOf(matrix, second)));
  return `At x = ${x} the gradient is ${theirs}, but the log density implies ${ours}. Correct one of the two, or leave the gradient out.`;
}

const reviewed = new WeakMap<Draws, Warning[]>();

/** Whether Stein methods can be trusted on these draws. `inputs` are those of `steinInputs`. */
export function* reviewGradients(inputs: SteinInputs, draws: Draws): Work<Warning[]> {
  let warnings = reviewed.get(draws);
  if (warnings) return warnings;
  let message = draws.truncated
    ? "The density does not vanish at the edge of its support, which Stein methods need. Declare the target's support, or use the method 'auto'."
    : yield* awaiting(() => differingGradient(draws));
  const where = message ? undefined : ((yield* failingSteinIdentity(inputs, draws)) ?? abruptEnd(inputs, draws));
  if (where) {
    const isExact = draws.ownPoints && draws.law?.logDensitiesAndGradients && !draws.law.differenceGradients;
    const advice = isExact
      ? 'The gradients are exact, so the sample misses a part of the target, or the density jumps.'
      : 'Check the sign and scale of the gradients, that they are of the log density that the points come from, and that this density vanishes at the edge of its support.';
    message = `Stein's identity fails for ${where}. ${advice}`;
  }
  warnings = message ? [{ code: 'GRADIENT_MISMATCH', message }] : [];
  reviewed.set(draws, warnings);
  return warnings;
}

/** Whether an improved estimate is further from the plain mean than both their errors allow. */
export function contradictsMean(difference: number, plain: ErrorBar, error: number, draws: Draws): boolean {
  const bar = { ...plain, stdError: Math.hypot(plain.stdError, error) };
  // This is a last resort, asked of every output, so it is stricter than the tests of the inputs.
  return isImplausible(-difference, bar, draws, FALSE_ALARMS.usersInput / 30);
}
