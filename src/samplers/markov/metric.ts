// The linear map under which the target looks like a standard normal law, and its estimate from a window of draws.
import { cholesky } from '../../linalg/cholesky.js';
import { diagonalOf } from '../../linalg/moments.js';
import { sum } from '../../linalg/vectors.js';
import { type Matrix, transpose } from '../../matrix.js';
import { multiply, solveTransposed, symmetricEigen } from '../../wasm/linalg.js';

/** Beyond this a dense metric costs more than it saves. */
export const MOST_DENSE_COORDINATES = 100;

/** A factor L, with L · Lᵀ near the target's covariance: lower triangular and row-major, or only its diagonal. */
export class Metric {
  constructor(
    readonly dimension: number,
    readonly factor: Float64Array,
  ) {}

  get logVolume(): number {
    const { dimension: d, factor } = this;
    return sum((factor.length > d ? diagonalOf({ data: factor, rows: d, columns: d }) : factor).map(Math.log));
  }

  /** position += step · L · direction. */
  move(position: Float64Array, direction: Float64Array, step: number): Float64Array {
    const { dimension: d, factor } = this;
    for (let i = 0; i < d; i++) {
      let total = 0;
      if (factor.length === d) total = factor[i] * direction[i];
      else for (let j = 0; j <= i; j++) total += factor[i * d + j] * direction[j];
      position[i] += step * total;
    }
    return position;
  }

  /** momentum += step · Lᵀ · gradient. */
  push(momentum: Float64Array, gradient: Float64Array, step: number): Float64Array {
    const { dimension: d, factor } = this;
    for (let i = 0; i < d; i++) {
      const force = step * gradient[i];
      if (factor.length === d) momentum[i] += factor[i] * force;
      else for (let j = 0; j <= i; j++) momentum[j] += factor[i * d + j] * force;
    }
    return momentum;
  }

  /** L⁻¹ · offset, in place. */
  whiten(offset: Float64Array): Float64Array {
    const { dimension: d, factor } = this;
    for (let i = 0; i < d; i++) {
      if (factor.length > d) for (let j = 0; j < i; j++) offset[i] -= factor[i * d + j] * offset[j];
      offset[i] /= factor[factor.length > d ? i * d + i : i];
    }
    return offset;
  }

  /** The metric whose factor is this one's times `lower`. */
  times(lower: Matrix): Metric {
    const { dimension: d, factor } = this;
    if (factor.length > d) return new Metric(d, multiply({ data: factor, rows: d, columns: d }, lower).data);
    return new Metric(
      d,
      lower.data.map((entry, k) => factor[Math.floor(k / d)] * entry),
    );
  }

  /** The metric whose factor has its columns multiplied by `scales`. */
  stretched(scales: Float64Array): Metric {
    const { dimension: d, factor } = this;
    return new Metric(
      d,
      factor.map((entry, k) => entry * scales[k % d]),
    );
  }
}

function meanSquares({ data, rows, columns }: Matrix): Float64Array {
  const squares = new Float64Array(columns);
  for (let k = 0; k < data.length; k++) squares[k % columns] += (data[k] * data[k]) / rows;
  return squares;
}

/** The covariance of centred rows after multiplying column j by `scales[j]`, its diagonal raised by a share `ridge`. */
function covarianceOf(centred: Matrix, scales: Float64Array, ridge: number): Matrix {
  const { rows, columns: d } = centred;
  const rescaled = { ...centred, data: centred.data.map((entry, k) => entry * scales[k % d]) };
  const covariance = multiply(transpose(rescaled), rescaled);
  const diagonal = diagonalOf(covariance);
  for (let j = 0; j < d; j++) covariance.data[j * d + j] += ridge * diagonal[j];
  return { ...covariance, data: covariance.data.map((entry) => entry / rows / (1 + ridge)) };
}

/** The S with S · `precision` · S = `covariance`: the geometric mean of one and the inverse of the other. */
function geometricMean(covariance: Matrix, precision: Matrix): Matrix | undefined {
  const root = cholesky(precision);
  if (!root) return undefined;
  const { values, vectors } = symmetricEigen(multiply(transpose(root), multiply(covariance, root)));
  const rows = { ...vectors, data: vectors.data.map((entry, k) => entry * values[Math.floor(k / root.rows)] ** 0.25) };
  const half = solveTransposed(root, transpose(rows));
  return multiply(half, transpose(half));
}

/**
 * A better metric from draws and the gradients at them, both centred and in the old metric's whitened coordinates.
 * Matching the two covariances minimises the Fisher divergence from a normal law. For a normal target it is exact after
 * d + 1 draws, even ones that are still on their way in.
 */
export function refitted(metric: Metric, offsets: Matrix, slopes?: Matrix): Metric {
  const { rows, columns: d } = offsets;
  const variances = meanSquares(offsets);
  if (!variances.every((variance) => variance > 0 && variance < Infinity)) return metric;
  const precisions = slopes && meanSquares(slopes);
  // Where the density is flat or log-linear up to an edge, gradients say nothing about its width.
  const usable = precisions?.every((precision, j) => precision < Infinity && precision * variances[j] > 1e-12);
  const scales = variances.map((v, j) => (precisions && usable ? (v / precisions[j]) ** 0.25 : Math.sqrt(v)));
  const diagonal = metric.stretched(scales);
  if (d === 1 || d > MOST_DENSE_COORDINATES) return diagonal;

  const ridge = usable ? (d / rows) ** 3 : d / rows;
  const inverses = scales.map((scale) => 1 / scale);
  const covariance = covarianceOf(offsets, inverses, ridge);
  const shape = slopes && usable ? geometricMean(covariance, covarianceOf(slopes, scales, ridge)) : covariance;
  const lower = shape?.data.every(Number.isFinite) && cholesky(shape);
  return lower ? diagonal.times(lower) : diagonal;
}
