import { expect, test } from 'vitest';
import { exponential, linearRegression, logisticRegression, normal } from '../../src/index.js';

const features = Array.from({ length: 1300 }, (_, i) => [1, Math.sin(i), (i % 7) - 3]);
const score = (row, theta) => row.reduce((total, x, j) => total + x * theta[j], 0);
const prior = normal({ mean: [0, 1, 0], sd: 3 });

/** Compares with sums over the rows of each one's log likelihood and its derivative in the score. */
function expectSums(model, theta, logLikelihood, derivative) {
  const sum = (term) => features.reduce((total, row, i) => total + term(score(row, theta), i), 0);
  expect(model.logDensity(theta) / (prior.logDensity(theta) + sum(logLikelihood))).toBeCloseTo(1, 12);
  theta.forEach((_, j) => {
    const expected = prior.gradient(theta)[j] + sum((s, i) => derivative(s, i) * features[i][j]);
    expect(model.gradient(theta)[j] / expected).toBeCloseTo(1, 9);
  });
}

test.each([0, 1e4])('linear regression equals the sum over its rows, with an intercept of %f', (intercept) => {
  const response = features.map((row, i) => score(row, [intercept, 2, -1]) + Math.cos(3 * i));
  expectSums(
    linearRegression({ features, response, noise: 0.5, prior }),
    [intercept + 0.1, 1.5, -0.8],
    (s, i) => -2 * (response[i] - s) ** 2 - Math.log(0.5 * Math.sqrt(2 * Math.PI)),
    (s, i) => 4 * (response[i] - s),
  );
});

test.each([1, 1e4])('logistic regression equals the sum over its rows, with scores near %f', (size) => {
  const response = features.map((_, i) => Number(i % 3 === 0));
  expectSums(
    logisticRegression({ features, response, prior }),
    [0.3 * size, -size, 0.5 * size],
    (s, i) => response[i] * s - (s > 40 ? s : Math.log1p(Math.exp(s))),
    (s, i) => response[i] - 1 / (1 + Math.exp(-s)),
  );
});

test('a prior of one dimension applies to each coefficient, and the start lies in its support', () => {
  const response = features.map((row) => score(row, [-1, -1, -1]));
  const model = linearRegression({ features, response, noise: 1, prior: exponential() });
  expect(model.logDensity([1, 1, -1])).toBe(-Infinity);
  expect(Number.isFinite(model.logDensity(model.start))).toBe(true);
});

test('bad data is refused', () => {
  const response = features.map(() => 1);
  expect(() => logisticRegression({ features, response: response.with(4, -1), prior })).toThrow(/response\[4\] is -1/);
  expect(() => linearRegression({ features, response: [1], noise: 1, prior })).toThrow(/response has 1 entries/);
  expect(() => linearRegression({ features, response, prior })).toThrow(/noise is required/);
  expect(() => logisticRegression({ features, response, prior: normal({ mean: [0, 0] }) })).toThrow(/dimension 2/);
});
