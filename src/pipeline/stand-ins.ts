// Values that stand in for non-finite ones at outlying points, and what the estimate must then allow for.
import type { Design } from '../core/draws.js';
import type { RowTest } from '../core/input/callbacks.js';
import { columnOf, firstWhere, indexRange, isAllFinite, type Matrix, rowOf, selectRows } from '../core/matrix.js';
import type { Notes } from '../core/result.js';
import { addMultiple, maxAbs, norm, product, sum } from '../linalg/vectors.js';
import type { Problem } from '../samplers/sampler.js';
import { type CondensedExtras, omittedOf, singlesOf } from '../uncertainty/condensed.js';
import { axesOf, boxOf, outlyingUnderLaw, supportOf, weightsOf } from './outlying.js';

const NEIGHBOURS = 4;

/** Stand-ins may hold this share of the integral. More is an error for exceptions, and far out in a box, where a thousandth of it warns. */
const MOST_SHARE = 1e-3;

export interface StandIn {
  row: number;
  /** What the integrand returned. */
  result: Float64Array;
  /** A bound on the relative error of the values that replace it. */
  relativeError: number;
  /** The row lies towards an infinite end of a box. */
  isFar: boolean;
  threw?: boolean;
}

/** Where the integrand is known to have died out, 0 stands in for a value that is not finite, with no error. */
export function zeroFailures({ data, columns }: Matrix, hasDiedOut: RowTest): void {
  for (let k = 0; k < data.length; k++)
    if (!Number.isFinite(data[k]) && hasDiedOut(Math.floor(k / columns))) data[k] = 0;
}

/** For each end of each axis, the usable rows in order from it inwards, and how many lie beyond a given row. */
function facesOf(points: Matrix, usable: number[]) {
  return indexRange(0, 2 * points.columns).map((face) => {
    const [axis, sign] = [face >> 1, face & 1 ? -1 : 1];
    const depthOf = (row: number) => sign * points.data[row * points.columns + axis];
    const rows = usable.toSorted((a, b) => depthOf(a) - depthOf(b));
    const countBeyond = (row: number) => firstWhere(rows.length, (place) => depthOf(rows[place]) >= depthOf(row));
    return { face, axis, rows, countBeyond };
  });
}

/** How far the values would rise from the first rows of `inwards` to `row`, if they follow a power of the gap to an end. */
function riseTo(row: number, inwards: number[], gapOf: (row: number) => number, sizeOf: (row: number) => number) {
  const [near, far] = [inwards.slice(0, NEIGHBOURS), inwards.slice(4 * NEIGHBOURS)].map((rows) => ({
    logGap: sum(rows.map((other) => Math.log(gapOf(other)))) / rows.length,
    logSize: Math.log(sum(rows.map(sizeOf)) / rows.length),
  }));
  // A power beyond 1 would not be integrable.
  const power = Math.min(1, (near.logSize - far.logSize) / (far.logGap - near.logGap));
  return power > 0 ? Math.exp(power * (near.logGap - Math.log(gapOf(row)))) : 1;
}

/**
 * Replaces each non-finite entry of `values` by the mean at the next usable points inwards. Along the infinite axes of a
 * box that falls as 1/x², the slowest decay that its map keeps bounded. Rows are left as they are if none is usable.
 */
