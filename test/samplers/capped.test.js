import { describe, expect, test } from 'vitest';
import { draw, estimate, evidence, expectation, integrate, mixture, normal, studentT } from '../../src/index.js';
import { expectationAsync } from '../../src/parallel/index.js';
import { groups, SCHOOLS } from '../support/hard-targets.js';
import { codes, dot, expectCovered, expectRefusal, list, sum } from '../support/index.js';
import { bumps, normalMixture } from '../support/targets.js';

/** The logarithms of independent gamma variables of shape 2. Each has mean ψ(2) and variance ψ′(2), and the integral is 1. */
const skewed = (dimension) => ({
  dimension,
  logDensity: (x) => sum(x.map((z) => 2 * z - Math.exp(z))),
  gradient: (x) => x.map((z) => 2 - Math.exp(z)),
});
const [MEAN, DEVIATION] = [1 - 0.5772156649015329, Math.sqrt(Math.PI ** 2 / 6 - 1)];
const withoutGradient = ({ dimension, logDensity }) => ({ dimension, logDensity });
const first = (x) => x[0];

/** The target with a count of its calls that owes nothing to lowvar's. */
function watched(given) {
  const target = { ...given, calls: 0 };
  for (const key of ['logDensity', 'gradient'].filter((name) => given[name])) {
    target[key] = (x) => {
      target.calls++;
      return given[key](x);
    };
  }
  return target;
}

test('5,000 calls give the means of a skewed target in 6 dimensions to 0.01 deviations', () => {
  const target = watched(withoutGradient(skewed(6)));
  const results = expectation((x) => x, { target, maxTargetCalls: 5000, seed: 1 });
  for (const result of results) expectCovered(result, MEAN, 0.01 * DEVIATION);
  expect(target.calls).toBeLessThanOrEqual(5000);
  expect(sum(Object.values(results[0].diagnostics.targetCalls))).toBe(target.calls);
});

test('20,000 calls give the non-centred eight schools to about 0.005 deviations', () => {
  const { target, g, means, deviations } = groups(SCHOOLS, false);
  const results = expectation(g, { target, maxTargetCalls: 20_000, seed: 1 });
  // A bar from 8 replicates is itself known only to a quarter.
  for (const [j, result] of results.entries()) expectCovered(result, means[j], 0.0075 * deviations[j]);
  expect(results[0].method).toBe('controls');
});

const proposal = studentT({ mean: [0, 0], scale: 2, df: 4 });
const RUNS = [
  ['the default', {}],
  ['a tolerance', { absTol: 1e-9 }],
  ['Stein controls', { method: 'stein' }],
  ['Stein controls and a tolerance', { method: 'stein', absTol: 1e-9, maxTargetCalls: 30_000 }],
  ['importance', { sampler: { type: 'importance', proposal } }],
  ['a Laplace proposal', { sampler: { type: 'importance', proposal: 'laplace' } }],
  ['adaptive stages', { sampler: { type: 'adaptive', initial: proposal, stages: 3 } }],
  ['rejection', { sampler: { type: 'rejection', proposal, logBound: 3, raoBlackwell: false } }],
  ['chains', { sampler: { type: 'mcmc', warmup: 50 }, maxTargetCalls: 40_000 }],
];

test.each(RUNS)('the cap holds for %s, with a gradient and without', (_, options) => {
  for (const given of [skewed(2), withoutGradient(skewed(2))]) {
    const target = watched(given);
    const settings = { target, maxTargetCalls: 4000, seed: 1, ...options };
    const { value, stdError } = expectation(first, settings);
    expect(target.calls).toBeLessThanOrEqual(settings.maxTargetCalls);
    expect(Math.abs(value - MEAN)).toBeLessThan(5 * stdError);
    expect(stdError).toBeLessThan(0.1);
  }
});

test('it holds for evidence, for draw and for the asynchronous driver', async () => {
  const options = () => ({ target: watched(withoutGradient(skewed(3))), maxTargetCalls: 3000, seed: 1 });
  const [a, b, c] = list(3, options);
  expectCovered(evidence(a), 0, 0.01);
  const sample = structuredClone(draw(b));
  const values = list(sample.points.rows, (i) => sample.points.data[3 * i]);
  expectCovered(estimate(values, sample), MEAN, 0.02);
  expect(await expectationAsync(first, c)).toEqual(expectation(first, options()));
  for (const { target } of [a, b, c]) expect(target.calls).toBeLessThanOrEqual(3000);
});

