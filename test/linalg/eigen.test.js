import { expect, test } from 'vitest';
import { rowOf } from '../../src/core/matrix.js';
import { leadingEigenvectors, symmetricEigen } from '../../src/linalg/eigen.js';
import { multiply } from '../../src/wasm/linalg.js';
import { dot, expectClose, generator, list, sum } from '../support/index.js';

const matrixOf = (rows, columns, entry) => ({
  data: new Float64Array(rows * columns).map((_, k) => entry(Math.floor(k / columns), k % columns)),
  rows,
  columns,
});

/** The covariance min(i, j) of a random walk, whose eigenvectors are sines. */
function randomWalk(d) {
  const angle = (k) => ((2 * k + 1) * Math.PI) / (2 * d + 1);
  return {
    covariance: matrixOf(d, d, (i, j) => Math.min(i, j) + 1),
    value: (k) => 0.25 / Math.sin(angle(k) / 2) ** 2,
    vector: (k) => list(d, (j) => (2 * Math.sin((j + 1) * angle(k))) / Math.sqrt(2 * d + 1)),
  };
}

test.each([1, 2, 30])('the eigenvectors of a random walk of %i steps come largest first', (d) => {
  const { covariance, value, vector } = randomWalk(d);
  const { values, vectors } = symmetricEigen(covariance);
  expectClose(values, list(d, value), 1e-12);
  for (let k = 0; k < d; k++) expect(Math.abs(dot(rowOf(vectors, k), vector(k)))).toBeCloseTo(1, 10);
});

test('small eigenvalues keep their digits when the scales differ widely', () => {
  const scales = [1e6, 1e-6, 1, 1e-3, 1e3];
  const { values } = symmetricEigen(matrixOf(5, 5, (i, j) => 0.5 ** Math.abs(i - j) * scales[i] * scales[j]));
  // The scales multiply to 1, and the correlations ρ^|i − j| have the determinant (1 − ρ²)^(d − 1).
  expect(sum(values.map(Math.log))).toBeCloseTo(4 * Math.log(0.75), 8);
});

test('the leading eigenvectors are found from a random start', () => {
  const { covariance, vector } = randomWalk(300);
  const vectors = leadingEigenvectors((rows) => multiply(rows, covariance), matrixOf(16, 300, generator(1).normal));
  for (let k = 0; k < 4; k++) expect(Math.abs(dot(rowOf(vectors, k), vector(k)))).toBeCloseTo(1, 8);
});

test('the build, which trims ml-matrix, finds the same', async () => {
  const built = await import('../../dist/modules/linalg/eigen.js');
  for (const size of [1, 2, 30]) {
    const { covariance } = randomWalk(size);
    expect(built.symmetricEigen(covariance)).toEqual(symmetricEigen(covariance));
  }
});
