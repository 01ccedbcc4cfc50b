import { describe, expect, test } from 'vitest';
import { quadratureProblems } from '../../bench/problems/quadrature.js';
import { expectation, exponential, integrate, normal } from '../../src/index.js';
import { compileExpression } from '../../src/io/index.js';
import { Random } from '../../src/random/random.js';
import { codes, expectClose, expectCovered, list } from '../support/index.js';

const UNIT = [[0, 1]];

test("with no minimum, the 30 reference integrals meet 1e-10 on at most 2.5 times QUADPACK's evaluations", () => {
  const { line } = quadratureProblems(compileExpression);
  let ratio = 1;
  for (const { name, g, bounds, exact, quadpackEvaluations } of line) {
    const { value, warnings, n } = integrate(g, { bounds, relTol: 1e-10, minEvaluations: 0, seed: 1 });
    expect([name, warnings, Math.abs(value / exact - 1) < 1e-10]).toEqual([name, [], true]);
    ratio *= (n / quadpackEvaluations) ** (1 / line.length);
  }
  expect(ratio).toBeLessThan(2.5);
});

test('21 evaluations give eˣ to ten digits', () => {
  expectCovered(
    integrate(([x]) => Math.exp(x), { bounds: UNIT, n: 21, seed: 1 }),
    Math.E - 1,
    1e-10,
  );
});

test.each([
  ['a jump beside 1/2', ([x]) => x + (x < 0.5001), UNIT, 1.0001],
  ['poles at both ends', ([x]) => (1 - x * x) ** -0.5, [[-1, 1]], Math.PI],
  ['a steep pole where doubles are coarse', ([x]) => (1 - x) ** -0.75, UNIT, 4],
  ['a logarithm inside', ([x]) => Math.log(Math.abs(x - 0.5)), UNIT, -1 - Math.LN2],
  ['a formula that overflows far out', ([x]) => x ** 8 * Math.exp(-x), [[0, Infinity]], 40320],
  [
    'a peak that the first nodes miss',
    ([x]) => 1 + Math.exp(-((300 * (x - 0.37)) ** 2)),
    UNIT,
    1 + Math.PI ** 0.5 / 300,
  ],
  [
    'a peak that only the spare points meet',
    ([x]) => x + Math.exp(-((3e3 * (x - 0.37)) ** 2)),
    UNIT,
    0.5 + Math.PI ** 0.5 / 3e3,
  ],
])('%s is resolved, and all of n is spent', (_, g, bounds, truth) => {
  for (let seed = 1; seed <= 3; seed++) {
    let calls = 0;
    const result = integrate((x) => ++calls && g(x), { bounds, seed });
    expectCovered(result, truth, 1e-10 * Math.abs(truth));
    expect([calls, result.n, result.diagnostics.surrogate]).toEqual([8192, 8192, 'piecewise']);
  }
});

test('each output gets the pieces that it needs', () => {
  const results = integrate(([x]) => [1e-30 * (x < 0.2), 1e30 * Math.sqrt(x), 2], {
    bounds: UNIT,
    relTol: 1e-9,
    seed: 2,
  });
  for (const [j, truth] of [0.2e-30, 2e30 / 3, 2].entries()) expectClose(results[j].value, truth, 1e-9);
});

test('breaks save the search for a jump', () => {
  const [found, told] = [undefined, [[0.3]]].map((breaks) =>
    integrate(([x]) => (x < 0.3 ? x : 1), { bounds: UNIT, breaks, relTol: 1e-10, minEvaluations: 0, seed: 3 }),
  );
  expectClose([found.value, told.value], [0.745, 0.745], 1e-10);
  expect(told.n).toBeLessThan(found.n / 3);
});

test('a break far out on the whole line does not hide the origin', () => {
  const g = ([x]) => Math.exp(-x * x) + Math.exp(-((x - 100) ** 2));
  const result = integrate(g, { bounds: [[-Infinity, Infinity]], breaks: [[100]], relTol: 1e-8, seed: 1 });
  expectCovered(result, 2 * Math.sqrt(Math.PI), 1e-8);
});

