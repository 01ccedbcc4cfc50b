import { expect, test } from 'vitest';
import { DENSITIES } from '../../src/stan/densities/calls.js';
import { stanModel } from '../../src/stan/index.js';
import { list, mean, table } from '../support/index.js';

const N = 1000;
const S = '[[2, 0.6], [0.6, 1]]';
const L = `cholesky_decompose(${S})`;
const [MU, THETA] = ["[1, -1]'", "[0.2, 0.5, 0.3]'"];
const logistic = (x) => 1 / (1 + Math.exp(-x));

/** Under a continuous law's own distribution function, which agrees with CmdStan's, its draws are uniform. */
const uniform = (family, parameters) => [
  `${family}_cdf(${family}_rng(${parameters})${parameters && ` | ${parameters}`})`,
  1 / 2,
  1 / 12,
];
const binary = (expression, p) => [expression, p, p * (1 - p)];

/** An expression, its mean and its variance. */
const CASES = [
  uniform('std_normal', ''),
  ...['normal', 'cauchy', 'double_exponential', 'logistic', 'gumbel', 'lognormal', 'uniform'].map((family) =>
    uniform(family, '-1, 3'),
  ),
  ...['gamma', 'inv_gamma', 'scaled_inv_chi_square', 'weibull', 'frechet', 'pareto', 'loglogistic', 'beta'].map(
    (family) => uniform(family, '0.6, 3'),
  ),
  ...['exponential', 'chi_square', 'inv_chi_square', 'rayleigh'].map((family) => uniform(family, '3')),
  ...['student_t', 'skew_double_exponential', 'exp_mod_normal', 'pareto_type_2'].map((family) =>
    uniform(family, '3, 2, 0.3'),
  ),
  ['beta_proportion_rng(0.3, 4)', 0.3, 0.21 / 5],
  ['skew_normal_rng(1, 2, 0.75)', 1 + 1.2 * Math.sqrt(2 / Math.PI), 4 * (1 - 0.72 / Math.PI)],
  binary('bernoulli_rng(0.3)', 0.3),
  binary('bernoulli_logit_rng(-1)', logistic(-1)),
  binary("bernoulli_logit_glm_rng([[1, 2], [0, 1]], [1, 0]', [1, -2]')[1]", logistic(-2)),
  ['binomial_rng(1000, 0.3)', 300, 210],
  ['beta_binomial_rng(10, 2, 3)', 4, 6],
  ['hypergeometric_rng(5, 6, 4)', 3, 2 / 3],
  ['discrete_range_rng(2, 7)', 4.5, 35 / 12],
  ['poisson_rng(3)', 3, 3],
  ['poisson_rng({1, 20})[2]', 20, 20],
  ['poisson_log_rng(log(1e6))', 1e6, 1e6],
  ['neg_binomial_rng(3, 0.5)', 6, 18],
  ['neg_binomial_2_rng(6, 3)', 6, 18],
  ['neg_binomial_2_log_rng(log(6), 3)', 6, 18],
  [`categorical_rng(${THETA})`, 2.1, 0.49],
  [`categorical_logit_rng(log(${THETA}) + 5)`, 2.1, 0.49],
  binary("ordered_logistic_rng(1, [0, 3]') == 2", logistic(2) - logistic(-1)),
  binary("ordered_probit_rng(1, [0, 2]') == 2", 0.6826894921370859),
  [`sum(multi_normal_rng(${MU}, ${S}))`, 0, 4.2],
  [`multi_normal_cholesky_rng({${MU}, -${MU}}, ${L})[2, 2]`, 1, 1],
  [`multi_student_t_rng(10, ${MU}, ${S})[1]`, 1, 2.5],
  [`sum(multi_student_t_cholesky_rng(10, ${MU}, ${L}))`, 0, 5.25],
  [`dirichlet_rng(${THETA})[2]`, 0.5, 0.125],
  [`multinomial_rng(${THETA}, 50)[3]`, 15, 10.5],
  [`multinomial_logit_rng(log(${THETA}), 50)[2]`, 25, 12.5],
  ["dirichlet_multinomial_rng([1, 2, 2]', 10)[2]", 4, 6],
  // A correlation has the variance 1/(2η + K − 1).
  ['lkj_corr_rng(4, 2)[4, 3]', 0, 1 / 7],
  ['lkj_corr_cholesky_rng(4, 2)[2, 1]', 0, 1 / 7],
  [`wishart_rng(5, ${S})[1, 2]`, 3, 5 * 2.36],
  [`tcrossprod(wishart_cholesky_rng(5, ${L}))[2, 2]`, 5, 10],
  // The reciprocal of a diagonal entry is χ² with ν − K + 1 degrees of freedom, over the scale.
  [`2 / inv_wishart_rng(5, ${S})[1, 1]`, 4, 8],
  [`1 / tcrossprod(inv_wishart_cholesky_rng(5, ${L}))[2, 2]`, 4, 8],
];

test('every random function has the mean and the variance of its law', () => {
  const expressions = CASES.map(([expression]) => expression).join(', ');
  for (const [family, { draw }] of Object.entries(DENSITIES))
    if (draw) expect(expressions).toMatch(new RegExp(`\\b${family}_rng`));
  const model = stanModel(
    `parameters { real x; } generated quantities { array[${CASES.length}] real y = {${expressions}}; }`,
  );
  const { data, columns } = model.constrain(table(N, 1, (i) => i));
  for (const [j, [expression, centre, variance]] of CASES.entries()) {
    const errors = list(N, (i) => data[i * columns + j + 1] - centre);
    const excess = errors.map((error) => error ** 2 - variance);
    expect(Math.abs(mean(errors)), expression).toBeLessThan(4 * Math.sqrt(variance / N));
    expect(Math.abs(mean(excess)), expression).toBeLessThan(4 * Math.sqrt(mean(excess.map((x) => x * x)) / N));
  }
});
