// A region whose bounds depend on earlier coordinates, as the image of a box.

import { LowvarError, messageOf, show } from '../../core/errors.js';
import type { Excuses } from '../../core/input/callbacks.js';
import type { Interval } from '../../core/law.js';
import { type Matrix, rowOf, zeros } from '../../core/matrix.js';
import { pause, type Work } from '../../core/work.js';
import { Axis } from './axis.js';
import { isConstant, type Range } from './bounds.js';

const ROWS_BETWEEN_PAUSES = 4096;

/**
 * Near a face, a sound bound such as √(1 − x² − y²) may round to NaN. The point is then moved inwards by these shares
 * of each side in turn. In a corner the gaps multiply, so there it may be moved further.
 */
const RETREATS = [1e-15, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5];
const CORNER = { gaps: 1e-12, retreats: [1e-4, 1e-3, 1e-2] };

/** The images of some points of the box. */
export interface Image {
  points: Matrix;
  /** Signed. Where one is 0 the region is empty, and the point is not to be evaluated. */
  jacobians: Float64Array;
  /** For each point, how much of its distance from the nearest end or break is in doubt: from 0 to 1. */
  roundings: Float64Array;
}

/** An end that came out as NaN, and the earlier coordinates at which it did. */
interface Undefined {
  end: number;
  earlier: Float64Array;
}

const nameOf = (j: number, end: number) => `The bound bounds[${j}][${end}]`;

function badBound({ end, earlier }: Undefined, result: unknown): LowvarError {
  // The error below reports it; an unhandled rejection would take the process down as well.
  if (result instanceof Promise) result.catch(() => {});
  const message = `${nameOf(earlier.length, end)} returned ${show(result)} at x = ${show(earlier)}; expected a number. A bound sees only the coordinates before its own.`;
  return new LowvarError('BAD_CALLBACK_RESULT', message);
}

/** The length that gaps at the ends of a side are measured against. */
const scaleOf = ([low, high]: Interval) =>
  Number.isFinite(high - low) ? high - low : Math.max(1, Math.abs([low, high].find(Number.isFinite) ?? 0));

export class Region {
  /** The box, with constant bounds as they were given: perhaps reversed. */
  readonly bounds: Interval[];
  /** The breaks of the box. */
  readonly breaks: number[][];
  readonly #ranges: Range[];
  readonly #axes: (Axis | undefined)[];
  readonly #sides: Interval[];

  constructor(ranges: Range[], breaks: number[][] = ranges.map(() => [])) {
    this.#ranges = ranges;
    this.#axes = ranges.map((range, j) => (isConstant(range) ? undefined : new Axis(range, breaks[j])));
    this.bounds = ranges.map((range, j) => this.#axes[j]?.side ?? (range as Interval));
    this.breaks = breaks.map((points, j) => this.#axes[j]?.joints ?? points);
    this.#sides = this.bounds.map(([from, to]) => [Math.min(from, to), Math.max(from, to)]);
  }

  /** Rows that fail `counts` may lie outside the box. They stay where they are, with a Jacobian of 0. */
  *imageOf(inBox: Matrix, counts?: (row: number) => boolean, excuses: Excuses = {}): Work<Image> {
    const { rows, columns } = inBox;
    const image = {
      points: zeros(rows, columns),
      jacobians: new Float64Array(rows),
      roundings: new Float64Array(rows),
    };
    image.points.data.set(inBox.data);
    for (let row = 0; row < rows; row++) {
      try {
        if (!counts || counts(row)) this.#placeOrRetreat(inBox, image, row);
      } catch (error) {
        // A bound may fail where the integrand may. Such a point has no Jacobian.
        if (!(error instanceof LowvarError && excuses.isFar?.(row))) throw error;
        excuses.onThrow?.(row, error);
        image.jacobians[row] = Number.NaN;
      }
      if ((row + 1) % ROWS_BETWEEN_PAUSES === 0) yield* pause();
    }
    return image;
  }

  /** The ends of every range at a point of the region. */
  endsAt(point: Float64Array): number[] {
    return this.#ranges.flatMap((_, j) => [this.#end(j, 0, point), this.#end(j, 1, point)]);
  }

  #placeOrRetreat(inBox: Matrix, image: Image, row: number): void {
    const failure = this.#place(image, row);
    if (!failure) return;
    const original = rowOf(inBox, row);
    const sides = this.#sides;
    const gaps = failure.earlier.reduce((product, _, j) => {
      const gap = Math.min(original[j] - sides[j][0], sides[j][1] - original[j]);
      return product * Math.min(1, gap / scaleOf(sides[j]));
    }, 1);
    for (const share of gaps < CORNER.gaps ? [...RETREATS, ...CORNER.retreats] : RETREATS) {
      const moved = original.map((x, j) => {
        const margin = share * scaleOf(sides[j]);
        return Math.min(sides[j][1] - margin, Math.max(sides[j][0] + margin, x));
      });
      rowOf(image.points, row).set(moved);
      if (!this.#place(image, row)) return;
    }
    throw badBound(failure, Number.NaN);
  }

  /** Replaces a row of `image.points` by its image, one coordinate after another. */
  #place({ points, jacobians, roundings }: Image, row: number): Undefined | undefined {
    const point = rowOf(points, row);
    let [jacobian, rounding] = [1, 0];
    for (let j = 1; j < point.length && jacobian !== 0; j++) {
      const axis = this.#axes[j];
      if (!axis) continue;
      const [from, to] = [this.#end(j, 0, point), this.#end(j, 1, point)];
      if (Number.isNaN(from) || Number.isNaN(to))
        return { end: Number.isNaN(from) ? 0 : 1, earlier: point.slice(0, j) };
      const placement = axis.place(point[j], from, to);
      point[j] = placement.x;
      jacobian = finiteProduct(jacobian, placement.slope);
      rounding = Math.max(rounding, placement.rounding);
    }
    [jacobians[row], roundings[row]] = [jacobian, rounding];
    return undefined;
  }

  #end(j: number, end: number, point: Float64Array): number {
    const bound = this.#ranges[j][end];
    if (typeof bound === 'number') return bound;
    let result: unknown;
    try {
      result = bound(point.slice(0, j));
    } catch (cause) {
      const message = `${nameOf(j, end)} threw at x = ${show(point.subarray(0, j))}: ${messageOf(cause)}`;
      throw new LowvarError('CALLBACK_FAILED', message, { cause });
    }
    if (typeof result !== 'number') throw badBound({ end, earlier: point.subarray(0, j) }, result);
    return result;
  }
}

/** Factors stay finite, so that one far out gives 0 where the integrand has died out. Adding zero turns −0 into 0. */
export function finiteProduct(a: number, b: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, a * b)) + 0;
}
