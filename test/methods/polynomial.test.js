import fc from 'fast-check';
import { expect, test } from 'vitest';
import { estimate, expectation, integrate, normal, uniform } from '../../src/index.js';
import { countTerms, listTerms } from '../../src/methods/regression/terms.js';
import { expectClose, expectRefusal, list, sum } from '../support/index.js';

const cube = (d) => list(d, () => [0, 1]);
const onBox = (g, bounds, method, n = 600) =>
  integrate(g, { bounds, n, seed: 1, sampler: 'random', method: { type: 'polynomial', ...method } });

test('terms are counted and listed as brute force finds them', () => {
  const small = fc.integer({ min: 1, max: 4 });
  const limits = fc.record({
    dimension: small,
    degree: small,
    interactions: small,
    totalDegree: fc.integer({ min: 1, max: 17 }),
  });
  const property = fc.property(limits, (given) => {
    const { dimension, degree, interactions, totalDegree } = given;
    const all = list((degree + 1) ** dimension, (code) =>
      list(dimension, (c) => Math.floor(code / (degree + 1) ** c) % (degree + 1)),
    );
    const expected = all.filter(
      (powers) => sum(powers) <= totalDegree && powers.filter(Boolean).length <= interactions,
    );
    const terms = listTerms(given);
    const listed = [list(dimension, () => 0)];
    for (let t = 1; t < terms.parents.length; t++) {
      const factor = terms.factors[t];
      listed.push(listed[terms.parents[t]].with(Math.floor(factor / (terms.degree + 1)), factor % (terms.degree + 1)));
    }
    expect(listed.map(String).sort()).toEqual(expected.map(String).sort());
    expect(countTerms(given)).toBe(expected.length - 1);
  });
  fc.assert(property, { seed: 3, numRuns: 150 });
});

test('a tensor basis is exact up to its degree in each coordinate', () => {
  const result = onBox(
    ([a, b]) => a ** 3 * b ** 3 + b,
    [
      [0, 2],
      [-1, 3],
    ],
    { degree: 3 },
  );
  expectClose(result.value, 4 * 20 + 2 * 4, 1e-12);
  expect(result.diagnostics.controls).toBe(15);
});

test("degree 6 with pairs gives the paper's 240 controls, exact on pairs but not on triples", () => {
  const [pair, triple] = onBox(
    ([a, b, c, d]) => [a ** 6 * d ** 5, a * b * c],
    cube(4),
    { degree: 6, interactions: 2 },
    2000,
  );
  expect(pair.diagnostics.controls).toBe(240);
  expectClose(pair.value, 1 / 42, 1e-11);
  expect(triple.stdError).toBeGreaterThan(1e-5);
});

test('Hermite polynomials are exact under a correlated normal law', () => {
  const distribution = normal({
    mean: [1, -2],
    covariance: [
      [2, 0.6],
      [0.6, 1],
    ],
  });
  const method = { type: 'polynomial', totalDegree: 4 };
  const g = ([a, b]) => (a - 1) ** 2 * (b + 2) ** 2;
  expectClose(expectation(g, { distribution, method, sampler: 'random', n: 400, seed: 2 }).value, 2 + 2 * 0.36, 1e-12);
});

test("another law's polynomials are reweighted by f*/f", () => {
  // Under N(0, 1), g = 5 + (x² − 1/3) f*/f with f* uniform on [−1, 1] lies in the span.
  const g = ([x]) => 5 + (Math.abs(x) < 1 ? (x * x - 1 / 3) * Math.exp((x * x) / 2) : 0);
  const method = { type: 'polynomial', degree: 2, basis: uniform([[-1, 1]]) };
  const distribution = normal({ mean: [0], covariance: [[1]] });
  expectClose(expectation(g, { distribution, method, sampler: 'random', n: 300, seed: 3 }).value, 5, 1e-13);
});

test('names the cause of bad input', () => {
  const sample = { points: list(20, (i) => i / 18), distribution: uniform([[0, 1]]) };
  const g = list(20, Math.sin);
  expectRefusal(() => estimate(g, sample, 'polynomial'), 'OUTSIDE_SUPPORT', /Row 19/);
  expectRefusal(() => estimate(g, { points: sample.points }, 'polynomial'), 'MISSING_INPUT', /sample.distribution/);
  expectRefusal(
    () => onBox(() => 1, cube(1), { basis: uniform([[0, 2]]) }),
    'OUTSIDE_SUPPORT',
    /beyond the target's support/,
  );
  expectRefusal(() => onBox(() => 1, cube(50), { degree: 10 }), 'LIMIT_EXCEEDED', /number of controls/);
  expectRefusal(() => onBox(() => 1, cube(3), { degree: 1e9 }), 'LIMIT_EXCEEDED', /number of controls/);
});

test('on Sobol points the interval allows for a high Hermite degree that extrapolates', () => {
  const method = { type: 'polynomial', degree: 8 };
  const covered = list(40, (seed) => {
    const { interval } = expectation(([x]) => Math.abs(x), {
      distribution: normal(),
      n: 500,
      sampler: 'sobol',
      method,
      seed,
    });
    return interval[0] < Math.sqrt(2 / Math.PI) && Math.sqrt(2 / Math.PI) < interval[1];
  });
  // At a coverage of 90%, fewer than 30 has a chance of 0.15%.
  expect(covered.filter(Boolean).length).toBeGreaterThanOrEqual(30);
});