export function standIn(problem: Problem, points: Matrix, values: Matrix): StandIn[] {
  if (isAllFinite(values.data)) return [];
  const isUsable = (row: number) => rowOf(values, row).every(Number.isFinite);
  const usable = indexRange(0, values.rows).filter(isUsable);
  const unusable = indexRange(0, values.rows).filter((row) => !isUsable(row));
  const [box, axes, faces] = [boxOf(problem), axesOf(points), facesOf(points, usable)];
  const support = supportOf(problem);
  const infinite = indexRange(0, points.columns).filter((j) => box && !Number.isFinite(box[j][1] - box[j][0]));
  const reachOf = (row: number, j: number) => Math.abs(rowOf(points, row)[j] - axes[j][1]) + axes[j][2] - axes[j][0];
  const usual = axesOf(selectRows(values, usable)).map(([, median]) => (infinite.length > 0 ? 0 : median));

  const meanAt = (row: number, neighbours: number[]) => {
    const mean = new Float64Array(values.columns).fill(neighbours.length > 0 ? 0 : Number.NaN);
    for (const other of neighbours) {
      const decay = infinite.reduce((total, j) => total * Math.min(1, reachOf(other, j) / reachOf(row, j)) ** 2, 1);
      addMultiple(mean, decay / neighbours.length, rowOf(values, other));
    }
    return mean;
  };

  return unusable.map((row) => {
    // The end to blame has the fewest usable points beyond this one. Of several, it is where the values have fallen most.
    const [{ face, axis, rows, beyond, mean }] = faces
      .map((face) => {
        const beyond = face.countBeyond(row);
        return { ...face, beyond, mean: meanAt(row, face.rows.slice(beyond, beyond + NEIGHBOURS)) };
      })
      .sort((a, b) => a.beyond - b.beyond || maxAbs(a.mean) - maxAbs(b.mean));
    const own = rowOf(values, row);
    const result = own.slice();
    let variation = 0;
    result.forEach((value, k) => {
      if (Number.isFinite(value)) return;
      own[k] = mean[k];
      variation = Math.max(variation, Math.min(1, Math.abs(1 - usual[k] / mean[k]) || 0));
    });
    const end = support[axis][face & 1];
    const gapOf = (other: number) => Math.abs(rowOf(points, other)[axis] - end);
    const sizeOf = (other: number) => norm(rowOf(values, other).map((value, k) => value - usual[k]));
    const relativeError =
      2 *
      variation *
      (Number.isFinite(end) ? riseTo(row, rows.slice(beyond, beyond + 8 * NEIGHBOURS), gapOf, sizeOf) : 1);
    return { row, result, relativeError, isFar: infinite.includes(axis) && !Number.isFinite(end) };
  });
}

/**
 * Either a stand-in that cannot be accepted, or what the design must say of them all. The rows of a condensed
 * design were judged as they came.
 */
export function reviewStandIns(
  problem: Problem,
  design: Design,
  values: Matrix,
  standIns: StandIn[],
  extras?: CondensedExtras,
): { refused: StandIn } | ({ refused?: undefined; relativeErrors: Float64Array } & Notes) {
  const isOutlying = boxOf(problem) || extras ? () => true : outlyingUnderLaw(problem, design);
  const inside = standIns.find(({ row }) => !isOutlying(row));
  if (inside) return { refused: inside };
  const draws = extras ?? { weights: weightsOf(design) };
  const sizes = indexRange(0, values.columns).map((k) => product(draws.weights, columnOf(values, k)).map(Math.abs));
  // The mean of a run hides the sizes of its values.
  const totalOf = (k: number) => sum(singlesOf(sizes[k], draws)) + omittedOf(draws, k, 0).size;
  const holdMore = (some: StandIn[], share: number) =>
    sizes.some((own, k) => sum(some.map(({ row, relativeError }) => own[row] * relativeError)) > share * totalOf(k));
  const far = standIns.filter(({ isFar }) => isFar);
  const refused = [standIns.filter(({ threw }) => threw), far].find((some) => holdMore(some, MOST_SHARE))?.[0];
  if (refused) return { refused };
  const relativeErrors = design.relativeErrors?.slice() ?? new Float64Array(design.n);
  for (const each of standIns) relativeErrors[each.row] += each.relativeError;
  const message = `The integrand threw or was not finite at ${standIns.length} outlying points of the sample, where part of the integral may lie. Check that it converges, and rewrite the formula so that it does not round or overflow there.`;
  return {
    relativeErrors,
    warnings:
      holdMore(standIns, MOST_SHARE) || holdMore(far, MOST_SHARE / 1000) ? [{ code: 'NOT_CONVERGED', message }] : [],
  };
}
