// Textbook integrals and moments with default settings: poles at corners, growth in a tail, and laws of one's own.
import { beta, expectation, exponential, gamma, integrate, lognormal, normal, studentT } from 'lowvar';
import { cube, sumOver } from '../../problems/cube.js';

const easy = { wellBehaved: true };
const exact = { ...easy, exact: true };
const first = ([x]) => x;
const square = ([x]) => x * x;
const byQuantile = (quantile) => ({ dimension: 1, quantile });

function problem(name, truth, g, domain, n, facts) {
  const run = Array.isArray(domain)
    ? (seed) => integrate(g, { bounds: domain, n, seed })
    : (seed) => expectation(g, { distribution: domain, n, seed });
  return { name: `default: ${name}, n = ${n}`, truth, run, ...facts };
}

export default [
  problem('1/r from a corner', 2 * Math.asinh(1), ([x, y]) => 1 / Math.hypot(x, y), cube(2), 2048),
  problem('1/(1 − xy)', Math.PI ** 2 / 6, ([x, y]) => 1 / (1 - x * y), cube(2), 1000),
  problem('a step just past 1/2', 0.5001, ([x]) => Number(x < 0.5001), cube(1), 8192),
  problem('(1 − x)^−0.7', 1 / 0.3, ([x]) => (1 - x) ** -0.7, cube(1), 4096),
  problem('1/x over eight decades', Math.log(1e8), ([x]) => 1 / x, [[1, 1e8]], 200),
  problem('a quarter disc', Math.PI / 4, ([x, y]) => Number(x * x + y * y < 1), cube(2), 1000, easy),
  problem(
    'a normal kernel on the whole space, d = 20',
    Math.PI ** 10,
    (x) => Math.exp(-sumOver(x, (t) => t * t)),
    new Array(20).fill([-Infinity, Infinity]),
    500,
  ),
  problem('E cos Z', Math.exp(-0.5), ([z]) => Math.cos(z), normal(), 1000, exact),
  problem('E |Z|', Math.sqrt(2 / Math.PI), ([z]) => Math.abs(z), normal(), 1000, easy),
  problem('E exp(Z²/4)', Math.SQRT2, ([z]) => Math.exp((z * z) / 4), normal(), 2048),
  problem('a lognormal mean, σ = 2', Math.exp(2), first, lognormal({ sigma: 2 }), 1000),
  problem('the second moment of an exponential', 2, square, exponential(), 1000, exact),
  problem('a gamma mean, shape 0.1', 0.1, first, gamma({ shape: 0.1 }), 1000, exact),
  problem('the mean of beta(0.1, 0.1)', 0.5, first, beta({ alpha: 0.1, beta: 0.1 }), 1000, exact),
  problem("the variance of Student's t₃", 3, square, studentT({ df: 3 }), 4096),
  problem(
    'a Weibull mean from its quantile',
    Math.sqrt(Math.PI) / 2,
    first,
    byQuantile((p) => Math.sqrt(-Math.log(1 - p))),
    1000,
    easy,
  ),
  problem(
    'a Pareto mean from its quantile',
    1.5,
    first,
    byQuantile((p) => (1 - p) ** (-1 / 3)),
    2048,
  ),
];
