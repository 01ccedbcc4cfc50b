import { describe, expect, test } from 'vitest';
import {
  draw,
  estimate,
  expectation,
  independent,
  integrate,
  neighborDegrees,
  normal,
  quadratureRule,
  uniform,
  voronoiVolumes,
} from '../../../src/index.js';
import { bruteNearest, cube, METRICS, randomRows } from '../../spatial/brute-force.js';
import {
  codes,
  dot,
  expectClose,
  expectRefusal,
  fixture,
  generator,
  list,
  mean,
  sum,
  table,
} from '../../support/index.js';

/** It integrates to 1 over the unit cube. */
const decay = (x) => x.reduce((product, value) => product * Math.LN2 * 2 ** (1 - value), 1);
const LEAVE_ONE_OUT = { type: 'neighbors', leaveOneOut: true };

test.each(fixture('neighbors').cases)('both sets of weights match Qhull, case %#', (expected) => {
  const sample = { points: expected.points, distribution: cube(expected.points[0].length) };
  expectClose(quadratureRule(sample, 'neighbors').weights, expected.weights, 1e-10);
  expectClose(quadratureRule(sample, LEAVE_ONE_OUT).weights, expected.leaveOneOutWeights, 1e-10);
  expectClose(quadratureRule(sample, 'voronoi').weights, expected.volumes, 1e-10);
});

test.each(METRICS)('weighted %s rules equal their definitions, with each point really left out', (metric) => {
  const points = randomRows(25, 3, 1);
  const auxiliary = randomRows(200, 3, 2);
  const values = points.map(decay);
  const logWeights = points.map((x) => x[0]);
  const weights = logWeights.map((log) => Math.exp(log) / sum(logWeights.map(Math.exp)));
  const predict = (x, without) => values[bruteNearest(points, x, metric).find(({ row }) => row !== without).row];
  for (const leaveOneOut of [false, true]) {
    const corrected = points.map(
      (x, i) => values[i] - predict(x, i) + mean(auxiliary.map((y) => predict(y, leaveOneOut ? i : -1))),
    );
    const method = { type: 'neighbors', metric, auxiliary, leaveOneOut, standardize: false };
    const rule = quadratureRule({ points, logWeights }, method);
    expectClose(rule.estimate(values).value, dot(weights, corrected), 1e-13);
    expectClose(dot(rule.weights, values), dot(weights, corrected), 1e-13);
  }
});

test('chains and replicates are predicted only from other chains or replicates', () => {
  const points = randomRows(64, 2, 3);
  const values = points.map(decay);
  const distribution = cube(2);
  const corrected = points.map((x, i) => {
    const others = points.filter((_, j) => j >> 3 !== i >> 3);
    const integral = dot(voronoiVolumes(others, { distribution }), others.map(decay));
    return values[i] - decay(others[bruteNearest(others, x)[0].row]) + integral;
  });
  for (const structure of [{ chains: list(8, () => 8) }, { replicates: list(64, (i) => i >> 3) }]) {
    const rule = quadratureRule({ points, distribution, ...structure }, 'neighbors');
    expectClose(rule.estimate(values).value, mean(corrected), 1e-13);
    expectClose(dot(rule.weights, values), mean(corrected), 1e-13);
  }
});

test('repeats of a draw change neither the estimate nor, but for its small-sample factor, the error', () => {
  const points = randomRows(200, 2, 4);
  const tripled = [...points, ...points, ...points];
  const [once, thrice] = [points, tripled].map((rows) =>
    estimate(rows.map(decay), { points: rows, distribution: cube(2) }, LEAVE_ONE_OUT),
  );
  expectClose(thrice.value, once.value, 1e-13);
  expectClose(thrice.stdError, once.stdError, 0.01);
  const { degrees, expectedDegrees } = neighborDegrees(tripled, { distribution: cube(2) });
  const weights = degrees.map((degree, i) => (1 + expectedDegrees[i] - degree) / 600);
  expectClose(quadratureRule({ points: tripled, distribution: cube(2) }, LEAVE_ONE_OUT).weights, weights, 1e-12);
});

test('under a law with atoms, a repeated point is its own neighbour', () => {
  const die = { dimension: 1, quantile: (p) => Math.ceil(6 * p) };
  const { value } = expectation(([x]) => x * x, {
    distribution: die,
    n: 300,
    seed: 1,
    sampler: 'random',
    method: 'neighbors',
  });
  // A net of 1,024 points counts each sixth to within 2 points.
  expect(Math.abs(value - 91 / 6)).toBeLessThan((2 * 35) / 1024);
});

