// Expectations under unnormalised densities.
import { expectation } from 'lowvar';
import { forEachDensity } from './densities.js';

export default forEachDensity((random, { target, g, mean, note, isSeparated }) => {
  const { unit, report } = random.units();
  // Chains stay on the peak where they start.
  const sampler = !isSeparated && random.chance(0.2) ? 'mcmc' : 'auto';
  const budget = sampler === 'mcmc' ? { n: random.count(2000, 10_000) } : random.budget(unit, { tightest: 1e-3 });
  const options = { target, sampler, ...budget };
  return { truth: report(mean), options, note, run: (seed) => expectation((x) => report(g(x)), { ...options, seed }) };
});
