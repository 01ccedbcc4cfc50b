// The integrand at the nodes of a piecewise polynomial, some of which may have no finite value.

import type { RowTest } from '../../../core/input/callbacks.js';
import { asColumn, joinVectors, type Matrix } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { maxAbs } from '../../../linalg/vectors.js';
import { type Chart, isPointlike } from '../../../surrogates/piecewise/chart.js';
import type { Batch, LineFunction } from '../../../surrogates/piecewise/piecewise.js';
import { areFinite, finiteValues, isFiniteAt, sliceValues, valuesAt } from '../../../surrogates/piecewise/values.js';
import type { Placed, Values } from '../../../wasm/piecewise.js';
import type { IntegrandAccess } from '../../sampler.js';
import { isFarOut } from '../far-points.js';
import { Overflow } from './overflow.js';

/** One kind of entry from all the parts, in order. */
export function joined<Key extends string>(parts: Record<Key, Float64Array>[], key: Key): Float64Array {
  return parts.length === 1 ? parts[0][key] : joinVectors(parts.map((part) => part[key]));
}

export function farRowsOf(placed: Placed[]): RowTest {
  let distances: Float64Array | undefined;
  return (row) => {
    distances ??= joined(placed, 'distances');
    return isFarOut(distances[row]);
  };
}

export const varies = ({ data, columns }: Matrix, from = data) =>
  data.some((value, k) => Math.abs(value - from[k % columns]) > 0);

const isEndless = ({ piece }: Batch) => piece.chart.segment.isInfinite.includes(true);

/** A non-finite value that does not count as 0 is handed on if it lies far out, and otherwise ends the interpolation. */
export class LineNodes implements LineFunction {
  /** Whether some output has had two different values. */
  hasVaried = false;
  #firstRow?: Float64Array;
  #largest = 0;
  /** Towards −∞ and +∞. */
  readonly #overflows = [new Overflow(), new Overflow()];

  constructor(private readonly integrand: Pick<IntegrandAccess, 'atNodes'>) {}

  /** Whether every value that was counted as 0 towards an infinite end has been shown to be negligible. */
  get hasDiedOut(): boolean {
    return this.#overflows.every((overflow) => overflow.isBorneOut(this.#largest));
  }

  hasDiedOutAt(x: number): boolean {
    return this.#overflows.some((overflow, end) => overflow.covers((2 * end - 1) * x, this.#largest));
  }

  *valuesAt(batches: Batch[]): Work<Values[] | undefined> {
    const placed = batches.map(({ piece, places }) => piece.place(places));
    return this.#reviewed(batches, placed, yield* this.#evaluate(placed, farRowsOf(placed)));
  }

  /** The values as they are, at places that the search chose. On an infinite range, the integrand may throw at any. */
  look(batches: Batch[]): Work<Values[]> {
    const placed = batches.map(({ piece, places }) => piece.place(places));
    return this.#evaluate(placed, batches.some(isEndless) ? () => true : farRowsOf(placed));
  }

  *#evaluate(placed: Placed[], isFar: RowTest): Work<Values[]> {
    const raw = yield* this.integrand.atNodes(asColumn(joined(placed, 'points')), isFar);
    this.#firstRow ??= raw.data.slice(0, raw.columns);
    this.hasVaried ||= varies(raw, this.#firstRow);
    const values: Values[] = [];
    for (let b = 0, row = 0; b < placed.length; row += placed[b++].points.length)
      values.push(valuesAt(placed[b], raw, row));
    return values;
  }

  #reviewed(batches: Batch[], placed: Placed[], values: Values[]): Values[] | undefined {
    values.forEach((own, b) => {
      this.#largest = Math.max(this.#largest, maxAbs(finiteValues(own).outputs));
      if (isEndless(batches[b])) this.#see(own, placed[b]);
    });
    const areExcused = values.every((own, b) => areFinite(own) || this.#excuse(own, placed[b], batches[b].piece.chart));
    return areExcused && !this.#overflows.some((overflow) => overflow.isRefuted(this.#largest)) ? values : undefined;
  }

  #see(values: Values, { points }: Placed): void {
    for (let row = 0; row < points.length; row++) {
      if (!isFiniteAt(values, row)) continue;
      const size = maxAbs(sliceValues(values, row, row + 1).outputs);
      this.#overflows[0].see(-points[row], size);
      this.#overflows[1].see(points[row], size);
    }
  }

  /** Puts zeros on a pole and beyond an overflow. False if some other value that is not finite does not lie far out. */
  #excuse(values: Values, { points }: Placed, chart: Chart): boolean {
    const columns = values.outputs.length / values.distances.length;
    return values.distances.every((distance, row) => {
      if (isFiniteAt(values, row)) return true;
      const overflows = (end: number) =>
        chart.segment.isInfinite[end] && this.#overflows[end].excuses((2 * end - 1) * points[row]);
      if (!(isPointlike(chart) || overflows(0) || overflows(1))) return isFarOut(distance);
      values.outputs.fill(0, row * columns, (row + 1) * columns);
      return true;
    });
  }
}