describe.each(['neighbors', 'partition', 'voronoi', 'kernelSmoothing'])('%s', (method) => {
  const unit = randomRows(300, 2, 5);
  const values = unit.map(decay);
  const plain = estimate(values, { points: unit, distribution: cube(2) }, method);

  test.each([
    ['near 1e8', [1e8, -1e8], [1, 1]],
    ['on scales 1e-8 and 1e8', [0, 0], [1e-8, 1e8]],
  ])('gives the same for points %s', (_, shifts, scales) => {
    const points = unit.map((x) => x.map((value, j) => shifts[j] + scales[j] * value));
    const distribution = uniform(shifts.map((shift, j) => [shift, shift + scales[j]]));
    const moved = estimate(values, { points, distribution }, method);
    expectClose(moved.value, plain.value, 1e-7);
    expectClose(moved.stdError, plain.stdError, 1e-4);
  });

  test('treats each output as if it were alone, and is exact on a constant', () => {
    const rule = quadratureRule({ points: unit, distribution: cube(2) }, method);
    const [tiny, huge, shifted, constant] = rule.estimate(values.map((g) => [1e-200 * g, 1e200 * g, 1e6 + g, 7]));
    expectClose(
      [tiny.value * 1e200, huge.value / 1e200, shifted.value - 1e6],
      [plain.value, plain.value, plain.value],
      1e-9,
    );
    for (const error of [tiny.stdError * 1e200, huge.stdError / 1e200, shifted.stdError]) {
      expectClose(error, plain.stdError, 1e-6);
    }
    expectClose(constant.value, 7, 1e-15);
    expect(constant.stdError).toBeLessThan(1e-13);
    expectClose(dot(rule.weights, values), plain.value, 1e-13);
  });

  test.each(['random', 'sobol'])('integrates over infinite and reversed bounds with %s points', (sampler) => {
    const bounds = [
      [Infinity, 0],
      [0, 2],
    ];
    const { value, stdError } = integrate(([x, y]) => y * Math.exp(-x), { bounds, n: 1000, seed: 1, sampler, method });
    expect(Math.abs(value + 2)).toBeLessThan(4 * stdError);
    // The plain mean's error is 0.05.
    expect(stdError).toBeLessThan(0.03);
  });

  test('warns when the points cover only half of the distribution, or are nearly all the same', () => {
    const half = randomRows(1000, 2, 6).map(([x, y]) => [x / 2, y]);
    const missed = estimate(half.map(decay), { points: half, distribution: cube(2) }, method);
    expect(codes(missed)).toContain('UNRELIABLE_FIT');
    const few = list(1000, (i) => unit[i % 5]);
    expect(codes(estimate(few.map(decay), { points: few, distribution: cube(2) }, method))).toContain(
      'FEW_EFFECTIVE_POINTS',
    );
  });

  test('names the row of a point outside the support, counting dropped rows', () => {
    const points = unit.with(7, [0.5, 1.5]).with(2, [9, 9]);
    const logWeights = list(300, (i) => (i === 2 ? -Infinity : 0));
    const action = () => estimate(values, { points, logWeights, distribution: cube(2) }, method);
    expectRefusal(action, 'OUTSIDE_SUPPORT', /Row 7 of points/);
  });
});

test('a normal law in very different units is as good as a standard one', () => {
  const run = (scales) =>
    expectation((x) => Math.cos(x[0] / scales[0] + x[1] / scales[1]), {
      distribution: normal({ mean: [0, 0], covariance: scales.map((scale) => scale ** 2) }),
      n: 500,
      seed: 2,
      sampler: 'random',
      method: 'neighbors',
    });
  expectClose(run([1e-8, 1e8]).value, run([1, 1]).value, 1e-9);
});

