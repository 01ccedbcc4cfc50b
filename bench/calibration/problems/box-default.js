import { expectation, integrate, normal } from 'lowvar';
import { cube, genzProblems, paperIntegrands, peak, sumOver } from '../../problems/cube.js';

const LINE = [[-Infinity, Infinity]];
const standard = (d) => normal({ mean: new Array(d).fill(0) });

function problem(name, truth, g, options, facts) {
  const solve = options.bounds ? integrate : expectation;
  return { name: `default: ${name}`, truth, run: (seed) => solve(g, { ...options, seed }), ...facts };
}

function genz(family, d, n, facts) {
  const { g, exact } = genzProblems.find((entry) => entry.family === family && entry.d === d);
  return problem(`Genz ${family}, d = ${d}, n = ${n}`, exact, g, { bounds: cube(d), n }, facts);
}

const easy = { wellBehaved: true };
const toRounding = { ...easy, exact: true };
const [wide, narrow] = [peak([0.3, 0.3], 0.015), peak([0.7, 0.8], 0.005)];

const cubic = (x) => x[0] * x[0] * (1 + x[1]) * 0.5;

export default [
  genz('oscillatory', 3, 1000, toRounding),
  genz('gaussian', 6, 100, easy),
  genz('productPeak', 10, 2048, toRounding),
  genz('continuous', 3, 1024, easy),
  genz('cornerPeak', 10, 2048),
  genz('discontinuous', 6, 1024),
  problem('a cubic, n = 200', 0.25, cubic, { bounds: cube(2), n: 200 }),
  problem('a cubic, n = 512', 0.25, cubic, { bounds: cube(2), n: 512 }, toRounding),
  problem('a kink, n = 1,000', 0.29, (x) => Math.abs(x[0] - 0.3), { bounds: cube(1), n: 1000 }, toRounding),
  problem('relTol 1e-3, d = 4', 1, paperIntegrands.g1, { bounds: cube(4), relTol: 1e-3 }, easy),
  problem('x^−3/4, n = 2,048', 4, (x) => x[0] ** -0.75, { bounds: cube(1), n: 2048 }),
  problem('1/√|x − 0.3|, n = 2,048', 2 * (0.3 ** 0.5 + 0.7 ** 0.5), (x) => Math.abs(x[0] - 0.3) ** -0.5, {
    bounds: cube(1),
    n: 2048,
  }),
  problem('a normal density at 100, n = 2,048', 1, peak([100], 1), { bounds: LINE, n: 2048 }),
  problem(
    'a peak of width 0.02, d = 3, n = 4,096',
    1,
    peak([0.2, 0.7, 0.45], 0.02),
    { bounds: cube(3), n: 4096 },
    toRounding,
  ),
  problem('a peak of width 0.02, d = 5, n = 500', 1, peak([0.2, 0.7, 0.45, 0.3, 0.6], 0.02), {
    bounds: cube(5),
    n: 500,
  }),
  problem('two unlike peaks, n = 4,096', 2, (x) => wide(x) + narrow(x), { bounds: cube(2), n: 4096 }),
  // E(Z − 1)₊ = φ(1) − Φ(−1).
  problem(
    'a call option, d = 4, n = 1,000',
    0.0833154705876863,
    (x) => Math.max(0, sumOver(x, (z) => z) / 2 - 1),
    { distribution: standard(4), n: 1000 },
    easy,
  ),
];
