import { describe, expect, test } from 'vitest';
import {
  independentDraws,
  metropolis,
  standardNormal,
  twoNormals,
  weightedDraws,
} from '../../bench/calibration/samples.js';
import { estimate, quadratureRule, uniform } from '../../src/index.js';
import { codes, expectClose, expectRefusal, generator, list, mean, table } from '../support/index.js';

const plane = independentDraws(standardNormal(2), 1000)(1);

describe('accuracy', () => {
  // The last column is the variance of g, in closed form.
  test.each([
    ['exp(x), one mode', 0, Math.exp, Math.exp(0.5), 30, Math.exp(2) - Math.E],
    ['x², modes at ±1', 1, (x) => x * x, 2, 30, 6],
    ['x², modes at ±2', 2, (x) => x * x, 5, 2, 18],
    [
      'exp(x), modes at ±2',
      2,
      Math.exp,
      Math.exp(0.5) * Math.cosh(2),
      2,
      Math.exp(2) * Math.cosh(4) - Math.E * Math.cosh(2) ** 2,
    ],
  ])('%s beats the mean', (_, mu, g, truth, factor, variance) => {
    const squares = list(25, (seed) => {
      const sample = independentDraws(twoNormals(mu), 200)(seed);
      return (
        (estimate(
          sample.points.map(([x]) => g(x)),
          sample,
        ).value -
          truth) **
        2
      );
    });
    expect(mean(squares)).toBeLessThan(variance / 200 / factor);
  });

  test('pure noise costs at most a fifth more than the mean', () => {
    const sample = independentDraws(standardNormal(3), 200)(2);
    const noise = table(200, 100, generator(3).normal);
    const meanSquare = (method) => mean(estimate(noise, sample, method).map(({ value }) => value ** 2));
    expect(meanSquare('auto')).toBeLessThan(1.2 * meanSquare('mean'));
  });

  test('each output gets its own method, and the same result as alone', () => {
    const noise = generator(4).normal;
    const rows = plane.points.map(([x, y]) => [1e60 * x * y, noise(), 1e-60 * Math.cos(x)]);
    const together = estimate(rows, plane);
    expect(together.map(({ method }) => method === 'mean')).toEqual([false, true, false]);
    expect(Math.abs(together[0].value)).toBeLessThan(1e46);
    const alone = estimate(
      rows.map((row) => row[2]),
      plane,
    );
    expectClose(together[2].value, alone.value, 1e-9);
    expectClose(together[2].stdError, alone.stdError, 1e-3);
  });

  test('a distribution alone is enough for polynomials', () => {
    const points = table(200, 2, generator(5).uniform);
    const result = estimate(
      points.map(([x, y]) => x * x * y),
      {
        points,
        distribution: uniform([
          [0, 1],
          [0, 1],
        ]),
      },
    );
    expect(result).toMatchObject({ method: 'polynomial', diagnostics: { degree: 3 } });
    expectClose(result.value, 1 / 6, 1e-12);
  });

  test('with more coordinates than points it selects controls', () => {
    const sample = independentDraws(standardNormal(120), 100)(6);
    const result = estimate(
      sample.points.map((x) => 2 + x[3] - x[77]),
      sample,
    );
    expect(result.diagnostics.penalty).toBe('lasso');
    expectClose(result.value, 2, 1e-10);
  });
});

describe('reporting', () => {
  test('the diagnostics list what was tried', () => {
    const { diagnostics } = estimate(
      plane.points.map(([x]) => Math.sin(x) + x * x),
      plane,
    );
    expect(diagnostics.tried[0]).toMatchObject({ method: 'mean', varianceReduction: 1 });
    expect(diagnostics.tried).toContainEqual(expect.objectContaining({ method: 'stein', degree: 2 }));
    expect(diagnostics.varianceReduction).toBeGreaterThan(10);
  });

  test('values alone give the plain mean', () => {
    expect(estimate([1, 2, 6])).toMatchObject({ value: 3, method: 'mean' });
  });

  test('it has no fixed rule', () => {
    expectRefusal(() => quadratureRule(plane, 'auto'), 'TUNED_METHOD', /estimate\(/);
  });
});

describe('falling back', () => {
  const values = plane.points.map(([x, y]) => x * x + y);
  const correlated = ([x, y]) => [-(x - 0.4 * y), -(y - 0.4 * x)];

  test.each([
    ['the wrong sign', (x) => x],
    ['twice the size', (x) => x.map((value) => -2 * value)],
    ['half the size', (x) => x.map((value) => -value / 2)],
    ['a shifted density', ([x, y]) => [0.3 - x, -y]],
    ['a correlated density', correlated],
  ])('gradients of %s are caught', (_, score) => {
    const sample = { points: plane.points, gradients: plane.points.map(score) };
    const result = estimate(values, sample);
    expect(result).toMatchObject({ method: 'mean', diagnostics: { fallback: 'GRADIENT_MISMATCH' } });
    expectClose(result.value, mean(values), 1e-12);
    expect(codes(result)).toEqual(['GRADIENT_MISMATCH']);
    expect(codes(estimate(values, sample, 'stein'))).toEqual(['GRADIENT_MISMATCH']);
  });

  test('gradients that are all zero are caught', () => {
    expect(codes(estimate(values, { ...plane, gradients: values.map(() => [0, 0]) }))).toEqual(['GRADIENT_MISMATCH']);
  });

  test('a gradient 2% off is caught where there is a log density to compare it with', () => {
    const { logDensity } = standardNormal(2);
    const withSlope = (slope) => ({
      points: plane.points,
      distribution: { dimension: 2, logDensity, gradient: (x) => x.map((value) => slope * value) },
    });
    expect(estimate(values, withSlope(-1.02)).warnings[0].message).toMatch(/the log density implies/);
    expect(estimate(values, withSlope(-1)).warnings).toEqual([]);
  });

  test('points from another law than the stated one are caught', () => {
    const points = table(1000, 1, generator(7).uniform).map(([u]) => [u ** 1.4]);
    const sample = { points, distribution: uniform([[0, 1]]) };
    expect(estimate(points, sample)[0]).toMatchObject({
      method: 'mean',
      warnings: [{ code: 'CONTROL_MEAN_MISMATCH' }],
    });
  });

  test('a control with a wrong mean is named', () => {
    const method = (means) => ({ type: 'controls', values: plane.points, means });
    expect(estimate(values, {}, method([0, 0.25])).warnings[0].message).toMatch(/control 1 /);
    expect(estimate(values, {}, method([0, 0])).warnings).toEqual([]);
  });

  test('weights of infinite variance', () => {
    const sample = weightedDraws(standardNormal(3), 2000, 0.4)(8);
    const result = estimate(
      sample.points.map(([x]) => Math.abs(x)),
      sample,
    );
    expect(result).toMatchObject({ method: 'mean', diagnostics: { fallback: 'HEAVY_TAILED_WEIGHTS' } });
    expect(codes(result)).toContain('HEAVY_TAILED_WEIGHTS');
  });

  test('chains in different modes', () => {
    const sample = metropolis(
      twoNormals(6),
      list(8, () => 200),
      1.5,
    )(9);
    const result = estimate(sample.points.flat(), sample);
    expect(result).toMatchObject({ method: 'mean', diagnostics: { fallback: 'CHAINS_DISAGREE' } });
    expect(codes(result)).toContain('CHAINS_DISAGREE');
  });
});
