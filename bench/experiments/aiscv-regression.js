// E‖θ‖² under the posterior of a linear regression, on four UCI data sets.
import { join } from 'node:path';
import { draw, estimate, expectation, linearRegression, normal } from 'lowvar';
import {
  exactPosterior,
  paperProposal,
  readRegressionData,
  squaredLength,
} from '../../examples/models/regression-data.js';
import { list } from '../../test/support/numbers.js';
import { paperPolicy, UCI_FILES } from '../../test/support/targets.js';
import { comparison, publishedMse, squaredErrors } from '../problems/repeats.js';

const METHODS = { ais: 'mean', aiscv1: { type: 'stein', degree: 1 }, aiscv2: { type: 'stein', degree: 2 } };
const [NOISE, PRIOR_SD, N] = [50, 50, 10_000];

function load(folder, name) {
  const data = readRegressionData(join(folder, 'uci', UCI_FILES[name]));
  const target = linearRegression({ ...data, noise: NOISE, prior: normal({ sd: PRIOR_SD }) });
  const initial = paperProposal(exactPosterior(data, NOISE, PRIOR_SD).covariance);
  return { name, target, initial, ...publishedMse.regression[name] };
}

function underPaperPolicy({ name, target, initial, exact, ...published }, n, runs) {
  const errors = squaredErrors(runs, [exact], (seed) => {
    const sample = draw({ target, sampler: paperPolicy(initial, n / 1000), n, seed });
    const { data, columns } = sample.points;
    const values = list(n, (i) => squaredLength(data.subarray(i * columns, (i + 1) * columns)));
    return Object.fromEntries(
      Object.entries(METHODS).map(([key, method]) => [key, [estimate(values, sample, method)]]),
    );
  });
  return Object.keys(METHODS).map((method) =>
    comparison(
      { estimator: `${name}, ${method}`, n },
      errors[method][0] / exact ** 2,
      published[method][publishedMse.n.indexOf(n)],
    ),
  );
}

function worstErrors({ name, target, initial, exact }, runs) {
  const { dimension, logDensity } = target;
  return [
    ["the paper's policy, degree 2", 1e-9, { target, sampler: paperPolicy(initial, 10), method: METHODS.aiscv2 }],
    ['defaults', 1e-8, { target }],
    ['defaults, no gradient or start', 1e-8, { target: { dimension, logDensity } }],
  ].map(([settings, allowed, options]) => {
    const errorOf = (seed) => Math.abs(expectation(squaredLength, { ...options, n: N, seed }).value / exact - 1);
    const ours = Math.max(...list(runs, errorOf));
    return { data: name, settings, ours, allowed, met: ours <= allowed };
  });
}

export default {
  title: 'AISCV for Bayesian linear regression',
  source: 'Leluc, Portier, Segers and Zhuman (2022), section 6.2 and figure 3',
  run({ quick, data }) {
    if (!data) return [{ title: 'Skipped, since LOWVAR_DATA is not set', rows: [] }];
    const problems = Object.keys(UCI_FILES).map((name) => load(data, name));
    const [sizes, runs, worstOf] = quick ? [[5000], 2, 1] : [publishedMse.n, 10, 5];
    return [
      {
        title: `Largest relative error at n = ${N}, ${worstOf} runs`,
        rows: problems.flatMap((problem) => worstErrors(problem, worstOf)),
      },
      {
        title: `The paper's policy: mean squared relative error, ${runs} runs`,
        rows: problems.flatMap((problem) => sizes.flatMap((n) => underPaperPolicy(problem, n, runs))),
        plot: { x: 'n', y: ['ours'], series: 'estimator', log: 'xy' },
      },
    ];
  },
};
