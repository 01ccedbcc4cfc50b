import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  derive,
  errorCovariance,
  estimate,
  evidence,
  expectation,
  integrate,
  normal,
  quadratureRule,
} from '../../src/index.js';
import {
  autoregression,
  codes,
  dot,
  expectClose,
  expectRefusal,
  generator,
  list,
  mean,
  sum,
} from '../support/index.js';

const throughJson = (value) => JSON.parse(JSON.stringify(value));
const halfWidth = ({ interval: [low, high] }) => (high - low) / 2;
const made = (value, stdError) => ({ value, stdError, interval: [value - 2 * stdError, value + 2 * stdError] });
const square = [
  [0, 1],
  [0, 1],
];

function covarianceOfMeans(rows) {
  const centred = rows[0].map((_, j) => {
    const column = rows.map((row) => row[j]);
    const centre = mean(column);
    return column.map((entry) => entry - centre);
  });
  return centred.map((a) => centred.map((b) => dot(a, b) / (rows.length * (rows.length - 1))));
}

const { normal: gaussian } = generator(1);
const ROWS = list(500, () => [gaussian(), gaussian()]).map(([x, y]) => [5 + x, 8 + x + y / 10, y * y - x]);

describe('errorCovariance', () => {
  test('of plain means is the sample covariance over n, through JSON too', () => {
    const estimates = estimate(ROWS);
    expect(throughJson(estimates)).toEqual(estimates);
    expectClose(errorCovariance(throughJson(estimates)).data, covarianceOfMeans(ROWS), 1e-12);
  });

  test("of replicates is that of the replicates' means", () => {
    const means = list(10, (r) => list(3, (j) => mean(ROWS.filter((_, i) => i % 10 === r).map((row) => row[j]))));
    const estimates = estimate(ROWS, { replicates: ROWS.map((_, i) => i % 10) });
    expectClose(errorCovariance(estimates).data, covarianceOfMeans(means), 1e-12);
  });

  test('of chains counts a correlation at a lag', () => {
    const states = list(20_001, generator(2).normal);
    const { data } = errorCovariance(
      estimate(
        states.slice(1).map((x, i) => [x, states[i]]),
        { chains: [20_000] },
      ),
    );
    expect(data[1] / Math.sqrt(data[0] * data[3])).toBeGreaterThan(0.98);
  });

  test.each(['stein', 'functional', 'bayesian', 'partition', 'kernelSmoothing'])(
    'has the signs that %s implies',
    (method) => {
      const options = { distribution: normal(), n: 100, sampler: 'random', method, seed: 1 };
      const { data } = errorCovariance(expectation(([x]) => [1, 4, -2].map((factor) => factor * Math.abs(x)), options));
      expectClose([data[1] / data[0], data[2] / data[0]], [4, -2], 1e-3);
    },
  );

  test('is zero between runs, and refuses those that share a seed', () => {
    const run = (g, seed) => integrate(g, { bounds: square, n: 256, sampler: 'random', seed });
    const [a, b] = [run(([x]) => Math.abs(x - 0.3), 1), run(([x]) => Math.abs(x - 0.4), 2)];
    expect(Array.from(errorCovariance({ a, b }).data)).toEqual([a.stdError ** 2, 0, 0, b.stdError ** 2]);
    expectRefusal(() => errorCovariance([a, run(([x]) => x ** 0.5, 1)]), 'UNSUPPORTED', /share the seed 1/);
  });

  test.each([
    ['independent draws', {}],
    ['chains', { chains: [200] }],
  ])('of 1,000 outputs of %s is small, and still cancels', (_, sample) => {
    const { normal: next } = generator(3);
    const rows = list(200, () => 1000 * next()).map((common) => list(1000, () => common + next()));
    const estimates = throughJson(estimate(rows, sample));
    expect(JSON.stringify(estimates).length / 1000).toBeLessThan(2000);
    const gaps = list(20, (j) => derive([estimates[j], estimates[999 - j]], ([a, b]) => a - b).stdError);
    // Each is off by 9% from the sketch and 5% from the sample. Chains add the noise of their own autocorrelation times.
    expectClose(mean(gaps), Math.sqrt(2 / 200), sample.chains ? 0.35 : 0.1);
  });
});

