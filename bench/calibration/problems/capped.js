// Targets under a cap on their calls, and chains in a funnel.
import { expectation } from 'lowvar';
import { groups, SCHOOLS } from '../../../test/support/hard-targets.js';
import { sum } from '../../../test/support/numbers.js';

/** E[τ] in posterior deviations, the hardest of a hierarchical model's means. */
function spreadOf(name, { target, gradient, g, means, deviations }, options) {
  const given = options.sampler ? { ...target, gradient } : target;
  return {
    name,
    truth: means[1] / deviations[1],
    run: (seed) => expectation((x) => g(x)[1] / deviations[1], { target: given, seed, ...options }),
  };
}

/** The logarithms of six gamma variables of shape 2, with mean ψ(2) and variance ψ′(2). */
const skewed = { dimension: 6, logDensity: (x) => sum(x.map((z) => 2 * z - Math.exp(z))) };
const DEVIATION = Math.sqrt(Math.PI ** 2 / 6 - 1);

export default [
  {
    name: 'cap: skewed in 6 dimensions, 5,000 calls',
    truth: (1 - 0.5772156649015329) / DEVIATION,
    wellBehaved: true,
    run: (seed) => expectation((x) => x[5] / DEVIATION, { target: skewed, maxTargetCalls: 5000, seed }),
  },
  spreadOf('cap: non-centred eight schools, 20,000 calls', groups(SCHOOLS, false), { maxTargetCalls: 20_000 }),
  spreadOf('mcmc: centred eight schools', groups(SCHOOLS, true), { sampler: 'mcmc', method: 'mean', n: 1000 }),
];
