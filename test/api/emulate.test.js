// What a few evaluations give: means, spreads and quantiles by default, and the fit itself.
import { describe, expect, it } from 'vitest';
import { quadratureProblems } from '../../bench/problems/quadrature.js';
import { standardDeviationsWork } from '../../src/api/standard-deviations.js';
import { toRows } from '../../src/core/matrix.js';
import { runSync } from '../../src/core/work.js';
import {
  derive,
  draw,
  emulate,
  estimate,
  expectation,
  gamma,
  independent,
  integrate,
  lognormal,
  normal,
  quantiles,
  uniform,
} from '../../src/index.js';
import { compileExpression } from '../../src/io/index.js';
import {
  expectClose,
  expectCovered,
  expectRefusal,
  fixture,
  generator,
  list,
  mean,
  sum,
  table,
} from '../support/index.js';

const cube = (d) => list(d, () => [0, 1]);
const { smooth } = quadratureProblems(compileExpression);
const valuesOn = (sample, g) => toRows(sample.points).map((x) => g(Float64Array.from(x)));
const onDraws = (g, options) => estimate(valuesOn(draw(options), g), draw(options));
const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length);

describe('means from few evaluations', () => {
  it.each([
    [64, 'integrate', integrate],
    [64, 'draw and estimate', onDraws],
    [256, 'integrate', integrate],
  ])("at n = %i by %s are level with NumPy's Gaussian process, and their bars hold", (n, _, entry) => {
    const seeds = n === 64 ? 6 : 2;
    const runs = smooth.map(({ g, bounds }) => list(seeds, (seed) => entry(g, { bounds, n, seed })));
    const logRatios = smooth.map(({ name, exact }, k) =>
      Math.log(rms(runs[k].map(({ value }) => value / exact - 1)) / fixture('costly').gaussianProcess[name][n]),
    );
    // The log of an RMSE from s runs has a variance of about 1/(2s), and the reference had 12.
    expect(mean(logRatios)).toBeLessThan(2 * Math.sqrt((1 / (2 * seeds) + 1 / 24) / smooth.length));
    const misses = runs.flatMap((own, k) =>
      own.filter(({ interval: [low, high] }) => smooth[k].exact < low || high < smooth[k].exact),
    );
    const count = seeds * smooth.length;
    expect(misses.length).toBeLessThanOrEqual(0.05 * count + 3 * Math.sqrt(0.05 * 0.95 * count));
  });

  it('work in the standard coordinates of each input', () => {
    const distribution = independent([
      lognormal({ mu: 0, sigma: 0.2 }),
      gamma({ shape: 9, scale: 0.1 }),
      uniform([[1, 3]]),
    ]);
    const result = expectation(([a, b, c]) => (a * b) / c, { distribution, n: 100, seed: 1 });
    // The plain mean's error is 0.03.
    expectCovered(result, (Math.exp(0.02) * 0.9 * Math.log(3)) / 2, 1e-3);
  });

  it('drop inputs that do not matter', () => {
    const result = onDraws((x) => 1 / (1 + x[7] + x[31]), { bounds: cube(50), n: 200, seed: 1 });
    expectCovered(result, Math.log(27 / 16), 1e-5);
  });

  it('notice noise, which the bar then shows', () => {
    const [noise, n] = [generator(1).normal, 200];
    const result = integrate(([x, y]) => Math.exp(3 * x * y) + 0.01 * noise(), { bounds: cube(2), n, seed: 1 });
    // The sum of 3^k / ((k + 1) (k + 1)!).
    expectCovered(result, 2.752668205685258, (3 * 0.01) / Math.sqrt(n));
    expect(result.stdError).toBeGreaterThan((0.8 * 0.01) / Math.sqrt(n));
  });

  it('take many outputs, in any units, and tie their errors', () => {
    const rates = list(40, (k) => 0.5 + k / 20);
    const results = integrate(([x, y]) => rates.map((a, k) => 10 ** (5 * k - 100) * Math.cos(a * (x + y))), {
      bounds: cube(2),
      n: 64,
      seed: 1,
    });
    const truths = rates.map((a, k) => (10 ** (5 * k - 100) * (2 * Math.cos(a) - Math.cos(2 * a) - 1)) / a ** 2);
    for (const [k, result] of results.entries()) expectCovered(result, truths[k], 1e-4 * 10 ** (5 * k - 100));
    expectCovered(
      derive(results, (values) => values[1] / values[0]),
      truths[1] / truths[0],
      10,
    );
  });

  it('do not trust a fit to a grid of a few levels, which predicts its own points', () => {
    const levels = [1 / 6, 1 / 2, 5 / 6];
    const points = list(81, (i) => list(4, (j) => levels[Math.floor(i / 3 ** j) % 3]));
    const result = estimate(
      points.map((x) => sum(x.map((own) => own ** 6))),
      { points, distribution: uniform(cube(4)) },
    );
    expect(result.method).not.toBe('bayesian');
  });
});