test('the parts of a mixture share the cap', () => {
  const part = watched({ dimension: 1, logDensity: ([x]) => -(x * x + Math.log(2 * Math.PI)) / 2 });
  const result = expectation(first, {
    target: mixture([part, part, normal({ mean: 3 })]),
    maxTargetCalls: 5000,
    seed: 1,
  });
  expectCovered(result, 1, 0.02);
  expect(part.calls).toBeLessThanOrEqual(5000);
});

test('a formula that breaks down far out is not called twice there', () => {
  const target = watched({ dimension: 2, logDensity: (x) => (dot(x, x) > 150 ? NaN : -dot(x, x) / 2) });
  expectCovered(
    expectation(([x]) => Math.cos(x), { target, maxTargetCalls: 4000, seed: 1 }),
    Math.exp(-0.5),
    0.01,
  );
  expect(target.calls).toBeLessThanOrEqual(4000);
});

test('a cap that is never near changes nothing', () => {
  const run = (options) => expectation(first, { target: skewed(2), n: 512, seed: 1, ...options });
  expect(run({ maxTargetCalls: 1e9 })).toEqual(run());
});

test('a cap that cuts the search for modes short warns', () => {
  const target = withoutGradient(normalMixture(bumps(...list(8, (k) => [1, [8 * k, 0, 0, 0]]))));
  expect(codes(expectation(first, { target, maxTargetCalls: 1500, seed: 1 }))).toContain('NOT_CONVERGED');
});

test('refuses a cap that is too small, or that has no target', () => {
  const target = watched(skewed(6));
  expectRefusal(() => expectation(first, { target, maxTargetCalls: 40 }), 'TOO_FEW_POINTS', /maxTargetCalls = 40/);
  expect(target.calls).toBeLessThanOrEqual(40);
  expectRefusal(() => evidence({ target, maxTargetCalls: 40 }), 'TOO_FEW_POINTS', /maxTargetCalls = 40/);
  expectRefusal(() => expectation(first, { target, maxTargetCalls: 0.5 }), 'INVALID_INPUT', /maxTargetCalls/);
  expectRefusal(() => integrate(first, { bounds: [[0, 1]], maxTargetCalls: 99 }), 'UNSUPPORTED', /for a target/);
});

test('saving and resuming make no calls outside the cap', async () => {
  const options = () => ({ target: watched(withoutGradient(skewed(2))), maxTargetCalls: 2000, seed: 1 });
  const [whole, resumed] = list(2, options);
  let resume;
  const result = await expectationAsync(first, { ...whole, onProgress: ({ save }) => (resume = save()) });
  expect(await expectationAsync(first, { ...resumed, resume })).toEqual(result);
  for (const { target } of [whole, resumed]) expect(target.calls).toBeLessThanOrEqual(2000);
});

describe('a target that can be sampled', () => {
  const square = { dimension: 2, logDensity: () => 0, support: list(2, () => [0, 1]), fromUniform: (u) => u };
  const g = ([x, y]) => Math.exp(x + y);

  test.each([{}, { relTol: 1e-12 }, { method: 'surrogate' }, { method: { type: 'auto', surrogate: false } }])(
    'pays nothing for its points: %o',
    (options) => {
      const target = watched(square);
      const result = expectation(g, { target, maxTargetCalls: 300, seed: 1, ...options });
      expectCovered(result, (Math.E - 1) ** 2, 1e-9);
      expect(result.n).toBe(expectation(g, { target: square, seed: 1, ...options }).n);
      expect(target.calls).toBeLessThanOrEqual(300);
    },
  );

  test('goes through every round of a surrogate whose tolerance cannot be met', () => {
    const options = { target: square, maxTargetCalls: 300, method: 'surrogate', absTol: 1e-12, n: 4096, seed: 1 };
    const result = expectation(([x, y]) => Math.abs(x - y), options);
    expect([result.n, codes(result)]).toEqual([4096, ['TOLERANCE_NOT_MET']]);
    expect(Math.abs(result.value - 1 / 3)).toBeLessThan(5 * result.stdError);
  });
});
