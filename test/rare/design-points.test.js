import { expect, test } from 'vitest';
import { COSTLY_FAILURES } from '../../bench/problems/costly-failures.js';
import { independent, lognormal, normal, probability, studentT } from '../../src/index.js';
import { list, sum } from '../support/index.js';

const standard = (d) => normal({ mean: list(d, () => 0) });
const designPointsOf = (score, distribution, options) =>
  probability(score, { distribution, threshold: 0, seed: 1, ...options }).diagnostics.designPoints;

function expectClose(actual, expected, digits = 2) {
  expect(actual).toHaveLength(expected.length);
  for (const [j, value] of expected.entries()) expect(actual[j]).toBeCloseTo(value, digits);
}

test.each([80, 20_000])('a load against a strength, in their own units, at n = %i', (n) => {
  // In logarithms the margin is the plane 0.3 u − 0.4 v − 2.
  const distribution = independent([lognormal({ mu: 0, sigma: 0.3 }), lognormal({ mu: 2, sigma: 0.4 }), normal()]);
  const [{ point, beta, importance }, ...others] = designPointsOf(
    ([load, strength]) => load / strength - 1,
    distribution,
    { n },
  );
  expect(others).toEqual([]);
  expectClose([beta, ...importance], [4, 0.36, 0.64, 0]);
  expectClose(point, [Math.exp(0.72), Math.exp(0.72), 0], 1);
});

test('the truss has the reliability index of the literature', () => {
  const { score, distribution } = COSTLY_FAILURES.find(({ name }) => name === 'truss');
  const betas = designPointsOf(score, distribution).map(({ beta }) => beta);
  expectClose(betas, [3.172]);
});

test('each region has one, nearest first', () => {
  const found = designPointsOf(([x, y]) => Math.max(x - 4.2, -x - 4, y - 4.1), standard(2));
  expectClose(
    found.flatMap(({ point }) => point),
    [-4, 0, 0, 4.1, 4.2, 0],
  );
});

test.each([
  ['a corner', (x) => Math.min(...x) - 2, 3, 2 * Math.sqrt(3)],
  ['an event that holds the origin', ([x, y]) => 0.6 * x + 0.8 * y + 1, 2, -1],
  ['a narrow band', ([x]) => 0.0025 - (x - 2) ** 2, 2, 1.95],
  ['a common event', ([x]) => x - 0.5, 2, 0.5],
])('β of %s', (_, score, d, beta) => expectClose([designPointsOf(score, standard(d))[0].beta], [beta], 1));

test('an input that is only correlated with one that matters has no importance', () => {
  const covariance = [
    [1, 0.8],
    [0.8, 1],
  ];
  const [{ point, importance }] = designPointsOf(([, y]) => y - 4, normal({ mean: [0, 0], covariance }));
  expectClose([...point, ...importance], [3.2, 4, 0, 1]);
});

test('there is an importance for each input, however many normal variables they take', () => {
  const [{ importance }] = designPointsOf(([x]) => x - 30, studentT({ mean: [0, 0], df: 4 }));
  expectClose([sum(importance), ...importance], [1, 1, 0]);
});
