import { expect, test } from 'vitest';
import { estimate } from '../../src/index.js';
import { autoregression, codes, generator, list } from '../support/index.js';

const warns = (values, chains) => codes(estimate(values, { chains }, 'mean')).includes('INITIAL_TRANSIENT');
const chainFrom = (seed, start) =>
  autoregression(1000, 0.5, generator(seed).normal).map((x, i) => x + start * 0.5 ** i);

// The chain's mean has the standard error √(3/1000) = 0.055, and a start at s adds 2s/1000 to it.
test.each([1, 1e-200, -1e200])('a start that moves the mean by four standard errors warns, in units of %d', (unit) => {
  const inUnits = (chain) => chain.map((x) => x * unit);
  expect(warns(inUnits(chainFrom(1, 110)), [1000])).toBe(true);
  expect(warns(inUnits(chainFrom(1, 110).slice(20)), [980])).toBe(false);
  expect(warns(inUnits(chainFrom(1, 7)), [1000])).toBe(false);
});

test('one chain in four is enough', () => {
  const chains = [0, 0, 500, 0].flatMap((start, seed) => chainFrom(seed, start));
  expect(warns(chains, [1000, 1000, 1000, 1000])).toBe(true);
});

test('chains that start in their stationary law do not warn', () => {
  // At the nominal rate of 3 in 10,000, two alarms in 200 have a chance of 0.2%.
  const alarms = list(200, (seed) => warns(autoregression(300, 0.9, generator(seed).normal), [300]));
  expect(alarms.filter(Boolean).length).toBeLessThan(2);
});
