import { expectation, integrate, normal } from 'lowvar';
import { cube, paperIntegrands } from '../../problems/cube.js';

const CASES = [
  { name: 'smooth, d = 3, n = 1,000', g: paperIntegrands.g3, d: 3, n: 1000, truth: 1, wellBehaved: true },
  { name: 'smooth, d = 2, n = 50', g: paperIntegrands.g2, d: 2, n: 50, truth: 1, wellBehaved: true },
  { name: 'a disc, n = 1,024', g: (x) => Number(x[0] ** 2 + x[1] ** 2 < 1), d: 2, n: 1024, truth: Math.PI / 4 },
  { name: 'a step and a slope, n = 1,024', g: (x) => Number(x[0] < 0.305) + x[1], d: 2, n: 1024, truth: 0.805 },
  { name: '1/√x, n = 1,024', g: (x) => 1 / Math.sqrt(x[0]), d: 1, n: 1024, truth: 2 },
];

const SAMPLERS = {
  random: 'random',
  antithetic: 'antithetic',
  stratified: 'stratified',
  'stratified, optimal': { type: 'stratified', allocation: 'optimal' },
  latin: 'latin',
  sobol: 'sobol',
  halton: 'halton',
  determinantal: 'determinantal',
};

const randomized = Object.entries(SAMPLERS).flatMap(([label, sampler]) =>
  CASES.map(({ name, g, d, n, ...facts }) => {
    const size = sampler === 'determinantal' ? Math.min(n, 256) : n;
    return {
      ...facts,
      name: `${label}: ${size === n ? name : name.replace(/[\d,]+$/, size)}`,
      run: (seed) => integrate(g, { bounds: cube(d), n: size, sampler, method: 'mean', seed }),
    };
  }),
);

/** A grid has no randomness, so the seed varies the size of the grid and the place of the feature instead. */
function onGrids(name, d, shape, wellBehaved) {
  const run = (seed) => {
    const options = { bounds: cube(d), n: 900 + (seed % 200), sampler: 'midpoint', method: 'mean', seed };
    return integrate(shape(0.2 + 0.6 * ((seed * Math.SQRT2) % 1)), options);
  };
  return { name: `midpoint: ${name}`, truth: 1, wellBehaved, run };
}

export default [
  ...randomized,
  onGrids('smooth, d = 2', 2, (a) => (x) => (Math.exp(a * (x[0] + x[1])) * a * a) / Math.expm1(a) ** 2, true),
  onGrids('a step', 1, (a) => (x) => (x[0] < a ? 1 / a : 0)),
  onGrids('a triangle', 2, (a) => (x) => (x[0] + x[1] < a ? 2 / (a * a) : 0)),
  onGrids('x^−a, a up to 0.6', 1, (a) => (x) => (1 - 0.75 * a) * x[0] ** (-0.75 * a)),
  {
    name: 'sobol: lognormal mean, n = 4,096',
    truth: Math.exp(0.5),
    run: (seed) =>
      expectation((x) => Math.exp(x[0]), { distribution: normal(), n: 4096, sampler: 'sobol', method: 'mean', seed }),
  },
];
