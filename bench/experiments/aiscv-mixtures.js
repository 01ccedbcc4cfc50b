// The mean of a mixture of two normal laws: the paper's policy against its published errors, and then the defaults.
import { draw, estimate, expectation, mixture, normal } from 'lowvar';
import { sum } from '../../test/support/numbers.js';
import { mixtureMean, normalMixture, paperMixture, paperPolicy } from '../../test/support/targets.js';
import { comparison, publishedMse, squaredErrors } from '../problems/repeats.js';

const METHODS = { ais: 'mean', aiscv2: { type: 'stein', degree: 2 }, aiscv3: { type: 'stein', degree: 3 } };
const N = 10_000;

const PROBLEMS = Object.keys(publishedMse.mixture).map((name) => {
  const [kind, d] = name.split(' d=');
  const { parts, initial } = paperMixture(kind, Number(d));
  const builtIn = mixture(
    parts.map(({ mean, variances }) => normal({ mean, covariance: variances })),
    parts.map(({ weight }) => weight),
  );
  const published = (method, n) => publishedMse.mixture[name][method][publishedMse.n.indexOf(n)];
  return { name, initial, builtIn, plain: normalMixture(parts), truths: mixtureMean(parts), published };
});

function underPaperPolicy({ name, initial, builtIn, truths, published }, n, runs) {
  const errors = squaredErrors(runs, truths, (seed) => {
    const sample = draw({ target: builtIn, sampler: paperPolicy(initial, n / 1000), n, seed });
    return Object.fromEntries(
      Object.entries(METHODS).map(([key, method]) => [key, estimate(sample.points, sample, method)]),
    );
  });
  return Object.keys(METHODS).map((method) =>
    comparison({ mixture: name, method, n }, sum(errors[method]), published(method, n)),
  );
}

function byDefault({ name, plain, builtIn, truths, published }, runs) {
  const errors = squaredErrors(runs, truths, (seed) => ({
    'logDensity and gradient': expectation((x) => x, { target: plain, n: N, seed }),
    'mixture(...)': expectation((x) => x, { target: builtIn, n: N, seed }),
  }));
  return Object.entries(errors).map(([target, each]) =>
    comparison({ mixture: name, target }, sum(each), published('aiscv2', N), 15),
  );
}

export default {
  title: 'AISCV on Gaussian mixtures',
  source: 'Leluc, Portier, Segers and Zhuman (2022), section 6.1 and figure 2',
  run({ quick }) {
    const [runs, curveRuns, defaultRuns] = quick ? [3, 0, 1] : [50, 4, 10];
    const atN = PROBLEMS.flatMap((problem) => underPaperPolicy(problem, N, runs));
    const curves = (quick ? [] : PROBLEMS).map((problem) => ({
      title: `${problem.name}: the paper's policy as n grows, ${curveRuns} runs`,
      rows: publishedMse.n.flatMap((n) => underPaperPolicy(problem, n, curveRuns)),
      plot: { x: 'n', y: ['ours', 'published'], series: 'method', log: 'xy' },
    }));
    return [
      {
        title: `The paper's policy at n = ${N}, ${runs} runs: mean squared error, to be at most twice the published one`,
        rows: atN,
      },
      {
        title: `The defaults at n = ${N}, ${defaultRuns} runs: mean squared error, to be 15 times below the published aiscv2`,
        rows: PROBLEMS.flatMap((problem) => byDefault(problem, defaultRuns)),
      },
      ...curves,
    ];
  },
};
