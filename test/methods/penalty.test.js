import { expect, test } from 'vitest';
import { estimate, quadratureRule } from '../../src/index.js';
import { expectClose, expectRefusal, generator, list, mean, sum, table } from '../support/index.js';

test('the lasso finds a few controls among more than there are points, and refits them exactly', () => {
  const values = table(100, 300, generator(1).normal);
  const g = values.map((h) => [5 + 2 * h[7] - h[150] + 0.01 * h[299], -1 + h[0]]);
  const [first, second] = estimate(g, {}, { type: 'controls', values, penalty: 'lasso' });
  expectClose([first.value, second.value], [5, -1], 1e-12);
  expect(second.diagnostics).toMatchObject({ controls: 1, droppedControls: 299, penalty: 'lasso' });
});

test('the lasso on Stein controls is exact for a sparse quadratic in 30 dimensions', () => {
  const points = table(300, 30, generator(2).normal);
  const gradients = points.map((x) => x.map((value) => -value));
  const result = estimate(
    points.map((x) => x[3] ** 2 + x[4] * x[9]),
    { points, gradients },
    { type: 'stein', penalty: 'lasso' },
  );
  expectClose(result.value, 1, 1e-10);
});

// The signal has variance 4 and the noise 0.04, so the plain mean's MSE is 4.04/n.
test.each([
  ['lasso', (h) => h[0] + h[1] + h[2] + h[3], 100, 20],
  ['ridge', (h) => (2 * sum(h)) / Math.sqrt(h.length), 70, 3],
])('%s beats the mean with as many controls as points, and its interval covers', (penalty, signal, m, gain) => {
  const n = 80;
  const runs = list(60, (seed) => {
    const { normal } = generator(seed);
    const values = table(n, m, normal);
    return estimate(
      values.map((h) => signal(h) + 0.2 * normal()),
      {},
      { type: 'controls', values, penalty },
    );
  });
  expect(mean(runs.map(({ value }) => value ** 2))).toBeLessThan(4.04 / n / gain);
  // At most 3 misses are expected; 9 or more has probability 0.003.
  expect(runs.filter(({ interval: [low, high] }) => low > 0 || high < 0).length).toBeLessThan(9);
});

test('a penalised method has no integrand-free rule', () => {
  const method = { type: 'controls', values: list(20, Math.sin), penalty: 'ridge' };
  expectRefusal(() => quadratureRule({}, method), 'TUNED_METHOD', /estimate\(values/);
});

test.each(['lasso', 'ridge'])('%s keeps degree-1 Stein controls that work only together', (penalty) => {
  // Under a random walk's law the last position is a combination of all 20 scores.
  const random = generator(4);
  const steps = table(100, 20, random.normal);
  const points = steps.map((row) => row.map((_, j) => row.slice(0, j + 1).reduce((a, b) => a + b)));
  const gradients = steps.map((row) => row.map((step, j) => (row[j + 1] ?? 0) - step));
  const { value } = estimate(
    points.map((x) => 2 + x[19]),
    { points, gradients },
    { type: 'stein', degree: 2, penalty },
  );
  expect(value).toBeCloseTo(2, 8);
});
