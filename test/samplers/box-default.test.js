import { describe, expect, test } from 'vitest';
import { cube, genzProblems, paperIntegrands, peak, productOver, sumOver } from '../../bench/problems/cube.js';
import { beta, expectation, integrate, integrateAsync, lognormal, normal, studentT, uniform } from '../../src/index.js';
import { codes, expectClose, expectCovered, list } from '../support/index.js';

const NO_SURROGATE = { type: 'auto', surrogate: false };
const LINE = [-Infinity, Infinity];

/** Integrates, checks the count of evaluations, and expects the truth within `tolerance` with no warning. */
function expectIntegral(g, options, truth, tolerance) {
  let calls = 0;
  const result = integrate((x) => ++calls && g(x), { n: 4096, seed: 1, ...options });
  expect([calls, result.n]).toEqual(list(2, () => options.n ?? 4096));
  expectClose(result.value, truth, tolerance);
  expect(codes(result)).toEqual([]);
  return result;
}

test('x²⁰ · exp(−x) is not evaluated so far out that it overflows', () => {
  const factorial = list(20, (k) => k + 1).reduce((product, k) => product * k);
  const g = ([x]) => x ** 20 * Math.exp(-x);
  for (let seed = 1; seed <= 10; seed++) expectIntegral(g, { bounds: [[0, Infinity]], seed }, factorial, 1e-5);
});

test('a bounded product that peaks at a corner is not treated as a pole', () => {
  const g = (x) => x.reduce((product, t, j) => (product * (Math.abs(t - 0.3) / 0.29 + j + 1)) / (j + 2), 1);
  const rmse = (options) =>
    Math.hypot(...list(30, (seed) => integrate(g, { bounds: cube(5), n: 4096, seed, ...options }).value - 1));
  // Equal errors pass a ratio of 2 with 30 seeds once in 10,000 times, by the F law.
  expect(rmse({})).toBeLessThan(2 * rmse({ sampler: 'sobol', method: 'mean' }));
});

describe('polynomial controls', () => {
  test('are exact on a polynomial with no terms of low degree', () => {
    const g = (x) => 1 + (x[0] - 0.5) * (x[2] - 0.5) * (x[4] - 0.5) + x[1] ** 6;
    expectIntegral(g, { bounds: cube(5), n: 2000 }, 8 / 7, 1e-13);
  });

  test('are exact on moments of a correlated normal law', () => {
    const covariance = [
      [2, 1],
      [1, 1],
    ];
    const g = ([x, y]) => [x * y, x ** 4];
    const results = expectation(g, { distribution: normal({ mean: [0, 0], covariance }), n: 1024, seed: 2 });
    expectClose(
      results.map(({ value }) => value),
      [1, 12],
      1e-12,
    );
  });

  test('reach the high degree that an oscillating integrand needs', () => {
    expectIntegral((x) => 1 + Math.cos(50 * x[0]), { bounds: cube(1) }, 1 + Math.sin(50) / 50, 1e-11);
  });

  test.each(genzProblems.filter(({ d }) => d === 3))('never report more error than the mean on $family', (problem) => {
    const options = { bounds: cube(3), n: 1024, seed: 3, sampler: 'sobol' };
    const [fitted, plain] = ['auto', 'mean'].map((method) => integrate(problem.g, { ...options, method }));
    expect(fitted.stdError).toBeLessThan(1.2 * plain.stdError);
    expect(Math.abs(fitted.value - problem.exact)).toBeLessThan(6 * fitted.stdError);
  });

  test('give each output what it would get alone, whatever its scale', () => {
    const outputs = [() => 1, (x) => 1e60 * paperIntegrands.g1(x), (x) => 1e-60 * paperIntegrands.g3(x)];
    const options = { bounds: cube(3), n: 1024, seed: 4, method: NO_SURROGATE };
    const together = integrate((x) => outputs.map((g) => g(x)), options);
    together.forEach(({ value, stdError }, j) => {
      const alone = integrate(outputs[j], options);
      // The search spends a few more points on several outputs.
      expect(Math.abs(value - alone.value)).toBeLessThanOrEqual(4 * alone.stdError);
      expect(stdError).toBeLessThanOrEqual(2 * alone.stdError);
    });
  });
});

