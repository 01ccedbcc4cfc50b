import { describe, expect, test } from 'vitest';
import { normalCdf } from '../../bench/problems/normal.js';
import { figuresOf, RISING, RISKS, savings, studentSurvival, upperTail } from '../../bench/problems/tails.js';
import * as lowvar from '../../src/index.js';
import { codes, expectClose, expectRefusal, list, sum } from '../support/index.js';

const { bernoulli, derive, joint, normal, poisson, summarize } = lowvar;
const normals = (d) => normal({ mean: list(d, () => 0) });
const along = (x) => sum(Array.from(x)) / Math.sqrt(x.length);

/** Two half-widths are over four standard errors. */
function expectWithin(estimate, truth, largestError) {
  const [low, high] = estimate.interval;
  expect(Math.abs(estimate.value - truth)).toBeLessThanOrEqual(high - low + 1e-14 * Math.abs(truth));
  expect(estimate.stdError).toBeLessThanOrEqual(largestError);
  expect(codes(estimate)).toEqual([]);
}

/** Checks every figure of a rising function of a standard normal variable, with quantiles at Φ of the `deviates`. */
function expectFigures(summary, output, deviates, largestError) {
  for (const [i, z] of deviates.entries()) {
    const { mean, sd, quantile, shortfall } = figuresOf(output, z);
    expectWithin(summary.mean, mean, largestError);
    expectWithin(summary.sd, sd, largestError);
    expectWithin(summary.quantiles[i], quantile, largestError);
    expectWithin(summary.shortfalls[i], shortfall, largestError);
  }
}

function expectHistogram({ edges, masses }, cdf, tolerance) {
  expect(edges).toEqual([...new Set(edges)].sort((a, b) => a - b));
  expect(edges).toHaveLength(masses.length + 1);
  expectClose(sum(masses), 1, 1e-12);
  for (const [k, mass] of masses.entries())
    expect(Math.abs(mass - (cdf(edges[k + 1]) - cdf(edges[k])))).toBeLessThan(tolerance);
}

describe('an output with a known distribution', () => {
  const deviates = [1.5, -1.2, 0.3];
  const probabilities = deviates.map(normalCdf);
  const output = RISING.lognormal(0.25);
  const f = (x) => output.g(along(x));

  test('has each figure, in the order asked for, and a precise mean', () => {
    const summary = summarize(f, { distribution: normals(3), probabilities, n: 4096, seed: 1 });
    expectFigures(summary, output, deviates, 0.01);
    expect(summary.mean.stdError).toBeLessThan(1e-5);
    expect(summary.shortfalls.map(({ diagnostics }) => diagnostics.probability)).toEqual(probabilities);
    expectHistogram(summary.histogram, (y) => normalCdf(Math.log(y) / 0.25), 0.015);
  });

  test('is read from an emulator after few evaluations', () => {
    const summary = summarize(f, { distribution: normals(3), probabilities, n: 64, seed: 1 });
    expectFigures(summary, output, deviates, 0.003);
    expectHistogram(summary.histogram, (y) => normalCdf(Math.log(y) / 0.25), 0.005);
  });

  test('under a target', () => {
    const target = { dimension: 1, logDensity: ([x]) => (-x * x) / 2, gradient: ([x]) => [-x] };
    expectFigures(summarize(f, { target, probabilities, method: 'mean', n: 2048, seed: 1 }), output, deviates, 0.02);
  });

  test.each(['zeros', 'counts'])('splits an atom at the quantile: %s', (name) => {
    const own = RISING[name](0.6);
    const options = { distribution: normals(2), probabilities, method: 'mean', n: 4096, seed: 1 };
    expectFigures(
      summarize((x) => own.g(along(x)), options),
      own,
      deviates,
      0.03,
    );
  });

  test.each(['lognormal', 'counts'])('as one of many outputs: %s', (name) => {
    const own = RISING[name](0.35);
    const walk = (x) => list(20, (t) => own.g(along(x.subarray(0, t + 1))));
    const summaries = summarize(walk, { distribution: normals(20), probabilities, n: 5000, seed: 1 });
    for (const t of [0, 19]) expectFigures(summaries[t], own, deviates, 0.1);
  });
});

