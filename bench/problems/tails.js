// Quantiles and shortfalls of outputs whose distribution is known.
import { normalCdf, normalDensity } from './normal.js';

/** Where a falling function reaches `height`, by bisection. */
export function crossing(falling, height, [low, high] = [-1e4, 1e4]) {
  for (let step = 0; step < 100; step++) {
    const middle = (low + high) / 2;
    if (falling(middle) > height) low = middle;
    else high = middle;
  }
  return high;
}

/** The quantile with `mass` above it and the mean beyond that, from a smooth survival function. Simpson's rule in log(y − q). */
export function upperTail(survival, mass) {
  const quantile = crossing(survival, mass);
  let excess = 0;
  for (let k = 0; k <= 4000; k++) {
    const gap = Math.exp(k / 100 - 28);
    excess += ((k % 4000 === 0 ? 1 : 2 + 2 * (k % 2)) * gap * survival(quantile + gap)) / 300;
  }
  return { quantile, shortfall: quantile + excess / mass };
}

/** Of Student's distribution with 4 degrees of freedom. */
export function studentSurvival(t) {
  const root = Math.hypot(t, 2);
  const gap = t > 0 ? 4 / (root * (root + t)) : 1 - t / root;
  return (gap * gap * (3 - gap)) / 4;
}

/** Rising functions `g` of a standard normal Z, with `above(z)` = E[g(Z); Z > z] and `square` = E g(Z)². */
export const RISING = {
  normal: () => ({ g: (z) => z, above: normalDensity, square: 1 }),
  lognormal: (a) => ({
    g: (z) => Math.exp(a * z),
    above: (z) => Math.exp((a * a) / 2) * normalCdf(a - z),
    square: Math.exp(2 * a * a),
  }),
  'heavy tails': (a) => ({
    g: (z) => Math.sinh(a * z),
    above: (z) => (Math.exp((a * a) / 2) * (normalCdf(a - z) - normalCdf(-a - z))) / 2,
    square: Math.expm1(2 * a * a) / 2,
  }),
  zeros: (a) => ({
    g: (z) => Math.max(0, z - a),
    above: (z) => normalDensity(Math.max(z, a)) - a * normalCdf(-Math.max(z, a)),
    square: (1 + a * a) * normalCdf(-a) - a * normalDensity(a),
  }),
  counts(a) {
    const steps = Array.from({ length: Math.ceil(12 / a) }, (_, k) => a * k - 1);
    const total = (term) => steps.reduce((sum, step, k) => sum + term(step, k), 0);
    return {
      g: (z) => Math.max(0, Math.ceil((z + 1) / a)),
      above: (z) => total((step) => normalCdf(-Math.max(z, step))),
      square: total((step, k) => (2 * k + 1) * normalCdf(-step)),
    };
  },
};

/** The figures of one of those, with the quantile at Φ(z). */
export function figuresOf({ g, above, square }, z) {
  const mean = above(-Infinity);
  const shortfall = z < 0 ? (mean - above(z)) / normalCdf(z) : above(z) / normalCdf(-z);
  return { mean, sd: Math.sqrt(square - mean * mean), quantile: g(z), shortfall };
}

const square = (d, entry) => Array.from({ length: d }, (_, i) => Array.from({ length: d }, (_, j) => entry(i, j)));

/** Each takes the package, and gives a function `f` with the `distribution` of its inputs. */
export const RISKS = {
  /** It has Student's distribution with 4 degrees of freedom. */
  'Student sum': ({ studentT }) => ({
    distribution: studentT({ mean: Array(10).fill(0), scale: square(10, (i, j) => Number(i === j)), df: 4 }),
    f: (x) => x.reduce((total, entry) => total + entry) / Math.sqrt(10),
  }),
  /** The loss on equal holdings of ten assets. */
  'lognormal portfolio': ({ joint, lognormal }) => ({
    distribution: joint(
      Array.from({ length: 10 }, (_, j) => lognormal({ mu: 0, sigma: 0.1 + 0.03 * j })),
      { copula: { type: 'studentT', df: 4, correlation: square(10, (i, j) => (i === j ? 1 : 0.4)) } },
    ),
    f: (x) => 10 - x.reduce((total, entry) => total + entry),
  }),
};

/** The balance after each year of saving 1 a year, with a standard normal shock to each year's return. */
export function savings(shocks) {
  const balances = new Float64Array(shocks.length);
  for (let year = 0, balance = 0; year < shocks.length; year++) {
    balance = (balance + 1) * Math.exp(0.05 + 0.15 * shocks[year]);
    balances[year] = balance;
  }
  return balances;
}