test('an easy integrand keeps its pilot, and loses only the points of the search', () => {
  const { diagnostics } = integrate(paperIntegrands.g3, { bounds: cube(3), n: 2048, seed: 5, method: NO_SURROGATE });
  expect(diagnostics.pilotPoints).toBeLessThanOrEqual(2048 / 16);
});

test('a method chosen by name gets no change of variables', () => {
  const options = { bounds: cube(1), n: 1024, seed: 6, method: 'polynomial' };
  expect(integrate((x) => Math.log(x[0]), options).diagnostics.map).toBeUndefined();
});

test.each([
  ['1/√x', (x) => x[0] ** -0.5, cube(1), 2, 1e-10],
  ['log x', (x) => Math.log(x[0]), cube(1), -1, 1e-5],
  ['x^−0.9', (x) => x[0] ** -0.9, cube(1), 10, 1e-3],
  ['1/√(1 − x²), reversed', (x) => (1 - x[0] ** 2) ** -0.5, [[1, -1]], -Math.PI, 1e-7],
  ['1/√(xyz)', (x) => productOver(x, (t) => t ** -0.5), cube(3), 8, 1e-3],
  ['1/r from a corner', ([x, y]) => 1 / Math.hypot(x, y), cube(2), 2 * Math.asinh(1), 2e-3],
  ['1/(1 − xy)', ([x, y]) => 1 / (1 - x * y), cube(2), Math.PI ** 2 / 6, 2e-3],
  ['a slow tail', (x) => x[0] ** -1.5, [[1, Infinity]], 2, 1e-10],
])('singular ends: %s', (_, g, bounds, truth, tolerance) => {
  expectIntegral(g, { bounds }, truth, tolerance);
  expect(expectIntegral(g, { bounds, method: NO_SURROGATE }, truth, tolerance).diagnostics.map).toBe('faces');
});

test.each([
  ['1/x', (x) => 1 / x[0], [0, 1]],
  ['1 on a half-line', () => 1, [0, Infinity]],
  ['(1 − x)^−1.1', (x) => (1 - x[0]) ** -1.1, [0, 1]],
])('%s warns', (_, g, ends) => {
  expect(codes(integrate(g, { bounds: [ends], n: 4096, seed: 7 }))).toContain('NOT_CONVERGED');
});

test('a singularity that a small budget cannot flatten warns', () => {
  expect(codes(integrate(([x]) => x ** -0.96, { bounds: cube(1), n: 200, seed: 14 }))).toContain('NOT_CONVERGED');
});

test.each([
  ['of a tail beyond 1 − 2⁻⁵³', ([x]) => x * x, studentT({ df: 3 }), 3, 1e-4],
  ['of a steep lognormal law', ([x]) => x, lognormal({ sigma: 3 }), Math.exp(4.5), 1e-5],
  ['where draws round to 1', ([x]) => x, beta({ alpha: 0.1, beta: 0.1 }), 0.5, 1e-8],
  ['from a quantile alone', ([x]) => x, { dimension: 1, quantile: (p) => (1 - p) ** (-1 / 3) }, 1.5, 1e-4],
  // E X^−0.7 = Γ(0.3).
  [
    'from a quantile that is 0 for tiny p',
    ([x]) => x ** -0.7,
    { dimension: 1, quantile: (p) => -Math.log(1 - p) },
    2.991568987687591,
    1e-3,
  ],
])('a moment %s is accurate, and within its bar', (_, g, distribution, truth, tolerance) => {
  const result = expectation(g, { distribution, seed: 15 });
  expectClose(result.value, truth, tolerance);
  expect(Math.abs(result.value - truth)).toBeLessThan(4 * result.stdError);
  expect(codes(result)).toEqual([]);
});

test.each(['auto', 'mean'])('a jump that no point tells from 1/2 still has an error under %s', (method) => {
  const { interval } = integrate(([x]) => Number(x < 0.5001), { bounds: cube(1), n: 1024, seed: 16, method });
  expect(interval[0]).toBeLessThan(0.5001);
  expect(interval[1]).toBeGreaterThan(0.5001);
  expect(interval[1] - interval[0]).toBeLessThan(8 / 1024);
});

