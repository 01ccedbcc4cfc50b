import { test } from 'vitest';
import {
  beta,
  estimate,
  expectation,
  exponential,
  gamma,
  lognormal,
  normal,
  studentT,
  triangular,
  weibull,
} from '../../src/index.js';
import { readChoice } from '../../src/io/expression/spec.js';
import { expectClose, expectRefusal } from '../support/index.js';

// Each mean and sd is that of the parameters beside it: in closed form, or by mpmath 1.3 with 50 digits for the Weibull law.
test.each([
  [lognormal, Math.exp(1.125), Math.exp(1.125) * Math.sqrt(Math.expm1(0.25)), { mu: 1, sigma: 0.5 }],
  [gamma, 12, 6, { shape: 4, scale: 3 }],
  [beta, 0.25, Math.sqrt(12 / 576), { alpha: 2, beta: 6 }],
  [weibull, 3, 3, { shape: 1, scale: 3 }],
  [weibull, 7257600.0, 3119544094.887713, { shape: 0.1, scale: 2 }],
  [weibull, 1.7745276350061505, 0.7593330998451528, { shape: 2.5, scale: 2 }],
  [weibull, 1.9923911733104833, 0.016953583438181204, { shape: 150, scale: 2 }],
  [weibull, 1.9954138088159583, 0.010207158485667155, { shape: 250, scale: 2 }],
  [weibull, 1.9999998845568867, 2.565099324814243e-7, { shape: 1e7, scale: 2 }],
])('mean and sd give back the parameters: %#', (make, mean, sd, parameters) => {
  const distribution = make({ mean, sd });
  for (const [name, value] of Object.entries(parameters)) expectClose(distribution[name], value, 1e-9);
});

test('a distribution by its moments has them, from the command and after JSON', () => {
  const stored = JSON.parse(JSON.stringify(lognormal({ mean: 100, sd: 20 })));
  for (const distribution of [stored, readChoice('weibull(mean=100, sd=20)')]) {
    const [first, second] = expectation(([x]) => [x, (x - 100) ** 2], { distribution, n: 512, seed: 1 });
    expectClose(first.value, 100, 1e-6);
    expectClose(second.value, 400, 1e-6);
  }
});

test.each([
  [() => lognormal({ mean: 1, sigma: 2 }), 'INVALID_INPUT', /those of log x, or mean and sd, not both/],
  [() => lognormal({ mean: -1, sd: 2 }), 'INVALID_INPUT', /lognormal.mean is -1/],
  [() => weibull({ sd: 2 }), 'MISSING_INPUT', /weibull.mean is required/],
  [() => beta({ mean: 0.5, sd: 0.5 }), 'INVALID_INPUT', /beta.sd is 0.5; expected a number below/],
  [() => gamma({ mean: 1, sd: 1e-6 }), 'INVALID_INPUT', /gamma\(\{ mean: 1, sd: 0.000001 \}\).shape .* up to 1e9/],
])('impossible moments are refused: %#', expectRefusal);

test.each([
  [() => lognormal({ median: 1 }), /unknown. Give mu, the logarithm/],
  [() => lognormal({ sigma2: 1 }), /unknown. The choices/],
  [() => gamma({ mean: 1, variance: 1 }), /unknown. Give mean and sd, the square root/],
  [() => exponential({ mean: 2 }), /unknown. Give scale, which equals the mean/],
  [() => exponential({ shape: 2 }), /unknown. The choices/],
  [() => normal({ precision: 2 }), /unknown. Give covariance, the inverse/],
  [() => normal({ median: 2 }), /unknown. The choices/],
  [() => normal({ se: 2 }), /unknown. The choices/],
  [() => studentT({ df: 4, sd: 2 }), /unknown. Give scale, which is sd²/],
  [() => triangular({ low: 0, mean: 1, high: 3 }), /unknown. Give mode, which is/],
  [() => expectation(Math.abs, { distribution: { type: 'loguniform' } }), /unknown. The choices/],
  [() => expectation(Math.abs, { target: normal(), minTargetCalls: 9 }), /unknown. The choices/],
  [() => estimate([1, 2], { weight: [1, 3] }), /'logWeights'\? It takes the natural logarithm/],
])('another quantity is not offered as a spelling: %#', (make, message) =>
  expectRefusal(make, 'UNKNOWN_OPTION', message),
);

test.each([
  [() => normal({ std: 1 }), 'sd'],
  [() => normal({ cov: 1 }), 'covariance'],
  [() => lognormal({ sigam: 1 }), 'sigma'],
  [() => estimate([1, 2], { log_weights: [1, 3] }), 'logWeights'],
])('a slip is: %#', (make, name) => expectRefusal(make, 'UNKNOWN_OPTION', `Did you mean '${name}'? The choices`));