describe('the spread of an output from 200 runs', () => {
  // A lognormal output, whose log has this deviation.
  const [sigma, distribution] = [0.3, normal({ mean: [0, 0, 0, 0] })];
  const sample = draw({ distribution, n: 200, seed: 1 });
  const values = valuesOn(sample, (x) => Math.exp(sigma * (0.7 * x[0] + 0.5 * x[1] + 0.5 * x[2] + 0.1 * x[3])));

  it('has its standard deviation and quantiles to a part in a thousand', () => {
    const [deviation] = runSync(standardDeviationsWork(values, sample));
    expectCovered(deviation, Math.sqrt(Math.expm1(sigma ** 2) * Math.exp(sigma ** 2)), 1e-3);
    const [low, high] = quantiles(values, [0.05, 0.95], sample);
    const truths = [-1, 1].map((sign) => Math.exp(sign * sigma * 1.6448536269514722));
    expectCovered(low, truths[0], 1e-3);
    expectCovered(high, truths[1], 2e-3);
    expectCovered(
      derive([low, high], ([a, b]) => b - a),
      truths[1] - truths[0],
      3e-3,
    );
  });

  it('keeps a quantile on a plateau exact', () => {
    const payoffs = values.map((value) => Math.max(0, value - 1));
    expect(quantiles(payoffs, 0.4, sample).value).toBe(0);
  });
});

describe('emulate', () => {
  const g = ([x, y]) => Math.sin(3 * x) * Math.exp(y / 100);
  const bounds = [
    [0, 2],
    [-50, 100],
  ];
  const random = generator(1);
  const scattered = (n) => list(n, () => bounds.map(([low, high]) => low + (high - low) * random.uniform()));
  const [points, fresh] = [scattered(80), scattered(400)];

  it.each([
    ['with', { points, distribution: uniform(bounds) }],
    ['without', { points }],
  ])('predicts new points %s a distribution, to about its held-out error', (_, sample) => {
    const { predict, heldOutError } = emulate(points.map(g), sample);
    const { values, stdErrors } = predict(fresh);
    const errors = fresh.map((x, i) => values[i] - g(x));
    expect(rms(errors)).toBeLessThan(1e-3);
    expect(rms(errors)).toBeLessThan(10 * heldOutError);
    // Chebyshev's bound, for standard errors that are right on average.
    expect(errors.filter((error, i) => Math.abs(error) > 4 * stdErrors[i]).length).toBeLessThan(fresh.length / 16);
    expect(predict(fresh[0]).values).toEqual(values.subarray(0, 1));
  });

  it('measures noise from repeated runs, and ignores a run that is listed twice', () => {
    const twice = [...points, ...points];
    const noisy = emulate(
      twice.map((x) => g(x) + 0.1 * random.normal()),
      { points: twice },
    );
    // An estimate of a deviation from 160 values is within 3/√320 of it, and the fit adds its own error.
    expect(noisy.heldOutError).toBeGreaterThan(0.083);
    expect(noisy.heldOutError).toBeLessThan(0.17);
    expect(emulate(twice.map(g), { points: twice }).heldOutError).toBe(emulate(points.map(g), { points }).heldOutError);
  });

  it('gives a column for each output, constant ones too', () => {
    const { predict, heldOutError } = emulate(
      points.map(([x, y]) => [x * y, 7]),
      { points },
    );
    expectClose(
      predict([
        [1, 2],
        [0.5, 10],
      ]).values.data,
      [2, 7, 5, 7],
      1e-9,
    );
    expect(heldOutError[1]).toBe(0);
  });

  it('refuses what it cannot fit or predict', () => {
    const values = points.map(g);
    expectRefusal(() => emulate(values, {}), 'MISSING_INPUT', /sample\.points/);
    expectRefusal(() => emulate(values.with(3, Number.NaN), { points }), 'NOT_FINITE', /row 3/);
    expectRefusal(() => emulate(values.slice(0, 4), { points: points.slice(0, 4) }), 'TOO_FEW_POINTS', /at least 5/);
    const many = table(2049, 1, (i) => i);
    expectRefusal(() => emulate(many.flat(), { points: many }), 'LIMIT_EXCEEDED', /2,048/);
    expectRefusal(() => emulate(values, { points }).predict([[1, 2, 3]]), 'SHAPE_MISMATCH', /3 coordinates/);
    const fixed = emulate(values, { points: points.map((x) => [...x, 7]) });
    expectRefusal(() => fixed.predict([1, 0, 9]), 'OUTSIDE_SUPPORT', /7 in every run/);
    const sample = draw({ distribution: lognormal(), n: 16, seed: 1 });
    expectRefusal(() => emulate(sample.points.data, sample).predict([-1]), 'OUTSIDE_SUPPORT', /\[-1\] at row 0/);
  });
});
