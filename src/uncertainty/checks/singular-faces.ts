// A smooth kernel carries a fit calmly across the gap between the last point and the edge of a box. If the integrand is
// singular at that edge, no residual shows it; but the values of the nearest points then follow the log of their distance.

import { columnOf, type Matrix, selectEntries } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import { dot, maxAbs, scaled, sum, unitScale } from '../../linalg/vectors.js';

const NEAREST = 8;
/** Of their variance, by the log. Unrelated values fit so well about once in 1,000 times. */
const MOST_UNEXPLAINED = 0.15;

export interface Face {
  coordinate: number;
  /** The points nearest to it, and how near. */
  rows: Int32Array;
  distances: Float64Array;
}

/** Both ends of each of `coordinates`, which run from −1 to 1, as seen from the distinct points `rows`. */
export function facesOf(points: Matrix, rows: Int32Array, coordinates: number[]): Face[] {
  if (rows.length < 2 * NEAREST) return [];
  return coordinates.flatMap((coordinate) => {
    const x = columnOf(points, coordinate);
    const sorted = rows.toSorted((a, b) => x[a] - x[b]);
    return [sorted.slice(0, NEAREST), sorted.slice(-NEAREST)].map((nearest, high) => ({
      coordinate,
      rows: nearest,
      distances: selectEntries(x, nearest).map((entry) => (high ? 1 - entry : 1 + entry)),
    }));
  });
}

function centred(values: Float64Array): Float64Array {
  const mean = sum(values) / values.length;
  const deviations = values.map((value) => value - mean);
  return scaled(deviations, unitScale(maxAbs(deviations)));
}

function explained(x: Float64Array, y: Float64Array): number {
  const [a, b] = [x, y].map(centred);
  return dot(a, b) ** 2 / (dot(a, a) * dot(b, b));
}

export function reviewFaces(faces: Face[], values: Float64Array): Warning[] {
  const face = faces.find(({ rows, distances }) => {
    const near = selectEntries(values, rows);
    const [byLog, byLine] = [distances.map(Math.log), distances].map((x) => 1 - explained(x, near));
    return byLog < Math.min(MOST_UNEXPLAINED, byLine / 2);
  });
  if (!face) return [];
  const message = `The integrand steepens towards an end of coordinate ${face.coordinate} as if it were singular there, which a Gaussian kernel cannot follow. Change variables, or use the method 'auto'.`;
  return [{ code: 'UNRELIABLE_FIT', message }];
}
