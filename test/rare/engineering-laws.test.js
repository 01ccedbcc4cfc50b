import erfc from '@stdlib/math-base-special-erfc';
import { test } from 'vitest';
import { gumbel, normal, probability, triangular, truncated, weibull } from '../../src/index.js';
import { expectCovered } from '../support/index.js';

test.each([
  ['gumbel', gumbel({ location: 1, scale: 2 }), 83, Math.exp(-41)],
  ['weibull', weibull({ shape: 2, scale: 10 }), 64, Math.exp(-(6.4 ** 2))],
  ['triangular', triangular({ low: -2, mode: -1, high: 0 }), -1e-9, 5e-19],
  ['truncated', truncated(normal(), [3, Infinity]), 9.5, erfc(9.5 / Math.SQRT2) / erfc(3 / Math.SQRT2)],
])('reaches the far upper tail of %s', (_, distribution, threshold, truth) => {
  expectCovered(
    probability(([x]) => x, { distribution, threshold, n: 8000, seed: 1 }),
    truth,
    0.05 * truth,
  );
});
