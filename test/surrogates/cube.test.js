import { describe, expect, test } from 'vitest';
import { cube, genzProblems, sumOver } from '../../bench/problems/cube.js';
import { quadratureProblems } from '../../bench/problems/quadrature.js';
import {
  beta,
  estimate,
  expectation,
  gamma,
  independent,
  integrate,
  integrateAsync,
  lognormal,
  normal,
} from '../../src/index.js';
import { compileExpression } from '../../src/io/index.js';
import { Random } from '../../src/random/random.js';
import { codes, expectClose, expectCovered, expectRefusal, list } from '../support/index.js';

const exponentOfSum = (x) => Math.exp(sumOver(x, (t) => t));

test.each(genzProblems.filter(({ family, d }) => d === 6 && !family.endsWith('continuous')))(
  "Genz's $family in 6 dimensions beats Cuhre on a quarter of its evaluations",
  ({ g, exact, cubaCuhreRelError }) => {
    expectCovered(integrate(g, { bounds: cube(6), n: 4096, seed: 1 }), exact, cubaCuhreRelError * Math.abs(exact));
  },
);

test.each([
  ['chain', 'tensorTrain'],
  ['borehole', 'sparse'],
])('%s gets the interpolant that suits it', (wanted, surrogate) => {
  const { g, bounds, exact, cuhreRelError } = quadratureProblems(compileExpression).smooth.find(
    ({ name }) => name === wanted,
  );
  const result = integrate(g, { bounds, n: 16_384, seed: 2 });
  expectCovered(result, exact, 3 * cuhreRelError * exact);
  expect(result.diagnostics.surrogate).toBe(surrogate);
});

test.each([
  [
    'a wedge of the plane',
    ([x, y]) => Math.exp(-x * x - y * y),
    [
      [0, Infinity],
      [0, ([x]) => x],
    ],
    Math.PI / 8,
  ],
  [
    'a disc',
    ([x]) => 1 + x * x,
    [
      [-1, 1],
      [([x]) => -Math.sqrt(1 - x * x), ([x]) => Math.sqrt(1 - x * x)],
    ],
    1.25 * Math.PI,
  ],
  [
    'a simplex',
    exponentOfSum,
    [
      [0, 1],
      [0, ([x]) => 1 - x],
      [0, ([x, y]) => 1 - x - y],
    ],
    Math.E / 2 - 1,
  ],
])('%s gets ten digits', (_, g, bounds, truth) => {
  for (const options of [{}, { relTol: 1e-10 }])
    expectCovered(integrate(g, { bounds, seed: 3, ...options }), truth, 1e-10 * truth);
});

test('breaks make a kinked and stepped integrand smooth', () => {
  const g = ([x, y]) => Math.abs(x - 0.25) * Math.exp(y) * (y < 0.6 ? 1 : 2);
  const truth = (5 / 16) * (2 * Math.E - Math.exp(0.6) - 1);
  expectCovered(integrate(g, { bounds: cube(2), breaks: [[0.25], [0.6]], seed: 4 }), truth, 1e-12);
});

test.each(['auto', 'mean'])('a sliver between two breaks is sampled under %s', (method) => {
  const g = ([x, y]) => x + y + 1e3 * (x > 0.3 && x < 0.30001);
  // Missing it would cost 0.01.
  expectClose(integrate(g, { bounds: cube(2), breaks: [[0.3, 0.30001], []], method, seed: 4 }).value, 1.01, 1e-3);
});

describe('under a law', () => {
  test('each coordinate gets its own polynomials', () => {
    const parts = [normal({ mean: [0] }), gamma({ shape: 3 }), beta({ alpha: 2, beta: 1 }), lognormal({ sigma: 0.25 })];
    const g = ([z, x, b, l]) => Math.cos(z) * Math.exp(-x / 4) * Math.exp(b) * l;
    const truth = Math.exp(-1 / 2) * 1.25 ** -3 * 2 * Math.exp(1 / 32);
    expectCovered(expectation(g, { distribution: independent(parts), seed: 5 }), truth, 1e-8);
  });

  test('a formula that changes far out is allowed for', () => {
    // E[exp(Z/2); Z < 4.5] = e^(1/8) Φ(4), for Z = (z₁ + z₂)/√2.
    const g = ([a, b]) => (a + b < 4.5 * Math.SQRT2 ? Math.exp((a + b) / Math.sqrt(8)) : 0);
    const truth = Math.exp(1 / 8) * (1 - 3.167124183311986e-5);
    for (let seed = 1; seed <= 5; seed++) {
      const { value, stdError, warnings } = expectation(g, { distribution: normal({ mean: [0, 0] }), n: 2048, seed });
      expect(warnings.length > 0 || Math.abs(value - truth) < 5 * stdError).toBe(true);
    }
  });
});

