// The scoreboard's verdicts, on made-up runs with normal errors.
import { expect, test } from 'vitest';
import { figuresOf, lossOf, overallLosses } from '../../bench/scoreboard/judge.js';
import { generator, list } from '../support/index.js';

function runsOf({ normal }, count, { size = 1, bar = size, warned = 0 } = {}) {
  return list(count, () => {
    const cost = size * Math.abs(normal());
    return { cost, steadyCost: Math.hypot(cost, bar), silent: Number(cost > 2 * bar), warned, seconds: 1 };
  });
}

function rowsOf(problems, seeds, ours) {
  const random = generator(1);
  const figures = (own) => figuresOf(runsOf(random, seeds, own));
  return list(problems, () => ({ ours: figures(ours), theirs: figures(), isFinal: true }));
}

const lost = (rows) => rows.filter(lossOf).length / rows.length;

test('equal trees seldom lose a problem, and do not lose the list', () => {
  expect(lost(rowsOf(400, 48))).toBeLessThan(0.02);
  expect(overallLosses(rowsOf(150, 4))).toEqual([]);
});

test('nor do equal trees lose a problem whose errors span many orders of magnitude', () => {
  const random = generator(2);
  const figures = () => figuresOf(list(48, () => runsOf(random, 1, { size: Math.exp(3 * random.normal()) })).flat());
  const rows = list(2000, () => ({ ours: figures(), theirs: figures(), isFinal: true }));
  // Two tests at the 1% level apply, and the share has a binomial error.
  expect(lost(rows)).toBeLessThan(0.02 + 3 * Math.sqrt(0.02 / rows.length));
});

test.each([
  ['errors half as large again', { size: 1.5 }],
  ['bars a third as wide', { bar: 1 / 3 }],
])('%s lose the problem and the list', (_, ours) => {
  expect(lost(rowsOf(100, 48, ours))).toBeGreaterThan(0.9);
  expect(overallLosses(rowsOf(150, 4, ours))).not.toEqual([]);
});

test('new warnings lose the list, and a new exception the problem', () => {
  expect(overallLosses(rowsOf(150, 4, { warned: 1 }))).toEqual(['more warnings']);
  const [row] = rowsOf(1, 4);
  expect(lossOf({ ...row, ours: figuresOf([{ thrown: 'overflow' }]) })).toMatch(/overflow/);
});
