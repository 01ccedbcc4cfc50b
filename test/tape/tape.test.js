import { expect, test } from 'vitest';
import { Tape } from '../../src/tape/tape.js';

test('operations on numbers give numbers, and leave the tape empty', () => {
  const tape = new Tape();
  const results = [
    tape.add(1, 2),
    tape.dot([1, 2, 3], [4, 5, 6]),
    tape.pow(2, 10),
    tape.select(tape.apply('less', 1, 2), 7, NaN),
    tape.apply('logGamma', 1),
    tape.apply('logSumExp', -Infinity, -Infinity),
    tape.apply('logSumExp', Infinity, Infinity),
    tape.apply('log10', 1000),
  ];
  expect(results).toEqual([3, 32, 1024, 7, expect.closeTo(0, 300), -Infinity, Infinity, 3]);
  expect(tape.graph.size).toBe(0);
});

test('equal operations give the same variable, and idle ones their operand', () => {
  const tape = new Tape();
  const [x, y] = [tape.input(), tape.input()];
  const many = () => Array.from({ length: 500 }, (_, i) => tape.apply('exp', tape.add(tape.mul(x, y), i)));
  const first = many();
  expect(new Set([...first, ...many()]).size).toBe(500);
  expect(tape.mul(y, x)).toBe(tape.mul(x, y));
  for (const same of [tape.mul(1, x), tape.add(x, 0), tape.dot([0, 1], [y, x])]) expect(same).toBe(x);
  expect(tape.mul(x, 0)).toBe(0);
});
