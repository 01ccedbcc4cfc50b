import { isArrayLike } from '../core/input/arrays.js';
import { type Check, invalid, listOf } from '../core/input/options.js';
import type { Interval } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';

const interval: Check<Interval> = (value, name) => {
  const [low, high] = isArrayLike(value) && value.length === 2 ? Array.from(value) : [];
  if (typeof low === 'number' && typeof high === 'number' && low < high) return [low, high];
  throw invalid(name, value, '[low, high] with low < high');
};

/** A list of intervals; in one dimension the interval alone will do. */
export const readBox: Check<Interval[]> = (value, name) =>
  isArrayLike(value) && typeof value[0] === 'number' ? [interval(value, name)] : listOf(interval)(value, name);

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