describe('far tails', () => {
  test('have the value at risk and shortfall of a Student sum to within 1%', () => {
    const { f, distribution } = RISKS['Student sum'](lowvar);
    const probabilities = [0.99, 0.999];
    const { quantiles, shortfalls } = summarize(f, { distribution, probabilities, method: 'mean', seed: 1 });
    expectClose(Object.values(upperTail(studentSurvival, 0.01)), [3.746947, 5.220584], 1e-6);
    for (const [i, p] of probabilities.entries()) {
      const { quantile, shortfall } = upperTail(studentSurvival, 1 - p);
      expectWithin(quantiles[i], quantile, 0.01 * quantile);
      expectWithin(shortfalls[i], shortfall, 0.01 * shortfall);
    }
  });

  test('on both sides share one sample with the rest, within n calls', () => {
    const [deviates, output] = [[-5, 0.2, 4], RISING.normal()];
    let calls = 0;
    function f(x) {
      calls++;
      return along(x);
    }
    const summary = summarize(f, { distribution: normals(5), probabilities: deviates.map(normalCdf), seed: 1 });
    expectFigures(summary, output, deviates, 0.03);
    expectHistogram(summary.histogram, normalCdf, 0.015);
    expect([calls, summary.mean.n]).toEqual([8192, 8192]);
  });

  test('include a region that matters only far out', () => {
    const survival = (y) => 1 - normalCdf(y) * normalCdf(y / 20 + 4);
    const options = { distribution: normals(4), probabilities: [0.9999], seed: 1 };
    const { shortfalls } = summarize((x) => Math.max(x[0], 20 * (x[3] - 4)), options);
    expectWithin(shortfalls[0], upperTail(survival, 1e-4).shortfall, 0.1);
  });

  test('let the function fail where next to no mass lies', () => {
    const options = { distribution: normal({ mean: 8 }), probabilities: [normalCdf(-3)], n: 4096, seed: 1 };
    expectWithin(summarize(([x]) => Math.sqrt(x), options).quantiles[0], Math.sqrt(5), 0.01);
  });

  test('warn where the sample cannot reach them', () => {
    const options = { distribution: normal(), probabilities: [1e-6], n: 10, seed: 1 };
    const { quantiles, shortfalls } = summarize(([x]) => x, options);
    for (const figure of [quantiles[0], shortfalls[0]]) expect(codes(figure)).toContain('FEW_EFFECTIVE_POINTS');
  });
});

test.each([0.95, 0.99])('a switch of probability 1e-5 counts in the mean and the shortfall at %f', (p) => {
  const distribution = joint({ noise: normal(), ruin: bernoulli({ p: 1e-5 }) });
  const options = { distribution, probabilities: [p], method: 'mean', seed: 1 };
  const { loss } = summarize(({ noise, ruin }) => ({ loss: noise + 1e4 * ruin }), options);
  expectWithin(loss.mean, 0.1, 0.01);
  const { quantile, shortfall } = upperTail((y) => normalCdf(-y), 1 - p);
  expectClose(loss.quantiles[0].value, quantile, 0.01);
  expectClose(loss.shortfalls[0].value, shortfall + 0.1 / (1 - p), 0.05);
});

test('the figures are in order, however close the probabilities', () => {
  const probabilities = list(24, (i) => 0.488 + i / 1000);
  const summaries = summarize(savings, { distribution: normals(2), probabilities, n: 2500, seed: 1 });
  for (const { mean, quantiles, shortfalls } of summaries) {
    for (const figures of [quantiles, [...shortfalls.slice(0, 12), mean, ...shortfalls.slice(12)]]) {
      const values = figures.map(({ value }) => value);
      expect(values).toEqual(values.toSorted((a, b) => a - b));
    }
  }
});

