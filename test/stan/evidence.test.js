import { expect, test } from 'vitest';
import { evidence, normal } from '../../src/index.js';
import { stanModel } from '../../src/stan/index.js';
import { expectCovered, list } from '../support/index.js';

const program = (parameters, model, transformed = '') =>
  `parameters { ${parameters} } transformed parameters { ${transformed} } model { ${model} }`;

test('the constants that ~ drops are kept', () => {
  // The observation is normal, with variance 1 + 4.
  const target = stanModel(program('real mu;', 'mu ~ normal(0, 2); 3 ~ normal(mu, 1);'));
  expectCovered(evidence({ target, n: 512, seed: 1 }), -0.9 - Math.log(10 * Math.PI) / 2, 1e-3);
});

test('a half-normal prior and a flat one on an interval are normalised', () => {
  // ∫ 2φ(s) e⁻ˢ ds = 2√e Φ(−1), and the mean of t/4 over (0, 4) is 1/2.
  const model = 's ~ std_normal(); 0 ~ poisson(s); 1 ~ bernoulli(t / 4);';
  const target = stanModel(program('real<lower=0> s; real<lower=0, upper=4> t;', model));
  expectCovered(evidence({ target, n: 1024, seed: 1 }), 0.5 + Math.log(0.15865525393145707), 0.02);
});

// With no likelihood, the evidence is 1. Each missing constant would be 0.2 or more.
test.each([
  ['real<lower=1, upper=3> x; vector<upper=0>[2] y;', 'x ~ cauchy(0, 2); y ~ student_t(4, 1, [1, 2]);'],
  ['real<lower=0> s; real<lower=0> x;', 's ~ lognormal(0, 0.5); x ~ normal(0.5, s) T[0, ];'],
  ['real<lower=0> s; real<lower=1> t;', 's ~ normal(0, 1) T[0, ]; t ~ exponential(1) T[0.5, ];'],
  ['real<lower=0> s;', 'target += prior;', 'real prior = normal_lpdf(s | 0, 2) - normal_lccdf(0 | 0, 2);'],
  ['real<lower=0> s; real<lower=0, upper=s> x;', 's ~ gamma(3, 2); x ~ uniform(0, s);'],
  ['real<lower=-1, upper=1> x; real m; real<offset=m> z;', 'x ~ uniform(-2, 2); m ~ normal(0, 1); z ~ normal(m, 1);'],
  ['simplex[4] p;', ''],
  ['simplex[3] p; vector[2] x;', "p ~ dirichlet([2, 3, 1]'); x ~ multi_normal([0, 1]', [[1, 0.5], [0.5, 1]]);"],
  ['ordered[3] c;', 'c ~ normal(0, 2);'],
  ['positive_ordered[2] c;', 'for (x in c) x ~ normal(0, 2);'],
  ['sum_to_zero_vector[3] z;', 'z ~ normal(0, 2);'],
  ['unit_vector[3] u;', ''],
  ['corr_matrix[3] R;', ''],
  ['cholesky_factor_corr[3] L;', ''],
  ['cholesky_factor_corr[3] L;', 'L ~ lkj_corr_cholesky(2);'],
  ['cov_matrix[2] S;', 'S ~ wishart(4, [[0.5, 0], [0, 0.5]]);'],
  ['row_stochastic_matrix[2, 3] P;', ''],
  ['vector[2] x;', 'x ~ std_normal();', 'real<lower=0> y = x[1] ^ 2 + x[2] ^ 2 - x[1] * x[2];'],
  ['real x;', 'x ~ exponential(1); if (x < 0) reject("negative");'],
])('the prior of %s %s has mass 1', (...parts) => {
  expectCovered(evidence({ target: stanModel(program(...parts)), n: 1024, seed: 1 }), 0, 0.03);
});

test.each([
  [/No proper prior was found for mu\./, 'real mu; real z;', 'z ~ std_normal(); 1 ~ normal(mu, 1);'],
  [/No proper prior was found for x\./, 'vector[3] x;', 'x[2:] ~ normal(x[:2], 1); 0 ~ normal(x, 1);'],
  [/No proper prior was found for c\./, 'ordered[2] c;', '0 ~ normal(c, 1);'],
  [/constraint of x cuts/, 'real m; real<lower=0> x;', 'm ~ std_normal(); x ~ normal(m, 1);'],
  [/constraint of c cuts/, 'ordered[2] c;', 'c ~ normal([0, 1], 1);'],
  [/constraint of p cuts/, 'simplex[3] p;', 'p ~ beta(2, 2);'],
  [/constraint of x cuts/, 'vector<lower=0>[2] x;', "x ~ multi_normal([0, 0]', identity_matrix(2));"],
  [/terms in x may not/, 'real x;', 'x ~ normal(0, 1); x ~ normal(1, 1);'],
  [/terms in x may not/, 'real x;', 'target += 0.5 * normal_lpdf(x | 0, 1);'],
  [/terms in x may not/, 'vector[2] x;', 'x ~ std_normal(); sum(x) ~ normal(0, 0.1);'],
  [/terms in x, y may not/, 'real x, y, z;', 'x ~ normal(y / 2, 1); y ~ normal(x / 2, 1); z ~ normal(x, 1);'],
  [/terms in x may not/, 'real<lower=0, upper=2> x;', 'target += log(x / 2);'],
  [/counted twice/, 'real<lower=0> s, t;', '[s, t] ~ std_normal(); target += log(2);'],
  [/rejects some parameter values/, 'real x;', 'x ~ normal(0, 100); if (x > 50) reject("large");'],
  [/rejects some parameter values/, 'real x;', 'x ~ std_normal();', 'real<lower=0> y = x + 1;'],
  [/rejects some parameter values/, 'real s;', 's ~ normal(1, 1); 0.5 ~ normal(0, s);'],
])('evidence warns that %s', (message, ...parts) => {
  const target = stanModel(program(...parts));
  const proposal = normal({ mean: list(target.dimension, () => 0) });
  const [warning] = evidence({ target, n: 16, seed: 1, sampler: { type: 'importance', proposal } }).warnings;
  expect(warning).toMatchObject({ code: 'UNNORMALIZED_PRIOR', message: expect.stringMatching(message) });
});
