// Kernel estimates from their definitions: derivatives by differences, and dense algebra by ml-matrix.
import { Matrix, solve } from 'ml-matrix';
import { dot, generator, sum, table } from '../../support/index.js';

export function normalSample(n, dimension, seed = 1) {
  const points = table(n, dimension, generator(seed).normal);
  return { points, gradients: points.map((x) => x.map((value) => -value)) };
}

/** Its mean under the standard normal law is e^(−1/2). */
export const cosine = (x) => Math.cos(sum(x) / Math.sqrt(x.length));
export const E_COSINE = Math.exp(-0.5);

export const gaussian = (lengthScale) => (x, y) =>
  Math.exp(-sum(x.map((value, j) => (value - y[j]) ** 2)) / lengthScale ** 2);

const STEP = 1e-4;
const moved = (x, j, by) => x.map((value, k) => (k === j ? value + by : value));
const operator = (f, x, score, j) => (f(moved(x, j, STEP)) - f(moved(x, j, -STEP))) / (2 * STEP) + score[j] * f(x);

/** The first-order Stein kernel matrix, good to about seven digits. */
export function steinMatrix(kernel, { points, gradients }) {
  const entry = (a, b) =>
    sum(
      points[a].map((_, j) =>
        operator((x) => operator((y) => kernel(x, y), points[b], gradients[b], j), points[a], gradients[a], j),
      ),
    );
  return table(points.length, points.length, entry);
}

export const withDiagonal = (matrix, extra) =>
  matrix.map((row, i) => row.map((entry, j) => entry + (i === j ? extra(i) : 0)));
export const solveDense = (matrix, rhs) => solve(new Matrix(matrix), Matrix.columnVector(rhs)).to1DArray();

/** 1ᵀK⁻¹f / 1ᵀK⁻¹1 on some of the rows. */
export function simplified(matrix, values, rows = Array.from(values.keys())) {
  const weights = solveDense(
    rows.map((i) => rows.map((j) => matrix[i][j])),
    rows.map(() => 1),
  );
  return (
    dot(
      weights,
      rows.map((i) => values[i]),
    ) / sum(weights)
  );
}