describe('derive', () => {
  const estimates = estimate(ROWS);

  test('is the delta method', () => {
    const [a, b] = estimates.map(({ value }) => value);
    const slopes = [1 / b, -a / b ** 2, 0];
    const ratio = derive(estimates, ([x, y]) => x / y);
    expect(ratio).toMatchObject({ value: a / b, n: 500, method: 'mean', warnings: [] });
    expectClose(
      ratio.stdError,
      Math.sqrt(
        dot(
          slopes,
          covarianceOfMeans(ROWS).map((row) => dot(row, slopes)),
        ),
      ),
      1e-8,
    );
  });

  test('keeps the interval, and its level, of an estimate that it passes on', () => {
    const wide = estimate(ROWS, {}, 'mean', { level: 0.999 });
    expectClose(derive(wide, (values) => values[2]).interval, wide[2].interval, 1e-9);
    expectClose(derive(wide[2], (value) => -value).interval, wide[2].interval.map((end) => -end).reverse(), 1e-9);
    const gap = derive(wide, ([a, b]) => b - a);
    expectClose(
      halfWidth(gap),
      halfWidth(
        estimate(
          ROWS.map(([a, b]) => b - a),
          {},
          'mean',
          { level: 0.999 },
        ),
      ),
      0.03,
    );
  });

  test('keeps shapes, and its results can be derived from again', () => {
    const [a, b] = estimates;
    const both = derive({ pair: [a, b], value: a }, ({ pair, value }) => ({
      sum: pair[0] + pair[1],
      twice: 2 * value,
    }));
    expectClose(derive(throughJson(both), ({ sum, twice }) => sum - twice / 2).stdError, b.stdError, 1e-9);
    expect(derive([both.twice, a], ([twice, once]) => [twice - 2 * once])[0].stdError).toBeLessThan(1e-12);
  });

  test('stays within the domain of a standard deviation far from zero', () => {
    const rows = ROWS.map(([x]) => [1e5 + x, (1e5 + x) ** 2]);
    const deviation = derive(estimate(rows), ([first, second]) => Math.sqrt(second - first * first));
    const centre = mean(ROWS.map(([x]) => x));
    const variance = estimate(ROWS.map(([x]) => (x - centre) ** 2));
    expect(deviation.warnings).toEqual([]);
    expectClose(deviation.stdError, variance.stdError / 2 / Math.sqrt(variance.value), 0.01);
  });

  test('finds the slow part of a chain that is left when the quick part cancels', () => {
    const { normal: next } = generator(4);
    const rows = autoregression(20_000, 0.9, next).map((slow) => [100 * next(), slow]);
    const outputs = estimate(
      rows.map(([quick, slow]) => [quick, quick + slow]),
      { chains: [20_000] },
    );
    // The autocorrelation time is 19, and its estimate is off by about 12%.
    expectClose(derive(outputs, ([a, b]) => b - a).stdError, Math.sqrt(19 / 20_000), 0.25);
  });

  test.each([
    ['auto', 'auto', 4],
    ['random', 'mean', 40],
    ['latin', 'mean', 40],
    ['stratified', 'mean', 40],
    ['random', 'polynomial', 40],
    ['random', 'neighbors', 10],
    ['sobol', 'polynomial', 10],
  ])('the mean of a peak by %s and %s has a bar of the right size', (sampler, method, runs) => {
    const peak = ([x, y]) => Math.exp(-((x - 0.5) ** 2 + (y - 0.5) ** 2) / (2 * 0.05 ** 2));
    const ratios = list(runs, (seed) => {
      const outputs = integrate((x) => [peak(x), peak(x) * (10 + x[0])], {
        bounds: square,
        n: 2048,
        sampler,
        method,
        seed,
      });
      return derive(outputs, ([mass, first]) => first / mass);
    });
    const error = Math.sqrt(mean(ratios.map(({ value }) => (value - 10.5) ** 2)));
    const bars = ratios.map(({ stdError }) => stdError).sort((a, b) => a - b);
    expect(error / Math.sqrt(dot(bars, bars) / runs)).toBeLessThan(1 + 3 / Math.sqrt(2 * runs));
    // Separate bars would be 300 times too wide.
    expect(bars[runs >> 1] / error).toBeLessThan(6);
  });

  test('adds errors of unknown correlation at their worst', () => {
    // With this many outputs the method is not applied to their combinations, and a Riemann sum has no residuals.
    const options = { bounds: [[0, 1]], n: 200, sampler: 'random', method: 'riemann', seed: 1 };
    const [a, b] = integrate(([x]) => list(40, (j) => Math.sin((j + 1) * x)), options);
    for (const sign of [1, -1]) {
      expectClose(derive([a, b], ([x, y]) => x + sign * y).stdError, a.stdError + b.stdError, 1e-6);
    }
  });

  test.each(['neighbors', 'voronoi'])(
    'gives a step that is left between two outputs the bar that %s gives it alone',
    (method) => {
      const options = { bounds: [[0, 1]], n: 500, sampler: 'random', method, seed: 1 };
      const step = (x) => Number(x < 0.3);
      const outputs = integrate(([x]) => [30 * Math.exp(x), 30 * Math.exp(x) + step(x)], options);
      expectClose(derive(outputs, ([a, b]) => b - a).stdError, integrate(([x]) => step(x), options).stdError, 0.3);
    },
  );

  test('keeps the allowance for unseen tails', () => {
    const options = { distribution: normal(), n: 300, sampler: 'random', method: 'polynomial', seed: 1 };
    const outputs = expectation(([x]) => [x, x + 1], options);
    const allowance = sum(outputs.map(({ diagnostics }) => diagnostics.tailAllowance));
    expectClose(halfWidth(derive(outputs, ([a, b]) => a - b)), allowance, 1e-6);
  });

  test('takes separate runs as independent, even with the same figures', () => {
    expectClose(derive([made(1, 0.3), made(1, 0.3)], ([a, b]) => a - b).stdError, 0.3 * Math.SQRT2, 1e-12);
    const runs = [1, 2].map((seed) =>
      integrate(([x]) => Number(x < 0.4), { bounds: square, n: 100, sampler: 'random', method: 'mean', seed }),
    );
    const gap = derive(runs, ([a, b]) => a - b);
    expect(gap).toMatchObject({ n: 200, warnings: [] });
    expectClose(gap.stdError, Math.hypot(...runs.map(({ stdError }) => stdError)), 1e-12);
  });

  test('warns of separate runs on the same points, and takes the worst case', () => {
    const rule = quadratureRule({ points: ROWS }, 'mean');
    const seeded = (g) => integrate(g, { bounds: square, n: 100, sampler: 'random', method: 'mean', seed: 5 });
    const pairs = [
      [0, 1].map((j) => rule.estimate(ROWS.map((row) => row[j]))),
      [seeded(([x]) => x), seeded(([x]) => x * x)],
    ];
    for (const [a, b] of pairs) {
      const total = derive([a, b], ([x, y]) => x + y);
      expect(codes(total)).toEqual(['SHARED_POINTS']);
      expectClose(total.stdError, a.stdError + b.stdError, 1e-9);
    }
  });

  test('keeps an interval that has no standard error', () => {
    const [low, high] = derive({ value: 0, stdError: 0, interval: [0, 1] }, (x) => 3 * x).interval;
    expect(low <= 0 && high >= 3).toBe(true);
  });

  test('knows the seed of an evidence', () => {
    const run = (width) =>
      evidence({ target: { dimension: 1, logDensity: ([x]) => -((x / width) ** 4) }, n: 256, seed: 1 });
    expect(codes(derive([run(1), run(2)], ([a, b]) => a - b))).toEqual(['SHARED_POINTS']);
  });

  test('keeps the warnings of its arguments', () => {
    expect(codes(derive([estimate([1, 1, 1]), estimates[0]], ([a, b]) => a + b))).toEqual(['NO_VARIATION']);
  });

  test.each([
    ['a denominator near zero', [made(5, 0.1), made(0.3, 0.1)], ([a, b]) => a / b],
    ['zero over a small denominator', [made(0, 0.1), made(0.2, 0.1)], ([a, b]) => a / b],
    ['a stationary point', [made(0, 1)], ([a]) => a * a],
    ['a saddle beside a slope', [made(0, 1), made(0, 1), made(0, 1)], ([a, b, c]) => a * b + c],
    ['a kink', [made(1, 1), made(1.1, 1)], ([a, b]) => Math.abs(a - b)],
    ['the edge of the domain', [made(0, 1)], ([a]) => Math.sqrt(a)],
  ])('warns at %s', (_, given, fn) => {
    const result = derive(given, fn);
    expect(codes(result)).toEqual(['NONLINEAR']);
    expect(result.stdError).toBeGreaterThan(0);
  });

  test('does not warn of mild curvature, or of rounding', () => {
    expect(derive([made(5, 0.1), made(2, 0.1)], ([a, b]) => a / b).warnings).toEqual([]);
    expect(derive([made(1 / 3, 1e-16), made(0.7, 2e-16)], ([a, b]) => Math.log(a) / b).warnings).toEqual([]);
    expect(derive(made(2, 0), Math.sqrt)).toMatchObject({
      stdError: 0,
      interval: [Math.SQRT2, Math.SQRT2],
      warnings: [],
    });
  });

  test('reads stored estimates of version 1', () => {
    const { rows, estimates: stored } = JSON.parse(
      readFileSync(new URL('../fixtures/stored/estimates-v1.json', import.meta.url)),
    );
    expectClose(errorCovariance(stored).data, covarianceOfMeans(rows), 1e-12);
    expectClose(
      derive(stored, ([a, b]) => a - b).stdError,
      Math.sqrt(covarianceOfMeans(rows.map(([a, b]) => [a - b]))[0][0]),
      1e-9,
    );
  });

  test.each([
    [() => derive(estimates, () => NaN), 'BAD_CALLBACK_RESULT', /function to derive returned NaN/],
    [() => derive(estimates, ([a]) => ({ root: Math.sqrt(-a) })), 'BAD_CALLBACK_RESULT', /"root" is NaN/],
    [() => derive(estimates, ({ missing }) => missing.value), 'CALLBACK_FAILED', /function to derive threw/],
    [() => derive(estimates), 'INVALID_INPUT', /function to derive is undefined/],
    [() => derive([estimates[0], 2], sum), 'INVALID_INPUT', /estimates\[1\] is 2; expected an estimate/],
    [() => derive([], sum), 'INVALID_INPUT', /estimates is \[\]/],
    [() => derive({ a: { value: 1 } }, sum), 'INVALID_INPUT', /estimates.a.stdError is undefined/],
    [
      () => derive({ ...made(1, 1), diagnostics: { errorSources: { version: 2 } } }, Math.exp),
      'UNKNOWN_VERSION',
      /version 2/,
    ],
  ])('refuses bad input, %#', expectRefusal);
});
