import { expect, test } from 'vitest';
import { expectFailure, json, lowvar, scratch } from './support.js';

const run = (...argv) => json(['integrate', ...argv, '-n', '2^10', '--seed', '1']);

/** The tolerances tell the right problem from a misread one. Error bars are judged by bench/calibrate.js. */
const expectNear = ({ value }, truth, tolerance) => expect(Math.abs(value - truth)).toBeLessThan(tolerance);

test.each([
  [['exp(-x^2*y - y)', 'x=0..1', 'y=0..inf'], Math.PI / 4, 1e-3],
  [['-x^2', 'x=0..3', '--degree', '2'], -9, 1e-10],
  [['sin(t)^2', 't=pi..-pi'], -Math.PI, 1e-3],
  [['x*y', 'x,y=0.5..1.5', '--method', 'mean', '--sampler', 'random'], 1, 0.06],
  [['exp(-x^2 - y^2)', 'x=0..inf', 'y=0..x'], Math.PI / 8, 1e-3],
  [['1', 'x=0..1', 'y,z=-x..x'], 4 / 3, 1e-3],
  [['1', 'e=0..1', 'y=0..e'], Math.E, 1e-10],
  [['y > 1/2', 'x=0..1', 'y=0..x', '--breaks', 'y=1/2', '--breaks', 'x=0.5,min(2, 3)'], 1 / 8, 1e-3],
  [['abs(x)', 'x=-1..2', '--breaks', '-0.5,0'], 2.5, 1e-2],
  [['x*y', 'x~truncated(normal(0, 1), 0, inf)', 'y~triangular(1, 2, 6)'], 3 * Math.sqrt(2 / Math.PI), 0.01],
  [['x*y', 'x~Normal(2, 0.5)', 'y~gamma(shape=3, rate=2)'], 3, 0.01],
  [['x*y', 'x,y~normal(mean=[0, 0], covariance=[[1, 0.5], [0.5, 1]])'], 0.5, 0.01],
  [['x', 'x~mixture([uniform(0, 2), exponential(rate=1/3)], [1, 3])'], 2.5, 0.1],
  [['x^4', 'x=-inf..inf', '--log-density', '-x^4', '--sampler', 'mcmc(chains=2)'], 0.25, 0.1],
])('lowvar integrate %j', async (argv, truth, tolerance) => expectNear(await run(...argv), truth, tolerance));

test('--max-target-calls caps the calls of the log density', async () => {
  const result = await run('x^4', 'x=-inf..inf', '--log-density', '-x^4', '--max-target-calls', '900');
  expectNear(result, 0.25, 0.02);
  const { logDensity, differences } = result.diagnostics.targetCalls;
  expect(logDensity + differences).toBeLessThanOrEqual(900);
});

test('a list gives a named row for each entry, and the printed seed repeats the run', async () => {
  const argv = ['integrate', '[x, max(x, y)]', 'x,y=0..1', '-n', '256'];
  const { out } = await lowvar(argv);
  expect(out).toMatch(/\nx +0\.[45].*\nmax\(x, y\) +0\.6/);
  expect((await lowvar([...argv, '--seed', /seed (\d+)/.exec(out)[1]])).out).toBe(out);
});

test('a tolerance ends the run early, with progress on a terminal', async () => {
  const { out, err } = await lowvar(['integrate', 'sqrt(x)', 'x=0..1', '--abs-tol', '0.01', '--json'], {
    terminal: true,
  });
  expect(JSON.parse(out).n).toBeLessThan(5000);
  expect(err).toMatch(/of 1,048,576 evaluations/);
});

test('a module may be async, bring its own bounds, and run in workers', async () => {
  const module = scratch().write(
    'f.mjs',
    'export const bounds = [[0, 2]]; export default async (x) => Math.exp(x[0]);',
  );
  const here = await run(module);
  expectNear(here, Math.expm1(2), 1e-3);
  expect(await run(module, '--workers', '2')).toEqual(here);
  expectNear(await run(module, 'x=0..1'), Math.expm1(1), 1e-3);
});

test('a module may bring a region and its breaks, which flags replace', async () => {
  const module = scratch().write(
    'f.mjs',
    'export const bounds = [[0, 1], [0, ([x]) => x]], breaks = [[], [0.5]]; export default ([, y]) => +(y > 0.5);',
  );
  const here = await run(module);
  expectNear(here, 1 / 8, 1e-3);
  expect(await run(module, '--workers', '2', '--breaks', 'x2=0.5')).toEqual(here);
  expect(await run(module, '--breaks', 'x2=0.25')).not.toEqual(here);
});

test('a faulty module is bad data', async () => {
  const { write } = scratch();
  const fails = (name, text, message) => expectFailure(['integrate', write(name, text), 'x=0..1'], 1, message);
  await fails('a.mjs', 'export const f = 1;', /must export the integrand as its default/);
  await fails('b.mjs', 'throw new Error("no licence")', /cannot be loaded: no licence/);
  await fails(
    'c.mjs',
    'export default () => { throw new Error("no"); };',
    /^lowvar: The integrand threw at x = .*no\n$/,
  );
});

test.each([
  [['x'], 2, /Give each variable a range/],
  [['x', 'x=0:1'], 2, /not a variable/],
  [['x', 'x=0...5'], 2, /three dots/],
  [['x', 'x=0..1', 'x=0..2'], 2, /given twice/],
  [['x', 'x=0..1', 'y~normal'], 2, /every variable a range/],
  [['x*y', 'y=0..x', 'x=0..1'], 2, /x is unknown; expected a number/],
  [['x*y', 'x=0..1', 'y=0..y'], 2, /y is unknown; the variables are x\./],
  [['x*y', 'x=0..1', 'y=0..x', '--log-density', 'x'], 2, /cannot depend on other variables/],
  [['1', 'x=0..2', 'y=0..sqrt(1 - x)'], 1, /bounds\[1\]\[1\] returned NaN at x = \[1\./],
  [['x*y', 'x,y=0..1', '--breaks', '0.5'], 2, /names no variable/],
  [['x*y', 'x,y=0..1', '--breaks', 'z=0.5'], 2, /the variables are x, y/],
  [['x', 'x=0..1', '--breaks', 'x='], 2, /expected numbers/],
  [['x', 'x~gamma(2, 1)'], 2, /gamma\(shape=2, rate=1\)/],
  [['x', 'x~normal(0, -1)'], 2, /sd/],
  [['process.exit(3)', 'x=0..1'], 2, /plain names/],
  [['log(x)', 'x=-1..1'], 1, /returned NaN at x = /],
])('lowvar integrate %j exits with %d', (argv, code, message) => expectFailure(['integrate', ...argv], code, message));

test("a module's named outputs name the rows", async () => {
  const path = scratch().write('named.mjs', 'export default ([x]) => ({ value: x, square: x * x });');
  const rows = await run(path, 'x=0..3');
  expect(rows.map(({ name }) => name)).toEqual(['value', 'square']);
  expectNear(rows[1], 9, 1e-3);
});
