import { expectation, integrate, uniform } from 'lowvar';
import { cube, paperIntegrands, peak } from '../problems/cube.js';
import { normalCdf } from '../problems/normal.js';
import { errorsOf, publishedMse } from '../problems/repeats.js';

const { n: SIZES, cube: PUBLISHED } = publishedMse;

/** The seeds take turns at the three ways of stating the problem. */
function solve(g, d, n, seed) {
  if (seed % 3 === 0) return integrate(g, { bounds: cube(d), n, seed });
  return expectation(g, { [seed % 3 === 1 ? 'distribution' : 'target']: uniform(cube(d)), n, seed });
}

function paperTable(sizes, seeds) {
  const rows = Object.entries(PUBLISHED).flatMap(([problem, { ais, aiscv }]) => {
    const [name, d] = problem.split(' d=');
    return sizes.map((n, k) => {
      const { mse, covered } = errorsOf((seed) => solve(paperIntegrands[name], Number(d), n, seed), 1, seeds);
      const published = Math.min(ais[k], aiscv[k]);
      return { problem, n, ours: mse, published, gain: published / mse, covered, met: published >= 10 * mse };
    });
  });
  const title = 'Mean squared error, against the better of AIS and AISCV. Target: 10× below';
  return { title, rows, plot: { x: 'n', y: ['ours', 'published'], series: 'problem', log: 'xy' } };
}

function peakTable(seeds) {
  // Each seed moves the peak, by a Weyl sequence, to a new place at least five widths from every face.
  const anywhere = (seed) => [2, 3, 5, 7, 11].map((prime) => 0.1 + 0.8 * ((seed * Math.sqrt(prime)) % 1));
  const cases = [
    ['centred', () => [0.5, 0.5, 0.5, 0.5, 0.5]],
    ['anywhere', anywhere],
    ['near a face', (seed) => anywhere(seed).with(seed % 5, 0.02)],
    ['in a corner', () => [0, 1, 0, 0, 1]],
  ];
  const massInside = (centre) =>
    centre.reduce((mass, c) => mass * (normalCdf((1 - c) / 0.02) - normalCdf(-c / 0.02)), 1);
  const rows = cases.map(([place, centre]) => {
    function run(seed) {
      const [g, mass] = [peak(centre(seed), 0.02), massInside(centre(seed))];
      return integrate((x) => g(x) / mass, { bounds: cube(5), n: 100_000, seed });
    }
    const { mse, covered, worst } = errorsOf(run, 1, seeds);
    return { place, rmse: Math.sqrt(mse), worst, covered, met: worst <= 0.01 };
  });
  return { title: 'Relative error on a Gaussian peak of width 0.02, d = 5, n = 100,000. Target: 1%', rows };
}

export default {
  title: 'Default settings on the unit cube',
  source: 'Leluc, Portier, Segers and Zhuman (2022), section 6.1',
  run: ({ quick }) => [paperTable(quick ? SIZES.slice(0, 2) : SIZES, quick ? 3 : 18), peakTable(quick ? 1 : 40)],
};
