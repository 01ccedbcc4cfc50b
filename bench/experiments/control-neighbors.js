// Every experiment on control neighbours: the table in two dimensions, the figures in 4, 6 and 8, and the rates.
import { draw, estimate, normal, uniform } from 'lowvar';
import { dot, list, mean, sum } from '../../test/support/numbers.js';
import { cube as box, paperIntegrands as INTEGRANDS } from '../problems/cube.js';
import { publishedMse } from '../problems/repeats.js';

const METRICS = ['euclidean', 'manhattan', 'chebyshev'];
const SIZES = [500, 1000, 2000, 3000, 5000];

/** Mean squared errors at SIZES, for g1, g2 and g3. The slides misprint the last plain figure for g1 as 1.1e-5. */
const TABLE = {
  'plain mean': [
    [9.4e-4, 4.6e-4, 1.9e-4, 1.5e-4, 1.1e-4],
    [5.0e-4, 2.0e-4, 1.1e-4, 5.8e-5, 3.1e-5],
    [1.8e-4, 7.5e-5, 3.4e-5, 2.7e-5, 2.1e-5],
  ],
  sobol: [
    [4.1e-5, 2.0e-5, 3.6e-6, 2.6e-6, 1.0e-6],
    [6.3e-6, 5.2e-6, 1.7e-6, 5.1e-7, 2.1e-7],
    [5.7e-6, 2.5e-6, 5.4e-7, 4.9e-7, 1.7e-7],
  ],
  euclidean: [
    [6.7e-6, 1.7e-6, 3.7e-7, 1.7e-7, 5.3e-8],
    [9.2e-6, 1.9e-6, 5.0e-7, 1.9e-7, 1.0e-7],
    [7.9e-7, 2.0e-7, 3.9e-8, 2.3e-8, 7.7e-9],
  ],
  manhattan: [
    [7.0e-6, 1.7e-6, 4.4e-7, 1.7e-7, 5.7e-8],
    [8.5e-6, 2.5e-6, 5.3e-7, 2.2e-7, 9.7e-8],
    [8.2e-7, 1.9e-7, 4.0e-8, 2.1e-8, 6.7e-9],
  ],
  chebyshev: [
    [6.1e-6, 1.7e-6, 3.8e-7, 2.3e-7, 6.2e-8],
    [1.0e-5, 1.9e-6, 4.8e-7, 1.8e-7, 1.0e-7],
    [8.3e-7, 2.2e-7, 3.5e-8, 2.4e-8, 9.6e-9],
  ],
};

const cube = (d) => uniform(box(d));

/** The mean squared error of each integrand over `runs` seeds. */
function errors({ integrands, truth = 1, distribution, n, runs, method, sampler = 'random' }) {
  const squares = list(runs, (run) => {
    const sample = draw({ distribution, n, sampler, seed: run + 1 });
    const { data, columns: d } = sample.points;
    const values = list(n, (i) => integrands.map((g) => g(data.subarray(i * d, (i + 1) * d))));
    return estimate(values, sample, method, { seed: run + 1 }).map(({ value }) => (value - truth) ** 2);
  });
  return integrands.map((_, j) => mean(squares.map((row) => row[j])));
}

/** Within 2× or better. A few runs cannot tell, so quick mode gives no verdict. */
const compared = (ours, published, quick) => ({ ours, published, ...(!quick && { met: ours <= 2 * published }) });

function slopeOf(sizes, mses) {
  const logs = sizes.map(Math.log);
  const centred = logs.map((log) => log - mean(logs));
  return dot(centred, mses.map(Math.log)) / dot(centred, centred);
}

function squareTable(quick) {
  const results = Object.keys(TABLE).flatMap((name) =>
    SIZES.slice(0, quick ? 2 : undefined).map((n, place) => {
      const method = METRICS.includes(name) ? { type: 'neighbors', metric: name } : 'mean';
      const sampler = name === 'sobol' ? name : 'random';
      const job = { integrands: Object.values(INTEGRANDS), distribution: cube(2), n, runs: quick ? 10 : 100 };
      return { name, n, place, mses: errors({ ...job, method, sampler }) };
    }),
  );
  return Object.keys(INTEGRANDS).map((integrand, j) => ({
    title: `Mean squared error for ${integrand}, d = 2`,
    rows: results.map(({ name, n, place, mses }) => ({
      method: name,
      n,
      ...compared(mses[j], TABLE[name][j][place], quick),
    })),
    plot: { x: 'n', y: ['ours', 'published'], series: 'method', log: 'xy' },
  }));
}

