import { expect, test } from 'vitest';
import { estimate, evidence, expectation } from '../../src/index.js';
import { hierarchy } from '../support/hierarchy.js';
import { codes, expectCovered, generator, list } from '../support/index.js';

test('a non-centred hierarchy needs no gradient', () => {
  const { target, exact } = hierarchy({ groups: 14, scale: 0.8, isCentred: false }, generator(1));
  const logDensity = (x) => target.logDensityAndGradient(x).value;
  const result = evidence({ target: { dimension: 16, logDensity }, maxTargetCalls: 1e5, seed: 1 });
  expectCovered(result, exact.logEvidence, 0.02);
});

test('chains do not warn of a neck that holds no mass', () => {
  const { target, functions, exact } = hierarchy({ groups: 30, scale: 3, isCentred: true }, generator(1));
  expectCovered(expectation(functions.tau, { target, sampler: 'mcmc', n: 1000, seed: 1 }), exact.tau, 0.05);
});

test.each([30, 1000])('one weight e^%d times the others leaves a bar as wide as the values', (lead) => {
  const values = list(100, generator(1).normal);
  const result = estimate(values, { logWeights: list(100, (i) => (i === 0 ? lead : 0)) }, 'mean');
  expect(codes(result)).toContain('FEW_EFFECTIVE_POINTS');
  // The deviation of 30 standard normal values is below this once in 10,000 samples.
  expect(result.stdError).toBeGreaterThan(0.55);
});
