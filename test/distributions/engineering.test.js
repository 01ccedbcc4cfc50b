import { describe, expect, test } from 'vitest';
import { readLaw } from '../../src/distributions/read-law.js';
import { tailsOf } from '../../src/distributions/tails.js';
import {
  draw,
  estimate,
  expectation,
  exponential,
  gumbel,
  independent,
  normal,
  studentT,
  triangular,
  truncated,
  uniform,
  weibull,
} from '../../src/index.js';
import { readChoice } from '../../src/io/expression/spec.js';
import { expectClose, expectCovered, expectRefusal, fixture } from '../support/index.js';

const EULER = 0.5772156649015329;

describe.each(fixture('tails').cases.map((entry) => [JSON.stringify(entry.law), entry]))('%s', (_, { law, points }) => {
  const tails = tailsOf(readLaw(law, 'law'));
  const built = readLaw(law, 'law');
  const at = (x) => ({ data: Float64Array.of(x), rows: 1, columns: 1 });

  test("has mpmath's tails and density", () => {
    for (const { x, logBelow, logAbove, logDensity } of points) {
      const got = [false, true].map((upper) => tails.logMass(Float64Array.of(x), upper)[0]);
      expect(Math.abs(got[0] - logBelow)).toBeLessThan(1e-9);
      expect(Math.abs(got[1] - logAbove)).toBeLessThan(1e-9);
      expect(Math.abs(built.logDensities(at(x))[0] - logDensity)).toBeLessThan(1e-9);
    }
  });

  test('inverts its tails', () => {
    for (const { x, logBelow, logAbove } of points) {
      const upper = logAbove < logBelow;
      const found = [tails.quantile(Float64Array.of(upper ? logAbove : logBelow), upper)[0]];
      if (logAbove > -5) found.push(built.fromUniform.apply(at(Math.exp(logBelow))).data[0]);
      for (const own of found) expect(Math.abs(own - x)).toBeLessThanOrEqual(1e-11 * (Math.abs(x) || 1));
    }
  });

  test('has the gradient of its density', () => {
    const { x } = points.toSorted((a, b) => Math.abs(a.logBelow + 1) - Math.abs(b.logBelow + 1))[0];
    const step = 1e-7 * (Math.abs(x) || 1);
    const slope = (built.logDensities(at(x + step))[0] - built.logDensities(at(x - step))[0]) / (2 * step);
    expect(Math.abs(built.gradients(at(x)).data[0] - slope)).toBeLessThan(1e-5 * (Math.abs(slope) + 1e-2));
  });
});

/** Mills's ratio, by Laplace's continued fraction. */
const normalMeanAbove = (z) => Array.from({ length: 200 }, (_, k) => 200 - k).reduce((rest, k) => z + k / rest, z);

const MEANS = [
  ['gumbel', gumbel({ location: 3, scale: 2 }), 3 + 2 * EULER],
  ['gumbel by its moments', gumbel({ mean: 40, sd: 5 }), 40],
  ['weibull', weibull({ shape: 2, scale: 3 }), 1.5 * Math.sqrt(Math.PI)],
  ['weibull with a pole', weibull({ shape: 0.5 }), 2],
  ['triangular', triangular({ low: 1, mode: 2, high: 6 }), 3],
  ['half normal', truncated(normal(), [0, Infinity]), Math.sqrt(2 / Math.PI)],
  ['normal beyond underflow', truncated(normal(), [-Infinity, -50]), -normalMeanAbove(50)],
  ['Cauchy', truncated(studentT({ df: 1 }), [[0, 1]]), (2 * Math.LN2) / Math.PI],
  ['uniform', truncated(uniform([0, 4]), [1, 9]), 2.5],
];

describe.each(MEANS)('the mean of %s', (_, distribution, mean) => {
  test('by default, and from its moments', () => {
    expectCovered(
      expectation(([x]) => x, { distribution, n: 1024, seed: 1 }),
      mean,
      0.02 * Math.abs(mean),
    );
    expectClose(readLaw(distribution, 'law').moments.mean, [mean], 1e-9);
  });

  test('from a stored sample', () => {
    const sample = draw({ distribution: independent([distribution, normal()]), n: 512, seed: 2, sampler: 'random' });
    const values = sample.points.data.filter((_, k) => k % 2 === 0);
    const stored = estimate(values, JSON.parse(JSON.stringify(sample)), 'polynomial');
    expect(stored).toEqual(estimate(values, sample, 'polynomial'));
    expect(Math.abs(stored.value - mean)).toBeLessThanOrEqual(5 * stored.stdError);
  });
});

