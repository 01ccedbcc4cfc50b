// The integrand at the nodes of a piecewise polynomial, some of which may have no finite value.

import type { RowTest } from '../../../core/input/callbacks.js';
import { once } from '../../../core/lazy.js';
import { asColumn, indexRange, joinVectors, type Matrix, rowRange } from '../../../core/matrix.js';
import { transientCopy } from '../../../core/transient.js';
import type { Work } from '../../../core/work.js';
import { maxAbs } from '../../../linalg/vectors.js';
import { type Chart, isPointlike, type Placed } from '../../../surrogates/piecewise/chart.js';
import { hasValue, type Value, valueAt } from '../../../surrogates/piecewise/piece.js';
import type { Batch, LineFunction } from '../../../surrogates/piecewise/piecewise.js';
import { weightedValues } from '../../points/domain.js';
import type { IntegrandAccess } from '../../sampler.js';
import { isFarOut } from '../far-points.js';

export const placeBatches = (batches: Batch[]): Placed[] =>
  batches.map(({ piece: { chart }, distances }) => chart.segment.place(chart.side, transientCopy(distances)));

export const pointsOf = (placed: Placed[]): Matrix => asColumn(joinVectors(placed.map(({ points }) => points)));

export function farRowsOf(placed: Placed[]): RowTest {
  const distances = once(() => joinVectors(placed.map((each) => each.distances)));
  return (row) => isFarOut(distances()[row]);
}

/** The rows of `raw`, batch by batch, each times its Jacobian. */
export function outputsOf(placed: Placed[], raw: Matrix): Matrix[] {
  let row = 0;
  return placed.map(({ factors }) => {
    row += factors.length;
    return weightedValues(rowRange(raw, row - factors.length, row), factors);
  });
}

/**
 * Whether a non-finite value may count as 0: on a pole, or towards an infinite end beyond where the integrand has died
 * out, as x³⁰ · exp(−x) has before it overflows. `known` are the finite values in the piece.
 */
function countsAsZero({ distance }: Value, chart: Chart, known: Value[], largest: number): boolean {
  if (isPointlike(chart)) return true;
  const sign = distance > 1 / 2 ? -1 : 1;
  if (!chart.segment.isInfinite[sign < 0 ? 1 - chart.side : chart.side]) return false;
  const [nearest] = known
    .filter((other) => sign * other.distance > sign * distance)
    .sort((first, second) => sign * (first.distance - second.distance));
  return nearest !== undefined && maxAbs(nearest.outputs) <= Number.EPSILON * largest;
}

export const varies = ({ data, columns }: Matrix) => data.some((value, k) => Math.abs(value - data[k % columns]) > 0);

/** A non-finite value that does not count as 0 is handed on if it lies far out, and otherwise ends the interpolation. */
export class LineNodes implements LineFunction {
  /** Whether any batch has had two different values. */
  hasVaried = false;
  #largest = 0;

  constructor(private readonly integrand: Pick<IntegrandAccess, 'atNodes'>) {}

  *valuesAt(batches: Batch[]): Work<Value[][] | undefined> {
    const placed = placeBatches(batches);
    const raw = yield* this.integrand.atNodes(pointsOf(placed), farRowsOf(placed));
    this.hasVaried ||= varies(raw);
    const values = outputsOf(placed, raw).map((outputs, b) =>
      indexRange(0, outputs.rows).map((i) => valueAt(placed[b].distances, outputs, i)),
    );
    for (const own of values) {
      for (const value of own) if (hasValue(value)) this.#largest = Math.max(this.#largest, maxAbs(value.outputs));
    }
    for (const [b, own] of values.entries()) {
      if (own.every(hasValue)) continue;
      const { chart, nodes, checks } = batches[b].piece;
      const known = [...own.filter(hasValue), ...nodes, ...checks];
      for (const value of own.filter((each) => !hasValue(each))) {
        if (countsAsZero(value, chart, known, this.#largest)) value.outputs.fill(0);
        else if (!isFarOut(value.distance)) return undefined;
      }
    }
    return values;
  }
}