function laws(quick) {
  const { n: sizes, ...cases } = publishedMse.neighbors;
  const rows = Object.entries(cases).flatMap(([name, published]) => {
    const d = Number(name.at(-1));
    const problem = name.startsWith('uniform')
      ? { integrands: [INTEGRANDS.g1], distribution: cube(d) }
      : {
          integrands: [(x) => Math.sin(Math.PI * mean(x))],
          truth: 0,
          distribution: normal({ mean: list(d, () => 0), covariance: list(d, () => 1) }),
        };
    return sizes.slice(0, quick ? 1 : undefined).map((n, place) => {
      const [mse] = errors({ ...problem, n, runs: quick ? 5 : 100, method: 'neighbors' });
      return { law: name, n, ...compared(mse, published[place], quick) };
    });
  });
  return {
    title: 'Mean squared error of a sine under two laws',
    rows,
    plot: { x: 'n', y: ['ours', 'published'], series: 'law', log: 'xy' },
  };
}

/** The figures show box plots without numbers, so the plain mean is the comparison. */
function higherDimensions(quick) {
  const integrands = [INTEGRANDS.g1, INTEGRANDS.g3];
  const rows = [4, 6, 8].flatMap((d) =>
    (quick ? [250] : [250, 1000, 5000]).flatMap((n) => {
      const job = { integrands, distribution: cube(d), n, runs: quick ? 10 : n > 1000 ? 30 : 100 };
      const [plain, neighbors] = ['mean', 'neighbors'].map((method) => errors({ ...job, method }).map(Math.sqrt));
      return ['g1', 'g3'].map((name, j) => ({
        problem: `${name}, d = ${d}`,
        n,
        plain: plain[j],
        neighbors: neighbors[j],
      }));
    }),
  );
  return {
    title: 'Root mean squared error in higher dimensions',
    rows,
    plot: { x: 'n', y: ['plain', 'neighbors'], series: 'problem', log: 'xy' },
  };
}

function rates(quick) {
  const sizes = quick ? [250, 1000] : [250, 1000, 4000];
  const rows = ['neighbors', 'partition'].flatMap((method) =>
    [2, 4].map((d) => {
      const job = { integrands: Object.values(INTEGRANDS), distribution: cube(d), runs: quick ? 10 : 150, method };
      const mses = sizes.map((n) => errors({ ...job, n }));
      const ours =
        sum(
          list(3, (j) =>
            slopeOf(
              sizes,
              mses.map((row) => row[j]),
            ),
          ),
        ) / 3;
      const published = -(1 + 2 / d);
      return { method, d, ours, published, ...(!quick && { met: Math.abs(ours - published) <= 0.2 }) };
    }),
  );
  return { title: 'Slope of log MSE against log n, averaged over g1, g2 and g3', rows };
}

/** The slides' first picture: other weights for the same uniform points in a square. */
function volumeRules(quick) {
  const rows = ['mean', 'kernelSmoothing', 'partition', 'neighbors', 'voronoi'].flatMap((method) =>
    [100, 400, 1600].slice(0, quick ? 2 : undefined).map((n) => {
      const job = { integrands: Object.values(INTEGRANDS), distribution: cube(2), n, runs: quick ? 5 : 50, method };
      const [g1, g2, g3] = errors(job);
      return { method, n, g1, g2, g3 };
    }),
  );
  return {
    title: 'Mean squared error of the volume rules, d = 2',
    rows,
    plot: { x: 'n', y: ['g1'], series: 'method', log: 'xy' },
  };
}

export default {
  title: 'Control neighbours',
  source: 'Portier, Speeding-up Monte Carlo: Nearest Neighbors estimates as Control Variates (slides, 2022)',
  run: ({ quick }) => [...squareTable(quick), laws(quick), higherDimensions(quick), rates(quick), volumeRules(quick)],
};
