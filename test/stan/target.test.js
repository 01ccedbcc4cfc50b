import { expect, test } from 'vitest';
import { draw, estimate, expectation, expectationAsync, summarize } from '../../src/index.js';
import { stanModel } from '../../src/stan/index.js';
import { expectClose, expectCovered, expectRefusal, list, mean } from '../support/index.js';

// The posterior of p is Beta(4, 8), and that of mu is N(1, 1/2).
const model = stanModel(
  `data { int<lower=0> trials, successes; }
  parameters { real<lower=0, upper=1> p; real mu; }
  transformed parameters { matrix[2, 3] table = [[p, 2 * p, 3 * p], [mu, 0, 1]]; }
  model { successes ~ binomial(trials, p); mu ~ std_normal(); 2 ~ normal(mu, 1); }
  generated quantities {
    int again = binomial_rng(trials, p);
    array[2] real next = normal_rng({mu, mu}, 1);
    real gap = next[1] - next[2];
    real odds = p / (1 - p);
  }`,
  { trials: 10, successes: 3 },
);
const options = { target: model, n: 512, seed: 1 };

test('integrands get the variables of all three blocks, in every form', async () => {
  const f = ({ p, table, again, odds }) => ({ p, entry: table[0][2], again, odds });
  const result = expectation(f, options);
  expectCovered(result.p, 1 / 3, 1e-3);
  expectCovered(result.entry, 1, 3e-3);
  expectCovered(result.again, 10 / 3, 0.15);
  expectCovered(result.odds, 4 / 7, 0.01);
  const batch = ({ p, table, again, odds }) => ({ p, entry: table.map((each) => each[0][2]), again, odds });
  expect(expectation({ batch }, options)).toEqual(result);
  expect(await expectationAsync(f, options)).toEqual(result);
});

test('a summary of a prediction has its noise', () => {
  const { mean, sd } = summarize(({ next }) => next[0], { ...options, n: 2048, method: 'mean' });
  expectCovered(mean, 1, 0.05);
  expectCovered(sd, Math.sqrt(1.5), 0.05);
});

test('drawn points are constrained to the columns of a Stan CSV file, and back', () => {
  const sample = draw(options);
  const rows = model.constrain(sample.points);
  expect(model.columnNames.join()).toBe(
    'p,mu,table.1.1,table.2.1,table.1.2,table.2.2,table.1.3,table.2.3,again,next.1,next.2,gap,odds',
  );
  expectCovered(estimate(rows, sample, 'mean')[6], 1, 0.02);
  expectClose(model.unconstrain(rows).data, sample.points.data, 1e-12);
  expect(Array.from(model.constrain([0, 3], { through: 'parameters' }).data)).toEqual([0.5, 3]);
  expect(model.variables.filter(({ isRandom }) => isRandom).map(({ name }) => name)).toEqual(['again', 'next', 'gap']);
  expect(model.variables[2]).toMatchObject({ name: 'table', sizes: [2, 3], firstColumn: 2, columns: 6 });
  expectRefusal(
    () =>
      model.unconstrain([
        [0.5, 0],
        [1.5, 0],
      ]),
    'OUTSIDE_SUPPORT',
    /Row 1.*p is 1.5.*upper=1/,
  );
  expectRefusal(() => model.constrain([[1, 2, 3]]), 'SHAPE_MISMATCH', /3 columns/);
});

test('a random quantity depends on the seed and the point, and not on what else is read', () => {
  const all = { ...model.variablesAt([0.1, 0.2], 5) };
  expect(model.variablesAt([0.1, 0.2], 5).gap).toBe(all.next[0] - all.next[1]);
  expect(model.constrain([0.1, 0.2], { seed: 5 }).data[11]).toBe(all.gap);
  expect(model.variablesAt([0.1, 0.2], 6).gap).not.toBe(all.gap);
  expect(model.variablesAt([0.1, 0.2 + 1e-16], 5).gap).not.toBeCloseTo(all.gap, 6);
});

test('a chain that stays at a point draws afresh', () => {
  const n = 1000;
  const { data, columns } = model.constrain(list(n, () => [0, 0]));
  const gaps = list(n, (i) => data[i * columns + 11]);
  // Each has variance 2, so its square has variance 8, and the product of two has variance 4.
  expect(Math.abs(mean(gaps.map((gap) => gap ** 2)) - 2)).toBeLessThan(4 * Math.sqrt(8 / n));
  expect(Math.abs(mean(gaps.map((gap, i) => gap * gaps.at(i - 1))))).toBeLessThan(4 * Math.sqrt(4 / n));
});

test('a generated quantity that is never read is never run', () => {
  const target = stanModel(`parameters { real x; } model { x ~ std_normal(); }
    generated quantities {
      real first = x;
      real copy = first;
      first = 2 * x;
      real<lower=0> positive = x;
      real special = bessel_first_kind(0, x);
    }`);
  const variables = target.variablesAt([-1]);
  expect(() => variables.positive).toThrow(/positive is -1, but it is declared with lower=0/);
  expectRefusal(() => variables.special, 'UNSUPPORTED', /bessel_first_kind/);
  expect([variables.first, variables.copy]).toEqual([-2, -1]);
  const failing = () => expectation(({ positive }) => positive, { target, n: 64, seed: 1 });
  expectRefusal(failing, 'CALLBACK_FAILED', /threw at { x: -.*positive is -/);
});

test('points that Stan rejects have no density, and a side not taken leaks nothing', () => {
  const target = stanModel(`functions { real root(real x) { if (x >= 0) return sqrt(x); reject("negative"); } }
    parameters { real x, s; }
    transformed parameters { real<upper=9> y = x; }
    model { if (x > -1) target += x > 0.5 ? root(x - 1) : log(x + 1); 1 ~ normal(0, s); }`);
  for (const x of [
    [0.7, 1],
    [10, 1],
    [2, -1],
  ])
    expect(target.logDensity(x)).toBe(-Infinity);
  expectClose(target.gradient([-2, 1]), [0, 0], 1e-15);
  expectClose(target.gradient([5, 1]), [0.25, 0], 1e-15);
});

test('densities keep their digits on the way to their limits', () => {
  const gap = (general, limit) =>
    stanModel(`parameters { real u; } model { target += ${general} - ${limit}; }`).logDensity([40]);
  for (const pair of [
    ['neg_binomial_2_lpmf(7 | 3, exp(u))', 'poisson_lpmf(7 | 3)'],
    ['student_t_lpdf(2 | exp(u), 0, 1)', 'std_normal_lpdf(2)'],
    ['beta_binomial_lpmf(3 | 10, exp(u), 3 * exp(u))', 'binomial_lpmf(3 | 10, 0.25)'],
  ])
    expect(Math.abs(gap(...pair))).toBeLessThan(1e-12);
});
