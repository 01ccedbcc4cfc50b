import type { Example } from '../parts/form.ts';
import type { StanText } from './fit.ts';

function example(id: string, title: string, program: string, data: object): Example<StanText> {
  const entries = Object.entries(data).map(
    ([name, value]) => `"${name}": ${JSON.stringify(value).replaceAll(',', ', ')}`,
  );
  return { id, title, fields: { program, data: `{${entries.join(',\n ')}}`, variables: '', n: '4096', seed: '1' } };
}

const LINE = `data {
  int<lower=0> N;
  vector[N] x;
  vector[N] y;
}
parameters {
  real intercept;
  real slope;
  real<lower=0> sigma;
}
model {
  intercept ~ normal(0, 5);
  slope ~ normal(0, 5);
  sigma ~ exponential(1);
  y ~ normal(intercept + slope * x, sigma);
}`;

const SCHOOLS = `data {
  int<lower=0> J;
  vector[J] y;
  vector<lower=0>[J] se;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[J] z;
}
transformed parameters {
  vector[J] theta = mu + tau * z;
}
model {
  mu ~ normal(0, 5);
  tau ~ normal(0, 5);
  z ~ std_normal();
  y ~ normal(theta, se);
}`;

const TRIAL = `data {
  array[2] int<lower=0> patients;
  array[2] int<lower=0> cured;
}
parameters {
  vector<lower=0, upper=1>[2] rate;
}
model {
  rate ~ beta(1, 1);
  cured ~ binomial(patients, rate);
}
generated quantities {
  real gain = rate[2] - rate[1];
  int is_better = gain > 0;
}`;

export const EXAMPLES = [
  example('line', 'A straight line', LINE, {
    N: 10,
    x: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
    y: [2.1, 2.4, 3.9, 3.8, 5.3, 5.1, 6.9, 6.8, 8.4, 8.3],
  }),
  example('trial', 'Two treatments compared', TRIAL, { patients: [40, 40], cured: [18, 27] }),
  example('schools', 'Eight schools (Rubin, 1981)', SCHOOLS, {
    J: 8,
    y: [28, 8, -3, 7, -1, 1, 18, 12],
    se: [15, 10, 16, 11, 9, 11, 10, 18],
  }),
];
