import { expect, test } from 'vitest';
import { Random } from '../../src/random/random.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

/** The rate's posterior is gamma with shape 2 + Σy and rate 1 + N. */
const POISSON = `data { int N; array[N] int y; }
parameters { real<lower=0> rate; }
model {
#include "prior.stan"
  y ~ poisson(rate);
}
generated quantities { int next = poisson_rng(rate); real unset; }`;
const [SHAPE, RATE] = [2 + 8, 1 + 3];

function poissonFiles(y = [1, 3, 4]) {
  const folder = scratch();
  folder.write('prior.stan', 'rate ~ gamma(2, 1);');
  const data = folder.write('data.json', JSON.stringify({ N: y.length, y }));
  return { ...folder, program: folder.write('poisson.stan', POISSON), data };
}

function expectKnown({ value, stdError }, truth, largest) {
  expect(Math.abs(value - truth)).toBeLessThanOrEqual(4 * stdError);
  expect(stdError).toBeLessThan(largest);
}

/** One chain as CmdStan writes it, with six digits. Each row starts with lp__. */
const stanFile = (names, rows) =>
  [
    '# stan_version_major = 2',
    `lp__,${names}`,
    ...rows.map((row) => row.map((x) => Number(x.toPrecision(6)))),
    '',
  ].join('\n');

test('a program gives its summary and evidence, and draws that are read back', async () => {
  const { program, data, path, read } = poissonFiles();
  const command = ['fit', program, '--data', data, '-n', '1024', '--seed', '1'];
  const { out, err } = await lowvar([...command, '--evidence', '--draws', path('draws.csv'), '--json']);
  const [rate, next, evidence] = JSON.parse(out);
  expect(err).toMatch(/Left out unset/);
  expectKnown(rate, SHAPE / RATE, 1e-3);
  expectKnown(rate.sd, Math.sqrt(SHAPE) / RATE, 1e-2);
  // Half of the median of χ² with 20 degrees of freedom, over the rate.
  expectKnown(rate.quantiles[1], 19.337429 / 2 / RATE, 0.02);
  expectKnown(next, SHAPE / RATE, 0.1);
  // No control can take away the noise of a Poisson draw.
  expect(next.stdError).toBeGreaterThan(Math.sqrt(SHAPE / RATE / 1024) / 2);
  expectKnown(evidence, Math.log(362880 / RATE ** SHAPE / (6 * 24)), 1e-2);

  expect(read('draws.csv')).toMatch(/^lp__,accept_stat__,rate,next,unset\n.*,nan\n/m);
  const [plain] = await json(['estimate', path('draws.csv'), '--summary']);
  expectKnown(plain, SHAPE / RATE, 0.05);
  expectKnown(plain.sd, Math.sqrt(SHAPE) / RATE, 0.05);
  const [improved] = await json([
    'estimate',
    path('draws.csv'),
    '--model',
    program,
    '--data',
    data,
    '--values',
    'rate',
  ]);
  expectKnown(improved, SHAPE / RATE, plain.stdError / 5);
});

test("lp__ is the program's own where group effects were sampled in other coordinates", async () => {
  const { write, path, read } = scratch();
  const code = 'parameters { real v; vector[4] x; } model { v ~ normal(0, 1); x ~ normal(0, exp(v)); }';
  const [row] = await json(['fit', write('funnel.stan', code), '-n', '256', '--seed', '1', '--draws', path('d.csv')]);
  expect(row.diagnostics.nonCentredEffects).toBeTruthy();
  const [lp, , v, ...xs] = /^-?\d.*/m.exec(read('d.csv'))[0].split(',').map(Number);
  const squares = xs.reduce((total, x) => total + (x / Math.exp(v)) ** 2, v * v);
  expect(lp).toBeCloseTo(-squares / 2 - 4 * v - 2.5 * Math.log(2 * Math.PI), 10);
});

test('the table has ESS and R-hat only for Markov chains', async () => {
  const { program, data } = poissonFiles();
  const command = ['fit', program, '--data', data, '-n', '400', '--seed', '1', '--values', 'rate'];
  expect((await lowvar(command)).out).toMatch(/^quantity +mean +sd +5% +50% +95%\nrate +2\.(5|49)[^\n]*\n$/m);
  expect((await lowvar([...command, '--sampler', 'mcmc'])).out).toMatch(/ 95% +ESS +bulk ESS +tail ESS +R-hat/);
});

test('faults in the program and the data name their file', async () => {
  const { program, write } = poissonFiles();
  await expectFailure(['fit', program], 1, /poisson\.stan: .*\bN\b.*--data/);
  await expectFailure(['fit', write('bad.stan', 'parameters { real x }')], 1, /bad\.stan: .*Syntax error/s);
  await expectFailure(['fit', `${program}x`], 1, /cannot be read/);
  await expectFailure(['estimate', program, '--data', program], 2, /--data needs --model/);
});

test('finished draws are improved by their own program and data, and by no others', async () => {
  const { program, data, write } = poissonFiles();
  const rates = Array.from(new Random(1).gammas(500, SHAPE), (x) => x / RATE);
  const file = write(
    'out.csv',
    stanFile(
      'rate',
      rates.map((x) => [SHAPE * Math.log(x) - RATE * x, x]),
    ),
  );
  const [row] = await json(['estimate', file, '--model', program, '--data', data]);
  expectKnown(row, SHAPE / RATE, row.plain.stdError / 100);
  const [, evidence] = await json(['estimate', file, '--model', program, '--data', data, '--evidence']);
  expectKnown(evidence, Math.log(362880 / RATE ** SHAPE / (6 * 24)), 1e-2);
  await expectFailure(['estimate', file, '--evidence'], 2, /--evidence needs --model/);
  const other = poissonFiles([1, 3, 5]).data;
  await expectFailure(['estimate', file, '--model', program, '--data', other], 1, /departs from lp__/);
  const renamed = write('renamed.stan', 'parameters { real mu; } model { mu ~ normal(0, 1); }');
  await expectFailure(['estimate', file, '--model', renamed], 1, /no column mu/);
  const bounded = write('bounded.stan', 'parameters { real<lower=0, upper=3> rate; }');
  await expectFailure(['estimate', file, '--model', bounded], 1, /break the constraints/);
});

test.each([
  [1 / 2, /with gradients/],
  [1 / 10, /too many for gradients/],
])('draws of beta(1, %d) that rounding puts on a bound are read', async (b, expected) => {
  const { write } = scratch();
  const program = write('beta.stan', `parameters { real<lower=0, upper=1> p; } model { p ~ beta(1, ${b}); }`);
  // The first is on the bound for certain.
  const gaps = [1e-7, ...new Random(1).uniforms(999).map((u) => u ** (1 / b))];
  const file = write(
    'out.csv',
    stanFile(
      'p',
      gaps.map((gap) => [Math.log1p(-gap) + b * Math.log(gap), 1 - gap]),
    ),
  );
  const { out, err } = await lowvar(['estimate', file, '--model', program]);
  expect(out + err).toMatch(expected);
  expectKnown((await json(['estimate', file, '--model', program]))[0], 1 / (1 + b), 0.02);
});
