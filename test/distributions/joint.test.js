import { describe, expect, test } from 'vitest';
import { readLaw } from '../../src/distributions/read-law.js';
import {
  bernoulli,
  discrete,
  draw,
  expectation,
  exponential,
  gamma,
  gumbel,
  integrate,
  joint,
  lognormal,
  mixture,
  normal,
  pareto,
  poisson,
  probability,
  uniform,
} from '../../src/index.js';
import { expectClose, expectCovered, expectRefusal, fixture, list } from '../support/index.js';

const reference = fixture('inputs');
const N = normal();
const U = uniform([0, 1]);
const rhoOf = (margins, dependence) => joint(margins, dependence).copula.correlation[0][1];

describe('the copula that gives a correlation', () => {
  test.each(reference.nataf)('is that of a double integral, at $correlation', ({ margins, correlation, rho }) => {
    expect(rhoOf(margins, { correlation })).toBeCloseTo(rho, 7);
  });

  test('has the closed forms', () => {
    const [s, t] = [0.5, 2];
    const expected = Math.log1p(0.3 * Math.sqrt(Math.expm1(s * s) * Math.expm1(t * t))) / (s * t);
    expect(rhoOf([lognormal({ sigma: s }), lognormal({ sigma: t })], { correlation: 0.3 })).toBeCloseTo(expected, 9);
    expect(rhoOf([N, normal({ mean: 1e6, sd: 3 })], { correlation: 0.9999 })).toBeCloseTo(0.9999, 9);
    expect(rhoOf([pareto({ shape: 1 }), N], { rankCorrelation: -0.7 })).toBeCloseTo(
      2 * Math.sin((-0.7 * Math.PI) / 6),
      9,
    );
    // Sheppard's formula, for two fair coins. A jump is found in a quantile of the user's own too.
    const [coin, own] = [bernoulli({ p: 0.5 }), { dimension: 1, quantile: (p) => Number(p > 0.3) }];
    expect(rhoOf([coin, coin], { correlation: 0.8 })).toBeCloseTo(Math.sin(0.4 * Math.PI), 9);
    const height = Math.exp(N.logDensity(N.quantile(0.3)));
    expect(rhoOf([own, N], { correlation: 0.5 })).toBeCloseTo((0.5 * Math.sqrt(0.21)) / height, 7);
  });

  test('gives tied values their middle rank', () => {
    const distribution = joint([discrete({ values: [0, 1, 50], weights: [2, 1, 1] }), U], { rankCorrelation: 0.6 });
    const ranks = { 0: -1 / 4, 1: 1 / 8, 50: 3 / 8 };
    const scale = Math.sqrt(12 / (1 / 32 + 1 / 256 + 9 / 256));
    expectCovered(
      expectation(([k, u]) => scale * ranks[k] * (u - 0.5), { distribution, seed: 1 }),
      0.6,
      2e-3,
    );
  });
});

describe.each(reference.densities)('a $copula.type copula', ({ margins, copula, point, logDensity }) => {
  const distribution = joint(margins, { copula });

  test("has SciPy's density, and its gradient", () => {
    expect(distribution.logDensity(point)).toBeCloseTo(logDensity, 9);
    const moved = (j, step) => distribution.logDensity(point.with(j, point[j] + step));
    expectClose(
      distribution.gradient(point),
      list(3, (j) => (moved(j, 1e-6) - moved(j, -1e-6)) / 2e-6),
      1e-6,
    );
    expect(distribution.logDensity([-1, 0, 1])).toBe(-Infinity);
  });

  test('has a standard form that undoes its map', () => {
    const { fromUniform, standardForm } = readLaw(distribution, 'law');
    const data = Float64Array.of(0.3, 1e-9, 0.9, 1 - 1e-9, 0.5, 0.02);
    const standard = standardForm.apply(fromUniform.apply({ data, rows: 2, columns: 3 }));
    expectClose(standard.data, Array.from(data, N.quantile), 1e-9);
  });

  test('has the orthant probability of every elliptical law, on any points', () => {
    const medians = margins.map((margin) => joint([margin]).quantile(0.5));
    const truth = 1 / 8 + (Math.asin(0.6) + Math.asin(-0.3) + Math.asin(0.2)) / (4 * Math.PI);
    for (const sampler of ['auto', 'latin']) {
      const g = (x) => Number(x.every((entry, j) => entry > medians[j]));
      expectCovered(expectation(g, { distribution, sampler, n: 2048, seed: 1 }), truth, 0.01);
    }
  });
});

test('a surrogate keeps its precision, with free inputs among the tied ones', () => {
  const distribution = joint(
    { u: U, load: gumbel({ mean: 5, sd: 1 }), k: poisson({ mean: 3 }), wind: gamma({ mean: 2, sd: 1 }) },
    { correlation: [['wind', 'load', 0.6]] },
  );
  const result = expectation(({ u, load, k, wind }) => load * wind + u * k, { distribution, seed: 1 });
  expectCovered(result, 10.6 + 1.5, 1e-7);
});

test('an independent input keeps its place in the density', () => {
  const distribution = joint({ a: N, e: exponential(), b: N }, { correlation: ['a', 'b', 0.5] });
  const pair = normal({
    covariance: [
      [1, 0.5],
      [0.5, 1],
    ],
  });
  expect(distribution.logDensity({ b: 1, e: 2, a: -0.3 })).toBeCloseTo(pair.logDensity([-0.3, 1]) - 2, 9);
  const [a, b] = pair.gradient([-0.3, 1]);
  expectClose(distribution.gradient([-0.3, 2, 1]), [a, -1, b], 1e-9);
});

