// Mass that the nodes on a line do not meet. Values are closed forms, or from mpmath.
import { describe, expect, test } from 'vitest';
import { beta, expectation, gamma, integrate } from '../../src/index.js';
import { codes, expectCovered } from '../support/index.js';

const { abs, cos, exp, log, PI, sin, sqrt } = Math;
const [UNIT, HALF_LINE, LINE] = [
  [0, 1],
  [0, Infinity],
  [-Infinity, Infinity],
];

const bell = (x, mean, sd) => exp(-(((x - mean) / sd) ** 2) / 2) / sd / sqrt(2 * PI);
const over = (ends, g, options) => integrate(([x]) => g(x), { bounds: [ends], seed: 1, ...options });
const under = (distribution, g, options) => expectation(([x]) => g(x), { distribution, seed: 1, ...options });

/** With the default budget, and with a tolerance. */
function expectRight(run, truth, relTol = 1e-8) {
  for (const options of [{}, { relTol }]) {
    const result = run(options);
    expectCovered(result, truth, relTol * abs(truth));
    expect(codes(result)).toEqual([]);
  }
}

describe('the search finds', () => {
  test.each([
    ['a short decay beside a long one', [0, 1e7], (x) => 0.9 * exp(-x) + 1e-7 * exp(-x / 1e6), 1 - 0.1 * exp(-10)],
    ['a spike at a break', UNIT, (x) => x + bell(x, 0.37, 1e-7), 1.5, [[0.37]]],
    ['a layer of 1e-30 at the upper end', [-1, 0], (x) => 1 + 1e30 * exp(1e30 * x), 2],
    ['a bump near an end', [0, 1e9], (x) => 1e-9 + bell(x, 5, 0.25), 2],
    ['a burst of waves near an end', [0, 1e7], (x) => 1e-7 + exp(-x) * sin(20 * x), 1 + 20 / 401],
    ['a bump on either side', LINE, (x) => bell(x, -500, 50) + bell(x, 500, 50), 2],
    ['a bump far out', LINE, (x) => bell(x, 0, 1) + bell(x, -3e9, 3e8), 2],
    ['a bump near the origin', LINE, (x) => bell(x, 0, 1) + bell(x, 3e-9, 3e-10), 2],
  ])('%s', (_, ends, g, truth, breaks) => {
    expectRight((options) => over(ends, g, { breaks, ...options }), truth);
  });

  test('six minutes in a day, whatever the seed', () => {
    const g = (t) => 2 + sin((PI * t) / 12) + 50 * (t > 7 && t < 7.1);
    for (let seed = 1; seed <= 10; seed++) expectCovered(over([0, 24], g, { relTol: 1e-10, seed }), 53, 1e-8);
  });

  test('a spike at a break with no minimum, and one at each of many', () => {
    const options = { breaks: [[0.37]], relTol: 1e-6, minEvaluations: 0 };
    expectCovered(
      over(UNIT, (x) => x + bell(x, 0.37, 1e-7), options),
      1.5,
      1e-6,
    );
    const breaks = [Array.from({ length: 19 }, (_, k) => k + 1)];
    expectCovered(
      over([0, 20], (x) => 1 + bell(x, Math.round(x), 1e-6), { breaks, relTol: 1e-6 }),
      40,
      4e-5,
    );
  });

  test('all of a bump that is smaller than the tolerance', () => {
    const g = (x) => exp(-x) + 0.003 * bell(x, 7e4, 7e3);
    expectCovered(over(HALF_LINE, g, { relTol: 0.02 }), 1.003, 1e-4);
  });

  test('a jump in the tail of a law whose polynomials fit all the rest', () => {
    const g = (x) => x + 1e8 * (x < 1e-4);
    expectRight((options) => under(beta({ alpha: 2, beta: 1 }), g, options), 5 / 3);
  });

  test('what a small budget cannot resolve, and allows for it', () => {
    const { interval } = over([0, 1e7], (x) => 0.9 * exp(-x) + 1e-7 * exp(-x / 1e6), { n: 128 });
    expect([interval[0] < 0.99, interval[1] > 1]).toEqual([true, true]);
  });
});

test('a smooth integrand stops at the minimum', () => {
  for (const minEvaluations of [300, 1024, 5000]) {
    expect(over(UNIT, exp, { relTol: 1e-10, minEvaluations }).n).toBe(minEvaluations);
  }
});

test.each([
  ['(1 − cos x)/x²', UNIT, (x) => (1 - cos(x)) / x ** 2, 0.4863853762353227],
  ['(eˣ − 1 − x)/x²', UNIT, (x) => (exp(x) - 1 - x) / x ** 2, 0.5996203229953587],
  ['1/sin² x − 1/x²', [-1, 0], (x) => sin(x) ** -2 - x ** -2, 1 - 1 / Math.tan(1)],
  ['1/x − log(1 + 1/x)', [1, Infinity], (x) => 1 / x - log(1 + 1 / x), 2 * Math.LN2 - 1],
])('the rounding of %s at an end is not followed', (_, ends, g, truth) => {
  expectRight((options) => over(ends, g, options), truth, 1e-9);
});

