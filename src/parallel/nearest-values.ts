// The nearest-neighbour interpolant of values at scattered points. Distances are taken between the ranks of the
// coordinates, so that neither their units nor points far out matter.

import type { Interval } from '../core/law.js';
import { columnOf, indexRange, type Matrix, rowOf, rowRange, zeros } from '../core/matrix.js';
import { pause, type Work } from '../core/work.js';
import { KdTree } from '../spatial/kd-tree.js';
import type { Evaluated } from './journal.js';

const QUERIES_BETWEEN_PAUSES = 256;

/** The place of `x` among rising knots, from 0 to 1 and linear between them. */
function rankAmong(knots: Float64Array, x: number): number {
  let [low, high] = [0, knots.length - 1];
  if (x <= knots[low]) return 0;
  if (x >= knots[high]) return 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= x) low = middle;
    else high = middle;
  }
  return (low + (x - knots[low]) / (knots[high] - knots[low])) / (knots.length - 1);
}

export class NearestValues {
  readonly #values: Matrix;
  readonly #knots: Float64Array[];
  readonly #reach: Interval[];
  readonly #tree: KdTree;

  /** Beyond the last point towards an end that `isOpen`, the interpolant is 0, so that its integral is finite. */
  constructor({ points, values }: Evaluated, isOpen: (coordinate: number, end: number) => boolean) {
    this.#values = values;
    this.#knots = indexRange(0, points.columns).map((j) => Float64Array.from(new Set(columnOf(points, j))).sort());
    this.#reach = this.#knots.map((knots, j) => [
      isOpen(j, 0) ? knots[0] : -Infinity,
      isOpen(j, 1) ? knots[knots.length - 1] : Infinity,
    ]);
    this.#tree = new KdTree(this.#ranks(points));
  }

  /** For each point, the values at its nearest neighbour, and how far those at the next one differ from them. */
  *at(points: Matrix): Work<{ values: Matrix; gaps: Matrix }> {
    const { columns } = this.#values;
    const [values, gaps] = [zeros(points.rows, columns), zeros(points.rows, columns)];
    const k = Math.min(2, this.#tree.size);
    for (let start = 0; start < points.rows; start += QUERIES_BETWEEN_PAUSES) {
      const queries = rowRange(points, start, Math.min(points.rows, start + QUERIES_BETWEEN_PAUSES));
      const { indices } = this.#tree.nearest(this.#ranks(queries), k);
      for (let i = 0; i < queries.rows; i++) {
        if (rowOf(queries, i).some((x, j) => x < this.#reach[j][0] || x > this.#reach[j][1])) continue;
        const [nearest, next] = [0, k - 1].map((rank) => rowOf(this.#values, indices[i * k + rank]));
        rowOf(values, start + i).set(nearest);
        rowOf(gaps, start + i).set(nearest.map((value, j) => Math.abs(value - next[j])));
      }
      yield* pause();
    }
    return { values, gaps };
  }

  #ranks(points: Matrix): Matrix {
    return { ...points, data: points.data.map((x, k) => rankAmong(this.#knots[k % points.columns], x)) };
  }
}
