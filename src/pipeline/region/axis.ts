// How one coordinate of the box becomes a coordinate whose ends vary. The box has a segment for each stretch between
// the ends and the breaks, so that a break stays in one place however the ends move.

import type { Interval } from '../../core/law.js';
import { firstWhere } from '../../core/matrix.js';
import { interior } from '../../distributions/support.js';
import type { Range } from './bounds.js';

/** An infinite end is cut off at 1/FARTHEST, as in a box. */
const FARTHEST = 1e-60;

export interface Placement {
  x: number;
  /** The derivative of `x`: negative where the ends are reversed, and 0 where they meet. */
  slope: number;
  /** The spacing of doubles at the nearer end, over the distance from it that was asked for. */
  rounding: number;
}

/** The point that has the shares `u` and `v` = 1 − u of the stretch before and after it. */
function placeBetween(from: number, to: number, u: number, v: number): Placement {
  const sign = from < to ? 1 : -1;
  if (!Number.isFinite(from)) u = Math.max(u, FARTHEST);
  if (!Number.isFinite(to)) v = Math.max(v, FARTHEST);
  let [end, offset, slope] = [0, (sign * (u - v)) / (2 * u * v), sign * (0.5 / (u * u) + 0.5 / (v * v))];
  if (Number.isFinite(from) && Number.isFinite(to)) {
    const half = to / 2 - from / 2;
    [end, offset, slope] = u < v ? [from, 2 * u * half, 2 * half] : [to, -2 * v * half, 2 * half];
  } else if (Number.isFinite(from)) [end, offset, slope] = [from, (sign * u) / v, sign / (v * v)];
  else if (Number.isFinite(to)) [end, offset, slope] = [to, (-sign * v) / u, sign / (u * u)];
  return placeInside(from, to, end, offset, slope);
}

/** The point at `t` > 0 along a stretch that ends at an infinity. */
function placeTowards(from: number, infinity: number, t: number): Placement {
  const sign = Math.sign(infinity);
  if (Number.isFinite(from)) return placeInside(from, infinity, from, sign * t, sign);
  const s = Math.max(t, FARTHEST);
  return placeInside(from, infinity, 0, sign * (s - 1 / s), sign * (1 + 1 / (s * s)));
}

/** Rounding must not put a point on an end. A stretch with no double inside it counts as empty. */
function placeInside(from: number, to: number, end: number, offset: number, slope: number): Placement {
  const [low, high] = from < to ? [from, to] : [to, from];
  let x = end + offset;
  if (!(x > low && x < high)) {
    const [first, last] = interior([low, high]);
    x = x > low ? last : first;
    if (!(x > low && x < high)) return { x: Number.isFinite(from) ? from : 0, slope: 0, rounding: 0 };
  }
  return { x, slope, rounding: end && Math.min(1, (Math.abs(end) * Number.EPSILON) / Math.abs(offset)) };
}

export class Axis {
  /** The side of the box: [0, 1], or [0, Infinity] if one end is always infinite. */
  readonly side: Interval;
  /** Where the segments of that side meet. */
  readonly joints: number[];
  /** The half-line runs from the end `to`, since `from` is the infinite one. */
  readonly #backwards: boolean;
  readonly #breaks: number[];

  constructor(range: Range, breaks: number[]) {
    const infinite = range.findIndex((end) => end === Infinity || end === -Infinity);
    this.side = [0, infinite < 0 ? 1 : Infinity];
    this.joints = breaks.map((_, i) => (i + 1) / (infinite < 0 ? breaks.length + 1 : 1));
    this.#backwards = infinite === 0;
    this.#breaks = breaks;
  }

  /** The image of `t`, a point of `side`, where the ends are `from` and `to`. */
  place(t: number, from: number, to: number): Placement {
    if (!this.#backwards) return this.#place(t, from, to);
    const placement = this.#place(t, to, from);
    return { ...placement, slope: -placement.slope };
  }

  #place(t: number, from: number, to: number): Placement {
    const { joints, side } = this;
    const segment = firstWhere(joints.length, (joint) => t < joints[joint]);
    const [start, stop] = [segment > 0 ? joints[segment - 1] : 0, joints[segment] ?? side[1]];
    const [first, last] = [this.#edge(segment, from, to), this.#edge(segment + 1, from, to)];
    if (stop === Infinity) return placeTowards(first, last, t - start);
    const placement = placeBetween(first, last, (t - start) / (stop - start), (stop - t) / (stop - start));
    placement.slope /= stop - start;
    return placement;
  }

  /** Edge `i` of the stretches, on the way from `from` to `to`. Breaks beyond an end are moved onto it. */
  #edge(i: number, from: number, to: number): number {
    const breaks = this.#breaks;
    if (i === 0) return from;
    if (i > breaks.length) return to;
    if (from < to) return Math.min(to, Math.max(from, breaks[i - 1]));
    return Math.min(from, Math.max(to, breaks[breaks.length - i]));
  }
}
