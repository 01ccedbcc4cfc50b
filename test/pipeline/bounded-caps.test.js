// Fits that look exact on bounded inputs, where the integrand levels off beyond the sample.
import { expect, test } from 'vitest';
import { withNoise } from '../../bench/calibration/judge.js';
import { toRows } from '../../src/core/matrix.js';
import { draw, estimate, integrate, uniform } from '../../src/index.js';
import { generator, list, table } from '../support/index.js';

const bounds = list(2, () => [0, 1]);
const capped = ([x, y]) => Math.min(x + y, 1.9);
const MEAN = 1 - 0.1 ** 3 / 6;
const [N, RUNS] = [128, 40];

function fromDraw(g, sampler, seed) {
  const sample = draw({ bounds, n: N, sampler, seed });
  return estimate(toRows(sample.points).map(g), sample);
}

function atOwnPoints(seed) {
  const points = table(N, 2, generator(seed).uniform);
  return estimate(points.map(capped), { points, distribution: uniform(bounds) });
}

test.each([
  ['draw', (seed) => fromDraw(capped, 'auto', seed)],
  ['draw with antithetic pairs', (seed) => fromDraw(capped, 'antithetic', seed)],
  ['a sampler chosen by hand', (seed) => integrate(capped, { bounds, n: N, sampler: 'halton', seed })],
  ['points of my own', atOwnPoints],
])('the interval covers a cap in a corner, for %s', (_, run) => {
  const misses = list(RUNS, run).filter(({ interval: [low, high] }) => low > MEAN || high < MEAN);
  expect(misses.length / RUNS).toBeLessThan(withNoise(0.05, RUNS));
});

test('the standard error stays that of the fit, and a constant gets no allowance', () => {
  expect(fromDraw(([x, y]) => x + y, 'auto', 1).stdError).toBeLessThan(1e-14);
  const [low, high] = fromDraw(() => 3, 'auto', 1).interval;
  expect(high - low).toBeLessThan(1e-13);
});

test.each([1, 2, 5])('the default sampler keeps its narrow interval in %i dimensions', (d) => {
  const { interval } = integrate((x) => x[0] + x[d - 1] ** 2, { bounds: list(d, () => [0, 1]), n: 1024, seed: 1 });
  expect(interval[1] - interval[0]).toBeLessThan(1e-13);
});
