import { expect, test } from 'vitest';
import { expectClose, sum } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

const SAMPLING = ['-n', '2100', '--seed', '1'];

test('a formula of dependent variables gives a row for each figure', async () => {
  const variables = ['a,b~normal(0, 1)', '--correlation', 'a,b=0.5'];
  const rows = await json(['summarize', '-a - b', ...variables, '--probabilities', '0.001', ...SAMPLING]);
  const names = ['mean(-a - b)', 'sd(-a - b)', 'quantile(-a - b, 0.001)', 'shortfall(-a - b, 0.001)'];
  expect(rows.map(({ name }) => name)).toEqual(names);
  // Those of the standard normal distribution, times √3.
  const values = rows.slice(1).map(({ value }) => value / Math.sqrt(3));
  expectClose(values, [1, -3.090232, -3.36709], 0.02);
  expectClose(sum(rows[0].histogram.masses), 1, 1e-12);
});

test("a module's named outputs reach CSV as text", async () => {
  const source = "export const bounds = [[0, 1]]; export default ([x]) => ({ mean: x, '=quantiles': 2 * x });";
  const command = ['summarize', scratch().write('model.mjs', source), '--probabilities', '0.9', '--csv'];
  const lines = (await lowvar([...command, ...SAMPLING])).out.trim().split('\n');
  expect(lines[0]).toMatch(/^name,value,.*,quantity,figure,probability$/);
  expect(lines).toHaveLength(9);
  expect(lines[8]).toMatch(/^"shortfall\(=quantiles, 0.9\)",1\.(9|89)\d*,.*,"'=quantiles",shortfall,0.9$/);
});

test('only a terminal gets the histogram', async () => {
  const command = ['summarize', 'k', 'k~poisson(2)', ...SAMPLING];
  const [piped, shown] = [await lowvar(command), await lowvar(command, { screen: true })];
  expect(piped.out).toMatch(/95% quantile +5 ± 0/);
  expect(piped.out).not.toMatch(/█/);
  expect(shown.out.slice(piped.out.length)).toMatch(/█[\s\S]*\n-0\.5 +\d/);
});

test('a percentage is no probability', () =>
  expectFailure(['summarize', 'x', 'x=0..1', '--probabilities', '5,95'], 2, /between 0 and 1/));
