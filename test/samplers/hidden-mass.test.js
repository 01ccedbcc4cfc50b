// Mass that a sample would miss, in two or more dimensions. Every value is a closed form.
import { describe, expect, test } from 'vitest';
import { cube } from '../../bench/problems/cube.js';
import { normalCdf } from '../../bench/problems/normal.js';
import { beta, expectation, gamma, independent, integrate, mixture, normal, uniform } from '../../src/index.js';
import { codes, expectCovered, expectRefusal, list, sum } from '../support/index.js';

const LINE = [-Infinity, Infinity];
const standard = (d) => normal({ mean: list(d, () => 0) });
const bell = (x, mean, sd) => Math.exp(-(((x - mean) / sd) ** 2) / 2) / sd / Math.sqrt(2 * Math.PI);

/** Each of a few runs is within five standard errors, and those are small beside what was hidden. */
function expectFound(g, options, truth, largestError) {
  for (let seed = 1; seed <= 4; seed++) {
    const { value, stdError } = (options.bounds ? integrate : expectation)(g, { ...options, seed });
    expect(stdError).toBeLessThan(largestError);
    expect(Math.abs(value - truth)).toBeLessThan(5 * stdError);
  }
}

describe('an event', () => {
  test('in a corner is found under a tolerance that the rest meets at once', () => {
    const g = ([a, b, c]) => a + b + c + 1e6 * (a + b + c > 2.97);
    expectFound(g, { bounds: cube(3), relTol: 0.05, minEvaluations: 0 }, 6, 0.15);
  });

  test('that leans on two faces of ten is found', () => {
    const g = (x) => sum(x) + 2e6 * (x[3] + x[8] > 1.999);
    expectFound(g, { bounds: cube(10) }, 6, 0.1);
  });

  test('in a sliver of a uniform input is found', () => {
    const distribution = independent([normal(), uniform([[0, 1]])]);
    expectFound(([z, u]) => 100 + 10 * z + 1e5 * (u < 1e-4), { distribution }, 110, 0.5);
  });

  test.each([0, 4, 9])('in the tail of input %i of ten is found', (j) => {
    expectFound((x) => 10 + sum(x) + 1e4 * (x[j] > 4), { distribution: standard(10) }, 10 + 1e4 * normalCdf(-4), 0.02);
  });

  test('in the tail of one of fifty correlated inputs is found after a rotation', () => {
    const covariance = list(50, (i) => list(50, (j) => 0.5 ** Math.abs(i - j)));
    const variance = sum(covariance.flat());
    const g = (x) => Math.max(0, sum(x)) / Math.sqrt(variance) + (x[37] < -5) / normalCdf(-5);
    expectFound(g, { distribution: normal({ mean: list(50, () => 0), covariance }) }, 1 + bell(0, 0, 1), 0.1);
  });

  test('at each of ten faces is found with a thousand evaluations', () => {
    const g = (x) => Number(Math.max(...x) > 5) / (10 * normalCdf(-5));
    expectFound(g, { distribution: standard(10), n: 1000 }, 1 - 4.5 * normalCdf(-5), 0.25);
  });

  test('that fills half of a face is found', () => {
    expectFound(([x, y]) => x + 2e7 * (x < 1e-7 && y > 0.5), { bounds: cube(2) }, 1.5, 0.05);
  });

  test('beyond limits on two normal inputs together is found', () => {
    const g = ([x, y]) => x + y + (Math.min(x, y) > 4) / normalCdf(-4) ** 2;
    expectFound(g, { distribution: standard(2) }, 1, 0.05);
  });

  test('is found for each of several limits on one input', () => {
    const limits = [3, 5, 7];
    const results = expectation(([x]) => limits.map((limit) => Number(x > limit)), {
      distribution: standard(2),
      seed: 1,
    });
    for (const [k, limit] of limits.entries()) expectCovered(results[k], normalCdf(-limit), 0.1 * normalCdf(-limit));
  });

  test('of the second output is found', () => {
    const [plain, capped] = integrate(([x, y]) => [x * y, Math.min(x + y, 1.99)], { bounds: cube(2), seed: 1 });
    expectCovered(plain, 1 / 4, 1e-12);
    expectCovered(capped, 1 - 0.01 ** 3 / 6, 2e-8);
  });
});

