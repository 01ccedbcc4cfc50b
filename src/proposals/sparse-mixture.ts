// A mixture for a peak under the standard normal law, from a few dozen weighted points. Its M-step shrinks towards that
// law, axis by axis, since a peak often involves only a few of them.
import { identity, type Matrix, zeros } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import type { Work } from '../core/work.js';
import { cholesky } from '../linalg/cholesky.js';
import { widened } from '../linalg/ellipsoid.js';
import { diagonalOf } from '../linalg/moments.js';
import type { Moments } from '../wasm/mixture.js';
import type { Component } from './components.js';
import { type Cloud, expectationMaximization } from './em.js';

/** The χ² on two degrees of freedom below which an axis keeps the cube's own law. Chance passes it in 2% of axes. */
const INSIGNIFICANT = 8;
const FEWEST_POINTS = 3;

/** The Cholesky factor of the correlations, less what noise in `size` points explains. */
function correlationFactor(covariance: Matrix, deviations: Float64Array, size: number): Matrix {
  const d = deviations.length;
  const correlations = zeros(d, d);
  const { data } = correlations;
  let [noise, signal] = [0, 0];
  for (let i = 0; i < d; i++) {
    for (let j = i + 1; j < d; j++) {
      const r = covariance.data[i * d + j] / deviations[i] / deviations[j];
      data[i * d + j] = r;
      noise += (1 - r * r) ** 2 / size;
      signal += r * r;
    }
  }
  const kept = Math.max(0, Math.min(1 - (1.5 * noise) / signal, 1 - (d / size) ** 2)) || 0;
  for (let k = 0; k < d * d; k++) data[k] = k % (d + 1) === 0 ? 1 : kept * data[k];
  return cholesky(correlations) ?? identity(d);
}

function fitted({ weight, size, mean, covariance }: Moments, start: Component): Component | undefined {
  if (!(weight > TUNING.mixtures.leastPeakWeight)) return undefined;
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
export function fitSparseMixture(start: Component[], cloud: Cloud): Work<Component[]> {
  const d = cloud.points.columns;
  const frame = { mean: new Float64Array(d), factor: new Float64Array(d).fill(1) };
  const updateOf = (first: Component) => ({ frame, next: (moments: Moments) => fitted(moments, first) });
  return expectationMaximization(start, cloud, start.length > 1 ? 6 : 1, updateOf);
}
