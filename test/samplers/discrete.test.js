import { describe, expect, test } from 'vitest';
import {
  bernoulli,
  binomial,
  discrete,
  draw,
  empirical,
  estimate,
  expectation,
  joint,
  lognormal,
  mixture,
  normal,
  poisson,
  probability,
} from '../../src/index.js';
import { codes, expectClose, expectCovered, expectRefusal, list, mean, sum } from '../support/index.js';

const N = normal();
const SWITCH = bernoulli({ p: 1e-5 });
const COUNT = poisson({ mean: 4 });
const MIDDLE = discrete({ values: [0, 5, 10], weights: [0.5, 1e-5, 0.5 - 1e-5] });
const MEAN_SIZE = Math.sqrt(2 / Math.PI);
const countExp = (rate, t) => Math.exp(rate * Math.expm1(t));
const run = (g, components, options) => expectation(g, { distribution: joint(components), seed: 1, ...options });

describe('a rare atom is never missed', () => {
  // biome-ignore format: a row for each case
  test.each([
    ['behind a smooth function', [SWITCH, N], ([b, x]) => x * x + b * 1e6 * (1 + x), 11, 1e-10],
    ['where all else is zero', [N, SWITCH], ([x, b]) => b * Math.exp(x), 1e-5 * Math.exp(0.5), 1e-12],
    ['with a condition on another input', [N, SWITCH], ([x, b]) => Math.abs(x) + 1e6 * b * (x > 1), MEAN_SIZE + 10 * N.cdf(-1), 0.1],
    ['between heavy ones', [MIDDLE, N], ([v, x]) => (v === 5) * 1e5 * Math.abs(x), MEAN_SIZE, 0.02],
    ['with a second one', [SWITCH, N, SWITCH], ([a, x, b]) => 1e10 * a * b * (x > 0), 0.5, 0.02],
    ['below the rounding of 1', [bernoulli({ p: 1e-20 }), N], ([b, x]) => Math.abs(x) + 1e20 * b, 1 + MEAN_SIZE, 0.01],
    ['as the first step of a count', [poisson({ mean: 1e-5 }), N], ([k, x]) => Math.abs(x) * (1 + 1e5 * k), 2 * MEAN_SIZE, 0.1],
    ['inside a mixture', [mixture([SWITCH, lognormal()]), N], ([v, x]) => x + (v === 1) * 1e6, 5, 0.1],
  ])('%s', (_, components, g, truth, error) => expectCovered(run(g, components, { n: 4096 }), truth, error));

  test.each([{ n: 100 }, { method: 'mean', n: 1024 }, { relTol: 0.01 }])('with %j', (options) => {
    expectCovered(
      run(([b, x]) => x + 1e6 * b, [SWITCH, N], options),
      10,
      1,
    );
  });

  test.each([{ type: 'normal' }, { type: 'studentT', df: 4 }])('under a $type copula', (copula) => {
    const distribution = joint({ x: N, b: SWITCH }, { copula: { ...copula, correlation: 0.3 } });
    expectCovered(
      expectation(({ x, b }) => x + 1e5 * b, { distribution, n: 2048, seed: 1 }),
      1,
      0.02,
    );
  });

  test('by points that are evaluated elsewhere', () => {
    const sample = JSON.parse(JSON.stringify(draw({ distribution: joint([SWITCH, N]), n: 1024, seed: 1 })));
    const values = list(1024, (i) => 1e6 * sample.points.data[2 * i] + sample.points.data[2 * i + 1]);
    expectCovered(estimate(values, sample), 10, 0.1);
  });

  test.each([
    [SWITCH, 1],
    [MIDDLE, 5],
  ])('by probability', (law, atom) => {
    const result = probability(({ v, x }) => x + 10 * (v === atom), {
      distribution: joint({ x: N, v: law }),
      threshold: 4.5,
      seed: 1,
    });
    expectCovered(result, 1e-5 * N.cdf(5.5) + (1 - 1e-5) * N.cdf(-4.5), 3e-7);
  });

  test('by probability, where the switch only brings the event nearer', () => {
    const distribution = joint([N, N, N, N, bernoulli({ p: 1e-6 })]);
    const score = ([a, b, c, d, on]) => (a + b + c + d) / 2 + 3.5 * on;
    for (const seed of [1, 2, 3]) {
      // The switch's region holds 55% of the probability.
      const { value } = probability(score, { distribution, threshold: 5.5, seed });
      expectClose(value, (1 - 1e-6) * N.cdf(-5.5) + 1e-6 * N.cdf(-2), 0.2);
    }
  });

  test('or else there is a warning', () => {
    const result = run((x) => Math.abs(x[0]) + 1e5 * x[7], [N, ...list(20, () => SWITCH)], { n: 256 });
    expect(codes(result)).toContain('FEW_EFFECTIVE_POINTS');
  });

  test('and a failure there is an error', () => {
    const g = ({ b, x }) => (b ? Number.NaN : x);
    expectRefusal(() => run(g, { b: SWITCH, x: N }), 'BAD_CALLBACK_RESULT', 'at { b: 1, x:');
    expectRefusal(() => run(([k]) => 1 / k, [COUNT]), 'BAD_CALLBACK_RESULT', 'at x = [0]');
  });
});

