// Each term of a bar against its formula, on terms small enough to work by hand.

import { describe, expect, test } from 'vitest';
import { asColumn, rowOf } from '../../src/core/matrix.js';
import { runSync } from '../../src/core/work.js';
import { draw, estimate, expectation, integrate, normal, probability } from '../../src/index.js';
import { replicatedPolynomial } from '../../src/methods/auto/replicated.js';
import { prepare } from '../../src/pipeline/prepare.js';
import { readSample } from '../../src/pipeline/sample.js';
import { averageRatios } from '../../src/rare/average-ratios.js';
import { tailAllowance } from '../../src/uncertainty/allowances/exact-fits.js';
import { gapFloor, jumpError } from '../../src/uncertainty/allowances/jumps.js';
import { errorBar, independent, reachOf } from '../../src/uncertainty/error-bar.js';
import { autoregression, expectClose, generator, list, mean } from '../support/index.js';

const Z = 1.959963984540054;
/** Student's 97.5% points. */
const T = { 7: 2.3646242515927853, 15: 2.131449545559776 };
const vector = (entries) => Float64Array.from(entries);
const evenDraws = (n, rest) => ({ n, weights: new Float64Array(n).fill(1 / n), ...rest });

describe('independent terms', () => {
  test('give their norm, their skewness, and fewer degrees of freedom the more one dominates', () => {
    const { stdError, skewness, degreesOfFreedom } = independent(
      vector([9, ...list(9, () => -1), ...list(90, () => 0)]),
      99,
    );
    // Σt² = 90, Σt³ = 720 and Σt⁴ = 6570: too few degrees of freedom, so the floor of 2 holds.
    expectClose([stdError, skewness, degreesOfFreedom], [Math.sqrt(90), 720 / 90 ** 1.5, 2], 1e-14);
    const twenty = independent(vector(list(100, (i) => (i < 20 ? (-1) ** i : 0))), 99);
    expectClose(twenty.degreesOfFreedom, 1 / (1 / 99 + 1 / 20 - 3 / 100), 1e-14);
  });

  test('lose a degree of freedom for each fitted parameter', () => {
    const influence = vector(list(10, (i) => (-1) ** i));
    expect(errorBar({ influence, parameters: 2 }, evenDraws(10)).degreesOfFreedom).toBe(7);
  });
});

describe('the interval', () => {
  test.each([0.3, -0.3])('reaches further on the side of the long tail, at skewness %s', (skewness) => {
    const further = T[7] + (2 * 0.3 * (2 * Z * Z + 1)) / 6;
    const expected = skewness > 0 ? [T[7], further] : [further, T[7]];
    expectClose(reachOf({ degreesOfFreedom: 7, skewness }, 0.95), expected, 1e-5);
  });

  test.each([1, -1])('misses a skewed mean as seldom on the hard side as on the other (sign %i)', (sign) => {
    // Student's interval for 30 exponential values falls short of the mean in 6.5% of samples, for the 2.5% promised.
    const shortfalls = list(2000, (seed) => {
      const { uniform } = generator(seed);
      const { interval } = estimate(list(30, () => -sign * Math.log(uniform())));
      return Number(interval.every((end) => sign * end < 1));
    });
    expect(mean(shortfalls)).toBeLessThan(0.025 + 3 * Math.sqrt(0.025 / 2000));
  });
});

test('an extra error adds in quadrature, and dilutes the skewness and the doubt about the bar', () => {
  const influence = vector([3, ...list(99, () => 0)]);
  const { stdError, skewness, degreesOfFreedom } = errorBar({ influence, extraError: 4 }, evenDraws(100));
  expectClose([stdError, skewness, degreesOfFreedom], [5, 3 / 5, 2 / (3 / 5)], 1e-14);
});

test('replicates and strata give the degrees of freedom of their designs', () => {
  const influence = vector(list(32, (i) => (-1) ** (i >> 2) + (-1) ** i));
  const labels = Int32Array.from(list(32, (i) => i >> 2));
  expectClose(errorBar({ influence }, evenDraws(32, { replicates: labels })).degreesOfFreedom, 7, 1e-14);
  expect(errorBar({ influence }, evenDraws(32, { strata: labels })).degreesOfFreedom).toBe(24);
});

test('a lone replicate, or strata of one point, fall back on the bar of independent points', () => {
  const influence = vector([3, -4, 0, 0]);
  expect(errorBar({ influence }, evenDraws(4, { replicates: new Int32Array(4) })).stdError).toBe(5);
  expect(errorBar({ influence }, evenDraws(4, { strata: Int32Array.of(0, 1, 2, 3) })).stdError).toBe(5);
});