test('a kink in the tail of a normal law is found, whatever the pilot met', () => {
  for (let seed = 1; seed <= 6; seed++) {
    const result = expectation(([z]) => 1 + Math.max(z - 3, 0), { distribution: normal(), relTol: 1e-8, seed });
    // 1 + φ(3) − 3 Φ(−3).
    expectCovered(result, 1 + 0.0044318484119380075 - 3 * 0.0013498980316300946, 1e-8);
    expect(result.n).toBeLessThan(2000);
  }
});

// Φ(−4.2649) = 1e-5 and Φ(−5.612) = 1e-8.
test.each([
  [4.264890793922825, 1e-5, 5e-3],
  [4.264890793922825, 1e-5, 1e-4],
  [5.612001244174789, 1e-8, 1e-7],
])('a jump at ±%s that only a check in the tail meets lies within the interval', (far, mass, relTol) => {
  for (const sign of [-1, 1]) {
    const g = ([z]) => Number(sign * z < far);
    const { interval, warnings } = expectation(g, { distribution: normal(), relTol, seed: 1 });
    expect([interval[0] <= 1 - mass, 1 - mass <= interval[1], warnings]).toEqual([true, true, []]);
  }
});

test.each([
  ['a call under a normal law', ([z]) => Math.max(z, 0), normal({ mean: [0] }), (2 * Math.PI) ** -0.5],
  ['a root under an exponential law', ([x]) => Math.sqrt(x), exponential(), Math.PI ** 0.5 / 2],
])('%s', (_, g, distribution, truth) => {
  expectCovered(expectation(g, { distribution, seed: 4 }), truth, 1e-11);
});

test.each([
  ['1/x', ([x]) => 1 / x, UNIT],
  ['1/x on a half-line', ([x]) => 1 / x, [[1, Infinity]]],
  ['1/|x − 0.3|', ([x]) => 1 / Math.abs(x - 0.3), UNIT],
  ['1/(x log² x)', ([x]) => 1 / (x * Math.log(x) ** 2), [[0, 0.5]]],
])('%s warns', (_, g, bounds) => {
  expect(codes(integrate(g, { bounds, seed: 5 }))).toContain('NOT_CONVERGED');
});

test('a peak that 32 evaluations cannot resolve warns', () => {
  expect(codes(integrate(([x]) => Math.exp(-25 * x), { bounds: [[0, 10]], n: 32, seed: 6 }))).toContain(
    'NOT_CONVERGED',
  );
});

describe('noise', () => {
  const noisy = (g, width) => {
    const uniform = new Random(7).oneAtATime();
    return (x) => g(x) + width * (uniform() - 0.5);
  };
  /** The standard error that the noise alone gives a mean of n values. */
  const floorOf = (width, n) => width / Math.sqrt(12 * n);

  test.each([1, 1e-3, 1e-8])('of width %s costs little more than it must', (width) => {
    const result = integrate(
      noisy(([x]) => Math.exp(x), width),
      { bounds: UNIT, seed: 7 },
    );
    expectCovered(result, Math.E - 1, 1.5 * floorOf(width, 8192));
  });

  test('does not hide a jump', () => {
    expectCovered(
      integrate(
        noisy(([x]) => Number(x > 0.3), 1e-7),
        { bounds: UNIT, seed: 8 },
      ),
      0.7,
      1e-8,
    );
  });

  test('ends the interpolation early under a loose tolerance', () => {
    const runs = list(5, (seed) =>
      integrate(
        noisy(([x]) => 1 + x, 1),
        { bounds: UNIT, relTol: 0.02, minEvaluations: 0, seed },
      ),
    );
    // 360 points would do for a half-width of 0.03, and the first round has 512.
    for (const { n } of runs) expect(n).toBeLessThanOrEqual(1024);
  });
});
