import { describe, expect, test } from 'vitest';
import { standardDeviationsWork } from '../../src/api/standard-deviations.js';
import { runSync } from '../../src/core/work.js';
import { derive, draw, normal, quantiles } from '../../src/index.js';
import { codes, expectClose, expectCovered, expectRefusal, fixture, generator, list, mean } from '../support/index.js';

const Z = { 0.05: -1.6448536269514729, 0.5: 0, 0.75: 0.6744897501960817, 0.9: 1.2815515655446004 };
const valuesOf = (estimates) => estimates.map(({ value }) => value);
const widthOf = ({ interval: [low, high] }) => high - low;
const covers = ({ interval: [low, high] }, truth) => low <= truth && truth <= high;

function normalDraws(n, seed) {
  const points = list(n, generator(seed).normal);
  return { points, sample: { points, gradients: points.map((x) => -x) } };
}

describe.each(fixture('quantiles').cases)("R's posterior on $name", ({ chains, sd, quantile, mcse, ess }) => {
  const [values, sample] = [chains.flat(), { chains: chains.map(({ length }) => length) }];

  test('has the same quantiles, errors and effective sizes', () => {
    const results = quantiles(values, fixture('quantiles').probabilities, sample);
    expectClose(valuesOf(results), quantile, 1e-13);
    expectClose(
      results.map(({ diagnostics }) => diagnostics.effectiveSampleSize),
      ess,
      1e-9,
    );
    expectClose(
      results.map(({ stdError }) => stdError),
      mcse,
      1e-12,
    );
  });

  test('has the same standard deviation', () => {
    expectClose(runSync(standardDeviationsWork(values, sample))[0].value, sd, 1e-13);
  });
});

test('the interval of independent draws has at least its binomial coverage, and little more', () => {
  for (const [n, p, level] of [
    [100, 0.5, 0.95],
    [250, 0.05, 0.95],
    [1000, 0.99, 0.9],
    [40, 0.3, 0.8],
  ]) {
    const [first, last] = quantiles(
      list(n, (i) => i + 1),
      p,
      {},
      'mean',
      { level },
    ).interval;
    let [term, covered] = [n * Math.log1p(-p), 0];
    for (let k = 1; k < last; k++) {
      term += Math.log(((n - k + 1) * p) / (k * (1 - p)));
      if (k >= first) covered += Math.exp(term);
    }
    expect(covered).toBeGreaterThanOrEqual(level);
    expect(1 - covered).toBeGreaterThan((1 - level) / 4);
  }
});

test('controls lower the error, never widen the bar, and keep the coverage', () => {
  const runs = list(100, (seed) => {
    const { points, sample } = normalDraws(500, seed);
    return [quantiles(points, 0.75, sample, { type: 'stein', degree: 2 }), quantiles(points, 0.75)];
  });
  for (const [improved, plain] of runs) {
    expect(improved.stdError).toBeLessThanOrEqual(plain.stdError);
    expect(widthOf(improved)).toBeLessThanOrEqual(widthOf(plain));
  }
  // x and x² − 1 explain φ(z)² (1 + z²/2) / (p (1 − p)) = 66% of the indicator's variance.
  const [improved, plain] = [0, 1].map((k) => mean(runs.map((run) => (run[k].value - Z[0.75]) ** 2)));
  expect(improved / plain).toBeLessThan(0.7);
  // Under 87 of 100 has a chance of 5e-4 at a coverage of 95%.
  expect(runs.filter(([own]) => covers(own, Z[0.75])).length).toBeGreaterThanOrEqual(87);
});

test('useless controls leave the plain quantile', () => {
  const { points } = normalDraws(300, 1);
  const noise = generator(2);
  const method = { type: 'controls', values: points.map(() => list(100, noise.normal)), means: list(100, () => 0) };
  expect(quantiles(points, 0.5, {}, method)).toMatchObject({ method: 'mean', value: quantiles(points, 0.5).value });
});

test('is monotone, whatever the order of the probabilities', () => {
  const { points, sample } = normalDraws(300, 3);
  const results = quantiles(
    points,
    list(199, (i) => (199 - i) / 200),
    sample,
    { type: 'stein', degree: 4 },
  );
  expect(results.some(({ method }) => method === 'stein')).toBe(true);
  for (const figure of [({ value }) => value, ({ interval }) => interval[0], ({ interval }) => interval[1]]) {
    expect(results.map(figure)).toEqual(results.map(figure).sort((a, b) => b - a));
  }
  for (const result of results) expect(covers(result, result.value)).toBe(true);
});

test('follows weights, and ignores rows that have none', () => {
  const points = list(4000, generator(4).normal).map((z) => 1 + 2 * z);
  const logWeights = points.map((x) => ((x - 1) / 2) ** 2 / 2 - (x * x) / 2);
  const results = quantiles([...points, NaN], [0.05, 0.5, 0.9], { logWeights: [...logWeights, -Infinity] });
  for (const [i, p] of [0.05, 0.5, 0.9].entries()) expectCovered(results[i], Z[p], 0.04);
});

test('follows the factors of a region', () => {
  const sample = draw({
    bounds: [
      [0, 2],
      [0, ([x]) => x],
    ],
    n: 2048,
    seed: 1,
  });
  const xs = sample.points.data.filter((_, k) => k % 2 === 0);
  expectCovered(quantiles(xs, 0.09, sample), 0.6, 0.01);
});

// The width of this proposal makes the ratios average about 1, as those of a distribution do.
const NARROW = { type: 'importance', proposal: normal({ mean: 0.5, sd: 0.2 }) };

