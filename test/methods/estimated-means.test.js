// Controls whose means come from an earlier run.
import { describe, expect, test } from 'vitest';
import {
  derive,
  draw,
  errorCovariance,
  estimate,
  expectation,
  integrate,
  integrateAsync,
  normal,
  quadratureRule,
  quantiles,
  uniform,
} from '../../src/index.js';
import { codes, expectClose, expectCovered, expectRefusal, fixture } from '../support/index.js';

const distribution = normal({ mean: [0, 0, 0] });
const PLAIN = { distribution, sampler: 'random', method: 'mean' };
const controls = (values, means, more) => ({ type: 'controls', values, means, ...more });
const throughJson = (value) => JSON.parse(JSON.stringify(value));
const rowsOf = ({ points: { data, rows, columns } }) =>
  Array.from({ length: rows }, (_, i) => data.subarray(i * columns, (i + 1) * columns));
const halfWidth = ({ interval: [low, high] }) => (high - low) / 2;

// The costly model has mean 1. The cheap one explains a variance of 4, and leaves 0.01.
const cheap = ([x]) => x;
const costly = ([x, , z]) => 1 + 2 * x + 0.1 * z;
/** The least variance from n runs of the costly model and `others` independent ones of the cheap. */
const leastVariance = (n, others) => 0.01 / n + 4 / (n + others);

const RUNS = 200;

/** Three binomial standard deviations below 95% is 90.4%. A mean of 200 squared bars is known to under 2%. */
function expectCalibrated(truth, variance, run, widest = 1.1) {
  const results = Array.from({ length: RUNS }, (_, i) => run(2 * i, 2 * i + 1));
  const covered = results.filter(({ interval: [low, high] }) => low <= truth && truth <= high);
  expect(covered.length / RUNS).toBeGreaterThan(0.904);
  expect(results.filter(({ warnings }) => warnings.length > 0).length / RUNS).toBeLessThan(0.02);
  const ratio = Math.sqrt(results.reduce((total, { stdError }) => total + stdError ** 2, 0) / RUNS / variance);
  expect(ratio).toBeGreaterThan(0.9);
  expect(ratio).toBeLessThan(widest);
}

describe('intervals cover, with the least variance that theory allows', () => {
  const twoRuns = (others, more) => (first, seed) => {
    const means = expectation(cheap, { ...PLAIN, n: others, seed: first });
    return expectation(costly, { ...PLAIN, n: 100, seed, method: controls(cheap, means, more) });
  };
  test.each([20, 100, 2000])('after an earlier run of %d points', (others) =>
    expectCalibrated(1, leastVariance(100, others), twoRuns(others)),
  );

  test.each(['lasso', 'ridge'])('with the penalty %s', (penalty) =>
    expectCalibrated(1, leastVariance(100, 400), twoRuns(400, { penalty })),
  );

  test('where the errors of two means cancel, beside an exact one', () => {
    // The costly model is 2 (a − b) + c/10 + 1. Taken as independent, the means would add 200 times the variance.
    const models = ([x, y, z]) => ({ c: z, b: 10 * y, a: x + 10 * y });
    expectCalibrated(1, 4 / 500, (first, seed) => {
      const { a, b } = throughJson(expectation(models, { ...PLAIN, n: 400, seed: first }));
      return expectation(costly, { ...PLAIN, n: 100, seed, method: controls(models, { a, b, c: 0 }) });
    });
  });

  test("where the user's draws are among those of the earlier run", () =>
    expectCalibrated(1, 0.01 / 100 + 4 / 200, (seed) => {
      const all = rowsOf(draw({ distribution, sampler: 'random', n: 200, seed }));
      const some = all.slice(0, 100);
      return estimate(some.map(costly), undefined, controls(some.map(cheap), estimate(all.map(cheap))));
    }));

  test('for a median', () => {
    // The control is the median's own indicator, so all 1,000 draws count, at a variance of π/2n.
    const below = ([x]) => Number(x < 0);
    const run = (first, seed) => {
      const sample = draw({ distribution, sampler: 'random', n: 400, seed });
      const means = expectation(below, { ...PLAIN, n: 600, seed: first });
      return quantiles(rowsOf(sample).map(cheap), 0.5, sample, controls(below, means));
    };
    // The draws between the two quantiles add a sixth to the variance, and the bar's ends are rounded out to draws.
    expectCalibrated(0, Math.PI / 2 / 1000, run, 1.35);
  });
});

