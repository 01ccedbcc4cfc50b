// Much of a law may lie so near to an end of its support that its draws round to one point. A function that is singular
// there then looks constant, and an interpolant would be exact and wrong.
import { indexRange } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { maxAbs } from '../../../linalg/vectors.js';
import type { End } from '../../../surrogates/piecewise/chart.js';
import { batchAt } from './ladder.js';
import type { LineNodes } from './nodes.js';

/** Each distance is the one before to the power 0.9, from 2^−48 to within 3e-14 of 1. */
const DISTANCES = indexRange(0, 330).map((k) => 2 ** (-48 * 0.9 ** k));

export interface RoundedEnd {
  /** A distance just beyond those that round to the end. */
  reach: number;
  /** For each output, what it would add within that if it went on as a logarithm does. */
  errors: number[];
}

/** Undefined unless more than `least` of the segment rounds to the end, and some output is still changing there. */
export function* roundedEnd(end: End, nodes: LineNodes, least = 0): Work<RoundedEnd | undefined> {
  if (!end.segment.quantiles || end.segment.isInfinite[end.side]) return undefined;
  const pointsAt = (distances: number[]) => {
    const { piece, places } = batchAt(end, distances);
    return piece.place(places).points;
  };
  const [last, next] = pointsAt([2 ** -50, Math.max(least, DISTANCES[0])]);
  if (last !== next || last !== end.segment.support?.[end.side]) return undefined;
  const k = pointsAt(DISTANCES).findIndex((point) => point !== last);
  const [reach, beyond] = [DISTANCES[k], DISTANCES[k + 1]];
  if (!beyond) return undefined;
  const [{ outputs }] = yield* nodes.look([batchAt(end, [reach, beyond, Math.sqrt(Math.sqrt(reach))])]);
  const columns = outputs.length / 3;
  const errors = indexRange(0, columns).map((j) => {
    const values = [0, 1, 2].map((row) => outputs[row * columns + j]);
    const rise = Math.abs(values[0] - values[1]);
    return rise > Math.sqrt(Number.EPSILON) * maxAbs(values) ? (reach * rise) / Math.log(beyond / reach) : 0;
  });
  return errors.some(Boolean) ? { reach, errors } : undefined;
}