test.each([
  ['importance', [[0, Infinity]], NARROW],
  ['determinantal', [[-Infinity, Infinity]], 'determinantal'],
  ['reversed', [[Infinity, 0]], 'sobol'],
  [
    'thin',
    [
      [0, Infinity],
      [0, 1e-9],
    ],
    'random',
  ],
  [
    'a function',
    [
      [0, 1],
      [0, () => Infinity],
    ],
    'sobol',
  ],
])('there is no uniform law on an infinite range: %s', (_, bounds, sampler) => {
  const sample = JSON.parse(JSON.stringify(draw({ bounds, sampler, n: 64, seed: 1 })));
  const values = list(64, (i) => i);
  expectRefusal(() => quantiles(values, 0.5, sample), 'INVALID_INPUT', /range is infinite/);
  expectRefusal(() => runSync(standardDeviationsWork(values, sample)), 'INVALID_INPUT', /range is infinite/);
});

test('importance ratios give the quantiles of a distribution on the whole line', () => {
  const sampler = { type: 'importance', proposal: normal({ sd: 2 }), selfNormalize: false };
  const sample = draw({ distribution: normal(), sampler, n: 4096, seed: 1 });
  expectCovered(quantiles(sample.points.data, 0.9, sample), Z[0.9], 0.1);
});

test('gives a credible interval for a target', () => {
  const sample = draw({ target: { dimension: 1, logDensity: ([x]) => (-(x - 5) * (x - 5)) / 8 }, n: 2048, seed: 1 });
  const [low, high] = quantiles(sample.points.data, [0.05, 0.9], sample);
  expectCovered(low, 5 + 2 * Z[0.05], 0.05);
  expectCovered(high, 5 + 2 * Z[0.9], 0.05);
});

test('quantiles carry their correlation', () => {
  const n = 40_000;
  const uniforms = list(n, generator(5).uniform);
  // For uniform values the errors have the covariance p (1 − q)/n, so a gap of 0.1 has the variance 0.09/n.
  const gap = derive(quantiles(uniforms, [0.45, 0.55]), ([low, high]) => high - low);
  // Each bar rests on 200 spacings and is off by 7%, which adds up to 3 × 0.1 × 0.5 in quadrature to 0.3.
  expect(gap.stdError * Math.sqrt(n)).toBeGreaterThan(0.3 * 0.8);
  expect(gap.stdError * Math.sqrt(n)).toBeLessThan(0.3 * 1.3);
});

test('takes tables, one probability, repeats and ties', () => {
  const rows = list(101, (i) => [(i * 37) % 101, Number(i % 4 === 0)]);
  expect(quantiles(rows, [0.5, 0.9, 0.5]).map(valuesOf)).toEqual([
    [50, 90, 50],
    [0, 1, 0],
  ]);
  expect(quantiles(rows, 0.3)[1]).toMatchObject({ value: 0, stdError: 0, interval: [0, 0] });
  // 75 of 101 are zeros, which does not rule out that under 70% are.
  expect(quantiles(rows, 0.7)[1].interval).toEqual([0, 1]);
  expect(codes(quantiles([2, 2, 2, 2, 2, 2, 2, 2], 0.5))).toContain('NO_VARIATION');
});

test('warns where the draws do not reach', () => {
  const { points } = normalDraws(200, 6);
  expect(quantiles(points, [0.001, 0.05, 0.999]).map(codes)).toEqual([
    ['FEW_EFFECTIVE_POINTS'],
    [],
    ['FEW_EFFECTIVE_POINTS'],
  ]);
  const apart = points.map((x, i) => x + 3 * (i < 100));
  expect(codes(quantiles(apart, 0.1, { chains: [100, 100] }))).toContain('CHAINS_DISAGREE');
});

test('standard deviations hold far from zero, and gain from controls', () => {
  const sample = draw({ distribution: normal({ mean: 1e9, sd: 3 }), n: 1000, seed: 1, sampler: 'random' });
  const rows = Array.from(sample.points.data, (x) => [x, 7]);
  const [plain, constant] = runSync(standardDeviationsWork(rows, sample, 'mean'));
  expectCovered(plain, 3, 0.1);
  // The error of a normal sample's deviation is σ/√(2n), and its estimate is off by 6%.
  expectClose(plain.stdError, 3 / Math.sqrt(2000), 0.25);
  expect(constant).toMatchObject({ value: 0, stdError: 0, interval: [0, 0] });
  expectClose(runSync(standardDeviationsWork(rows, sample))[0].value, 3, 1e-6);
});

test.each([
  [
    () => quantiles([1, 2, 3], [0.5, 1]),
    'INVALID_INPUT',
    /probabilities\[1\] is 1; expected a number strictly between/,
  ],
  [() => quantiles([1, 2, 3], 95), 'INVALID_INPUT', /probability is 95/],
  [() => quantiles([1, 2, 3], [NaN]), 'INVALID_INPUT', /probabilities\[0\] is NaN/],
  [() => quantiles([1, 2, 3], []), 'INVALID_INPUT', /probabilities/],
  [() => quantiles([1, NaN, 3], 0.5), 'NOT_FINITE', /values has NaN at row 1/],
  [() => quantiles([1, 2, 3], 0.5, { factors: [1, -1, 1] }), 'INVALID_INPUT', /negative at row 1/],
  [
    () => quantiles([1, 2, 3], 0.5, {}, { type: 'raoBlackwell', conditional: [1, 2, 3] }),
    'UNSUPPORTED',
    /raoBlackwell/,
  ],
])('refuses bad input, %#', expectRefusal);
