import { expect, test } from 'vitest';
import { estimate, exponential, normal, quadratureRule, uniform } from '../../../src/index.js';
import { smoothingTask } from '../../../src/wasm/smoothing.js';
import { buildTree } from '../../../src/wasm/spatial.js';
import { cube, randomRows } from '../../spatial/brute-force.js';
import { codes, dot, expectClose, expectRefusal, generator, list, mean, sum, table } from '../../support/index.js';

const bell = { dimension: 1, logDensity: ([x]) => 1e5 - (x * x) / 2 };

test('a Riemann sum on an interval is the trapezoid rule with flat ends, whatever the order and repeats', () => {
  const { weights } = quadratureRule({ points: [7, 1, 3, 3], distribution: uniform([0, 10]) }, 'riemann');
  expectClose(weights, [0.5, 0.2, 0.15, 0.15], 1e-14);
});

test('under an exponential law it is exact for the mass, and for a line but for the last tail', () => {
  const points = [0, 0.3, 1, 2.5, 4];
  const { value, diagnostics } = estimate(points, { points, distribution: exponential({ scale: 1 }) }, 'riemann');
  expectClose(value, 1 - Math.exp(-4), 1e-13);
  expect(Math.abs(diagnostics.logMass)).toBeLessThan(1e-14);
});

test('it needs no normalising constant, and finds it', () => {
  const points = list(2000, generator(1).normal);
  const { value, stdError, warnings, diagnostics } = estimate(
    points.map(Math.cos),
    { points, distribution: bell },
    'riemann',
  );
  expect(Math.abs(value - Math.exp(-0.5))).toBeLessThan(3 * stdError);
  // The plain mean's error is 0.01.
  expect(stdError).toBeLessThan(0.001);
  expect(warnings).toEqual([]);
  expect(diagnostics.logMass - 1e5).toBeCloseTo(Math.log(2 * Math.PI) / 2, 2);
});

test.each(['riemann', 'voronoi', 'kernelSmoothing'])('%s accepts points that do not follow the law', (method) => {
  const points = list(1000, (i) => i / 50 - 10);
  const distribution = normal({ mean: [0], covariance: [1] });
  const { value, warnings } = estimate(points.map(Math.cos), { points, distribution }, method);
  expectClose(value, Math.exp(-0.5), 1e-4);
  expect(warnings).toEqual([]);
});

test('a Riemann sum warns when the points stop short or leave a hole', () => {
  const all = list(2000, generator(2).normal);
  for (const points of [all.filter((x) => x < 1), all.filter((x) => Math.abs(x) > 0.5)]) {
    expect(codes(estimate(points, { points, distribution: bell }, 'riemann'))).toContain('UNRELIABLE_FIT');
  }
});

test.each([1, 2, 5])('kernel sums in %i dimensions equal brute force', (d) => {
  const rows = randomRows(203, d, 1).map((x) => x.map((value) => 3 * value));
  const points = { data: Float64Array.from(rows.flat()), rows: 203, columns: d };
  const weights = Float64Array.from(rows, (_, i) => i % 7);
  const kernel = (x, y) => x.reduce((product, value, j) => product * Math.max(0, 1 - (value - y[j]) ** 2), 1);
  const expected = rows.map((x) => sum(rows.map((y, i) => weights[i] * kernel(x, y))));
  expectClose(smoothingTask.run({ tree: buildTree(points), weights, queries: points }), expected, 1e-14);
});

test('kernel smoothing, ignorant of the law of the points, beats importance sampling that knows it', () => {
  const density = (x, deviation) => Math.exp(-dot(x, x) / 2 / deviation ** 2) / (2 * Math.PI * deviation ** 2);
  const errors = list(10, (seed) => {
    const points = table(1000, 2, generator(seed).normal);
    const values = points.map((x) => density(x, 0.5));
    return estimate(values, { points }, 'kernelSmoothing').value - 1;
  });
  // The ratio of the two densities has variance 16/7 − 1.
  expect(mean(errors.map((error) => error ** 2))).toBeLessThan(9 / 7 / 1000 / 4);
});

test('it is not biased at the edge of a box, and takes a bandwidth', () => {
  const points = randomRows(2000, 2, 3).map(([x, y]) => [3 * x, y]);
  const method = { type: 'kernelSmoothing', bandwidth: [0.6, 0.2] };
  const { value, diagnostics } = estimate(
    points.map(([x, y]) => x * y),
    { points },
    method,
  );
  // Uncorrected, the weights along the edges would add about 20%.
  expectClose(value, 9 / 4, 0.01);
  expect(diagnostics.bandwidth).toEqual([0.6, 0.2]);
});

test('it warns of an integrand that does not fade where the points do', () => {
  const points = table(500, 2, generator(4).normal);
  const values = points.map((x) => dot(x, x));
  expect(codes(estimate(values, { points }, 'kernelSmoothing'))).toContain('UNRELIABLE_FIT');
});

test.each([0.01, 100])('it warns of a bandwidth of %d on standard normal points', (bandwidth) => {
  const points = table(500, 2, generator(4).normal);
  const values = points.map((x) => Math.exp(-dot(x, x)));
  expect(codes(estimate(values, { points }, { type: 'kernelSmoothing', bandwidth }))).toContain('UNRELIABLE_FIT');
});

test('bad input is named', () => {
  const points = randomRows(30, 2, 5);
  const refused = (sample, method, code, message) => expectRefusal(() => quadratureRule(sample, method), code, message);
  refused({ points, distribution: cube(2) }, 'riemann', 'UNSUPPORTED', /one dimension; got 2/);
  refused({ points: [1, 2] }, 'riemann', 'MISSING_INPUT', /sample.distribution/);
  refused(
    { points: [1, 2], distribution: { dimension: 1, quantile: (p) => p } },
    'riemann',
    'MISSING_INPUT',
    /logDensity/,
  );
  refused({ points: [1, 1, -2], distribution: exponential({ scale: 1 }) }, 'riemann', 'OUTSIDE_SUPPORT', /Row 2/);
  refused({ points: [1, 2, 2] }, 'kernelSmoothing', 'TOO_FEW_POINTS', /4 distinct points; got 2/);
  refused(
    { points: points.map(([x]) => [x, 1]) },
    'kernelSmoothing',
    'INVALID_INPUT',
    /Column 1 of points is constant/,
  );
  refused({ points }, { type: 'kernelSmoothing', bandwidth: [1, 2, 3] }, 'SHAPE_MISMATCH', /bandwidth has 3 entries/);
  const distribution = normal({ mean: [0], covariance: [1] });
  refused({ points: new Float64Array(2e6), distribution }, 'kernelSmoothing', 'LIMIT_EXCEEDED', /points to smooth/);
});
