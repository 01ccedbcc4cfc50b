import erfc from '@stdlib/math-base-special-erfc';
import gammainc from '@stdlib/math-base-special-gammainc';
import { describe, expect, test } from 'vitest';
import {
  beta,
  exponential,
  gamma,
  independent,
  lognormal,
  mixture,
  normal,
  probability,
  studentT,
  uniform,
} from '../../src/index.js';
import { codes, expectCovered, expectRefusal, list, sum } from '../support/index.js';

const tail = (z) => erfc(z / Math.SQRT2) / 2;
const standard = (d) => normal({ mean: list(d, () => 0) });
const first = (x) => x[0];
const ownExponential = { dimension: 1, quantile: (u) => -Math.log1p(-u) };
const boxMuller = {
  dimension: 1,
  sample: (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random()),
};

function expectFinds(truth, score, options) {
  const { value, stdError, warnings } = probability(score, { seed: 1, ...options });
  expect(warnings).toEqual([]);
  expect(Math.abs(value - truth)).toBeLessThan(4.5 * stdError);
  expect(Math.abs(value / truth - 1)).toBeLessThan(options.n ? 0.15 : 0.05);
}

test.each([
  ['both of two normals above 6', tail(6) ** 2, (x) => Math.min(...x), standard(2), 6],
  ['either of two normals above 6', 2 * tail(6), (x) => Math.max(...x), standard(2), 6],
  ['twenty regions', 20 * tail(5), (x) => Math.max(...x.map(Math.abs)), standard(10), 5],
  [
    'a region that the score gives no sign of',
    tail(6) + tail(5.9),
    (x) => Math.max(x[0], 10 * (x[1] - 5.3)),
    standard(2),
    6,
  ],
  ['a sum of 40 inputs', tail(6), (x) => sum(x) / Math.sqrt(40), standard(40), 6],
  ['a score of 0 or 1', tail(8 / Math.SQRT2), (x) => Number(x[0] + x[1] > 8), standard(2), 0.5],
  ['a tiny ball', gammainc(5e-7, 1.5), (x) => -Math.hypot(...x), standard(3), -1e-3],
])('%s, within 5%', (_, truth, score, distribution, threshold) =>
  expectFinds(truth, score, { distribution, threshold }),
);

test.each([
  [
    'correlated normal',
    normal({
      mean: [1, 0],
      covariance: [
        [4, 1],
        [1, 1],
      ],
    }),
    18.4,
    tail(8.7),
  ],
  ['lognormal', lognormal({ mu: 1, sigma: 2 }), Math.exp(18.4), tail(8.7)],
  ['exponential', exponential({ rate: 2 }), 20.5, Math.exp(-41)],
  ['gamma', gamma({ shape: 2, scale: 3 }), 135, 46 * Math.exp(-45)],
  ['beta', beta({ alpha: 1, beta: 60 }), 0.5, 2 ** -60],
  ['uniform', uniform([-1, 0]), -1e-18, 1e-18],
  ['Cauchy', studentT({ df: 1 }), 1e17, 1e-17 / Math.PI],
  ['bivariate Cauchy', studentT({ mean: [0, 0], df: 1 }), 1e17, 1e-17 / Math.PI],
  ['mixture with a rare part', mixture([normal(), normal({ sd: 3 })], [1, 1e-5]), 6, tail(6) + 1e-5 * tail(2)],
  ['product with a part of my own', independent([exponential(), ownExponential]), 41, Math.exp(-41)],
  ['JSON copy', JSON.parse(JSON.stringify(exponential())), 41, Math.exp(-41)],
  ['quantile function', ownExponential, 25, Math.exp(-25)],
  ['sampling function', boxMuller, 5, tail(5)],
])('the far tail of a %s', (_, distribution, threshold, truth) =>
  expectFinds(truth, first, { distribution, threshold, n: 6000 }),
);

test('common events, with intervals inside [0, 1]', () => {
  for (const z of [2, 0, -2]) expectFinds(tail(z), first, { distribution: normal(), threshold: z, n: 2000 });
  const sure = probability(first, { distribution: normal(), threshold: -7, n: 1000, seed: 1 });
  expect([sure.value, sure.interval[1], codes(sure)]).toEqual([1, 1, ['NO_VARIATION']]);
  expect(sure.interval[0]).toBeLessThan(1 - 3 / 1000);
});

test.each([2, 17, 31, 32, 100, 3000])('calls the score exactly n = %i times, and repeats with its seed', (n) => {
  let calls = 0;
  const options = { distribution: standard(12), threshold: 9, n };
  const result = probability((x) => sum(x) + 0 * calls++, options);
  expect([calls, result.n]).toEqual([n, n]);
  expect(result.interval).toEqual(result.interval.map((end) => Math.min(1, Math.max(0, end))));
  expect(probability(sum, { ...options, seed: result.diagnostics.seed })).toEqual(result);
});