test('an integrand may throw far out', () => {
  const g = (x) => {
    if (x > 1e6) throw new RangeError('off the table');
    return exp(-x);
  };
  expectRight((options) => over(HALF_LINE, g, options), 1);
});

describe('extrapolation', () => {
  test.each([
    ['(1 − x)^−0.8', UNIT, (x) => (1 - x) ** -0.8, 5],
    ['x^−0.95 (1 − x)²', [0, 5e-4], (x) => x ** -0.95 * (1 - x) ** 2, 13.675959857118233],
    ['x^−0.99', UNIT, (x) => x ** -0.99, 100],
    ['a pole times a logarithm', UNIT, (x) => (1 - x) ** -0.7 * log(1 - x), -1 / 0.09],
    ['a pole at π/2, which is no double', [0, PI / 2], (x) => sin(x) * cos(x) ** -0.8, 5],
    ['a pole at a break', UNIT, (x) => abs(x - 0.3) ** -0.8, 5 * (0.3 ** 0.2 + 0.7 ** 0.2), [[0.3]]],
    ['a slow decay', [1, Infinity], (x) => x ** -1.05, 20],
    ['sin 3x/(1 + x²)', HALF_LINE, (x) => sin(3 * x) / (1 + x * x), 0.37833007080198],
    ['sin x/x', HALF_LINE, (x) => sin(x) / x, PI / 2],
    ['the same, slower and off the origin', LINE, (x) => sin(x / 50 - 7) / (x - 350), PI],
    ['two frequencies', [-Infinity, 0], (x) => (sin(3 * x) * cos(x)) / x, PI / 2],
    ['waves with a bump far out', HALF_LINE, (x) => sin(x) / x + bell(x, 500, 50), PI / 2 + 1],
  ])('sums %s', (_, ends, g, truth, breaks) => {
    expectRight((options) => over(ends, g, { breaks, ...options }), truth);
  });

  test('serves each output', () => {
    const results = over(HALF_LINE, (x) => [sin(x) / x, cos(2 * x) / (1 + x * x), exp(-x)]);
    for (const [j, truth] of [PI / 2, (PI / 2) * exp(-2), 1].entries()) expectCovered(results[j], truth, 1e-9);
  });

  test.each([1e-9, 1e-13])('leaves alone a pole that is rounded off at %s', (offset) => {
    expectCovered(
      over(UNIT, (x) => (1 - x + offset) ** -0.9),
      10 * ((1 + offset) ** 0.1 - offset ** 0.1),
      0.1,
    );
  });

  test.each([
    ['log x under a gamma law', gamma({ shape: 0.001 }), log, -1000.5755719318103],
    ['log(1 − x) under a beta law', beta({ alpha: 1, beta: 0.1 }), (x) => log(1 - x), -10],
  ])('gives %s whose draws round to the end', (_, distribution, g, truth) => {
    expectRight((options) => under(distribution, g, options), truth);
    expectCovered(under(distribution, g, { n: 256 }), truth, 1e-4 * abs(truth));
    const { interval } = under(distribution, g, { n: 64 });
    expect([interval[0] < truth, truth < interval[1]]).toEqual([true, true]);
  });

  test.each([
    ['(1 − x)^−1.1', UNIT, (x) => (1 - x) ** -1.1],
    ['1/(1 − x)', UNIT, (x) => 1 / (1 - x)],
    ['1/(x log x)', [2, Infinity], (x) => 1 / (x * log(x))],
    ['a faint divergent pole under another', UNIT, (x) => (1 - x) ** -0.9 + 1e-3 * (1 - x) ** -1.01],
    ['sin x', HALF_LINE, sin],
    ['x sin x', HALF_LINE, (x) => x * sin(x)],
    ['(1 + 1/x) sin x', [1, Infinity], (x) => (1 + 1 / x) * sin(x)],
    ['(2 + sin x)/x', [1, Infinity], (x) => (2 + sin(x)) / x],
    ['(0.01 + sin x)/x', [1, Infinity], (x) => (0.01 + sin(x)) / x],
  ])('still warns of %s', (_, ends, g) => {
    expect(codes(over(ends, g))).toContain('NOT_CONVERGED');
  });

  test('still warns of a divergent mean under a law whose draws round', () => {
    expect(codes(under(beta({ alpha: 1, beta: 0.1 }), (x) => (1 - x) ** -0.11))).toContain('NOT_CONVERGED');
  });
});
