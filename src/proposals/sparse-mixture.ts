// A mixture for a peak under the standard normal law, from a few dozen weighted points. Its M-step shrinks towards that
// law, axis by axis, since a peak often involves only a few of them. With that of `fitMixture` in its place, the bar for
// a peak in 3 of 24 dimensions is 40 times as wide.
import { identity, type Matrix } from '../core/matrix.js';
import { runSync } from '../core/work.js';
import { cholesky } from '../linalg/cholesky.js';
import { widened } from '../linalg/ellipsoid.js';
import { diagonalOf, weightedMoments } from '../linalg/moments.js';
import { effectiveSize, scaled, sum } from '../linalg/vectors.js';
import type { Component } from './components.js';
import { type Cloud, expectationMaximization } from './em.js';

/** The χ² on two degrees of freedom below which an axis keeps the cube's own law. Chance passes it in 2% of axes. */
const INSIGNIFICANT = 8;
const FEWEST_POINTS = 3;
/** A lighter component is dropped. A rule of thumb. */
const LEAST_WEIGHT = 0.002;

/** The Cholesky factor of the correlations, less what noise in `size` points explains. That narrows bars by a sixth. */
function correlationFactor(covariance: Matrix, deviations: Float64Array, size: number): Matrix {
  const d = deviations.length;
  const isDiagonal = (k: number) => k % (d + 1) === 0;
  const raw = covariance.data.map((entry, k) => entry / deviations[k % d] / deviations[Math.floor(k / d)]);
  const noise = sum(raw.map((r) => (1 - r * r) ** 2)) / size;
  const signal = sum(raw.map((r, k) => (isDiagonal(k) ? 0 : r * r)));
  const kept = Math.max(0, Math.min(1 - (1.5 * noise) / signal, 1 - (d / size) ** 2)) || 0;
  const data = raw.map((r, k) => (isDiagonal(k) ? 1 : kept * r));
  return cholesky({ ...covariance, data }) ?? identity(d);
}

function fitted(points: Matrix, shares: Float64Array, start: Component): Component | undefined {
  const weight = sum(shares);
  const weights = scaled(shares, 1 / weight);
  const size = effectiveSize(weights);
  if (!(weight > LEAST_WEIGHT)) return undefined;
  const { mean, covariance } = weightedMoments(points, weights);
  // A point or two with real weight are the first sight of a peak. They show where it is, but not its shape.
  if (size < FEWEST_POINTS) return { ...widened(start, 0.5), mean, weight };
  const deviations = diagonalOf(covariance).map(Math.sqrt);
  if (!deviations.every((deviation) => deviation > 0)) return undefined;
  const { data, rows: d } = correlationFactor(covariance, deviations, size);
  const widths = deviations.map((deviation, j) => {
    const width = deviation * Math.sqrt((size + 1) / (size - 1));
    if (size * (mean[j] ** 2 + 2 * Math.log(width) ** 2) > INSIGNIFICANT) return width;
    mean[j] = 0;
    return 1;
  });
  return { mean, factor: data.map((entry, k) => entry * widths[Math.floor(k / d)]), weight, df: Infinity };
}

/** Components that account for almost no weight are dropped, unless all of them do. */
export function fitSparseMixture(start: Component[], cloud: Cloud): Component[] {
  const updateOf = (first: Component) => (shares: Float64Array) => fitted(cloud.points, shares, first);
  return runSync(expectationMaximization(start, cloud, start.length > 1 ? 6 : 1, updateOf));
}