test('intervals cover on Sobol points, where each bar rests on a few replicates', () => {
  const bounds = Array(4).fill([0, 1]);
  const growth = (rate) => (x) => Math.exp(rate * (x[0] + x[1] + x[2] + x[3]));
  const misses = Array.from({ length: RUNS }, (_, i) => {
    const means = integrate(growth(0.48), { bounds, n: 256, seed: 2 * i, sampler: 'sobol', method: 'mean' });
    const method = controls(growth(0.48), means);
    const result = integrate(growth(0.5), { bounds, n: 128, seed: 2 * i + 1, sampler: 'sobol', method });
    return Math.abs(result.value - (2 * Math.expm1(0.5)) ** 4) / halfWidth(result);
  }).sort((a, b) => a - b);
  expect(misses[Math.floor(0.904 * RUNS)]).toBeLessThan(1);
  // The manual's limit on the width of an interval.
  expect(misses[0.95 * RUNS]).toBeGreaterThan(1 / 3);
});

describe('one pair of runs', () => {
  const means = expectation(cheap, { ...PLAIN, n: 20_000, seed: 1 });
  const run = (f, given = means, more = {}) =>
    expectation(f, { ...PLAIN, n: 100, seed: 2, method: controls(cheap, given), ...more });

  test('the outputs are tied to each other and to the earlier run', () => {
    const [up, down] = throughJson(run((x) => [costly(x), -cheap(x)]));
    const unit = 1 / 20_100;
    const expected = [4 * unit + 1e-4, -2 * unit, 2 * unit, -2 * unit, unit, -unit, 2 * unit, -unit, 1 / 20_000];
    // A variance from 100 points is known to 14%, and is a third of the largest entry.
    expectClose(errorCovariance([up, down, means]).data, expected, 0.15);
    expectCovered(
      derive([up, down], ([a, b]) => a + 2 * b),
      1,
      1.3 * 0.01,
    );
  });

  test('a quantile moves against the mean of its indicator', () => {
    const below = ([x]) => Number(x < 0);
    const share = expectation(below, { ...PLAIN, n: 4000, seed: 1 });
    const sample = draw({ distribution, sampler: 'random', n: 2000, seed: 2 });
    const median = quantiles(rowsOf(sample).map(cheap), 0.5, sample, controls(below, share));
    const correlation = errorCovariance([median, share]).data[1] / median.stdError / share.stdError;
    // It would be −√(4000/6000) but for the draws between the quantiles.
    expect(correlation).toBeLessThan(-0.6);
    expect(correlation).toBeGreaterThan(-0.9);
  });

  test("the interval has the earlier run's degrees of freedom, at this run's level", () => {
    // Student's quantiles for 4 degrees of freedom, from SciPy.
    const few = {
      value: 0,
      stdError: 1e-3,
      interval: [-2.776445e-3, 2.776445e-3],
      diagnostics: { degreesOfFreedom: 4, volume: 1 },
    };
    for (const [level, reach] of [
      [0.5, 0.740697],
      [0.99, 4.604095],
    ]) {
      const result = run(([x]) => 3 * x, few, { level, distribution: uniform([-1, 1]) });
      expectClose([result.stdError, halfWidth(result)], [3e-3, 3e-3 * reach], 0.002);
      expectClose(result.diagnostics.degreesOfFreedom, 4, 0.01);
    }
  });

  test('on a box, an estimate must say whether it is an integral or a mean', () => {
    const bounds = [
      [0, 1.1],
      [0, 1],
    ];
    const above = ([x, y]) => Number(x > y);
    const plain = { n: 4096, seed: 1, sampler: 'random' };
    const integral = integrate(above, { bounds, ...plain });
    const mean = expectation(above, { distribution: uniform(bounds), ...plain });
    const withMeans = (means) =>
      integrate(([x, y]) => above([x, y]) + 0.001 * y, { bounds, n: 64, seed: 2, method: controls(above, means) });
    for (const means of [integral, mean]) expectCovered(withMeans(means), 0.60055, 0.02);
    const unmarked = { ...integral, diagnostics: { ...integral.diagnostics, volume: undefined } };
    for (const means of [throughJson(unmarked), derive(integral, (value) => value)])
      expectRefusal(() => withMeans(means), 'MISSING_INPUT', /diagnostics\.volume to 1\.1/);
  });

  test('a rule gives what estimate does, from its weights', () => {
    const sample = draw({ distribution, n: 128, seed: 2 });
    const values = rowsOf(sample).map(costly);
    const rule = quadratureRule(sample, controls(cheap, [means]));
    const [ruled, direct] = [rule.estimate(values), estimate(values, sample, controls(cheap, means))];
    expectClose([ruled.value, ...ruled.interval], [direct.value, ...direct.interval], 1e-10);
    expectClose(
      values.reduce((total, value, i) => total + value * rule.weights[i], 0),
      direct.value,
      1e-12,
    );
  });

  test('a mean is wrong only beyond both errors', () => {
    const stated = (value, stdError) => ({ value, stdError, interval: [value - 2 * stdError, value + 2 * stdError] });
    expect(codes(run(costly, stated(1, 0.5)))).toEqual([]);
    expect(codes(run(costly, stated(1, 0.1)))).toEqual(['CONTROL_MEAN_MISMATCH']);
  });

  test('a control that the others span is dropped, though its mean comes from another run', () => {
    const twice = expectation(([x]) => 2 * x, { ...PLAIN, n: 500, seed: 3 });
    const method = controls(([x]) => [2 * x, x], [twice, means]);
    expectCovered(run(costly, means, { method }), 1, 1.3 * Math.sqrt(leastVariance(100, 20_000)));
  });

  test('the same seed adds the errors at their worst, and says so', () => {
    const shared = run(costly, means, { seed: 1 });
    expect(codes(shared)).toEqual(['SHARED_POINTS']);
    expectClose(shared.stdError, 0.01 + 2 / Math.sqrt(20_000), 0.1);
  });

  test("the earlier run's doubts are kept, and do not prolong this one", () => {
    const warnings = ['HEAVY_TAILED_VALUES', 'TOLERANCE_NOT_MET'].map((code) => ({ code, message: 'Why.' }));
    const result = run(costly, { ...means, warnings }, { n: 1e5, absTol: 0.05 });
    expect(result.warnings).toEqual([
      { code: 'HEAVY_TAILED_VALUES', message: 'In the run behind controls.means: Why.' },
    ]);
    expect(result.n).toBeLessThan(1e4);
  });

  test('a tolerance below the carried error is met if the cap allows, and otherwise given up early', () => {
    // The half-width is 3.92/√(n + 20,000).
    const met = run(costly, means, { n: 1e5, absTol: 0.02 });
    expect([codes(met), halfWidth(met) <= 0.02]).toEqual([[], true]);
    const hopeless = run(costly, means, { n: 1e5, absTol: 0.005 });
    expect(hopeless.warnings).toEqual([
      { code: 'TOLERANCE_NOT_MET', message: expect.stringMatching(/controls.means/) },
    ]);
    expect(hopeless.n).toBeLessThan(1e4);
  });

  test.each([
    [{ value: 1 }, 'INVALID_INPUT', /controls.means.stdError is undefined/],
    [[means, 'a'], 'INVALID_INPUT', /controls.means\[1\] is "a"/],
    [[means, means], 'SHAPE_MISMATCH', /2 entries/],
    [{ ...means, diagnostics: { errorSources: { version: 2 } } }, 'UNKNOWN_VERSION', /controls.means/],
  ])('faulty means are refused: %#', (given, code, message) => expectRefusal(() => run(costly, given), code, message));

  test('names must agree', () => {
    const method = controls(([x]) => ({ a: x }), { b: means });
    expectRefusal(() => run(costly, means, { method }), 'SHAPE_MISMATCH', /keys \["b"\].*returns \["a"\]/);
  });
});