test('auxiliary points serve a sphere, and the error bar carries their noise', () => {
  const random = generator(1);
  const onSphere = (n) => table(n, 3, random.normal).map((x) => x.map((value) => value / Math.hypot(...x)));
  const points = onSphere(1000);
  const { value, stdError } = estimate(
    points.map(([z]) => z * z),
    { points },
    { type: 'neighbors', auxiliary: onSphere(4000) },
  );
  // z is uniform on [−1, 1], so z² has mean 1/3 and variance 4/45. The residuals add about 10%.
  expect(stdError / Math.sqrt(4 / 45 / 4000)).toBeGreaterThan(0.95);
  expect(stdError / Math.sqrt(4 / 45 / 4000)).toBeLessThan(1.2);
  expect(Math.abs(value - 1 / 3)).toBeLessThan(4 * stdError);
});

test.each([
  ['Sobol points', independent([uniform([0, 1]), normal({ mean: [0, 0, 0], covariance: [1, 1, 1] })]), 300],
  ['plain draws', { dimension: 4, sample: (random) => list(4, random) }, 60],
])('the default number of %s adds under a tenth to the variance', (_, distribution, n) => {
  const { points } = draw({ distribution, n, seed: 1, sampler: 'random' });
  const values = list(n, (i) => sum(points.data.subarray(4 * i, 4 * i + 4)));
  const runs = list(30, (seed) => estimate(values, { points, distribution }, 'neighbors', { seed }));
  const centre = mean(runs.map(({ value }) => value));
  expect(mean(runs.map(({ value }) => (value - centre) ** 2))).toBeLessThan(0.1 * runs[0].stdError ** 2);
});

test('a jump on the line is in the error bar though no residual shows it', () => {
  // Points come in close pairs, so each has a neighbour on its own side of the jump.
  const points = list(100, (i) => (i >> 1) / 50 + 0.01 + (i % 2) * 1e-6);
  const values = points.map((x) => Number(x < 0.305));
  const { stdError } = estimate(values, { points, distribution: cube(1) }, 'neighbors');
  expectClose(stdError, 0.02 / Math.sqrt(12), 1e-3);
});

test('so is a jump around a cluster of points that are all neighbours of each other', () => {
  const cluster = [0, 1e-4].map((shift) => [0.95 + shift, 0.95]);
  const points = [...randomRows(198, 2, 9).filter(([x, y]) => x + y < 1.6), ...cluster];
  const values = points.map(([x, y]) => Number(x + y > 1.8));
  const { stdError } = estimate(values, { points, distribution: cube(2) }, 'neighbors');
  expect(stdError).toBeGreaterThan(0.9 / points.length);
});

test('the partitioning estimate is exact on functions that are constant on its cells', () => {
  const steps = ([x, y]) => Math.floor(3 * x) * Math.floor(3 * y);
  const method = { type: 'partition', cells: 3 };
  const { value, diagnostics } = expectation(steps, {
    distribution: cube(2),
    n: 400,
    seed: 1,
    sampler: 'random',
    method,
  });
  expectClose(value, 1, 1e-14);
  expect(diagnostics.cells).toEqual([3, 3]);
  const distribution = normal({ mean: [1], covariance: [4] });
  const above = expectation(([x]) => Number(x > 1), { distribution, n: 99, seed: 1, method: { ...method, cells: 2 } });
  expectClose(above.value, 0.5, 1e-14);
});

test('what cannot be done is refused', () => {
  const points = randomRows(16, 2, 7);
  const values = points.map(decay);
  const refused = (sample, method, code, message) =>
    expectRefusal(() => estimate(values, { points, distribution: cube(2), ...sample }, method), code, message);
  refused({ strata: list(16, (i) => i >> 1) }, 'neighbors', 'UNSUPPORTED', /not a stratified sample/);
  refused({ grid: [4, 4] }, 'partition', 'UNSUPPORTED', /not a grid/);
  refused({ replicates: list(16, () => 0) }, 'neighbors', 'UNSUPPORTED', /not a single replicate/);
  refused({ distribution: undefined }, 'neighbors', 'MISSING_INPUT', /distribution that can be sampled/);
  refused({ points: undefined }, 'voronoi', 'MISSING_INPUT', /sample.points/);
  refused({}, { type: 'partition', cells: 5 }, 'INVALID_INPUT', /partition.cells is 5/);
  refused({}, { type: 'neighbors', auxiliary: 1e12 }, 'LIMIT_EXCEEDED', /neighbors.auxiliary/);
  const wide = { points: randomRows(100, 50, 8), distribution: cube(50) };
  expectRefusal(() => quadratureRule(wide, { type: 'neighbors', auxiliary: 3e9 }), 'LIMIT_EXCEEDED', /comparisons/);
});
