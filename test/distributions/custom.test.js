import { expect, test } from 'vitest';
import { readMatrix } from '../../src/core/input/arrays.js';
import { readLaw, readTarget } from '../../src/distributions/read-law.js';
import { independent, mixture, normal } from '../../src/index.js';
import { Random } from '../../src/random/random.js';

test.each([
  [
    'scales 1e-8 and 1e8',
    ([x, y]) => -Math.cosh(x * 1e8) - Math.cosh(y / 1e8),
    ([x, y]) => [-1e8 * Math.sinh(x * 1e8), -Math.sinh(y / 1e8) / 1e8],
    [
      [1e-8, 1],
      [1e-12, 2e8],
      [-3e-8, -1e8],
    ],
    [1e8, 1e-8],
  ],
  ['a centre at 1e8', ([x]) => -Math.cosh(x - 1e8), ([x]) => [-Math.sinh(x - 1e8)], [[1e8 + 1], [1e8], [1e8 - 2]], [1]],
  ['a large constant', ([x]) => 1e5 - x ** 4, ([x]) => [-4 * x ** 3], [[0], [1], [-2]], [1]],
  [
    'an undeclared singular edge',
    ([x]) => 2 * Math.log(x) - x,
    ([x]) => [2 / x - 1],
    [[1], [1e-12], [30], [1e-6]],
    [1],
  ],
  ['a truncation', ([x]) => (x < 1 ? -Infinity : (-x * x) / 2), ([x]) => [-x], [[1], [1 + 1e-13], [3]], [1]],
  [
    'a flat coordinate',
    ([x, y]) => (Math.abs(x) > 1 ? -Infinity : -y * y),
    ([, y]) => [0, -2 * y],
    [
      [0.5, 1],
      [1, 2],
    ],
    [1, 1],
  ],
])('differences cope with %s', (_, logDensity, gradient, rows, units) => {
  const law = readTarget({ dimension: units.length, logDensity }, 'target');
  const got = law.gradients(readMatrix(rows, 'points')).data;
  rows.flatMap(gradient).forEach((slope, k) => {
    expect(Math.abs(got[k] - slope)).toBeLessThan(1e-6 * (Math.abs(slope) + units[k % units.length]));
  });
});

test('differences cost about 2d + 1 calls a point, all counted', () => {
  let calls = 0;
  const logDensity = ([x, y]) => {
    calls++;
    return -(x * x + 1e6 * y * y) / 2;
  };
  const law = readTarget({ dimension: 2, logDensity }, 'target');
  law.gradients(readLaw(normal({ sd: [1, 1e-3] }), 'law').draw(new Random(1), 2000));
  expect(law.calls).toEqual({ logDensity: 0, gradient: 0, differences: calls });
  expect(calls).toBeLessThan(2000 * 5.5);
  expect(law.normalized).toBe(false);
});

test('a declared support is never left', () => {
  const logDensity = ([x]) => {
    if (x < 0) throw new Error('outside');
    return -x;
  };
  const law = readTarget({ dimension: 1, logDensity, support: [[0, Infinity]] }, 'target');
  expect(Array.from(law.logDensities(readMatrix([-1, 2], 'x')))).toEqual([-Infinity, -2]);
  expect(law.gradients(readMatrix([0], 'x')).data[0]).toBeCloseTo(-1, 8);
});

test('an instance of a class can be a distribution, and a part of another', () => {
  class Die {
    dimension = 1;
    faces = 6;
    sample(random) {
      return Math.ceil(this.faces * random());
    }
  }
  const constant = { dimension: 1, quantile: () => 7 };
  const law = readLaw(independent([mixture([new Die(), constant])]), 'distribution');
  expect([...new Set(law.draw(new Random(1), 500).data)].sort()).toEqual([1, 2, 3, 4, 5, 6, 7]);
  expect(law.fromUniform).toBeUndefined();
  expect(law.spec).toBeUndefined();
});

test.each([
  [{ logDensity: () => 0 }, /target.dimension is required/],
  [{ dimension: 1, sample: () => 0 }, /target.logDensity is required/],
  [{ dimension: 1, logDensity: () => 0, gradiant: () => 0 }, /Did you mean 'gradient'/],
  [{ dimension: 2, logDensity: () => 0, start: [1] }, /start has 1 entries/],
  [() => 0, /target is a function/],
])('a bad target is refused: %#', (target, message) => {
  expect(() => readTarget(target, 'target')).toThrow(message);
});