test('a chain thins the degrees of freedom and raises the skewness by its autocorrelation time', () => {
  const values = autoregression(4000, 0.8, generator(1).normal).map((z) => z + (z * z) / 4);
  const centre = mean(values);
  const influence = vector(values.map((value) => value - centre));
  const [apart, chained] = [undefined, [4000]].map((chains) => errorBar({ influence }, evenDraws(4000, { chains })));
  const time = (chained.stdError / apart.stdError) ** 2;
  expect(time).toBeGreaterThan(5);
  expectClose(chained.degreesOfFreedom, apart.degreesOfFreedom / (2 * time - 1), 1e-12);
  expectClose(chained.skewness, apart.skewness * Math.sqrt(time), 1e-12);
});

describe('floors for what replicates miss together', () => {
  const nets = (n) =>
    evenDraws(n, { nets: true, replicates: Int32Array.from(list(n, (i) => Math.floor((8 * i) / n))) });

  test('a gap in the terms counts for about a point', () => {
    expectClose(gapFloor(vector(list(64, (i) => (i % 2) + i * 1e-9))), 1.1, 1e-6);
    expect(gapFloor(vector(list(64, (i) => i)))).toBe(0);
    const influence = vector(list(1024, (i) => (-1) ** i));
    expectClose(errorBar({ influence }, nets(1024)).stdError, 2.2, 1e-14);
  });

  test("the runs of a net bound its error, even if the nets' totals agree", () => {
    // Each net rises evenly, so its total vanishes, while its quarters have means of ±48 and ±16.
    const influence = vector(list(1024, (i) => (i % 128) - 63.5));
    const quarters = Math.sqrt(8 * 2 * ((32 * 48) ** 2 + (32 * 16) ** 2));
    expectClose(jumpError(influence, nets(1024)), (0.8 * quarters) / 2, 1e-12);
  });

  test.each([1, -1])('an unbounded tail counts by the gap between its 8th and 24th terms (sign %i)', (sign) => {
    // Terms 1/√rank, whose gaps grow by √3 towards the top. Neighbouring rows cancel, so no run shows them.
    const tail = (rank) => 1 / Math.sqrt(rank);
    const influence = vector(list(1024, (i) => sign * (i % 8 === 0 ? tail(i / 8 + 1) : -tail((i >> 3) + 1) / 7)));
    expectClose(jumpError(influence, nets(1024)), 8 * (tail(8) - tail(24)) * (Math.sqrt(3) - 0.8), 1e-12);
  });

  test('a floor that binds leaves the skewed part of the interval as long as it was', () => {
    const influence = vector(list(1024, (i) => (-1) ** i + (i < 128 ? 1e-3 : 0)));
    const [floored, plain] = [true, false].map((isNet) => errorBar({ influence }, { ...nets(1024), nets: isNet }));
    expect(floored.stdError).toBeGreaterThan(2 * plain.stdError);
    expectClose(floored.skewness * floored.stdError, plain.skewness * plain.stdError, 1e-12);
  });

  test.each([
    ['a jump beside a cell boundary', ([x]) => Number(x < 0.5003), 0.5003, {}],
    ['a jump between strata', ([x]) => x + (x < 0.5003), 1.0003, { sampler: 'stratified', method: 'mean' }],
    ['a logarithmic end', ([x]) => -Math.log(x), 1, { sampler: 'sobol', method: 'mean' }],
    ['a power at an end', ([x]) => x ** -0.25, 4 / 3, { sampler: 'sobol', method: 'mean' }],
  ])('cover %s', (_, g, truth, options) => {
    const results = list(300, (seed) => integrate(g, { bounds: [[0, 1]], n: 256, seed, ...options }));
    expect(silentShare(results, truth)).toBeLessThan(0.05 + 3 * Math.sqrt(0.05 / 300));
  });
});

function silentShare(results, truth) {
  return mean(
    results.map(({ interval: [low, high], warnings }) => !(warnings.length || (low <= truth && truth <= high))),
  );
}

test.each([
  ['exp z', ([z]) => Math.exp(z), Math.exp(0.5), { distribution: normal() }],
  ['cos 2z', ([z]) => Math.cos(2 * z), Math.exp(-2), { distribution: normal() }],
  ['√x', ([x]) => Math.sqrt(x), 2 / 3, { distribution: { type: 'uniform', bounds: [[0, 1]] } }],
  ['x to the 20th', ([x]) => x ** 20, 1 / 21, { distribution: { type: 'uniform', bounds: [[0, 1]] } }],
])('the bar of cross-fitted polynomials allows for the error that the halves share: %s', (_, g, truth, problem) => {
  const method = { type: 'auto', surrogate: false };
  const results = list(300, (seed) => expectation(g, { ...problem, sampler: 'sobol', method, n: 128, seed }));
  expect(silentShare(results, truth)).toBeLessThan(0.05 + 3 * Math.sqrt(0.05 / 300));
});

