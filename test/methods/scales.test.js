// Stein controls for the scale of a hierarchy with too many groups for all those of degree 2.
import { expect, test } from 'vitest';
import { draw, estimate } from '../../src/index.js';
import { hierarchy } from '../support/hierarchy.js';
import { expectCovered, generator, list } from '../support/index.js';

test('the scale of 80 groups gains several times over controls of degree 1', () => {
  const { target, exact } = hierarchy({ groups: 80, scale: 1 }, generator(1));
  const sample = draw({ target, sampler: 'mcmc', n: 4000, seed: 1 });
  const scales = list(4000, (i) => Math.exp(sample.points.data[82 * i + 1]));
  const linear = estimate(scales, sample, { type: 'stein', degree: 1 });
  expect(linear.diagnostics.varianceReduction).toBeLessThan(2);
  expectCovered(estimate(scales, sample), exact.tau, linear.stdError / 2);
});
