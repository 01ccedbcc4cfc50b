import { expect, test } from 'vitest';
import { compileDensity, compileOutputs } from '../../src/tape/compile.js';
import { Tape } from '../../src/tape/tape.js';
import { fixture } from '../support/index.js';

const matrixOf = (rows) => ({ data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length });
const relativeError = (value, exact) => (value === exact ? 0 : Math.abs(value / exact - 1));

function record(name, arity) {
  const tape = new Tape();
  return [tape, tape.apply(name, ...Array.from({ length: arity }, () => tape.input()))];
}

test.each(Object.entries(fixture('tape-functions').functions))(
  '%s and its gradient agree with mpmath',
  (name, cases) => {
    const points = matrixOf(cases.map(([x]) => x));
    const [tape, y] = record(name, points.columns);
    const { values, gradients } = compileDensity(tape, y).logDensitiesAndGradients(points);
    // A tail is the exponential of a large sum, and its derivatives in the shapes are differences.
    const isTail = /^log(Gamma[PQ]|Beta|Student)/.test(name);
    cases.forEach(([x, value, gradient], i) => {
      expect(relativeError(values[i], value), `at ${x}`).toBeLessThan(isTail ? 1e-12 : 4e-15);
      expect(new Tape().apply(name, ...x)).toBe(values[i]);
      gradient.forEach((slope, j) => {
        const error = Math.abs(gradients.data[i * x.length + j] - slope);
        expect(error, `slope ${j} at ${x}`).toBeLessThanOrEqual((isTail ? 1e-9 : 1e-12) * Math.abs(slope) + 1e-40);
      });
    });
  },
);

const EDGES = [NaN, -Infinity, -1e308, -800, -740, -2.5, -1, -1e-320, 0, 1e-320, 0.5, 1, 709.7, 710, 1.7e308, Infinity];
const FROM_MATH = 'abs floor ceil trunc sign sqrt exp expm1 log log1p log2 asin acosh atanh tanh'.split(' ');

test.each(FROM_MATH)('%s treats the ends of its range as Math does', (name) => {
  const [tape, y] = record(name, 1);
  const { data } = compileOutputs(tape, [y])(matrixOf(EDGES.map((x) => [x])));
  EDGES.forEach((x, i) => {
    const exact = Math[name](x);
    if (Number.isFinite(exact)) expect(relativeError(data[i], exact), `at ${x}`).toBeLessThan(1e-15);
    else expect(data[i], `at ${x}`).toBe(exact);
  });
});

test.each([
  ['exp', (u) => 1400 * u - 700],
  ['log', (u) => 2 ** (4 * u - 2)],
  ['log', (u) => Math.exp(1300 * u - 650)],
  ['log1p', (u) => (2 * u - 0.9) ** 5],
])('%s is within two units in the last place over a sweep', (name, place) => {
  const xs = Array.from({ length: 20_001 }, (_, i) => place(i / 20_000));
  const [tape, y] = record(name, 1);
  const { data } = compileOutputs(tape, [y])(matrixOf(xs.map((x) => [x])));
  expect(Math.max(...xs.map((x, i) => relativeError(data[i], Math[name](x))))).toBeLessThanOrEqual(2 * Number.EPSILON);
});

test.each([
  ['logGammaP', [2, 0], -Infinity],
  ['logGammaQ', [2, 0], 0],
  ['logGammaP', [2, Infinity], 0],
  ['logGammaP', [0, 1], NaN],
  ['logGammaP', [2, -1], NaN],
  ['logBetaP', [2, 3, 1], 0],
  ['logBetaQ', [2, 3, 1], -Infinity],
  ['logBetaP', [2, 3, 1.5], NaN],
  ['logStudentCdf', [3, 0], -Math.LN2],
  ['logStudentCdf', [3, -Infinity], -Infinity],
  ['logNormalCdf', [-Infinity], -Infinity],
  ['normalCdf', [Infinity], 1],
  ['normalQuantile', [0], -Infinity],
  ['normalQuantile', [1.5], NaN],
  ['erf', [-Infinity], -1],
  ['erfc', [NaN], NaN],
  ['logGamma', [-2], Infinity],
  ['logGamma', [0], Infinity],
  ['log1pExp', [-Infinity], 0],
  ['log1pExp', [NaN], NaN],
  ['invLogit', [Infinity], 1],
  ['logSumExp', [NaN, 1], NaN],
  ['round', [-2.5], -3],
  ['less', [NaN, 1], NaN],
  ['isNaN', [NaN], 1],
])('%s at %j is %d', (name, x, value) => {
  expect(new Tape().apply(name, ...x) + 0).toBe(value);
});
