import { type Matrix, rowOf, zeros } from '../core/matrix.js';
import { runSync } from '../core/work.js';
import { columnBasis, weightedSums } from './streamed.js';
import { addInto, maxOf, SUMMED_AT_ONCE, unitScale } from './vectors.js';

/** The mean of each column under weights that sum to 1. Exact for a constant column, and accurate far from zero. */
export function columnMeans(matrix: Matrix, weights: Float64Array): Float64Array {
  const { data, rows, columns } = matrix;
  const anchors = rowOf(matrix, weights.indexOf(maxOf(weights)));
  const offsets = new Float64Array(columns);
  // As in `dot`, each block starts from what rounding lost of the one before.
  const lost = new Float64Array(columns);
  for (let start = 0; start < rows; start += SUMMED_AT_ONCE) {
    const end = Math.min(rows, start + SUMMED_AT_ONCE);
    for (let j = 0; j < columns; j++) {
      const anchor = anchors[j];
      let block = lost[j];
      for (let i = start; i < end; i++) block += weights[i] * (data[i * columns + j] - anchor);
      const next = offsets[j] + block;
      lost[j] = block - (next - offsets[j]);
      offsets[j] = next;
    }
  }
  addInto(offsets, anchors);
  return offsets;
}

/** For each column, the power of two that brings its largest distance from `shifts` near 1. */
export function columnScales({ data, rows, columns }: Matrix, shifts: Float64Array): Float64Array {
  const largest = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      const distance = Math.abs(data[i * columns + j] - shifts[j]);
      if (distance > largest[j]) largest[j] = distance;
    }
  }
  return largest.map(unitScale);
}

function weightedSquares(
  { data, rows, columns }: Matrix,
  weights: Float64Array,
  means: Float64Array,
  scales: Float64Array,
) {
  const squares = new Float64Array(columns);
  for (let start = 0; start < rows; start += SUMMED_AT_ONCE) {
    const end = Math.min(rows, start + SUMMED_AT_ONCE);
    for (let j = 0; j < columns; j++) {
      const mean = means[j];
      const scale = scales[j];
      let total = squares[j];
      for (let i = start; i < end; i++) {
        const distance = (data[i * columns + j] - mean) * scale;
        total += weights[i] * distance * distance;
      }
      squares[j] = total;
    }
  }
  return squares;
}

/** The mean and standard deviation of each column under weights that sum to 1. */
export function columnSpreads(
  matrix: Matrix,
  weights: Float64Array,
): { means: Float64Array; deviations: Float64Array } {
  const means = columnMeans(matrix, weights);
  let scales: Float64Array = new Float64Array(means.length).fill(1);
  let squares = weightedSquares(matrix, weights, means, scales);
  // Ordinary magnitudes need no scaling, which spares a pass.
  if (!squares.every((square) => square > 1e-200 && square < 1e200)) {
    scales = columnScales(matrix, means);
    squares = weightedSquares(matrix, weights, means, scales);
  }
  return { means, deviations: squares.map((square, j) => Math.sqrt(square) / scales[j]) };
}

/** (x − shift) · scale for each column. */
export function shiftColumns({ data, rows, columns }: Matrix, shifts: Float64Array, scales?: Float64Array): Matrix {
  const result = zeros(rows, columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      result.data[i * columns + j] = (data[i * columns + j] - shifts[j]) * (scales ? scales[j] : 1);
    }
  }
  return result;
}

/** The mean and covariance of the rows under weights that sum to 1. */
export function weightedMoments(points: Matrix, weights: Float64Array): { mean: Float64Array; covariance: Matrix } {
  const mean = columnMeans(points, weights);
  const { gram } = runSync(weightedSums(columnBasis(points, { shifts: mean }), weights, { gram: true }));
  return { mean, covariance: gram };
}

export function diagonalOf({ data, rows }: Matrix): Float64Array {
  return Float64Array.from({ length: rows }, (_, i) => data[i * rows + i]);
}

/** The integrands, centred and scaled so that no offset or magnitude costs accuracy. */
export interface Response {
  matrix: Matrix;
  means: Float64Array;
  scales: Float64Array;
}

export function standardizeResponse(values: Matrix, weights: Float64Array): Response {
  const means = columnMeans(values, weights);
  const scales = columnScales(values, means);
  return { matrix: shiftColumns(values, means, scales), means, scales };
}
