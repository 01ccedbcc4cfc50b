// The options `bounds` and `breaks`.

import { isArrayLike, requireSame } from '../../core/input/arrays.js';
import { type Check, finite, invalid, listOf } from '../../core/input/options.js';
import type { Interval } from '../../core/law.js';

/** One `[from, to]` for each coordinate. Ends may be infinite or reversed. */
export type Bounds = ArrayLike<ArrayLike<number>>;

/** An end of a range, given the earlier coordinates. It may keep or change `x`. */
export type BoundFunction = (x: Float64Array) => number;

/** Bounds in which any end after the first coordinate's may be a function of the earlier coordinates. */
export type RegionBounds = ArrayLike<ArrayLike<number | BoundFunction>>;

/** For each coordinate, where the integrand jumps, kinks or has a pole. */
export type Breaks = ArrayLike<ArrayLike<number>>;

export type Range = [from: number | BoundFunction, to: number | BoundFunction];

export const isConstant = (range: Range): range is Interval => range.every((end) => typeof end === 'number');

const readRange: Check<Range> = (value, name) => {
  const ends = isArrayLike(value) ? Array.from(value) : [];
  const isEnd = (end: unknown) => typeof end === 'function' || (typeof end === 'number' && !Number.isNaN(end));
  if (ends.length !== 2 || !ends.every(isEnd)) {
    throw invalid(name, value, 'a pair [from, to], as in bounds: [[0, 1], [0, Infinity]]');
  }
  return ends as Range;
};

export const readBounds: Check<Range[]> = (value, name) => {
  const ranges = listOf(readRange)(value, name);
  if (isConstant(ranges[0])) return ranges;
  throw invalid(`${name}[0]`, ranges[0], 'two numbers, since a function may depend only on earlier coordinates');
};

const readBreakList: Check<number[]> = (value, name) => {
  if (!isArrayLike(value)) throw invalid(name, value, 'a list for this coordinate, as in breaks: [[0.3, 0.5], []]');
  const points = Array.from(value, (point, i) => finite(point, `${name}[${i}]`));
  return [...new Set(points)].sort((a, b) => a - b);
};

/** Each list comes back rising, without repeats. */
export const readBreaks = listOf(readBreakList);

export function requireBreaksFit({ length }: number[][], dimension: number): void {
  const got = `breaks has ${length} list${length === 1 ? '' : 's'}`;
  requireSame(length, dimension, got, `it needs one for each coordinate, and the dimension is ${dimension}`);
}

/** The breaks strictly inside the support, if there are any. */
export function breaksInside(breaks: number[][] | undefined, support: Interval[]): number[][] | undefined {
  const inside = breaks?.map((points, j) => points.filter((x) => x > support[j][0] && x < support[j][1]));
  return inside?.some((points) => points.length > 0) ? inside : undefined;
}
