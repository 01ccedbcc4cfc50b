import { expect, test } from 'vitest';
import { integrate } from '../../src/index.js';
import { FUNCTION_NAMES } from '../../src/io/expression/functions.js';
import { compileExpression } from '../../src/io/index.js';
import { expectCovered, fixture } from '../support/index.js';

const { arguments: singles, pairs, unary, binary } = fixture('formulas');
const cases = [
  ...Object.entries(unary).map(([text, values]) => [text, singles.map((x) => [x]), values]),
  ...Object.entries(binary).map(([text, values]) => [text, pairs, values]),
];

test('the table has every function', () => {
  expect(cases.flatMap(([text]) => /^\w+(?=\()/.exec(text) ?? []).sort()).toEqual(FUNCTION_NAMES.toSorted());
});

test.each(cases)('%s agrees with mpmath for tiny, huge and negative arguments', (text, points, values) => {
  const f = compileExpression(text, ['x', 'y']);
  points.forEach((point, i) => {
    const [got, expected] = [f(point), Number(values[i])];
    // In the lower tail, rounding x alone moves pnorm by x² roundings.
    const tolerance = 1e-14 + (text === 'pnorm(x)' ? Math.min(point[0], 0) ** 2 * Number.EPSILON : 0);
    if (expected === 0 || !Number.isFinite(expected)) expect(got + 0, `at ${point}`).toBe(expected + 0);
    else expect(Math.abs(got / expected - 1), `at ${point}`).toBeLessThanOrEqual(tolerance);
  });
});

test('erf keeps its digits under a pole', () => {
  // The power series of erf, integrated term by term.
  let truth = 0;
  for (let k = 0, factorial = 1; k < 20; factorial *= ++k) {
    truth += (2 * (-1) ** k) / (Math.sqrt(Math.PI) * factorial * (2 * k + 1) * (2 * k + 0.2));
  }
  expectCovered(integrate(compileExpression('erf(x)/x^1.8', ['x']), { bounds: [[0, 1]], seed: 1 }), truth, 1e-6);
});
