// cdf, quantile and their upper forms, against SciPy.
import { describe, expect, test } from 'vitest';
import {
  bernoulli,
  beta,
  binomial,
  discrete,
  empirical,
  expectation,
  joint,
  mixture,
  normal,
  pareto,
  pert,
  poisson,
  truncated,
  uniform,
} from '../../src/index.js';
import { expectClose, expectCovered, expectRefusal, fixture } from '../support/index.js';

const reference = fixture('inputs');
const cases = (list) => list.map(({ law, points }) => [JSON.stringify(law), law, points]);

/** The functions of a distribution that is given as plain data. */
const built = (law) => joint([law]);

describe.each(cases(reference.continuous))('%s', (_, law, points) => {
  const { cdf, survival, quantile, upperQuantile, logDensity } = built(law);

  test('has both tails and the density', () => {
    for (const [x, below, above, log] of points) {
      expectClose(cdf(x), below, 1e-10);
      expectClose(survival(x), above, 1e-10);
      expect(logDensity(x)).toBeCloseTo(log, 9);
    }
  });

  test('inverts them', () => {
    for (const [x, below, above] of points) {
      expectClose(below < above ? quantile(below) : upperQuantile(above), x, 1e-10);
      // 1 − p is exact for this p.
      if (above < below && above > 1e-15) expectClose(quantile(1 - above), upperQuantile(1 - (1 - above)), 1e-14);
    }
  });
});

test.each(cases(reference.discrete))('%s has its steps', (_, law, points) => {
  const { cdf, survival, quantile, upperQuantile } = built(law);
  for (const [k, below, above] of points) {
    expectClose(cdf(k + 0.5), below, 1e-9);
    expectClose(survival(k), above, 1e-9);
    if (above > 1e-9) expect([quantile(cdf(k)), quantile(cdf(k) * (1 + 1e-12))]).toEqual([k, k + 1]);
    if (below > 1e-9 && above > 0) expect(upperQuantile(survival(k))).toBe(k);
  }
});

test('listed values are sorted and merged, and a step is reached despite rounding', () => {
  const law = discrete({ values: [5, -1, 2, 9, 5], weights: [0.1, 0.7, 0.1, 0, 0.1] });
  expect([0, 0.7, 0.71, 0.8, 0.81, 1].map(law.quantile)).toEqual([-1, -1, 2, 2, 5, 5]);
  expect([-2, 2, 3, 4, 7].map(empirical([3, 2, 7, 3, 3]).cdf)).toEqual([0, 0.2, 0.8, 0.8, 1]);
});

test('the ends are those of the support', () => {
  expect([0, 1].map(normal().quantile)).toEqual([-Infinity, Infinity]);
  expect([0, 1].map(poisson({ mean: 3 }).quantile)).toEqual([0, Infinity]);
  expect([-Infinity, 1, Infinity].map(pareto({ shape: 2, scale: 3 }).cdf)).toEqual([0, 0, 1]);
  expect([0, 1].map((p) => binomial({ n: 5, p }).quantile(0.5))).toEqual([0, 5]);
  expect(poisson({ mean: 0 }).cdf(0)).toBe(1);
});

test('mixtures and truncations keep their atoms', () => {
  const zeroInflated = mixture([discrete({ values: [0] }), poisson({ mean: 2 })], [1, 3]);
  expectClose(zeroInflated.cdf(0), 0.25 + 0.75 * Math.exp(-2), 1e-15);
  const positive = truncated(poisson({ mean: 2 }), [1, Infinity]);
  expectClose(positive.cdf(1), 2 / Math.expm1(2), 1e-15);
  expectClose(expectation(([k]) => k, { distribution: positive, n: 256, seed: 1 }).value, -2 / Math.expm1(-2), 1e-14);
  const partly = mixture([discrete({ values: [0] }), uniform([0, 2])]);
  expectClose([0.25, 0.75].map(partly.quantile), [0, 1], 1e-14);
});

test('beta takes its bounds in either form, and with a mean and sd', () => {
  const distribution = beta({ mean: 12, sd: 3, low: 5, high: 30 });
  expect(distribution).toEqual(beta({ mean: 12, sd: 3, bounds: [5, 30] }));
  const copy = JSON.parse(JSON.stringify(distribution));
  const [mean, variance] = expectation(([x]) => [x, (x - 12) ** 2], { distribution: copy, n: 1024, seed: 1 });
  expectCovered(mean, 12, 1e-10);
  expectCovered(variance, 9, 1e-10);
});

test('pert and pareto have their means', () => {
  const options = { n: 2048, seed: 1 };
  expectCovered(
    expectation(([x]) => x, { distribution: pert({ low: 1, mode: 2, high: 9 }), ...options }),
    3,
    1e-10,
  );
  expectCovered(
    expectation(([x]) => x, { distribution: pareto({ scale: 2, shape: 5 }), ...options }),
    2.5,
    1e-4,
  );
});

// biome-ignore format: a row for each case
test.each([
  [() => normal().quantile(1.5), 'INVALID_INPUT', 'quantile is 1.5'],
  [() => normal().cdf(Number.NaN), 'INVALID_INPUT', 'cdf is NaN'],
  [() => normal({ mean: [0, 0] }).cdf(0), 'SHAPE_MISMATCH', 'dimension 2'],
  [() => beta({ mean: 12, sd: 3 }), 'INVALID_INPUT', 'beta.mean is 12'],
  [() => beta({ alpha: 1, beta: 1, low: 3 }), 'INVALID_INPUT', 'beta.bounds is [3, 1]'],
  [() => pert({ low: 1, mode: 0, high: 2 }), 'INVALID_INPUT', 'pert.mode is 0'],
  [() => pareto({ scale: 1 }), 'MISSING_INPUT', 'pareto.shape'],
  [() => bernoulli({ p: 2 }), 'INVALID_INPUT', 'bernoulli.p is 2'],
  [() => binomial({ n: 2.5, p: 0.1 }), 'INVALID_INPUT', 'binomial.n is 2.5'],
  [() => poisson({ lambda: 2 }), 'UNKNOWN_OPTION', 'Give it as mean'],
  [() => poisson({ mean: 1e12 }), 'LIMIT_EXCEEDED', 'poisson.mean'],
  [() => discrete({ values: [1, 2], weights: [1] }), 'SHAPE_MISMATCH', 'there are 2 values'],
  [() => discrete({ values: [1, 2], weights: [1, -1] }), 'INVALID_INPUT', 'discrete.weights[1] is -1'],
  [() => empirical([1, Number.NaN]), 'NOT_FINITE', 'empirical.data'],
  [() => truncated(poisson({ mean: 2 }), [0.2, 0.8]), 'INVALID_INPUT', 'holds one of the values'],
])('%s is refused', expectRefusal);