test.each([
  ['a share of their spread', ([x, y]) => Math.abs(x - y), (spread) => 0.6 * spread],
  ['twice their largest term', ([x, y]) => 9 * x * y + (x * y) ** 0.2, (spread, largest) => 2 * largest - spread],
])('cross-fitted polynomials add at least %s to the bar of the residuals', (_, g, floorOf) => {
  for (let seed = 1; seed <= 10; seed++) {
    const sample = draw({ bounds: list(2, () => [0, 1]), sampler: 'sobol', n: 256, seed });
    const draws = prepare(readSample(sample), 0);
    const values = asColumn(vector(list(256, (i) => g(rowOf(sample.points, i)))));
    const [{ method, influence, extraError }] = runSync(replicatedPolynomial.fit(draws, values));
    const floor = floorOf(errorBar({ influence }, draws).stdError, Math.max(...influence.map(Math.abs)));
    expect(method === 'mean' || extraError >= floor).toBe(true);
  }
});

describe('the bar of an exact fit', () => {
  test('holds the rounding of the values', () => {
    const { stdError } = integrate(([x]) => 1e6 + x, { bounds: [[0, 1]], n: 256, seed: 1 });
    expect(stdError).toBeGreaterThan(1e6 * Number.EPSILON);
  });

  test('holds what lies nearer to an end than doubles go', () => {
    // The last 1e-16 holds 0.04% of the integral.
    const { value, stdError } = integrate(([x]) => (1 - x) ** -0.79, { bounds: [[0, 1]], seed: 1 });
    expect(Math.abs(value - 1 / 0.21)).toBeLessThan(3 * stdError);
  });

  test.each([0, 1e4])('holds the error of differences of a log density near %s', (constant) => {
    const target = { dimension: 1, support: [[0, Infinity]], logDensity: ([x]) => constant + 2 * Math.log(x) - x };
    const { value, stdError } = expectation(([x]) => x, { target, n: 512, seed: 1 });
    expect(Math.abs(value - 3)).toBeLessThan(3 * stdError);
    expect(stdError).toBeLessThan(1e-5);
  });
});

describe('the bar of a rare event', () => {
  test("is that of its replicates' means and of one point", () => {
    // Sixteen replicates of ten points, with 4 and 6 hits by turns.
    const logRatios = vector(list(160, (i) => (i % 10 < (i % 20 < 10 ? 4 : 6) ? -3 : -Infinity)));
    const replicates = Int32Array.from(list(160, (i) => Math.floor(i / 10)));
    const { logScale, mean: share, stdError, below, above } = averageRatios({ logRatios, replicates }, 0.95);
    const expected = Math.hypot(0.1 / Math.sqrt(15), 1 / 160);
    expectClose([logScale, share], [-3, 0.5], 1e-14);
    expectClose(stdError, expected, 1e-12);
    // The point's share raises the degrees of freedom from 15 to 15.4.
    expectClose([below, above], [T[15] * expected, T[15] * expected], 0.003);
  });

  test("reaches at least a normal law's quantile on each side", () => {
    const { value, stdError, interval } = probability(([z]) => z, {
      distribution: normal(),
      threshold: 4,
      n: 2000,
      seed: 1,
    });
    expect(Math.min(value - interval[0], interval[1] - value)).toBeGreaterThan(Z * stdError);
  });
});

test('the allowance for unseen tails is the rule of three times the mean excess, at an end that has no bound', () => {
  // The quantiles of an exponential law.
  const values = vector(list(1000, (i) => -Math.log((i + 0.5) / 1000)));
  const excess = mean(list(10, (i) => values[i] - values[10]));
  expectClose(tailAllowance(values, evenDraws(1000), 0.95), (Math.log(20) / 1000) * excess, 1e-14);
});

test('at a bound it is what a cap on the three outermost values would cost, unless the sampler searched there', () => {
  const values = vector(list(1000, (i) => i));
  const draws = evenDraws(1000, { law: { support: [[0, 999]] } });
  expectClose(tailAllowance(values, draws, 0.95), (1 + 2 + 3) / 1000, 1e-14);
  expect(tailAllowance(values, draws, 0.95, true)).toBe(0);
});