test.each([
  ['a line', [[0, 3]], 3 * 9.5],
  ['a reversed line', [[3, 0]], -3 * 9.5],
  [
    'a box',
    [
      [0, 3],
      [1, 0.5],
    ],
    -1.5 * 9.5,
  ],
  [
    'a region',
    [
      [0, 3],
      [0, ([x]) => x],
    ],
    60.75 + 2.25,
  ],
])('an integral over %s serves as it is', (_, bounds, truth) => {
  const square = ([x]) => x * x;
  const means = throughJson(integrate(square, { bounds, n: 1024, seed: 1 }));
  const result = integrate((x) => 3 * square(x) + 0.5, { bounds, n: 256, seed: 2, method: controls(square, means) });
  expectCovered(result, truth, 0.1);
});

test('estimates that the first release stored serve as means', () => {
  const { rows, estimates } = fixture('stored/estimates-v1');
  // These draws spread ten times as widely, so the result is the difference of the stored means.
  const wide = [...rows, ...rows].map(([a, b], i) => [4 + 10 * (a - 4) * (-1) ** i, 5 + 10 * (b - a) * (i % 3 || -3)]);
  const result = estimate(
    wide.map(([a, b]) => b - a),
    undefined,
    controls(wide, estimates),
  );
  const differences = estimate(rows.map(([a, b]) => b - a));
  expectClose([result.value, result.stdError], [differences.value, differences.stdError], 1e-9);
});

test('a saved run resumes with its means, to the same result', async () => {
  const bounds = Array(3).fill([-1, 1]);
  const means = integrate(([x]) => Math.abs(x), { bounds, n: 512, seed: 1 });
  const options = (given) => ({ bounds, n: 256, seed: 2, method: controls(([x]) => Math.abs(x), given) });
  const f = ([x, y]) => Math.abs(x) + 0.01 * y * y;
  let calls = 0;
  const failing = (x) => (++calls > 200 ? Promise.reject(new Error('The node went down.')) : f(x));
  const { saved } = await integrateAsync(failing, options(means)).catch((error) => error);
  const resumed = await integrateAsync(f, { ...options(throughJson(means)), resume: throughJson(saved) });
  expect(resumed).toEqual(integrate(f, options(means)));
  expectCovered(resumed, 4 + 0.08 / 3, 0.1);
});
