// Centred hierarchies, which are sampled in other coordinates. The answers are integrals over the scale.
import { expect, test } from 'vitest';
import { draw, estimate, evidence, expectation } from '../../src/index.js';
import { stanModel } from '../../src/stan/index.js';
import { hierarchy } from '../support/hierarchy.js';
import { expectCovered, generator, list } from '../support/index.js';

const program = (declaration, prior, effect) => `
  data { int J; vector[J] y; vector[J] s; }
  parameters { real mu; real<lower=0> tau; ${declaration} theta; }
  model { mu ~ normal(0, 5); tau ~ normal(0, 2); theta ~ ${prior}(mu, tau); y ~ normal(${effect}, s); }`;
const CENTRED = program('vector[J]', 'normal', 'theta');

function posed(code, groups, scale) {
  const { ys, errors, exact } = hierarchy({ groups, scale }, generator(groups));
  return { target: stanModel(code, { J: groups, y: ys, s: errors }), exact };
}

test.each([
  ['a scale near zero', CENTRED, 30, 0.2],
  ['a scale that the data pin down', CENTRED, 20, 6],
  ['lognormal effects', program('vector<lower=0>[J]', 'lognormal', 'log(theta)'), 20, 0.3],
])('%s needs no rewriting', (_, code, groups, scale) => {
  const { target, exact } = posed(code, groups, scale);
  const { tau, mu } = expectation(({ tau, mu }) => ({ tau, mu }), { target, n: 2048, seed: 1 });
  expectCovered(tau, exact.tau, 0.02);
  expectCovered(mu, exact.mu, 0.02);
});

test("draws are in the program's own coordinates", () => {
  const { target, exact } = posed(CENTRED, 6, 0.5);
  const sample = draw({ target, sampler: 'mcmc', n: 2000, seed: 1 });
  const firstEffects = list(2000, (i) => sample.points.data[8 * i + 2]);
  expectCovered(estimate(firstEffects, sample), exact.first, 0.05);
});

test('a random walk is a hierarchy as deep as it is long', () => {
  const code = `
    parameters { real<lower=0> sigma; vector[40] x; }
    model { sigma ~ lognormal(0, 0.5); x[1] ~ normal(0, sigma); x[2:] ~ normal(x[:39], sigma); }`;
  const result = expectation(({ x }) => x[39] ** 2, { target: stanModel(code), n: 2048, seed: 1 });
  // 40 E[σ²]
  expect(Math.abs(result.value - 40 * Math.exp(0.5))).toBeLessThan(4 * result.stdError);
});

test('effects whose prior depends on themselves keep their coordinates', () => {
  const code = `
    parameters { real x; }
    model { x ~ normal(0, sqrt(1 + 0 * x + exp(-1000 - x^2))); }`;
  expectCovered(
    expectation(({ x }) => x * x, { target: stanModel(code), n: 1024, seed: 1 }),
    1,
    0.01,
  );
});

test('the evidence of a centred hierarchy is that of its exact margin', () => {
  const { target, exact } = posed(CENTRED, 30, 0.2);
  expectCovered(evidence({ target, n: 2048, seed: 1 }), exact.logEvidence, 0.03);
});
