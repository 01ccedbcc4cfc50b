// The integrand at the nodes of a piecewise polynomial, some of which may have no finite value.

import type { RowTest } from '../../../core/input/callbacks.js';
import { asColumn, joinVectors, type Matrix } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { maxAbs } from '../../../linalg/vectors.js';
import { type Chart, isPointlike } from '../../../surrogates/piecewise/chart.js';
import type { Piece } from '../../../surrogates/piecewise/piece.js';
import type { Batch, LineFunction } from '../../../surrogates/piecewise/piecewise.js';
import {
  areFinite,
  finiteValues,
  isFiniteAt,
  joinValues,
  sliceValues,
  valuesAt,
} from '../../../surrogates/piecewise/values.js';
import type { Placed, Values } from '../../../wasm/piecewise.js';
import type { IntegrandAccess } from '../../sampler.js';
import { isFarOut } from '../far-points.js';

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

/**
 * Whether a non-finite value may count as 0: on a pole, or towards an infinite end beyond where the integrand has died
 * out, as x³⁰ · exp(−x) has before it overflows. `known` are the finite values in the piece.
 */
function countsAsZero(distance: number, chart: Chart, known: Values, largest: number): boolean {
  if (isPointlike(chart)) return true;
  const sign = distance > 1 / 2 ? -1 : 1;
  if (!chart.segment.isInfinite[sign < 0 ? 1 - chart.side : chart.side]) return false;
  const [nearest] = known.distances.filter((other) => sign * other > sign * distance).sort((a, b) => sign * (a - b));
  const row = known.distances.indexOf(nearest);
  return row >= 0 && maxAbs(sliceValues(known, row, row + 1).outputs) <= Number.EPSILON * largest;
}

export const varies = ({ data, columns }: Matrix) => data.some((value, k) => Math.abs(value - data[k % columns]) > 0);

/** A non-finite value that does not count as 0 is handed on if it lies far out, and otherwise ends the interpolation. */
export class LineNodes implements LineFunction {
  /** Whether any batch has had two different values. */
  hasVaried = false;
  #largest = 0;

  constructor(private readonly integrand: Pick<IntegrandAccess, 'atNodes'>) {}

  *valuesAt(batches: Batch[]): Work<Values[] | undefined> {
    const placed = batches.map(({ piece, places }) => piece.place(places));
    const raw = yield* this.integrand.atNodes(asColumn(joined(placed, 'points')), farRowsOf(placed));
    return this.#valuesOf(batches, placed, raw);
  }

  #valuesOf(batches: Batch[], placed: Placed[], raw: Matrix): Values[] | undefined {
    this.hasVaried ||= varies(raw);
    const values: Values[] = [];
    for (let b = 0, row = 0; b < placed.length; row += placed[b++].points.length) {
      values.push(valuesAt(placed[b], raw, row));
      this.#largest = Math.max(this.#largest, maxAbs(finiteValues(values[b]).outputs));
    }
    return values.every((own, b) => areFinite(own) || this.#excuse(own, batches[b].piece)) ? values : undefined;
  }

  /** Puts zeros where they may stand. False if some other value that is not finite does not lie far out. */
  #excuse(values: Values, { chart, nodes, checks }: Piece): boolean {
    const known = [finiteValues(values), nodes, checks].reduce(joinValues);
    const columns = values.outputs.length / values.distances.length;
    return values.distances.every((distance, row) => {
      if (isFiniteAt(values, row)) return true;
      if (!countsAsZero(distance, chart, known, this.#largest)) return isFarOut(distance);
      values.outputs.fill(0, row * columns, (row + 1) * columns);
      return true;
    });
  }
}
