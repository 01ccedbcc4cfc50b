// Points so near an end, or so far out, that a sound formula may round or overflow to a non-finite value there, as
// −log(1 − cos x) does below 1e-8. The user did not ask for them, so there such a value is no error.
// The furthest of them are `far`, and there the function may throw as well.

import type { Design } from '../core/draws.js';
import type { Excuses, RowTest } from '../core/input/callbacks.js';
import type { Atoms, Interval } from '../core/law.js';
import { once } from '../core/lazy.js';
import { columnOf, indexRange, type Matrix, rowOf, selectRows } from '../core/matrix.js';
import { evenWeights, normalizeLogWeights, product, sum } from '../linalg/vectors.js';
import type { Problem } from '../samplers/sampler.js';
import { boundsOf } from '../spatial/sites.js';

/** As a share of an axis. A difference that vanishes like x³ rounds to 0 within ε^(1/3), or 6e-6. */
const VERY_NEAR = 2e-5;
/** A point with less than this share of the mean weight is where the law itself would seldom have gone. */
export const SLIGHT_WEIGHT = 1e-2;

/** A count is far out where less than this lies beyond. Any other atom is an ordinary value, however rare. */
const FAR_COUNT = 1e-9;

/** Whether any coordinate of a row passes `test`, which is for those that are continuous. */
function anyCoordinate({ law }: Problem, points: Matrix, test: (x: number, j: number) => boolean): RowTest {
  const tables: (Atoms | undefined)[] = [];
  for (const { columns, atoms } of law?.fromUniform?.discrete ?? [])
    for (const [c, j] of columns.entries()) tables[j] = atoms[c];
  const isFar = ({ values, below, above, isCount }: Atoms, x: number) => {
    const i = values.indexOf(x);
    return isCount && Math.min(below[i], above[i - 1] ?? 1) < FAR_COUNT;
  };
  return (row) => rowOf(points, row).some((x, j) => (tables[j] ? isFar(tables[j], x) : test(x, j)));
}

export const supportOf = ({ bounds, law }: Problem) => bounds ?? law.support;
export const boxOf = ({ bounds, law }: Problem) => bounds ?? (law.uniform ? law.support : undefined);

function quartilesOf(values: Float64Array): number[] {
  const sorted = values.toSorted();
  return [1, 2, 3].map((k) => sorted[(k * sorted.length) >> 2]);
}

/** The quartiles of each column. */
export const axesOf = (points: Matrix) =>
  Array.from({ length: points.columns }, (_, j) => quartilesOf(columnOf(points, j)));

function isVeryNear(x: number, [low, high]: Interval, median: number): boolean {
  const width = Number.isFinite(high - low) ? high - low : Math.min(median - low, high - median);
  return Math.min(x - low, high - x) < VERY_NEAR * width;
}

/** Whether a row of a design is to be evaluated. */
export const countsIn =
  ({ logWeights, factors }: Design) =>
  (row: number) =>
    logWeights?.[row] !== -Infinity && factors?.[row] !== 0;

/** Each row's weight in the design's mean. */
export function weightsOf({ logWeights, factors, n }: Design): Float64Array {
  const weights = logWeights ? normalizeLogWeights(logWeights) : evenWeights(n);
  return factors ? product(weights, factors) : weights;
}

/** Rows very near an end of the support, and rows of slight weight that lie outside the range of all the others. */
export function outlyingUnderLaw(problem: Problem, design: Design): RowTest {
  const [points, support] = [design.points as Matrix, supportOf(problem)];
  const bulk = once(() => {
    const weights = weightsOf(design);
    const least = (SLIGHT_WEIGHT * sum(weights)) / design.n;
    return boundsOf(
      selectRows(
        points,
        indexRange(0, design.n).filter((row) => weights[row] >= least),
      ),
    );
  });
  const axes = once(() => axesOf(points));
  return anyCoordinate(
    problem,
    points,
    (x, j) => x < bulk()[j][0] || x > bulk()[j][1] || isVeryNear(x, support[j], axes()[j][1]),
  );
}

/**
 * The rows of `points` at which a non-finite value is let through for now: very near a finite end, or beyond
 * the quartiles towards any other end. The quartiles of the run's `first` points count too, since a search spreads far
 * wider than the integrand does. `reviewStandIns` decides on the rows that enter the estimate.
 */
export function outlyingRows(problem: Problem, points: Matrix, first?: Matrix): RowTest {
  const [box, support] = [boxOf(problem), supportOf(problem)];
  const references = once(() => [points, first ?? points].map(axesOf));
  // A run's first points under a law are ordinary ones, however far out.
  const isOpen = (end: number) => (box ? !Number.isFinite(end) : first !== undefined);
  const isOutlying = (x: number, [low, high]: Interval, [lower, median, upper]: number[]) =>
    isVeryNear(x, [low, high], median) || (isOpen(low) && x < lower) || (isOpen(high) && x > upper);
  return anyCoordinate(problem, points, (x, j) => references().some((axes) => isOutlying(x, support[j], axes[j])));
}

/** The rows very near a finite end, or towards any other end beyond all of the run's `first` points. */
export function farRows(problem: Problem, points: Matrix, first: Matrix): RowTest {
  const [box, support] = [boxOf(problem), supportOf(problem)];
  const reference = once(() => ({ ranges: boundsOf(first), axes: axesOf(first) }));
  const isOpen = (end: number) => !box || !Number.isFinite(end);
  const isFar = (x: number, j: number) => {
    const { ranges, axes } = reference();
    const [low, high] = support[j];
    return (
      isVeryNear(x, support[j], axes[j][1]) || (isOpen(low) && x < ranges[j][0]) || (isOpen(high) && x > ranges[j][1])
    );
  };
  return anyCoordinate(problem, points, isFar);
}

/** Both for the rows of a design, whose weights tell at once how a law sees them. No row of a plain sample is far. */
export function excusesInDesign(problem: Problem, design: Design, first?: Matrix): Excuses {
  const points = design.points as Matrix;
  const isPlain = !(design.factors ?? design.logWeights);
  if (boxOf(problem)) {
    return {
      isOutlying: outlyingRows(problem, points, first),
      isFar: isPlain ? undefined : farRows(problem, points, first ?? points),
    };
  }
  const isOutlying = outlyingUnderLaw(problem, design);
  return { isOutlying, isFar: isPlain ? undefined : isOutlying };
}
