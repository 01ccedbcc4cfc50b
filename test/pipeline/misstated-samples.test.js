// Samples that are not what their description takes them for.
import { describe, expect, test } from 'vitest';
import { estimate, normal, quadratureRule } from '../../src/index.js';
import { autoregression, codes, expectClose, expectRefusal, generator, list, mean, table } from '../support/index.js';

const withScores = (points) => ({ points, gradients: points.map((x) => x.map((v) => -v)) });
const g = ([x, y]) => Math.cos(x + y);
const distribution = normal({ mean: [0, 0], covariance: [1, 1] });

describe('repeated points', () => {
  const points = table(80, 2, generator(1).normal);
  const tripled = list(240, (i) => points[i % 80]);

  test.each(['mean', 'stein', { type: 'stein', degree: 4, penalty: 'lasso' }, 'partition', 'auto'])(
    'add no information under %j',
    (method) => {
      const [once, thrice] = [points, tripled].map((x) => estimate(x.map(g), { points: x, distribution }, method));
      expectClose(thrice.value, once.value, 1e-3);
      // Not exactly: a nugget is relative to the number of rows.
      expectClose(thrice.stdError, once.stdError, 0.05);
      expect(thrice).toMatchObject({ n: 240, diagnostics: { distinctPoints: 80 } });
    },
  );

  test('keep their own weights and values', () => {
    const logWeights = tripled.map((_, i) => (i === 4 ? -Infinity : Math.log(1 + (i % 7))));
    const values = tripled.map((_, i) => (i === 4 ? Number.NaN : Math.sin(i * i)));
    const raw = logWeights.map(Math.exp);
    const rule = quadratureRule({ ...withScores(tripled), logWeights }, 'mean');
    expectClose(
      rule.weights,
      raw.map((weight) => weight / mean(raw) / 240),
      1e-14,
    );
    expectClose(
      rule.estimate(values).value,
      mean(raw.map((weight, i) => weight && weight * values[i])) / mean(raw),
      1e-12,
    );
    expectRefusal(() => rule.estimate(values.with(200, Number.NaN)), 'NOT_FINITE', /row 200/);
  });

  test('are separate draws where no density is known', () => {
    const values = tripled.map(g);
    expect(estimate(values, { points: tripled }).stdError).toBe(estimate(values).stdError);
  });
});

test('a chain without `chains` warns, and sorted independent draws do not', () => {
  const random = generator(2);
  const chain = autoregression(1000, 0.6, random.normal);
  expect(codes(estimate(chain))).toEqual(['CORRELATED_ROWS']);
  expect(codes(estimate(chain, { chains: [1000] }))).toEqual([]);
  const sorted = list(1000, random.normal).sort((a, b) => a - b);
  expect(codes(estimate(sorted))).toEqual([]);
  expect(codes(estimate(sorted.map(Math.cos), { points: sorted }))).toEqual([]);
});

test('chains too short to show their autocorrelation do not get the bar of independent draws', () => {
  const random = generator(3);
  const { stdError } = estimate(list(200, () => autoregression(10, 0.99, random.normal)).flat(), {
    chains: list(200, () => 10),
  });
  // Each chain is all but one draw. Its variance is known to about 10%.
  expectClose(stdError, 1 / Math.sqrt(200), 0.2);
});

test('gradients that disagree with the distribution are caught, however small the sample', () => {
  const points = table(30, 2, generator(4).normal);
  const sample = (slope) => ({ points, distribution, gradients: points.map((x) => x.map((v) => slope * v)) });
  expect(codes(estimate(points.map(g), sample(-1.02), 'stein'))).toEqual(['GRADIENT_MISMATCH']);
  expect(codes(estimate(points.map(g), sample(-1), 'stein'))).toEqual([]);
});

test.each([
  { type: 'stein', penalty: 'ridge' },
  { type: 'stein', penalty: 'lasso' },
  { type: 'functional', degree: 2 },
  { type: 'functional', split: 0.5 },
])('one weight that makes the others underflow gives a warning under %j', (method) => {
  const points = table(60, 2, generator(5).normal);
  const logWeights = list(60, (i) => (i === 5 ? 900 : 0));
  expect(codes(estimate(points.map(g), { ...withScores(points), logWeights }, method))).toContain(
    'FEW_EFFECTIVE_POINTS',
  );
});

test.each(['lasso', 'ridge'])('a light %s penalty has about the error bar of none', (penalty) => {
  // The proposal is too narrow, so the fit leans on the outermost points.
  const ratios = list(20, (seed) => {
    const points = table(400, 2, generator(seed).normal).map((x) => x.map((v) => 0.75 * v));
    const logWeights = points.map(([x, y]) => ((x * x + y * y) * (1 / 0.75 ** 2 - 1)) / 2);
    const error = (options) =>
      estimate(points.map(g), { ...withScores(points), logWeights }, { type: 'stein', degree: 4, ...options }).stdError;
    return Math.log(error({ penalty }) / error({}));
  });
  expect(Math.exp(mean(ratios))).toBeGreaterThan(0.7);
});

test('a normal law cut off at −2 is caught by its outermost points', () => {
  const { normal } = generator(6);
  const whole = list(1500, () => [normal(), normal()]);
  const run = (points) =>
    estimate(
      points.map(([x]) => x),
      withScores(points),
    );
  expect(codes(run(whole))).toEqual([]);
  const { value, stdError, warnings, method } = run(whole.filter(([x]) => x > -2));
  expect([method, warnings[0].code]).toEqual(['mean', 'GRADIENT_MISMATCH']);
  // φ(2) / Φ(2), where Stein controls would give exactly 0.
  expect(Math.abs(value - 0.0552479)).toBeLessThan(4 * stdError);
});