describe('a smooth function keeps the precision of a surrogate', () => {
  const data = list(3000, (i) => 3 * Math.sin(i));

  test.each([
    ['a small count', COUNT, 0.1, countExp(4, 0.1)],
    ['a large count', poisson({ mean: 1000 }), 0.001, countExp(1000, 0.001)],
    ['trials', binomial({ n: 30, p: 0.2 }), -0.3, (0.8 + 0.2 * Math.exp(-0.3)) ** 30],
    ['observations', empirical(data), 1, mean(data.map(Math.exp))],
  ])('of %s and two normal inputs', (_, law, t, factor) => {
    const result = run(([x, k, y]) => Math.exp(t * k + 0.3 * x + 0.2 * y), [N, law, N], { n: 2048 });
    expectClose(result.value, factor * Math.exp(0.065), 1e-12);
    expect(result.stdError).toBeLessThan(1e-11 * result.value);
  });

  test('in a jump diffusion, which is not smooth in the count', () => {
    const truth = sum(list(60, (k) => (COUNT.cdf(k) - COUNT.cdf(k - 1)) * Math.exp(0.02 * k) * (k % 2 ? 1 : 3)));
    expectCovered(
      run(([k, z]) => Math.exp(0.2 * Math.sqrt(k) * z) * (k % 2 ? 1 : 3), [COUNT, N]),
      truth,
      1e-9,
    );
  });
});

describe('few combinations of discrete inputs are summed', () => {
  test('whatever the function', () => {
    const pumps = [1e-3, 1e-4, 0.3].map((p) => bernoulli({ p }));
    const result = run(([a, b, c, k]) => ({ all: a * b * c, odd: k % 2 }), [...pumps, COUNT], { n: 512 });
    expectCovered(result.all, 3e-8, 1e-21);
    expectCovered(result.odd, -Math.expm1(-8) / 2, 1e-14);
  });

  test('as far out as the terms count', () => {
    expectClose(run(([k]) => Math.exp(3 * k), [COUNT], { n: 512 }).value, countExp(4, 3), 1e-13);
  });

  test('but noise is not taken for exact', () => {
    let calls = 0;
    const result = run(([k]) => k + Math.sin(++calls * calls), [COUNT], { n: 1024 });
    expect(result.stdError).toBeGreaterThan(5e-3);
    expectCovered(result, 4, 0.1);
  });

  test('and a table that ends where no mass is left does no harm', () => {
    const squares = list(25, (k) => k * k);
    expectClose(run(([k]) => squares[k], [COUNT], { n: 512 }).value, 20, 1e-9);
  });
});

test('hundreds of inputs keep their law when a share is aimed', () => {
  const result = run(sum, [SWITCH, ...list(700, () => bernoulli({ p: 0.1 }))], { n: 256, method: 'mean' });
  expectCovered(result, 70, 1);
});

test('points for a count follow its law, with no weights', () => {
  const { points, logWeights } = draw({ distribution: COUNT, n: 4096, seed: 1 });
  expect(logWeights).toBeUndefined();
  expect(mean(Array.from(points.data))).toBeCloseTo(4, 1);
});

test.each([
  { sampler: 'mcmc' },
  { sampler: 'adaptive' },
  { sampler: { type: 'importance', proposal: normal({ mean: [0, 0] }) } },
  { method: 'stein' },
  { method: 'functional' },
  { method: 'polynomial' },
  { method: 'kernelSmoothing' },
  { distribution: undefined, target: joint({ x: N, k: COUNT }) },
])('what needs a density refuses a discrete input: %j', (options) => {
  expectRefusal(
    () => run(({ k }) => k, { x: N, k: COUNT }, { n: 64, ...options }),
    'UNSUPPORTED',
    'the input k is discrete',
  );
});

test.each([
  [0.05, 32],
  [0.02, 40],
  [0.02, 100],
  [0.016, 128],
])('a switch of probability %f is not missed by %i points', (p, n) => {
  const distribution = joint([bernoulli({ p }), normal()]);
  const g = ([on, z]) => 100 * on + z;
  const results = list(10, (seed) => {
    const sample = draw({ distribution, n, seed });
    const values = list(n, (i) => g(sample.points.data.subarray(2 * i)));
    return [expectation(g, { distribution, n, seed }), estimate(values, sample)];
  }).flat();
  for (const { value, stdError } of results) expect(Math.abs(value - 100 * p)).toBeLessThan(5 * stdError);
});

test("a user's table that lacks a stated value warns", () => {
  const points = list(50, (i) => [0, (i + 0.5) / 50]);
  const distribution = joint({ flood: bernoulli({ p: 0.001 }), u: { type: 'uniform', bounds: [[0, 1]] } });
  const [warning] = estimate(
    points.map(([, u]) => u),
    { points, distribution },
  ).warnings;
  expect(warning.message).toMatch(/No point has the value 1 of flood/);
});
