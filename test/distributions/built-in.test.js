import { describe, expect, test } from 'vitest';
import { readLaw } from '../../src/distributions/read-law.js';
import {
  beta,
  exponential,
  gamma,
  independent,
  lognormal,
  mixture,
  normal,
  studentT,
  uniform,
} from '../../src/index.js';
import { weightedMoments } from '../../src/linalg/moments.js';
import { Random } from '../../src/random/random.js';
import { sobolPoints } from '../../src/random/sobol.js';

const SPREAD = [
  [2, 0.6, -0.3],
  [0.6, 1, 0.2],
  [-0.3, 0.2, 0.5],
];

// Each log density is from scipy.stats, at the point given.
const CASES = {
  uniform: [
    uniform([
      [0, 2],
      [-1, 3],
    ]),
    [1, 1],
    -2.0794415416798357,
  ],
  normal: [normal({ mean: [1, 2, 3], covariance: SPREAD }), [0.5, 1, 2], -3.8365311228328354],
  diagonal: [normal({ mean: 1, sd: [2, 3] }), [0.5, 1], -3.6608865356374003],
  student: [studentT({ mean: [1, 2, 3], scale: SPREAD, df: 9.5 }), [0.5, 1, 2], -3.976208818162931],
  student1: [studentT({ mean: 1, scale: 4, df: 12 }), [0.5], -1.6666614410047267],
  lognormal: [lognormal({ mu: 0.3, sigma: 0.4 }), [0.5], -2.3918172528148487],
  gamma: [gamma({ shape: 2.5, rate: 4 }), [0.5], 0.14133226148688927],
  exponential: [exponential({ scale: 3 }), [0.5], -1.2652789553347765],
  beta: [beta({ alpha: 0.7, beta: 3 }), [0.5], -0.704292307378131],
  mixture: [mixture([normal({ mean: -2 }), gamma({ shape: 3 })], [1, 3]), [0.5], -2.7928840955412477],
  independent: [independent([exponential(), normal({ mean: [0, 0] })]), [0.5, 1, 2], -4.837877066409345],
};

describe.each(Object.entries(CASES))('%s', (_, [distribution, x, expected]) => {
  const law = readLaw(distribution, 'distribution');
  const { logDensity, gradient } = distribution;
  const n = 2 ** 14;
  const net = law.fromUniform.apply(sobolPoints(n, law.fromUniform.dimension, { seed: 1 }));
  const momentsOf = (points) => weightedMoments(points, new Float64Array(n).fill(1 / n));

  test('has the right density and gradient', () => {
    expect(logDensity(x)).toBeCloseTo(expected, 12);
    x.forEach((_, j) => {
      const slope = (logDensity(x.with(j, x[j] + 1e-6)) - logDensity(x.with(j, x[j] - 1e-6))) / 2e-6;
      expect(gradient(x)[j]).toBeCloseTo(slope, 7);
    });
  });

  test('draws points with its stated moments, by either route', () => {
    const { mean, covariance } = law.moments;
    const sd = mean.map((_, j) => Math.sqrt(covariance.data[j * (x.length + 1)]));
    for (const got of [net, law.draw(new Random(1), n)].map(momentsOf)) {
      // Four standard errors, for a kurtosis up to the exponential law's 9.
      for (const [j, value] of got.mean.entries()) expect(Math.abs(value - mean[j])).toBeLessThan((4 * sd[j]) / 128);
      for (const [k, value] of got.covariance.data.entries()) {
        const unit = sd[k % x.length] * sd[Math.floor(k / x.length)];
        expect(Math.abs(value - covariance.data[k])).toBeLessThan((4 * Math.sqrt(8) * unit) / 128);
      }
    }
  });

  test.runIf(law.standardForm)('has a standard form with the moments of its family', () => {
    const { mean, covariance } = momentsOf(law.standardForm.apply(net));
    law.standardForm.families.forEach((family, j) => {
      expect(mean[j]).toBeCloseTo(0, 2);
      expect(covariance.data[j * (x.length + 1)]).toBeCloseTo(family === 'legendre' ? 1 / 3 : 1, 2);
    });
  });

  test.runIf(x.length === 1)('has a CDF whose slope is its density', () => {
    const [low, high] = law.cdf(Float64Array.of(x[0] - 1e-6, x[0] + 1e-6));
    expect((high - low) / 2e-6).toBeCloseTo(Math.exp(expected), 7);
  });

  test('survives JSON and structuredClone', () => {
    for (const copy of [JSON.parse(JSON.stringify(distribution)), structuredClone(distribution)]) {
      expect(readLaw(copy, 'copy').draw(new Random(2), 5)).toEqual(law.draw(new Random(2), 5));
    }
  });
});

test('densities vanish outside the support, and draws stay off its edge', () => {
  for (const distribution of [
    uniform([0, 1]),
    lognormal(),
    gamma({ shape: 0.01 }),
    beta({ alpha: 0.01, beta: 0.01 }),
  ]) {
    expect(distribution.logDensity(-1)).toBe(-Infinity);
    const law = readLaw(distribution, 'distribution');
    expect(law.logDensities(law.draw(new Random(1), 5000)).every(Number.isFinite)).toBe(true);
  }
});

test('a Student law with huge df is the normal law', () => {
  expect(studentT({ mean: [0, 0], df: 1e15 }).logDensity([1, 2])).toBeCloseTo(-2.5 - Math.log(2 * Math.PI), 12);
});

test('later changes to the input do not reach the distribution', () => {
  const mean = Float64Array.of(0, 0);
  const distribution = normal({ mean });
  mean[0] = 5;
  expect(Array.from(distribution.gradient([1, 1]))).toEqual([-1, -1]);
});

test.each([
  [
    () =>
      normal({
        covariance: [
          [1, 2],
          [2, 1],
        ],
      }),
    /normal.covariance is not positive definite/,
  ],
  [
    () =>
      normal({
        covariance: [
          [1, 0.5],
          [0, 1],
        ],
      }),
    /symmetric/,
  ],
  [() => normal({ mean: [0, 0], covariance: [1, 1, 1] }), /dimension 3, but the mean has 2/],
  [() => normal({ mean: [0, NaN] }), /NaN at row 1/],
  [() => normal({ covariance: -1 }), /positive/],
  [() => normal({ covarience: 1 }), /Did you mean 'covariance'/],
  [() => normal().logDensity([1, 2]), /x has 2 entries/],
  [() => studentT({}), /df is required/],
  [() => uniform([[0, Infinity]]), /finite length/],
  [() => uniform([[1, 0]]), /low < high/],
  [() => gamma({ shape: 1, rate: 1, scale: 1 }), /not both/],
  [() => mixture([normal(), normal({ mean: [0, 0] })]), /components\[1\] has dimension 2/],
  [() => mixture([normal(), normal()], [0, 0]), /positive/],
  [() => readLaw({ type: 'norml' }, 'distribution'), /Did you mean 'normal'/],
])('bad input is refused: %#', (make, message) => {
  expect(make).toThrow(message);
});