test('the truss with dependent loads fails as often as the reference says', () => {
  const [stiff, load] = [(mean) => lognormal({ mean, sd: mean / 10 }), gumbel({ mean: 5e4, sd: 7.5e3 })];
  const loads = { P1: load, P2: load, P3: load, P4: load, P5: load, P6: load };
  const distribution = joint(
    { E1: stiff(2.1e11), E2: stiff(2.1e11), A1: stiff(2e-3), A2: stiff(1e-3), ...loads },
    { copula: { type: 'normal', correlation: [[...Object.keys(loads), 0.5]] } },
  );
  const sag = ({ E1, E2, A1, A2, P1, P2, P3, P4, P5, P6 }) =>
    (36 * (P1 + P6) + 100 * (P2 + P5) + 140 * (P3 + P4)) / (E1 * A1) +
    (Math.SQRT2 * (2 * (P1 + P6) + 6 * (P2 + P5) + 10 * (P3 + P4))) / (E2 * A2);
  expectCovered(probability(sag, { distribution, threshold: 0.12, seed: 1 }), 0.007251, 1e-4);
});

test('a Student copula of Student margins is a Student law, far into its tail', () => {
  const margin = { type: 'studentT', df: 4 };
  const distribution = joint([margin, margin], { copula: { type: 'studentT', df: 4, correlation: 0.5 } });
  const threshold = Math.sqrt(3) * joint([margin]).upperQuantile(1e-8);
  expectCovered(
    probability(([x, y]) => x + y, { distribution, threshold, seed: 1 }),
    1e-8,
    3e-10,
  );
});

test('a copy through JSON draws the same points, and a joint serves as a proposal', () => {
  const distribution = joint({ a: gamma({ shape: 2 }), b: N }, { rankCorrelation: 0.4 });
  const [first, second] = [distribution, JSON.parse(JSON.stringify(distribution))].map((own) =>
    draw({ distribution: own, n: 16, seed: 1 }),
  );
  expect(second).toEqual(first);
  const options = {
    bounds: [
      [0, 1],
      [0, 1],
    ],
    n: 2048,
    seed: 1,
  };
  expectCovered(
    integrate(([x, y]) => x * y, { ...options, sampler: { type: 'importance', proposal: distribution } }),
    0.25,
    0.03,
  );
});

const FOUR = { a: N, b: N, c: N, d: N };
const skewed = lognormal({ sigma: 1 });

// biome-ignore format: a row for each case
test.each([
  [() => joint({ a: N, load: skewed, wind: skewed }, { correlation: [['load', 'wind', -0.5]] }), 'INVALID_INPUT', /load and wind is -0.5.*-0.368 to 1/],
  [() => joint([bernoulli({ p: 0.01 }), N], { correlation: 0.5 }), 'INVALID_INPUT', /input 0 and input 1.*0.268/],
  [() => joint(FOUR, { correlation: [['a', 'c', 'd', -0.6]] }), 'NOT_POSITIVE_DEFINITE', 'among a, c and d'],
  [() => joint([skewed, skewed, skewed], { correlation: -0.3 }), 'NOT_POSITIVE_DEFINITE', 'No normal copula'],
  [() => joint({ loss: pareto({ shape: 1.5 }), b: N }, { correlation: 0.2 }), 'INVALID_INPUT', /of loss.*rankCorrelation/],
  [() => joint({ fixed: discrete({ values: [1] }), b: N }, { correlation: 0.2 }), 'INVALID_INPUT', 'only one value'],
  [() => joint(FOUR, { correlation: [['a', 'e', 0.5]] }), 'UNKNOWN_OPTION', '"e" is unknown'],
  [() => joint(FOUR, { correlation: [['a', 'b', 1.5]] }), 'INVALID_INPUT', 'of a and b is 1.5'],
  [() => joint(FOUR, { correlation: [['a', 'b', 0.5], ['b', 'a', 0.4]] }), 'INVALID_INPUT', 'both 0.5 and 0.4'],
  [() => joint([N, N], { correlation: [[1, 0.5], [0.4, 1]] }), 'INVALID_INPUT', 'symmetric'],
  [() => joint([N, N], { correlation: [[2, 0.5], [0.5, 1]] }), 'INVALID_INPUT', 'correlation[0][0] is 2'],
  [() => joint(FOUR, { correlation: [[1, 0.5], [0.5, 1]] }), 'SHAPE_MISMATCH', 'there are 4 inputs'],
  [() => joint([N, N], { correlation: 0.5, rankCorrelation: 0.5 }), 'INVALID_INPUT', 'only one of'],
  [() => joint([N, N], { copula: { type: 'studentT', correlation: 0.5 } }), 'MISSING_INPUT', 'copula.df'],
  [() => joint({ x: normal({ mean: [0, 0] }) }), 'SHAPE_MISMATCH', 'components.x has dimension 2'],
  [() => joint({ x: { dimension: 1, sample: (random) => random() }, y: N }, { correlation: 0.1 }), 'MISSING_INPUT', 'x.quantile'],
  [() => joint({}), 'INVALID_INPUT', 'joint.components'],
  [() => mixture([joint({ a: N, b: U }), joint({ b: U, a: N })]), 'INVALID_INPUT', 'components[1].names'],
])('%s is refused', expectRefusal);
