// The linear map under which the target looks like a standard normal law, and its estimate from a window of draws.

import { diagonalMatrix, isAllFinite, type Matrix, stackRows, transpose } from '../../core/matrix.js';
import { cholesky } from '../../linalg/cholesky.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { columnMeans, columnSpreads, diagonalOf, shiftColumns, weightedMoments } from '../../linalg/moments.js';
import { evenWeights, sum } from '../../linalg/vectors.js';
import { whiten } from '../../wasm/elliptical.js';
import { multiply, solveTransposed } from '../../wasm/linalg.js';
import { triangleProduct } from '../../wasm/triangle-product.js';

/** Beyond this a dense metric costs more than it saves. */
export const MOST_DENSE_COORDINATES = 100;

/** A factor L, with L · Lᵀ near the target's covariance: lower triangular, or one row that holds its diagonal. */
export type Metric = Matrix;

/** Between the metric's whitened coordinates and the free ones. Each overwrites its rows. */
export interface MetricMaps {
  /** L · step. */
  move(steps: Matrix): void;
  /** Lᵀ · gradient. */
  push(gradients: Matrix): void;
}

export function mapsOf(metric: Metric): MetricMaps {
  if (metric.rows > 1) return { move: triangleProduct(metric, false), push: triangleProduct(metric, true) };
  const scales = metric.data;
  function scale({ data, rows, columns: d }: Matrix): void {
    for (let i = 0; i < rows; i++) for (let j = 0; j < d; j++) data[i * d + j] *= scales[j];
  }
  return { move: scale, push: scale };
}

export const logVolumeOf = (metric: Metric) => sum((metric.rows > 1 ? diagonalOf(metric) : metric.data).map(Math.log));

/** L⁻¹ · x for each row x. */
export function whitened({ data, columns }: Metric, points: Matrix): Matrix {
  return whiten({ mean: new Float64Array(columns), factor: data }, points);
}

const stretched = (matrix: Matrix, scales: Float64Array) =>
  shiftColumns(matrix, new Float64Array(scales.length), scales);

/** Each chain is centred on its own mean, so that chains in different modes do not stretch the metric between them. */
function centred(chains: Matrix[]): Matrix {
  return stackRows(chains.map((rows) => shiftColumns(rows, columnMeans(rows, evenWeights(rows.rows)))));
}

/** With its diagonal raised by a share `ridge`. */
function covarianceOf(rows: Matrix, ridge: number): Matrix {
  const { covariance } = weightedMoments(rows, evenWeights(rows.rows));
  return {
    ...covariance,
    data: covariance.data.map((entry, k) => (k % (rows.columns + 1) ? entry / (1 + ridge) : entry)),
  };
}

/** The S with S · `precision` · S = `covariance`: the geometric mean of one and the inverse of the other. */
function geometricMean(covariance: Matrix, precision: Matrix): Matrix | undefined {
  const root = cholesky(precision);
  if (!root) return undefined;
  const { values, vectors } = symmetricEigen(multiply(transpose(root), multiply(covariance, root)));
  const half = solveTransposed(
    root,
    stretched(
      transpose(vectors),
      values.map((value) => value ** 0.25),
    ),
  );
  return multiply(half, transpose(half));
}

/**
 * A better metric from each chain's draws and the gradients at them. Matching the two covariances minimises the Fisher
 * divergence from a normal law. For a normal target it is exact after d + 1 draws, even ones that are still on their way in.
 */
export function refitted(metric: Metric, positions: Matrix[], gradients?: Matrix[]): Metric {
  const offsets = whitened(metric, centred(positions));
  const { rows, columns: d } = offsets;
  const spreads = columnSpreads(offsets, evenWeights(rows)).deviations;
  if (!spreads.every((spread) => spread > 0 && spread < 1e150)) return metric;
  const dense = metric.rows > 1;
  const slopes =
    gradients && (dense ? multiply(centred(gradients), metric) : stretched(centred(gradients), metric.data));
  const forces = slopes && columnSpreads(slopes, evenWeights(rows)).deviations;
  // Where the density is flat or log-linear up to an edge, gradients say nothing about its width.
  const usable = forces?.every((force, j) => force < 1e150 && force * spreads[j] > 1e-6);
  const scales = spreads.map((spread, j) => (forces && usable ? Math.sqrt(spread / forces[j]) : spread));
  const diagonal = stretched(metric, scales);
  if (d > MOST_DENSE_COORDINATES) return diagonal;

  const ridge = usable ? (d / rows) ** 3 : d / rows;
  const covariance = covarianceOf(
    stretched(
      offsets,
      scales.map((scale) => 1 / scale),
    ),
    ridge,
  );
  const shape =
    slopes && usable ? geometricMean(covariance, covarianceOf(stretched(slopes, scales), ridge)) : covariance;
  const lower = shape && isAllFinite(shape.data) && cholesky(shape);
  return lower ? multiply(dense ? diagonal : diagonalMatrix(diagonal.data), lower) : diagonal;
}