test.each([
  ['bounded', (x) => Math.sin(x[0])],
  ['constant', () => 0],
  ['too slow', (x) => x[0] / 1000],
])('a %s score that never passes gives a warning and a bound', (_, score) => {
  const result = probability(score, { distribution: standard(2), threshold: 2, n: 3000, seed: 1 });
  expect([result.value, result.interval[0], codes(result)]).toEqual([0, 0, ['NOT_CONVERGED']]);
  expect(result.interval[1]).toBeGreaterThan(0);
});

test('warns when there are more regions than calls to find them', () => {
  const result = probability((x) => Math.max(...x), { distribution: standard(70), threshold: 5, n: 1500, seed: 1 });
  expect(codes(result)).toContain('NOT_CONVERGED');
});

test('the faces of one wide cone are not taken for separate regions', () => {
  // With correlation 1/2 the normals are differences from an eleventh, which is the largest with probability 1/11.
  const covariance = Array.from({ length: 10 }, (_, i) => Array.from({ length: 10 }, (_, j) => (i === j ? 1 : 0.5)));
  const distribution = normal({ mean: new Array(10).fill(0), covariance });
  expectFinds(1 / 11, (x) => -Math.max(...x), { distribution, threshold: 0 });
});

test('warns where uniform numbers run out of digits', () => {
  const at = (threshold) => codes(probability(first, { distribution: ownExponential, threshold, n: 4000, seed: 1 }));
  expect([at(35), at(40)]).toEqual([['PRECISION_LOST'], ['NOT_CONVERGED']]);
});

test('a score may overflow, and may be NaN where there is no probability', () => {
  const score = ([x]) => (x < -6 ? NaN : Math.exp(200 * x));
  expectFinds(tail(3.5), score, { distribution: normal(), threshold: Math.exp(700), n: 4000 });
});

describe('a score that fails', () => {
  const fail = () => {
    throw new Error('no solution');
  };
  const displacement = ([m, c1, c2, r, force, t]) =>
    Math.abs(((2 * force) / (c1 + c2)) * Math.sin((Math.sqrt((c1 + c2) / m) * t) / 2)) - 3 * r;
  const distribution = normal({ mean: [1, 1, 0.1, 0.5, 1, 1], sd: [0.05, 0.1, 0.01, 0.05, 0.2, 0.2] });

  test.each([
    ['is NaN at a negative stiffness', displacement],
    ['throws at any negative input', (x) => (x.some((value) => value <= 0) ? fail() : displacement(x))],
  ])('where next to no mass lies gives the answer, if it %s', (_, score) => {
    const results = list(12, (seed) => probability(score, { distribution, threshold: 0, seed }));
    // From 10 nets of 2²¹ of SciPy's Sobol points.
    for (const result of results) expectCovered(result, 0.028615, 3e-4);
    expect(results.some(({ diagnostics }) => diagnostics.nonFinitePoints > 0)).toBe(true);
  });

  test('well inside a rare event gives the answer', () => {
    const score = ([x]) => (x > 8.5 ? fail() : x);
    expectFinds(tail(6), score, { distribution: standard(3), threshold: 6 });
  });

  test('on more mass than the event has is refused, or warns with an interval that holds both readings', () => {
    const score = ([x, y]) => (y > 5 ? fail() : x);
    for (let seed = 0; seed < 8; seed++) {
      let result;
      try {
        result = probability(score, { distribution: standard(2), threshold: 7, seed });
      } catch (error) {
        expect(error.message).toMatch(/no solution/);
        continue;
      }
      expect(codes(result)).toContain('NOT_CONVERGED');
      expect(result.interval[1]).toBeGreaterThan(100 * tail(7));
    }
  });

  test('at an ordinary point is an error', () => {
    const run = () =>
      probability(([x, y]) => (y > 2 ? fail() : x), { distribution: standard(2), threshold: 4, seed: 1 });
    expectRefusal(run, 'CALLBACK_FAILED', /score threw at x.*no solution/);
  });
});

test('refuses bad input', () => {
  const using =
    (options, score = first) =>
    () =>
      probability(score, { distribution: normal(), threshold: 3, ...options });
  expectRefusal(using({ threshold: undefined }), 'MISSING_INPUT', /threshold/);
  expectRefusal(using({ threshold: NaN }), 'INVALID_INPUT', /threshold/);
  expectRefusal(using({ distribution: { dimension: 1, logDensity: first } }), 'MISSING_INPUT', /fromUniform/);
  expectRefusal(using({ distribution: standard(501) }), 'LIMIT_EXCEEDED', /501/);
  expectRefusal(using({ n: 3e9 }), 'LIMIT_EXCEEDED', /n is/);
  expectRefusal(
    using({}, () => NaN),
    'BAD_CALLBACK_RESULT',
    /score returned NaN at x/,
  );
  expectRefusal(
    using({}, (x) => x[0] > 3),
    'BAD_CALLBACK_RESULT',
    /number/,
  );
});
