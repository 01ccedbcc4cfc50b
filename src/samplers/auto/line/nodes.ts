// The integrand at the nodes of a piecewise polynomial, some of which may have no finite value.
import { asColumn, joinVectors, type Matrix, rowOf, rowRange } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { maxAbs } from '../../../linalg/vectors.js';
import { isPointlike, type Placed } from '../../../surrogates/piecewise/chart.js';
import type { Value } from '../../../surrogates/piecewise/piece.js';
import type { Batch, LineFunction } from '../../../surrogates/piecewise/piecewise.js';
import { weightedValues } from '../../points/domain.js';
import type { IntegrandAccess } from '../../sampler.js';
import { isFarOut, unlessRefused } from '../far-points.js';

export const placeBatches = (batches: Batch[]): Placed[] =>
  batches.map(({ piece: { chart }, distances }) => chart.segment.place(chart.side, Float64Array.from(distances)));

export const pointsOf = (placed: Placed[]): Matrix => asColumn(joinVectors(placed.map(({ points }) => points)));

/** The rows of `raw`, batch by batch, each times its Jacobian. */
export function outputsOf(placed: Placed[], raw: Matrix): Matrix[] {
  let row = 0;
  return placed.map(({ factors }) => {
    row += factors.length;
    return weightedValues(rowRange(raw, row - factors.length, row), factors);
  });
}

/**
 * A non-finite value counts as 0 on a pole, and towards an infinite end beyond where the integrand has died out, as
 * x³⁰ · exp(−x) has before it overflows. Any other ends the interpolation.
 */
export function lineFunction(
  integrand: Pick<IntegrandAccess, 'atNodes'>,
  onValues?: (raw: Matrix) => void,
): LineFunction {
  let largest = 0;
  return function* (batches): Work<Value[][] | undefined> {
    const placed = placeBatches(batches);
    const areFarOut = placed.some(({ distances }) => distances.some(isFarOut));
    const raw = yield* unlessRefused(integrand.atNodes(pointsOf(placed)), areFarOut);
    if (!raw) return undefined;
    onValues?.(raw);
    const values = outputsOf(placed, raw).map((outputs, b) =>
      Array.from(placed[b].distances, (distance, i) => ({ distance, outputs: rowOf(outputs, i) })),
    );
    const missing = new Set(values.flat().filter(({ outputs }) => !outputs.every(Number.isFinite)));
    for (const value of values.flat()) if (!missing.has(value)) largest = Math.max(largest, maxAbs(value.outputs));
    const isExcused = (value: Value, b: number) => {
      const { chart, nodes, checks } = batches[b].piece;
      const isBeyondMiddle = value.distance > 1 / 2;
      if (!chart.segment.isInfinite[isBeyondMiddle ? 1 - chart.side : chart.side]) return isPointlike(chart);
      const depthOf = ({ distance }: Value) => (isBeyondMiddle ? -distance : distance);
      const [nearest] = [...values[b], ...nodes, ...checks]
        .filter((other) => !missing.has(other) && depthOf(other) > depthOf(value))
        .sort((first, second) => depthOf(first) - depthOf(second));
      return isPointlike(chart) || (nearest && maxAbs(nearest.outputs) <= Number.EPSILON * largest);
    };
    if (values.some((own, b) => own.some((value) => missing.has(value) && !isExcused(value, b)))) return undefined;
    for (const { outputs } of missing) outputs.fill(0);
    return values;
  };
}