test('a narrow peak along a break is found', () => {
  expectFound(([x, y]) => x + y + bell(y, 0.37, 1e-7), { bounds: cube(2), breaks: [[], [0.37]] }, 2, 0.02);
});

test('a narrow peak where two breaks cross is found', () => {
  const g = ([x, y]) => x * y + bell(x, 0.3, 1e-4) * bell(y, 0.7, 1e-4);
  expectFound(g, { bounds: cube(2), breaks: [[0.3], [0.7]] }, 1.25, 0.02);
});

test('a narrow peak at a break of a correlated input is found', () => {
  const covariance = list(2, (i) => list(2, (j) => (i === j ? 1 : 0.5)));
  const options = { distribution: normal({ mean: [0, 0], covariance }), breaks: [[], [1]] };
  expectFound(([x, y]) => x + bell(y, 1, 1e-5), options, bell(1, 0, 1), 0.01);
});

test('a smooth peak on a slope does not warn', () => {
  const g = ([x, y]) => 1 + x * y + bell(x, 0.3, 0.01) * bell(y, 0.7, 0.01);
  expectCovered(integrate(g, { bounds: cube(2), seed: 1 }), 2.25, 1e-3);
});

describe('where only the search goes', () => {
  const refusing = (isRefused, value) => {
    if (isRefused) throw new Error('out of range');
    return value;
  };

  test('a table may have no entry', () => {
    const table = list(12, (k) => k - 5.5);
    expectFound(([x]) => table[Math.floor(x + 6)], { distribution: standard(2), n: 1000 }, 0, 0.02);
  });

  test('a bound may throw', () => {
    const bounds = [
      [0, 1],
      [0, ([x]) => refusing(x < 1e-9, x)],
    ];
    expectFound(([x, y]) => Math.abs(x - 2 * y), { bounds }, 1 / 6, 1e-3);
  });

  test('a guard around a pole may throw', () => {
    const g = ([x, y]) => refusing(Math.abs(x - 0.3) < 1e-9, 2 * y * Math.log(Math.abs(x - 0.3)));
    expectFound(g, { bounds: cube(2) }, 0.3 * Math.log(0.3) + 0.7 * Math.log(0.7) - 1, 2e-3);
  });
});

test('a narrow peak inside is found by its foot, where a fit is exact', () => {
  const g = ([x, y]) => x + y + bell(x, 0.62, 0.002) * bell(y, 0.21, 0.002);
  expectFound(g, { bounds: cube(2) }, 2, 0.02);
});

test.each([30, -3000])('a second bump on the plane at %i is found', (far) => {
  const g = ([x, y]) =>
    bell(x, 0, 1) * bell(y, 0, 1) + bell(x, far, Math.abs(far) / 10) * bell(y, 30, Math.abs(far) / 10);
  expectFound(g, { bounds: [LINE, LINE] }, 2, 0.02);
});

describe('a light component of a mixture is sampled', () => {
  const lopsided = (means) =>
    mixture(
      means.map((mean) => normal({ mean, sd: 1 })),
      [1 - 1e-4, 1e-4],
    );

  test('in two dimensions', () => {
    const distribution = lopsided([
      [100, 0],
      [1e6, 0],
    ]);
    expectFound(([x, y]) => x + y, { distribution }, 199.99, 0.05);
  });

  test.each([128, 150, 256])('within n = %i', (n) => {
    const distribution = lopsided([
      [0, 0],
      [30, 0],
    ]);
    for (const seed of [1, 2, 3]) expect(expectation(sum, { distribution, n, seed }).n).toBeLessThanOrEqual(n);
  });

  test('beside another input', () => {
    expectFound(([x, y]) => x + y, { distribution: independent([normal(), lopsided([100, 1e6])]) }, 199.99, 0.05);
  });
});

