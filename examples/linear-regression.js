// Bayesian linear regression on a data file: E‖θ‖² under the posterior, by four estimators, against its exact value.
//   node examples/linear-regression.js FILE [--noise 50] [--prior 50] [--n 10000] [--seed 1]
// FILE is in LIBSVM form (response first), or a CSV file whose last column is the response.
import { parseArgs } from 'node:util';
import { evidence, expectation, linearRegression, normal } from 'lowvar';
import { exactPosterior, paperProposal, readRegressionData, squaredLength } from './models/regression-data.js';

const USAGE = 'Usage: node examples/linear-regression.js FILE [--noise 50] [--prior 50] [--n 10000] [--seed 1]';

function main() {
  const defaults = { noise: 50, prior: 50, n: 10_000, seed: 1 };
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: 'string' }]));
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (positionals.length !== 1) throw new Error(USAGE);
  const [noise, priorSd, n, seed] = Object.keys(defaults).map((name) => Number(values[name] ?? defaults[name]));

  const data = readRegressionData(positionals[0]);
  const target = linearRegression({ ...data, noise, prior: normal({ sd: priorSd }) });
  const { covariance, meanSquaredLength: exact } = exactPosterior(data, noise, priorSd);
  const paper = {
    type: 'adaptive',
    initial: paperProposal(covariance),
    stages: Math.ceil(n / 1000),
    update: 'mean',
    weighting: 'stage',
    points: 'random',
    defensive: 0,
  };
  const estimators = {
    'adaptive importance sampling': { sampler: paper, method: 'mean' },
    'AISCV, degree 1': { sampler: paper, method: { type: 'stein', degree: 1 } },
    'AISCV, degree 2': { sampler: paper, method: { type: 'stein', degree: 2 } },
    'defaults, from the target alone': {},
  };

  console.log(`${data.response.length} rows, ${target.dimension} features. Exactly, E‖θ‖² = ${exact}\n`);
  const print = (...cells) =>
    console.log(
      cells
        .map((cell, k) => cell.padEnd([32, 18, 14, 15][k] ?? 0))
        .join(' ')
        .trimEnd(),
    );
  print('Estimator', 'Estimate', 'Standard error', 'Relative error', 'Warnings');
  for (const [name, settings] of Object.entries(estimators)) {
    const { value, stdError, warnings } = expectation(squaredLength, { target, n, seed, ...settings });
    const errors = [stdError, Math.abs(value / exact - 1)].map((error) => error.toExponential(1));
    print(name, value.toPrecision(14), ...errors, warnings.map(({ code }) => code).join(', '));
  }
  const { value, stdError } = evidence({ target, n, seed });
  console.log(`\nLog evidence: ${value.toPrecision(12)} ± ${stdError.toExponential(1)}`);
}

try {
  main();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