describe('a pole in a corner', () => {
  test.each([
    ['1/r', (r) => 1 / r, 2 * Math.asinh(1), 1e-3],
    ['log r', Math.log, (Math.LN2 + Math.PI / 2 - 3) / 2, 1e-5],
    ['r, which has none', (r) => r, (Math.SQRT2 + Math.asinh(1)) / 3, 1e-8],
  ])('%s is accurate, and within its bar', (_, of, truth, largestError) => {
    expectCovered(
      integrate(([x, y]) => of(Math.hypot(x, 1 - y)), { bounds: cube(2), seed: 1 }),
      truth,
      largestError,
    );
  });

  test.each([
    [0, 1],
    [1000, -1],
  ])('is warped before it is interpolated: %i + %i/(1 − xy)', (offset, sign) => {
    const result = integrate(([x, y]) => offset + sign / (1 - x * y), { bounds: cube(2), n: 2048, seed: 2 });
    // An interpolant of the pole itself has a standard error above 1e-3.
    expectCovered(result, offset + (sign * Math.PI ** 2) / 6, 2e-4);
  });
});

describe('no point is evaluated twice', () => {
  function distinctRun(solve, g, options) {
    const seen = new Set();
    const result = solve((x) => seen.add(`${x}`) && g(x), options);
    expect(seen.size).toBe(result.n);
    return result;
  }

  test('by the test for a pole at a face', () => {
    const g = ([x, y]) => Math.log(1 + 100 * (x - 0.5) ** 2) + Math.cos(20 * x * y) * x;
    const truth = Math.log(26) - 2 + 0.4 * Math.atan(5) + (1 - Math.cos(20)) / 400;
    expectCovered(distinctRun(integrate, g, { bounds: cube(2), seed: 1 }), truth, 1e-10);
  });

  test('by the probes of the tails, when they refuse a surrogate', () => {
    const g = (x) => Math.exp(x[0] / 2) * (x[1] > 4.5 ? -1000 : 1);
    const result = distinctRun(expectation, g, { distribution: normal({ mean: list(5, () => 0) }), n: 4096, seed: 3 });
    expect(result.diagnostics.abandonedNodes).toBeGreaterThan(0);
  });
});

test('a tolerance stops the run long before its cap', () => {
  const result = integrate(exponentOfSum, { bounds: cube(6), relTol: 1e-9, minEvaluations: 0, seed: 6 });
  expectClose(result.value, (Math.E - 1) ** 6, 1e-9);
  expect([codes(result), result.n < 2000]).toEqual([[], true]);
});

test('noise costs at most the trial', () => {
  const uniform = new Random(7).oneAtATime();
  const result = integrate((x) => exponentOfSum(x) + uniform() - 0.5, { bounds: cube(3), seed: 7 });
  expect(result.diagnostics.surrogate).toBeUndefined();
  expect(result.diagnostics.abandonedNodes).toBeLessThan(8192 / 6);
  expect(Math.abs(result.value - (Math.E - 1) ** 3)).toBeLessThan(5 / Math.sqrt(12 * 8192));
});

test('points are asked for in batches, and the result is that of the synchronous call', async () => {
  const g = ([x, y, z]) => [1 / (1 + x + y * z), Math.cos(x * y + z)];
  const options = { bounds: cube(3), n: 4096, seed: 8 };
  let batches = 0;
  const batch = ({ data, rows }) => ++batches && list(rows, (i) => g(data.subarray(3 * i, 3 * i + 3)));
  expect(await integrateAsync({ batch }, options)).toEqual(integrate(g, options));
  expect(batches).toBeLessThan(4096 / 10);
});

describe('by name', () => {
  const options = { bounds: cube(3), n: 2048, seed: 9 };

  test.each(['sparse', 'tensorTrain'])('%s can be demanded', (interpolant) => {
    const result = integrate(exponentOfSum, { ...options, method: { type: 'surrogate', interpolant } });
    expectCovered(result, (Math.E - 1) ** 3, 1e-11);
    expect([result.method, result.diagnostics.surrogate]).toEqual(['surrogate', interpolant]);
  });

  test('a demanded surrogate still covers a jump that it cannot follow', () => {
    expectCovered(
      integrate(([x, y]) => Number(x + y < 1), { ...options, method: 'surrogate' }),
      0.5,
      0.2,
    );
  });

  test.each([1, 3])('it can be turned off in %i dimensions', (d) => {
    const result = integrate(exponentOfSum, {
      ...options,
      bounds: cube(d),
      method: { type: 'auto', surrogate: false },
    });
    expect([result.method, result.diagnostics.surrogate]).toEqual(['polynomial', undefined]);
  });

  test.each([
    [{ sampler: 'sobol' }, 'UNSUPPORTED', /needs the sampler 'auto'/],
    [{ n: 100 }, 'TOO_FEW_POINTS', /at least 128/],
    [{ method: { type: 'surrogate', interpolant: 'piecewise' } }, 'UNSUPPORTED', /needs one dimension; got 3/],
  ])('%o is refused before any evaluation', (own, code, message) => {
    const g = () => expect.unreachable();
    expectRefusal(() => integrate(g, { ...options, method: 'surrogate', ...own }), code, message);
  });

  test('finished draws cannot have one', () => {
    expectRefusal(() => estimate([1, 2, 4], {}, 'surrogate'), 'UNSUPPORTED', /points of its own choosing/);
  });
});
