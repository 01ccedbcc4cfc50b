// The box that holds a law: reading and storing its ends, and keeping points inside it.
import { isArrayLike } from '../core/input/arrays.js';
import { type Check, invalid, listOf } from '../core/input/options.js';
import type { DensitiesAndGradients, Interval } from '../core/law.js';
import { asColumn, type Matrix, rowsWhere, scatterRows, selectRows, spreadRows, zeros } from '../core/matrix.js';

export const readInterval: Check<Interval> = (value, name) => {
  const [low, high] = isArrayLike(value) && value.length === 2 ? Array.from(value) : [];
  if (typeof low === 'number' && typeof high === 'number' && low < high) return [low, high];
  throw invalid(name, value, '[low, high] with low < high');
};

/** A list of intervals; in one dimension the interval alone will do. */
export const readBox: Check<Interval[]> = (value, name) =>
  isArrayLike(value) && typeof value[0] === 'number' ? [readInterval(value, name)] : listOf(readInterval)(value, name);

/** JSON has no infinity, so an open end is stored as null. */
export const storedEnds = (ends: Interval) => ends.map((end) => (Number.isFinite(end) ? end : null));

/** The inverse of `storedEnds`. Anything but a list is left for `readInterval` to refuse. */
export const restoredEnds = (ends: unknown) =>
  isArrayLike(ends) ? Array.from(ends, (end, side) => (end === null ? (side ? Infinity : -Infinity) : end)) : ends;

export function unbounded(dimension: number): Interval[] {
  return Array.from({ length: dimension }, () => [-Infinity, Infinity]);
}

export function isInside(box: Interval[], { data, columns }: Matrix, row: number): boolean {
  for (let j = 0; j < columns; j++) {
    const x = data[row * columns + j];
    if (!(x >= box[j][0] && x <= box[j][1])) return false;
  }
  return true;
}

/** `logsOf` the points whose rows pass `test`, and −Infinity at the others, which it never sees. */
export function logsWhere(
  points: Matrix,
  test: (row: number) => boolean,
  logsOf: (points: Matrix) => Float64Array,
): Float64Array {
  const rows = rowsWhere(points.rows, test);
  if (!rows) return logsOf(points);
  const logs = new Float64Array(points.rows).fill(-Infinity);
  if (rows.length > 0) scatterRows(asColumn(logs), rows, asColumn(logsOf(selectRows(points, rows))));
  return logs;
}

/** `gradientsOf` the points whose `logs` are above −Infinity, and 0 at the others, which it never sees. */
export function gradientsWhere(points: Matrix, logs: Float64Array, gradientsOf: (points: Matrix) => Matrix): Matrix {
  const rows = rowsWhere(points.rows, (row) => logs[row] > -Infinity);
  if (!rows) return gradientsOf(points);
  return rows.length > 0
    ? spreadRows(gradientsOf(selectRows(points, rows)), rows, points.rows)
    : zeros(points.rows, points.columns);
}

/** `logsWhere` for log densities with their gradients, which are 0 at the others. */
export function bothWhere(
  points: Matrix,
  test: (row: number) => boolean,
  bothOf: (points: Matrix) => DensitiesAndGradients,
): DensitiesAndGradients {
  const rows = rowsWhere(points.rows, test);
  if (!rows) return bothOf(points);
  const { values, gradients } = bothOf(selectRows(points, rows));
  return { values: logsWhere(points, test, () => values), gradients: spreadRows(gradients, rows, points.rows) };
}

/** The ends moved inwards by a double or two, so that rounding cannot put a point on one. */
export function interior([low, high]: Interval): Interval {
  const gap = (end: number) => Math.max(Math.abs(end) * Number.EPSILON, 2 ** -1022);
  const first = low === -Infinity ? -Number.MAX_VALUE : low + gap(low);
  const last = high === Infinity ? Number.MAX_VALUE : high - gap(high);
  const middle = low / 2 + high / 2;
  return first <= last ? [first, last] : [middle, middle];
}

export function clampInside(values: Float64Array, range: Interval): Float64Array {
  const [first, last] = interior(range);
  for (let i = 0; i < values.length; i++) values[i] = Math.min(last, Math.max(first, values[i]));
  return values;
}