describe('a pole inside the box', () => {
  /** ∫ 1/r over a rectangle with the pole at a corner. */
  const overRectangle = (a, b) => a * Math.asinh(b / a) + b * Math.asinh(a / b);
  const around = (a, b) => sum([a, 1 - a].flatMap((x) => [b, 1 - b].map((y) => overRectangle(x, y))));
  const pole = (a, b) => (x) => 1 / Math.hypot(x[0] - a, x[1] - b);
  const alongLine = ([x, y]) => Math.exp(y) / Math.sqrt(Math.abs(x - 0.3));
  const overLine = 2 * (Math.E - 1) * (Math.sqrt(0.3) + Math.sqrt(0.7));

  test('at a point gets ten digits', () => {
    expectFound(pole(0.3, 0.6), { bounds: cube(2) }, around(0.3, 0.6), 1e-10);
  });

  test('at a point meets a loose tolerance honestly', () => {
    expectFound(pole(0.3, 0.6), { bounds: cube(2), relTol: 0.05 }, around(0.3, 0.6), 0.01);
  });

  test('at two points mostly gets three digits', () => {
    const g = (x) => pole(0.3, 0.6)(x) + pole(0.8, 0.25)(x);
    const errors = list(5, (seed) => {
      const { value } = integrate(g, { bounds: cube(2), n: 16_384, seed });
      return Math.abs(value / (around(0.3, 0.6) + around(0.8, 0.25)) - 1);
    });
    expect(errors.sort((a, b) => a - b)[2]).toBeLessThan(5e-4);
  });

  test.each([[[[0.3], []]], [undefined]])('along a line with breaks %j gets eight digits', (breaks) => {
    expectFound(alongLine, { bounds: cube(2), breaks }, overLine, 5e-8);
  });

  test('of an order that no power makes analytic keeps an honest bar', () => {
    const g = ([x, y]) => 2 * y * Math.abs(x - 0.41) ** -0.65;
    expectFound(g, { bounds: cube(2), n: 4096 }, (0.41 ** 0.35 + 0.59 ** 0.35) / 0.35, 1e-4);
  });

  test('along the diagonal is never evaluated', () => {
    expectFound(([x, y]) => Math.abs(x - y) ** -0.3, { bounds: cube(2) }, 2 / 0.7 / 1.7, 0.02);
  });

  test('that is not integrable warns', () => {
    expect(codes(integrate((x) => pole(0.3, 0.6)(x) ** 2, { bounds: cube(2), seed: 1 }))).toContain('NOT_CONVERGED');
  });
});

test('noise from a formula that cancels at a face is not taken for mass', () => {
  // Si(1) + cos 1 − 1.
  const truth = 0.946083070367183 + Math.cos(1) - 1;
  const { value } = integrate(([x, y]) => (2 * y * (1 - Math.cos(x))) / (x * x), { bounds: cube(2), seed: 1 });
  expect(Math.abs(value - truth)).toBeLessThan(1e-9);
});

test.each([
  [gamma({ shape: 0.001 }), Math.log],
  [beta({ alpha: 1, beta: 0.1 }), (x) => Math.log(1 - x)],
])('mass that rounds to an end beside other inputs warns only if the integrand is singular there', (law, singular) => {
  const options = { distribution: independent([normal(), law]), seed: 1 };
  expect(codes(expectation(([z, x]) => z + singular(x), options))).toContain('NOT_CONVERGED');
  expect(codes(expectation(([z, x]) => z + x, options))).not.toContain('NOT_CONVERGED');
});

describe('minEvaluations', () => {
  const run = (options) => integrate(([x, y]) => x + y, { bounds: cube(2), relTol: 0.1, seed: 1, ...options }).n;

  test('is 4,096 by default, or a quarter of n', () => {
    expect(run()).toBe(4096);
    expect(run({ n: 4000 })).toBe(1000);
  });

  test('may be lowered or raised, with any sampler', () => {
    expect(run({ minEvaluations: 0 })).toBeLessThan(1024);
    expect(run({ minEvaluations: 10_000 })).toBe(10_000);
    expect(run({ minEvaluations: 10_000, sampler: 'random' })).toBe(10_000);
  });

  test('cannot exceed n', () => {
    expectRefusal(() => run({ minEvaluations: 500, n: 400 }), 'INVALID_INPUT', /minEvaluations is 500/);
  });
});
