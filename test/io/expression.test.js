import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LowvarError } from '../../src/index.js';
import { compileExpression, roundToError } from '../../src/io/index.js';
import { expectRefusal } from '../support/index.js';

const at = (text) => compileExpression(text, ['x', 'y'])([3, 2]);

test.each([
  ['-x^2', -9],
  ['(-x)^2', 9],
  ['-x**2', -9],
  ['2^-x', 0.125],
  ['2^x^y', 512],
  ['2^-y^2', 1 / 16],
  ['-2^2*x', -12],
  ['x/y/2 - 1 - 1', -1.25],
  ['1 < x < 2', 0],
  ['(1 < x) < 2', 1],
  ['x > 1 && y > 5 ? 1 : 7', 7],
  ['x == 3 == 3', 1],
  ['x == y == 0', 0],
  ['(x == y) == 0', 1],
  ['(x > 0) == (y > 0)', 1],
  ['!(x > 5) * y', 2],
  ['y * !x', 0],
  ['(!x) + y', 2],
  ['!x || !y', 0],
  ['x && y', 1],
  ['x && (y > 5)', 0],
  ['max(x > 5, y > 1) && x > 0', 1],
  ['(x > 0) * (y > 0) ? 4 : 5', 4],
  ['x + y > 5 ? 4 : 5 + y', 7],
  ['max(x, y, 4) + mod(-x, y)', 5],
  ['ln(e) + cos(pi) + .5e1', 5],
  ['lgamma(x)', Math.LN2],
  ['erf(1)', 0.8427007929497149],
  ['qnorm(pnorm(y))', 2],
  ['log10(100) * atan2(0, -1)', 2 * Math.PI],
])('%s is %d', (text, value) => expect(at(text)).toBeCloseTo(value, 12));

test('a list gives an array, and a variable hides a constant', () => {
  expect(at('[x, x*y]')).toEqual([3, 6]);
  expect(compileExpression('e', ['e'])([5])).toBe(5);
});

test('a comparison does not hide an undefined operand', () => {
  for (const text of ['sqrt(-x) < 1', 'log(-x) ? 1 : 2', '!sqrt(-x)']) expect(at(text)).toBeNaN();
  expect(at('x < 0 && sqrt(-x) < 1')).toBe(0);
});

test.each([
  ['2x', /operator such as \* is missing at character 2/],
  ['[2 x]', /missing after character 2/],
  ['(x)(y)', /missing/],
  ['x(y)', /write x\*/],
  ['x^2 + @', /at character 7/],
  ['exp(x', /expected \) at the end/],
  ['z', /z is unknown; the variables are x, y/],
  ['exq(x)', /nearest is exp/],
  ['gamma(x)', /write exp\(lgamma\(x\)\) for x > 0/],
  ['cot(x)', /write 1\/tan/],
  ['sinc(x)', /no function sinc; the functions are abs, acos/],
  ['rnorm(x)', /no function rnorm; the functions are/],
  ['exp(x, y)', /takes 1 argument/],
  ['x % 2', /mod\(a, b\)/],
  ['!x > 0.25', /how far ! reaches/],
  ['!(x + y) > 0.25', /how far ! reaches/],
  ['2 * !x + 1', /how far ! reaches/],
  ['-!x^2', /how far ! reaches/],
  ['x > 0 == y > 0', /two readings/],
  ['0 < x == y', /two readings/],
  ['x == y < 1', /two readings/],
  ['x != y != 3', /two readings/],
  ['x | y > 0', /Compare on both sides/],
  ['x == 1 || 2', /Compare on both sides/],
  ['x > 0 || y > 0 && 2', /Compare on both sides/],
  ['y + (x > 0) ? 1 : 2', /where the condition before \? starts/],
  ['[x! + 1]', /factorial/],
  ['x, y', /one formula/],
  ['constructor(1)', /no function constructor/],
  ['x.constructor', /plain names/],
  ['toString(x)', /no function toString/],
  ['"1"', /not a number/],
])('%s is refused', (text, message) => expectRefusal(() => at(text), 'BAD_EXPRESSION', message));

