import { draw, integrate } from 'lowvar';
import { cube, paperIntegrands } from '../problems/cube.js';
import { errorsOf } from '../problems/repeats.js';

const { g2, g3 } = paperIntegrands;

/** The power of n at which the root mean squared error falls on a smooth integrand in two dimensions. */
const RATES = {
  random: 0.5,
  antithetic: 0.5,
  latin: 0.5,
  determinantal: 0.75,
  stratified: 1,
  midpoint: 1,
  halton: 1,
  sobol: 1.5,
};

function convergence(seeds) {
  const curves = Object.keys(RATES).map((sampler) => {
    const sizes = sampler === 'determinantal' ? [128, 512, 1024] : [256, 1024, 4096, 16_384];
    return sizes.map((n) => {
      const run = (seed) => integrate(g3, { bounds: cube(2), n, sampler, method: 'mean', seed });
      const { mse, covered } = errorsOf(run, 1, seeds);
      return { sampler, n, rmse: Math.sqrt(mse), covered };
    });
  });
  const rates = curves.map((curve) => {
    const [{ sampler, n, rmse }, last] = [curve[0], curve.at(-1)];
    const ours = Math.log(rmse / last.rmse) / Math.log(last.n / n);
    // Logarithmic factors and the noise of a few seeds take up to a quarter off.
    return { sampler, ours, published: RATES[sampler], met: ours > RATES[sampler] - 0.25 };
  });
  return [
    {
      title: 'Error of the mean of g3, d = 2',
      rows: curves.flat(),
      plot: { x: 'n', y: ['rmse'], series: 'sampler', log: 'xy' },
    },
    { title: 'Rate of convergence, against theory', rows: rates },
  ];
}

/** The usual way with an awkward n: the first n/8 points of each of eight scrambled sequences. */
function equalPrefixes(g, d, n, seed) {
  const size = 2 ** Math.ceil(Math.log2(n / 8));
  const { data } = draw({ bounds: cube(d), n: 8 * size, sampler: 'sobol', seed }).points;
  let value = 0;
  for (let row = 0; row < 8 * size; row++)
    if (row % size < n / 8) value += g(data.subarray(row * d, (row + 1) * d)) / n;
  return { value, interval: [] };
}

function awkwardSizes(seeds) {
  const cases = [
    ['g3', g3, 2],
    ['g2', g2, 8],
  ];
  const rows = cases.flatMap(([name, g, d]) =>
    [1000, 3000, 5000, 8000].map((n) => {
      const nets = errorsOf(
        (seed) => integrate(g, { bounds: cube(d), n, sampler: 'sobol', method: 'mean', seed }),
        1,
        seeds,
      );
      const prefixes = errorsOf((seed) => equalPrefixes(g, d, n, seed), 1, seeds);
      return {
        problem: `${name}, d = ${d}`,
        n,
        'whole nets': Math.sqrt(nets.mse),
        'equal prefixes': Math.sqrt(prefixes.mse),
        covered: nets.covered,
      };
    }),
  );
  return { title: 'RMSE of Sobol points when n is no power of two', rows };
}

export default {
  title: 'Point sets',
  source: "the rates in Portier's control neighbours slides; Bardenet and Hardy (2020); Owen (1997)",
  run: ({ quick }) => [...convergence(quick ? 15 : 100), awkwardSizes(quick ? 15 : 200)],
};
