// Events with several regions, on a few hundred calls.
import { expect, test } from 'vitest';
import { withNoise } from '../../bench/calibration/judge.js';
import { normalTail } from '../../bench/rare-events.js';
import { normal, probability } from '../../src/index.js';
import { list, mean } from '../support/index.js';

const [N, RUNS] = [500, 100];

const fourBranches = ([a, b]) =>
  -Math.min(3 + 0.1 * (a - b) ** 2 - Math.abs(a + b) / Math.SQRT2, 6 / Math.SQRT2 - Math.abs(a - b));

/** Two-sided margins along two orthogonal directions, of which the second is steep and so shows only close to it. */
const hiddenSides = ([a, b, c, d, e]) =>
  Math.max(Math.abs(a + b + c + d) / 2 - 4, 20 * (Math.abs(a - b + e) / Math.sqrt(3) - 4));

test.each([
  // The reference value is good to 0.05%.
  ['four branches', fourBranches, 2, 0.004458],
  ['two sides that the score hides', hiddenSides, 5, 1 - (1 - 2 * normalTail(4)) ** 2],
  ['one side in 30 dimensions', (x) => x[3] + x[17] - 6 * Math.SQRT2, 30, normalTail(6)],
])('%s: the intervals hold, with few warnings and no lean', (_, score, d, truth) => {
  const distribution = normal({ mean: list(d, () => 0) });
  const results = list(RUNS, (seed) => probability(score, { distribution, threshold: 0, n: N, seed }));
  const quiet = results.filter(({ warnings }) => warnings.length === 0);
  const misses = quiet.filter(({ interval: [low, high] }) => truth < low || truth > high);
  expect(quiet.length / RUNS).toBeGreaterThan(0.85);
  expect(misses.length / RUNS).toBeLessThan(withNoise(0.05, RUNS));
  // Without a warning the points are worth 50 or more, so each run is good to 1/√50.
  const bias = mean(quiet.map(({ value }) => value / truth - 1));
  expect(Math.abs(bias)).toBeLessThan(3 / Math.sqrt(50 * quiet.length));
});
