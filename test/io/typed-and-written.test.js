import { expect, test } from 'vitest';
import { expectation, integrate } from '../../src/index.js';
import { compileExpression, groupWarnings, readVariables, toCsv } from '../../src/io/index.js';

test.each([
  [integrate, 'x * y', ['x = 0..1', 'y = 0..x'], undefined, 1 / 8],
  [expectation, 'a * b + c^2', ['a, b ~ gamma(shape=2, rate=1)', 'c ~ normal(0, 3)'], undefined, 13],
  [expectation, 'x', ['x = 0..inf'], { logDensity: '-2 * x' }, 1 / 2],
])('typed variables are the domain of a run: %#', (run, formula, texts, options, truth) => {
  const { names, domain } = readVariables(texts, options);
  const { value, stdError } = run(compileExpression(formula, names), { ...domain, n: 512, seed: 1 });
  expect(Math.abs(value - truth)).toBeLessThan(5 * stdError + 1e-12);
});

test('bad variables are refused in the words of the library', () => {
  expect(() => readVariables('x=0..1')).toThrow(/variables/);
  expect(() => readVariables(['x'])).toThrow(/is not a variable.*distribution\.$/);
  expect(() => readVariables(['x~normal(0, 1)'], { logDensity: 'x' })).toThrow('With `logDensity`');
});

test('CSV keeps text as text, and numbers as numbers', () => {
  const records = ['=A1', 'a,"b"'].map((name) => ({ name, value: -1.5 }));
  expect(toCsv(records)).toBe('name,value\n"\'=A1",-1.5\n"a,""b""",-1.5');
});

test('a grouped warning keeps each figure with its own quantities', () => {
  const warned = (name, message) => ({ name, warnings: [{ code: 'CHAINS_DISAGREE', message }] });
  const messages = [
    { message: '1.08', names: ['a', 'c'] },
    { message: '2.85', names: ['b'] },
  ];
  expect(groupWarnings([warned('a', '1.08'), warned('b', '2.85'), warned('c', '1.08')])).toEqual([
    { code: 'CHAINS_DISAGREE', names: ['a', 'b', 'c'], messages },
  ]);
});
