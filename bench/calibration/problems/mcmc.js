import { expectation } from 'lowvar';
import { dot } from '../../../test/support/numbers.js';

const standard = (dimension) => ({
  dimension,
  logDensity: (x) => -dot(x, x) / 2,
  gradient: (x) => Array.from(x, (z) => -z),
});
const logGamma = { dimension: 1, logDensity: ([y]) => 2 * y - Math.exp(y), gradient: ([y]) => 2 - Math.exp(y) };
const halfNormal = { dimension: 1, logDensity: ([x]) => (x > 0 ? (-x * x) / 2 : -Infinity), gradient: ([x]) => -x };
const student = {
  dimension: 1,
  logDensity: ([x]) => -2 * Math.log(3 + x * x),
  gradient: ([x]) => (-4 * x) / (3 + x * x),
};
const funnel = {
  dimension: 2,
  logDensity: ([v, x]) => (-v * v) / 8 - v / 2 - (x * x * Math.exp(-v)) / 2,
  gradient: ([v, x]) => [-v / 4 - 0.5 + (x * x * Math.exp(-v)) / 2, -x * Math.exp(-v)],
};

/** Unit normal modes: 70% of the mass at 0, where the chains start, and the rest at `far`. */
function twoModes(far) {
  const odds = (x) => (3 / 7) * Math.exp(far * x - (far * far) / 2);
  return {
    dimension: 1,
    logDensity: ([x]) => Math.log1p(odds(x)) - (x * x) / 2,
    gradient: ([x]) => far / (1 + 1 / odds(x)) - x,
  };
}

const first = ([x]) => x;
const square = ([x]) => x * x;
const WALK = { algorithm: 'randomWalk' };
const running =
  (g, target, n, options, method = 'mean') =>
  (seed) =>
    expectation(g, { target, n, seed, method, sampler: { type: 'mcmc', warmup: 100, ...options } });

export default [
  { name: 'mcmc: normal, d = 3', truth: 1, wellBehaved: true, run: running(square, standard(3), 1000) },
  { name: 'mcmc: random walk, d = 2', truth: 0, wellBehaved: true, run: running(first, standard(2), 600, WALK) },
  {
    name: 'mcmc: skewed, with Stein controls',
    truth: 1 - 0.5772156649015329,
    wellBehaved: true,
    run: running(first, logGamma, 1000, {}, 'stein'),
  },
  { name: 'mcmc: short chains, n = 100', truth: 1, run: running(square, standard(1), 100) },
  {
    name: 'mcmc: sticky chains',
    truth: 1,
    run: running(square, standard(3), 2000, { ...WALK, thin: 1, acceptance: 0.05 }),
  },
  { name: 'mcmc: two modes, rare crossings', truth: 0.3 * 6.5, run: running(first, twoModes(6.5), 1000) },
  { name: 'mcmc: two modes, no crossings', truth: 0.3 * 14, run: running(first, twoModes(14), 300) },
  { name: 'mcmc: heavy tails', truth: (2 * Math.sqrt(3)) / Math.PI, run: running(([x]) => Math.abs(x), student, 1000) },
  { name: 'mcmc: undeclared edge', truth: Math.sqrt(2 / Math.PI), run: running(first, halfNormal, 500, WALK, 'auto') },
  { name: 'mcmc: funnel', truth: 0, run: running(first, funnel, 1000) },
];
