import { expect, test } from 'vitest';
import { expectClose, generator, list } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

// Of x + xy on the unit square: the first-order and the total index of x, and then of y.
const INDICES = [27, 28, 3, 4].map((part) => part / 31);
const valuesOf = (rows) => rows.map(({ value }) => value);

test('the command takes a formula, and writes a table, JSON or CSV', async () => {
  const command = ['sensitivity', '-x - x*y', 'x,y=0..1', '-n', '40', '--seed', '1'];
  const rows = await json(command);
  expectClose(valuesOf(rows), INDICES, 1e-9);
  expect(rows[3]).toMatchObject({ index: 'total', input: 'y', n: 40 });
  expect((await lowvar(command)).out).toMatch(/ y +0\.09677\d* ± .* 0\.12903\d* ± /);
  const [header, first] = (await lowvar([...command, '--csv'])).out.split('\n');
  expect(header).toMatch(/^name,value,.*,quantity,input,index$/);
  expect(first).toMatch(/'\s*-x - x\*y"?,x,first$/);
});

test('it takes a module with named outputs, and reports a constant once', async () => {
  const source = 'export const bounds = [[0, 1], [0, 1]]; export default ([x, y]) => ({ first: x + x * y, one: 1 });';
  const { out, err } = await lowvar(['sensitivity', scratch().write('model.mjs', source), '-n', '40', '--json']);
  const rows = JSON.parse(out);
  expectClose(valuesOf(rows.slice(0, 4)), INDICES, 1e-9);
  expect(rows[4].name).toBe('first(one, x1)');
  expect(err).toMatch(/^Warning NO_VARIATION for the indices of one: [^\n]*\n$/);
});

test('estimate adds the indices of a design and its results', async () => {
  const { path, read, write } = scratch();
  await lowvar(['draw', 'x,y=0..1', '-n', '40', '--seed', '1', '-o', path('points.csv')]);
  const points = read('points.csv').match(/^[\d.][^,]*,[^,]*/gm);
  const results = points.map((line) => line.split(',').map(Number)).map(([x, y]) => x + x * y);
  const command = ['estimate', path('points.csv'), write('results.csv', `f\n${results.join('\n')}`), '--sensitivity'];
  const rows = await json(command);
  expect(rows.map(({ name }) => name)).toEqual(['f', 'first(f, x)', 'total(f, x)', 'first(f, y)', 'total(f, y)']);
  expectClose(valuesOf(rows), [0.75, ...INDICES], 1e-9);
  expect((await lowvar(command)).out).toMatch(/f +x +0\.87096/);
  const lines = (await lowvar([...command, '--csv', '--summary'])).out.trim().split('\n');
  expect(lines[0]).toMatch(/,sd,.*,quantity,input,index$/);
  expect(lines[5]).toMatch(/^"total\(f, y\)",0\.12903.*,f,y,total$/);
});

test("estimate takes a table of one's own, given its inputs and their law", async () => {
  const random = generator(1);
  const runs = list(50, () => list(2, random.uniform)).map(([x, y]) => [y, x + x * y, x]);
  const stdin = `b,f,a\n${runs.join('\n')}`;
  const command = ['estimate', '--sensitivity', '--points', 'a,b', '--distribution'];
  const [, ...rows] = await json([...command, 'uniform(0, 1)'], { stdin });
  expect(rows[0].input).toBe('a');
  expectClose(valuesOf(rows), INDICES, 1e-9);
  await expectFailure([...command, 'uniform(0, 2)'], 2, /do not follow the stated distribution/, { stdin });
  await expectFailure(['estimate', '--sensitivity'], 2, /--points and --distribution/, { stdin });
});

test('dependent variables are refused', async () => {
  const { code, err } = await lowvar(['sensitivity', 'x*y', 'x=0..1', 'y=0..x']);
  expect(code).not.toBe(0);
  expect(err).toMatch(/need independent inputs/);
});
