import { expectation } from 'lowvar';
import { test } from 'vitest';
import { COUNTS, growth, nextCount } from '../../../examples/autodiff.js';
import { dot, expectCovered, list, sum } from '../../support/index.js';

test('the autodiff example agrees with quadrature on a grid', () => {
  const grid = list(200 * 200, (i) => [-2 + Math.floor(i / 200) * 0.025, -0.3 + (i % 200) * 0.006]);
  const masses = grid.map(([a, b]) =>
    Math.exp(sum(COUNTS.map((count, t) => count * (a + b * t) - Math.exp(a + b * t))) - (a * a + b * b) / 2),
  );
  const result = expectation(nextCount, { target: growth, n: 400, sampler: 'mcmc', method: 'functional', seed: 1 });
  expectCovered(result, dot(masses, grid.map(nextCount)) / sum(masses), 0.01);
});