test('a tree printed with the fewest brackets keeps its value', () => {
  const leaf = (text, value) => ({ text, value, rank: 5 });
  const within = (node, rank) => (node.rank < rank ? `(${node.text})` : node.text);
  const binary = {
    '+': [1, 1, 2, (a, b) => a + b],
    '-': [1, 1, 2, (a, b) => a - b],
    '*': [2, 2, 3, (a, b) => a * b],
    '/': [2, 2, 3, (a, b) => a / b],
    '^': [4, 5, 3, (a, b) => a ** b],
  };
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom(leaf('x', 3), leaf('y', 2), leaf('0.5', 0.5)),
      tie('tree').map((a) => ({ text: `-${within(a, 3)}`, value: -a.value, rank: 3 })),
      tie('tree').map((a) => leaf(`sin(${a.text})`, Math.sin(a.value))),
      {
        weight: 4,
        arbitrary: fc.tuple(fc.constantFrom(...Object.keys(binary)), tie('tree'), tie('tree')).map(([sign, a, b]) => {
          const [rank, left, right, apply] = binary[sign];
          return { text: `${within(a, left)}${sign}${within(b, right)}`, value: apply(a.value, b.value), rank };
        }),
      },
    ),
  }));
  fc.assert(
    fc.property(tree, ({ text, value }) => Object.is(at(text), value) || Math.abs(at(text) / value - 1) < 1e-12),
    { seed: 1, numRuns: 2000 },
  );
});

test('"and" binds more tightly than "or", however the two are spelt', () => {
  const atom = fc.constantFrom(['x > 1', true], ['y > 5', false], ['1 < y < x', true], ['!(x == 3)', false]);
  const joined = (part, signs, combine) =>
    fc.array(fc.tuple(part, fc.constantFrom(...signs)), { minLength: 1, maxLength: 3 }).map((parts) => {
      const text = parts.map(([[own], sign], i) => (i > 0 ? `${sign} ${own}` : own)).join(' ');
      return [text, parts[combine](([[, holds]]) => holds)];
    });
  const formula = joined(joined(atom, ['&', '&&'], 'every'), ['|', '||'], 'some');
  fc.assert(
    fc.property(formula, ([text, holds]) => at(text) === Number(holds)),
    { seed: 3, numRuns: 500 },
  );
});

test('any text gives numbers or a LowvarError', () => {
  const pieces = fc.array(fc.constantFrom(...'xy12.e+-*/^()[],<!?: "=&|', 'max(', 'this'), { minLength: 1 });
  const isHandled = (parts) => {
    try {
      return [at(parts.join(''))].flat().every((value) => typeof value === 'number');
    } catch (error) {
      return error instanceof LowvarError;
    }
  };
  fc.assert(fc.property(pieces, isHandled), { seed: 2, numRuns: 2000 });
  expect(isHandled(['('.repeat(2400), 'x', ')'.repeat(2400)])).toBe(true);
  expect(isHandled(['-'.repeat(4990), 'x'])).toBe(true);
});

test.each([
  [6.22028, 0.03834, '6.220', '0.038'],
  [6.22028, 0.0996, '6.22', '0.10'],
  [-0.0001, 0.25, '0.00', '0.25'],
  [123456.7, 1234, '123500', '1200'],
  [3, 1234, '0', '1200'],
  [1.23456e-12, 2.2e-15, '1.2346e-12', '2.2e-15'],
  [6.0221e23, 3e20, '6.0221e23', '3.0e20'],
  [Math.PI, 1.5e-10, '3.14159265359', '1.5e-10'],
  [1 / 3, 3e-16, '0.333333333333333', '3.0e-16'],
  [0.1 + 0.2, 0, '0.3', '0'],
])('%d ± %d is rounded to %s ± %s', (value, stdError, ...texts) => {
  expect(Object.values(roundToError(value, stdError))).toEqual(texts);
});