test('the variances are those of the textbooks', () => {
  const variance = (law) => readLaw(law, 'law').moments.covariance.data[0];
  expectClose(variance(gumbel({ mean: 40, sd: 5 })), 25, 1e-14);
  expectClose(variance(weibull({ shape: 2, scale: 3 })), 9 * (1 - Math.PI / 4), 1e-12);
  expectClose(variance(triangular({ low: 1, mode: 2, high: 6 })), (1 + 4 + 36 - 2 - 6 - 12) / 18, 1e-14);
  expectClose(variance(truncated(normal(), [0, null])), 1 - 2 / Math.PI, 1e-9);
  expect(readLaw(truncated(studentT({ df: 1 }), [0, null]), 'law').moments).toBeUndefined();
});

test('Stein controls allow for the step at a truncation', () => {
  const options = {
    distribution: truncated(exponential(), [1, 3]),
    n: 2000,
    seed: 3,
    sampler: 'random',
    method: 'stein',
  };
  expectCovered(
    expectation(([x]) => x, options),
    2 - 2 / Math.expm1(2),
    0.01,
  );
});

test("a law of the user's own is truncated through its cdf and quantile", () => {
  const pareto = { dimension: 1, cdf: (x) => 1 - x ** -2, quantile: (p) => (1 - p) ** -0.5, support: [1, Infinity] };
  const distribution = truncated(pareto, [-5, 3]);
  expectCovered(
    expectation(([x]) => x, { distribution, n: 1024, seed: 1 }),
    1.5,
    1e-3,
  );
  const dense = truncated({ ...pareto, logDensity: ([x]) => Math.log(2 / x ** 3) }, [2, Infinity]);
  expectClose(dense.logDensity(4), Math.log(8 / 4 ** 3), 1e-14);
  expect(dense.logDensity(1.5)).toBe(-Infinity);
});

test('the command reads them', () => {
  const half = { type: 'truncated', distribution: { type: 'normal', mean: 0, sd: 2 }, bounds: [0, Infinity] };
  for (const ends of ['0, inf', '[0, inf]', 'bounds=[0, inf]', 'low=0, high=inf']) {
    expect(readChoice(`truncated(Normal(0, 2), ${ends})`)).toEqual(half);
  }
  const supportOf = (text) => readLaw(readChoice(text), 'law').support;
  expect(supportOf('truncated(normal, high=-1)')).toEqual([[-Infinity, -1]]);
  expect(supportOf('triangular(1, 2, 5)')).toEqual([[1, 5]]);
  expect(readChoice('Gumbel(1, 2)')).toEqual({ type: 'gumbel', location: 1, scale: 2 });
  expectRefusal(() => readChoice('weibull(2, 1)'), 'BAD_EXPRESSION', /weibull\(shape=2, scale=1\)/);
  expectRefusal(() => readChoice('truncated(normal(0, 1))'), 'BAD_EXPRESSION', /and its ends/);
});

test.each([
  [() => gumbel({ scale: 0 }), 'INVALID_INPUT', /gumbel.scale is 0/],
  [() => gumbel({ mean: 1, scale: 2 }), 'INVALID_INPUT', /not both/],
  [() => gumbel({ mean: 1 }), 'MISSING_INPUT', /gumbel.sd/],
  [() => weibull({ scale: 2 }), 'MISSING_INPUT', /weibull.shape/],
  [() => triangular({ low: 0, mode: 3, high: 2 }), 'INVALID_INPUT', /triangular.mode is 3/],
  [() => triangular({ low: 2, mode: 2, high: 2 }), 'INVALID_INPUT', /triangular.high is 2/],
  [() => truncated(normal(), [2, 1]), 'INVALID_INPUT', /truncated.bounds is \[2, 1\]/],
  [() => truncated(normal(), [0, NaN]), 'INVALID_INPUT', /truncated.bounds/],
  [() => truncated(exponential(), [-2, -1]), 'INVALID_INPUT', /overlaps the support/],
  [() => truncated(normal(), [1, 1 + 1e-12]), 'INVALID_INPUT', /too little to measure/],
  [() => truncated(normal({ mean: [0, 0] }), [0, 1]), 'SHAPE_MISMATCH', /dimension 2/],
  [() => truncated({ dimension: 1, sample: (random) => random() }, [0, 1]), 'MISSING_INPUT', /distribution.cdf/],
])('refuses bad parameters, %#', expectRefusal);
