// The contract between a kernel model and its two solvers. Both fit values ≈ Σ α · kernel(centre, ·) + trend · β by
// kernel ridge regression, with the trend unpenalised, and return one linear functional of the fit.

import { asRow, joinColumns, type Matrix, zeros } from '../../core/matrix.js';
import type { Basis } from '../../linalg/streamed.js';
import type { Kernel } from '../../wasm/kernel.js';
import { multiply } from '../../wasm/linalg.js';

export interface System {
  kernel: Kernel;
  /** The nodes, as the kernel reads them. */
  points: Matrix;
  centres: Matrix;
  shares: Float64Array;
  /** Where each group of nodes that are held out together ends. */
  ends?: number[];
  trend: Matrix;
  /** The estimate is kernels · α + trend · β. `variance` is that of the integral before any value is seen. */
  target: { kernels: Float64Array; trend: Float64Array; variance: number };
  /** If present, constant · β has a standard normal prior. */
  constant?: Float64Array;
  seed: number;
}

/** The fit for one penalty, which weighs the squared norm against Σ shares · residual². */
export interface Solution {
  /** One for each integrand: Σ weights · values. */
  estimates: Float64Array;
  weights: Float64Array;
  /** For each node and integrand, the residual of a fit made without that node's group. */
  residuals: Matrix;
  /** α above β, with a column for each integrand. */
  coefficients: Matrix;
  /** Of the estimate, if the integrand were a Gaussian process with this kernel; and the best multiple of the kernel. */
  posterior: { variance: number; amplitudes: Float64Array };
  /** The kernel's norm of the plainly weighted nodes. */
  discrepancy: number;
}

/** The functions that `coefficients` multiply, at any points. */
export function basisAt(kernel: Kernel, centres: Matrix, points: Matrix, trend: Matrix): Basis {
  return { recipe: { kind: 'kernel', kernel, centres, extra: trend.columns }, inputs: joinColumns([points, trend]) };
}

export function columnSquares({ data, rows, columns }: Matrix, weights?: Float64Array): Float64Array {
  const squares = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) squares[j] += (weights ? weights[i] : 1) * data[i * columns + j] ** 2;
  }
  return squares;
}

/** Σ weights[i] · row i. */
export function combineRows(weights: Float64Array, matrix: Matrix): Float64Array {
  return multiply(asRow(weights), matrix).data;
}

export function scaleRows(matrix: Matrix, scales: Float64Array): Matrix {
  const { data, rows, columns } = matrix;
  const result = zeros(rows, columns);
  for (let i = 0, k = 0; i < rows; i++) for (let j = 0; j < columns; j++, k++) result.data[k] = data[k] * scales[i];
  return result;
}

/** Adds v · vᵀ to the last rows and columns of a square matrix. */
export function addOuterProduct({ data, rows: size }: Matrix, v: Float64Array): void {
  const first = size - v.length;
  for (let i = 0; i < v.length; i++) {
    for (let j = 0; j < v.length; j++) data[(first + i) * size + first + j] += v[i] * v[j];
  }
}