test.each([1e-200, 1e200])('a square of side %s is refused for its volume', (side) => {
  expect(() => integrate(() => 1 / side, { bounds: list(2, () => [0, side]) })).toThrow(/volume of bounds/);
});

test.each([
  ['far from the origin', peak([200], 1), [LINE], 1, 1e-5],
  // The search takes half of n, and leaves a standard error of 0.005.
  ['far out in two dimensions', peak([30, -50], 1), [LINE, LINE], 1, 5 * 0.005],
  ['on a tiny scale', peak([0], 1e-7), [LINE], 1, 1e-5],
  ['on a huge scale', peak([0, 0], 1e5), [LINE, LINE], 1, 1e-2],
  ['on a slow half-line', (x) => Math.exp(x[0] / 1e6), [[-Infinity, 0]], 1e6, 1e-5],
  ['at one end of a vast interval', (x) => Math.exp(-x[0]), [[0, 1e9]], 1, 1e-2],
])('mass %s is found', (_, g, bounds, truth, tolerance) => {
  expectIntegral(g, { bounds }, truth, tolerance);
});

describe('narrow peaks', () => {
  const first = peak([0.2, 0.7, 0.35, 0.85, 0.5], 0.02);
  const [wide, narrow] = [peak([0.3, 0.3], 0.01), peak([0.7, 0.8], 0.005)];

  test.each([
    ['off centre in five dimensions', first, 5, 1],
    ['in a corner', peak([0, 1, 1], 0.01), 3, 1 / 8],
    ['two of unlike width', (x) => wide(x) + narrow(x), 2, 2],
    ['on a slope', (x) => x[0] + wide(x), 2, 1.5],
    ['in two of ten coordinates', (x) => wide(x.subarray(3, 5)), 10, 1],
  ])('%s', (_, g, d, truth) => {
    for (const method of ['auto', NO_SURROGATE]) expectIntegral(g, { bounds: cube(d), n: 8192, method }, truth, 0.005);
    expectIntegral(g, { bounds: cube(d), n: 8192, method: 'mean' }, truth, 0.025);
  });

  test('under a uniform target, beside outputs of other scales and shapes', () => {
    const g = (x) => [1e-50 * wide(x), 1e50 * narrow(x), 3, x[0] * x[1]];
    const results = expectation(g, { target: uniform(cube(2)), seed: 8 });
    expectClose([results[0].value * 1e50, results[1].value / 1e50], [1, 1], 0.025);
    expectClose([results[2].value, results[3].value], [3, 0.25], 1e-12);
  });

  test('in the tail of a normal law', () => {
    const g = (x) => Math.exp(sumOver(x, (z) => 1.5 * z));
    const { value } = expectation(g, { distribution: normal({ mean: [0, 0, 0, 0] }), seed: 9 });
    expectClose(value, Math.exp(4.5), 0.025);
  });

  test('stop a run at its tolerance', () => {
    const result = integrate(first, { bounds: cube(5), relTol: 0.01, seed: 10 });
    expectClose(result.value, 1, 0.025);
    expect(result.n).toBeLessThan(50_000);
    expect(codes(result)).toEqual([]);
  });

  test('warn when the points only graze them', () => {
    expect(codes(integrate(first, { bounds: cube(5), n: 200, seed: 11 }))).toContain('HEAVY_TAILED_VALUES');
  });

  test('lose no region of a rare event', () => {
    const result = expectation((x) => Number(Math.max(...x) > 3), { distribution: normal({ mean: [0, 0] }), seed: 12 });
    // 1 − Φ(3)², of which each region holds half.
    expectCovered(result, 0.002697973838564388, 2e-4);
  });
});

test('a run that keeps its pilot still reports running estimates', async () => {
  const seen = [];
  const onProgress = ({ evaluations, estimate }) => estimate && evaluations < 4096 && seen.push(estimate);
  await integrateAsync(paperIntegrands.g3, { bounds: cube(2), n: 4096, seed: 13, onProgress });
  expect(seen.length).toBeGreaterThan(0);
  for (const { value, stdError } of seen) expect(Math.abs(value - 1)).toBeLessThan(6 * stdError);
});