test('a batch gives what single points do, and bounds are uniform inputs', () => {
  const options = { bounds: [[6, 2]], method: 'mean', n: 1024, seed: 1 };
  const summary = summarize(([x]) => x, options);
  expect(summarize({ batch: ({ data }) => data }, { ...options, batchSize: 100 })).toEqual(summary);
  expectWithin(summary.mean, 4, 1e-3);
  expectWithin(summary.shortfalls[4], 5.9, 1e-2);
  const spread = derive(summary.quantiles, ([, lower, , upper]) => upper - lower);
  expectWithin(spread, 2, 0.03);
});

describe('a histogram', () => {
  const options = { method: 'mean', n: 1024, seed: 1 };

  test('has a bin for each count', () => {
    const distribution = poisson({ mean: 3 });
    const { histogram } = summarize(([k]) => k, { distribution, ...options });
    expect(histogram.edges.slice(0, 4)).toEqual([-0.5, 0.5, 1.5, 2.5]);
    const mass = (k) => (k === 0 ? Math.exp(-3) : (mass(k - 1) * 3) / k);
    expectHistogram(histogram, (y) => sum(list(Math.ceil(y), mass)), 0.01);
  });

  test('keeps the bulk of heavy tails apart', () => {
    const { histogram } = summarize(([u]) => Math.tan(u), { bounds: [[-Math.PI / 2, Math.PI / 2]], ...options });
    expectHistogram(histogram, (y) => Math.atan(y) / Math.PI, 0.01);
    expect(Math.max(...histogram.masses)).toBeLessThan(0.3);
  });

  test.each([0, -2.5e-30, 1e200])('has one bin around the constant %f', (value) => {
    const { histogram, sd, shortfalls } = summarize(() => value, { distribution: normal(), ...options });
    expectHistogram(histogram, (y) => Number(y > value), 1e-12);
    expect([sd.value, shortfalls[0].value, codes(shortfalls[0])]).toEqual([0, value, ['NO_VARIATION']]);
  });
});

test.each([
  [{ bounds: [[0, 1]], probabilities: [0.5, 95] }, 'INVALID_INPUT', /probabilities\[1\] is 95/],
  [{ bounds: [[0, Infinity]] }, 'INVALID_INPUT', /bounds\[0\].*Infinity/],
  [{ bounds: [[0, 1]], distribution: normal() }, 'INVALID_INPUT', /only one of/],
  [{}, 'MISSING_INPUT', /bounds, distribution or target/],
])('refuses %j', (options, code, message) => expectRefusal(() => summarize(([x]) => x, options), code, message));

test('a fit that looks exact allows for a cap that no point has met', () => {
  // For z beyond 2.5 the function levels off. E max(z − 2.5, 0) = φ(2.5) − 2.5 Φ(−2.5), and the mean beyond the 95% point is 2.06271.
  const loss = 0.00200414;
  for (const seed of [1, 2, 3]) {
    const options = { distribution: normal({ mean: [0, 0] }), n: 32, probabilities: [0.95], seed };
    const { mean, shortfalls } = summarize(([z]) => Math.min(z, 2.5), options);
    for (const [{ interval }, truth] of [
      [mean, -loss],
      [shortfalls[0], 2.06271 - loss / 0.05],
    ]) {
      expect(interval[0]).toBeLessThan(truth);
      expect(interval[1]).toBeGreaterThan(truth);
    }
  }
});

test('that allowance follows the units of the function', () => {
  const options = { distribution: normal({ mean: [0, 0] }), n: 32, probabilities: [0.95], seed: 1 };
  const [plain, moved] = [([z]) => z, ([z]) => 1e6 * (z + 5)].map((f) => {
    const { mean, sd, quantiles, shortfalls } = summarize(f, options);
    return [mean, sd, ...quantiles, ...shortfalls].map(({ interval: [low, high] }) => high - low);
  });
  for (const [k, width] of plain.entries()) expect(moved[k] / 1e6 / width).toBeCloseTo(1, 3);
});
