import { expect, test } from 'vitest';
import { expectClose, expectCovered } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

const PAIR = ['load~gumbel(mean=5, sd=1)', 'wind~lognormal(mean=2, sd=0.5)'];
const integrate = (...words) => json(['integrate', ...words, '-n', '1024', '--seed', '1']);

test.each([
  ['poisson(4)', 4],
  ['bernoulli(1e-5)', 1e-5],
  ['binomial(10, 0.3)', 3],
  ['discrete([1, 5], [3, 1])', 2],
  ['empirical([2, 3, 7])', 4],
  ['pert(1, 2, 9)', 3],
  ['beta(2, 2, 10, 20)', 15],
  ['beta(mean=12, sd=1, bounds=[10, 20])', 12],
  ['pareto(shape=9, scale=8)', 9],
])('x~%s has the mean %d', async (law, mean) => expectClose((await integrate('x', `x~${law}`)).value, mean, 1e-4));

test('each flag gives its kind of dependence', async () => {
  expectCovered(
    await integrate('load * wind + k', 'k~poisson(4)', ...PAIR, '--correlation', 'load,wind=0.5'),
    14.25,
    0.01,
  );
  const uniforms = ['12 * (a - 0.5) * (c - 0.5)', 'a,b,c~uniform(0, 1)'];
  expectCovered(await integrate(...uniforms, '--rank-correlation', 'a,b,c=0.4'), 0.4, 0.01);
  const students = ['a * b', 'a,b~studentT(30)', '--correlation', 'a,b=-0.5'];
  expectCovered(await integrate(...students, '--copula', 'studentT(df=30)'), (-0.5 * 30) / 28, 0.01);
});

test('a design of dependent and discrete variables comes back', async () => {
  const { path, read, write } = scratch();
  await lowvar([
    'draw',
    ...PAIR,
    'b~bernoulli(1e-5)',
    '--correlation',
    'load,wind=0.5',
    '-n',
    '1024',
    '--seed',
    '1',
    '-o',
    path('d.csv'),
  ]);
  const rows = read('d.csv')
    .trim()
    .split('\n')
    .filter((line) => /^[\d-]/.test(line))
    .map((line) => line.split(',').map(Number));
  const results = write('r.csv', ['f', ...rows.map(([load, wind, b]) => load * wind + 1e5 * b)].join('\n'));
  // The product alone has a deviation above 3.2, so independent points would have an error above 0.1.
  expectCovered((await json(['estimate', path('d.csv'), results]))[0], 11.25, 0.1);
});

test("a module's names reach its function and the columns of a design", async () => {
  const { write } = scratch();
  const text = (
    name,
  ) => `export const distribution = { type: 'joint', components: { ${name}: { type: 'poisson', mean: 2 }, z: { type: 'normal' } } };
    export default ({ k, z }) => k + z;`;
  const model = write('model.mjs', text('k'));
  expectCovered(await integrate(model), 2, 1e-10);
  expect((await lowvar(['draw', model, '-n', '8'])).out.split('\n')[1]).toMatch(/^k,z,id__/);
  await expectFailure(['draw', write('formula.mjs', text('"=1+1"'))], 2, 'cannot head a column');
});

test.each([
  [[...PAIR, '--correlation', 'load=0.5'], 2, 'two or more variables'],
  [[...PAIR, '--correlation', 'load,wnd=0.5'], 2, "Did you mean 'wind'"],
  [[...PAIR, '--correlation', 'load,wind=-0.99'], 2, 'load and wind is -0.99'],
  [[...PAIR, '--correlation', 'load,wind=0.5', '--rank-correlation', 'load,wind=0.5'], 2, 'cannot be used with'],
  [['load,wind=0..1', '--correlation', 'load,wind=0.5'], 2, 'needs variables with distributions'],
])('%j is refused', (words, code, message) => expectFailure(['integrate', 'load', ...words], code, message));
