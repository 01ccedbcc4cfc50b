// Kinds of input on which a bar is easily confident and wrong.
import { describe, expect, test } from 'vitest';
import { withNoise } from '../../bench/calibration/judge.js';
import {
  estimate,
  evidence,
  expectation,
  expectationAsync,
  integrate,
  integrateAsync,
  normal,
} from '../../src/index.js';
import { abortedAt, SQUARE, throughJson } from '../parallel/support.js';
import { codes, expectCovered, expectRefusal, generator, list, table } from '../support/index.js';

const LINE = [[0, 1]];
const overSeeds = (count, run) => list(count, (seed) => run(seed + 1));
const covers = ({ interval: [low, high] }, truth) => low <= truth && truth <= high;

/** No more silent misses than a true rate of 5% gives once in a thousand sets. */
function expectHonest(results, truth) {
  const silent = results.filter((result) => result.warnings.length === 0 && !covers(result, truth));
  expect(silent.length / results.length).toBeLessThanOrEqual(withNoise(0.05, results.length));
}

test('the evidence keeps the width of a two-sided support', () => {
  const target = { dimension: 1, logDensity: ([z]) => -(z * z) / 2 - Math.log(2 * Math.PI) / 2, support: [[-10, 10]] };
  expectCovered(evidence({ target, seed: 1 }), 0, 1e-4);
});

describe('units and offsets', () => {
  test.each([
    [expectation, ([z]) => 1e6 - (z > 2.5), { distribution: normal() }, 1e6 - 0.006209665325776132],
    [integrate, ([x]) => 1e6 + (x < 0.01), { bounds: LINE }, 1e6 + 0.01],
  ])('a rare step on a large constant (%#)', (run, g, options, truth) => {
    const results = overSeeds(20, (seed) => run(g, { ...options, seed }));
    expectHonest(results, truth);
    expect(results.flatMap(codes)).toEqual([]);
  });

  test('two small discs give the same answer in any units', () => {
    const discs = ([x, y]) => Number(Math.hypot(x - 0.2, y - 0.3) < 0.02 || Math.hypot(x - 0.7, y - 0.8) < 0.02);
    const [plain, tiny] = [1, 1e-25].map((unit) =>
      overSeeds(30, (seed) => integrate((x) => unit * discs(x), { bounds: SQUARE, n: 4096, seed })),
    );
    expectHonest(tiny, 1e-25 * 8e-4 * Math.PI);
    // Each stage of a fit magnifies rounding, but any change of course would move the value by about its error.
    for (const [i, { value }] of tiny.entries()) {
      expect(Math.abs(value / 1e-25 - plain[i].value)).toBeLessThanOrEqual(1e-3 * plain[i].stdError);
    }
  });

  test.each([1e-200, 1, 1e200])('a single hit of size %s warns', (size) => {
    expect(codes(estimate(list(500, (i) => (i === 100 ? size : 0))))).toEqual(['HEAVY_TAILED_VALUES']);
  });
});

describe('a fit that looks exact', () => {
  const cappedAt = (k) => (z) => Math.min(z * z, k * k);
  // 1 − 2 (k φ(k) + (1 − k²) Φ(−k)), at k = 3.5 and 4.5.
  const [MEAN_AT_3_5, MEAN_AT_4_5] = [0.999125375412979, 0.99998695674534];

  test('is tested in the tails, and the cap there is integrated', () => {
    const g = ([z]) => cappedAt(3.5)(z);
    for (const result of overSeeds(5, (seed) => expectation(g, { distribution: normal(), relTol: 1e-5, seed }))) {
      expectCovered(result, MEAN_AT_3_5, 1e-5);
    }
  });

  test('is tested along a direction that is no axis', () => {
    const distribution = normal({ mean: list(8, () => 0), covariance: list(8, () => 1) });
    const g = (x) => cappedAt(4.5)(x.reduce((total, z) => total + z) / Math.sqrt(8));
    expectHonest(
      overSeeds(20, (seed) => expectation(g, { distribution, n: 2048, seed })),
      MEAN_AT_4_5,
    );
  });

  test('is tested in directions that its values do not point to', () => {
    const distribution = normal({ mean: list(5, () => 0), covariance: list(5, () => 1) });
    const g = (x) => x[0] ** 2 + Math.max((x[1] - x[2]) / Math.SQRT2, -3.5);
    // 1 + φ(3.5) − 3.5 Φ(−3.5).
    expectHonest(
      overSeeds(20, (seed) => expectation(g, { distribution, relTol: 1e-3, seed })),
      1.0000584809184214,
    );
  });

  test('keeps its narrow interval if it holds there', () => {
    const { interval, n } = expectation(([z]) => z * z, { distribution: normal(), relTol: 1e-12, seed: 1 });
    expect(interval[1] - interval[0]).toBeLessThan(1e-13);
    expect(n).toBe(1024);
  });

  test('is tested as far out as the integrand will go', () => {
    const g = ([z]) => {
      if (Math.abs(z) > 6) throw new Error('out of range');
      return cappedAt(4.5)(z);
    };
    expectHonest(
      overSeeds(20, (seed) => expectation(g, { distribution: normal(), n: 1024, seed })),
      MEAN_AT_4_5,
    );
  });

  test('allows for the tails of draws that exist, by far less than the plain bar', () => {
    const results = overSeeds(40, (seed) => {
      const points = table(500, 1, generator(seed).normal);
      return estimate(points.flat().map(cappedAt(3.5)), { points, gradients: points.map(([z]) => [-z]) });
    });
    expectHonest(results, MEAN_AT_3_5);
    for (const { interval } of results) expect(interval[1] - interval[0]).toBeLessThan(2 * Math.sqrt(2 / 500));
  });
});

describe('a fit that is only close', () => {
  const standard = (d) => normal({ mean: list(d, () => 0), covariance: list(d, () => 1) });

  test('covers a jump far out along any axis', () => {
    const g = (x) => Math.abs(x[0]) * x[2] ** 2 + (x[1] > 4.7 ? 1e4 : 0);
    const options = { distribution: standard(5), n: 4096, method: { type: 'auto', surrogate: false } };
    const results = overSeeds(30, (seed) => expectation(g, { ...options, seed }));
    // √(2/π) + 10⁴ Φ(−4.7).
    expectHonest(results, Math.sqrt(2 / Math.PI) + 0.01300807453917);
  });

  test('has a finite error where a probe rounds to the end of a rotated axis', () => {
    const g = (x) => Math.abs(x[0]) + (x[1] < -4 ? 500 : 0);
    const results = overSeeds(20, (seed) => expectation(g, { distribution: standard(3), n: 4096, seed }));
    expect(results.every(({ stdError }) => stdError > 0 && stdError < 1)).toBe(true);
  });

  test.each([
    ['cos x', ([x]) => Math.cos(x), Math.exp(-1 / 2)],
    ['exp x', ([x]) => Math.exp(x), Math.exp(1 / 2)],
  ])('on a grid, allows for the tails beyond its rim: %s', (_, g, truth) => {
    for (const n of [64, 256, 1024, 4096]) {
      expect(covers(expectation(g, { distribution: standard(2), n, sampler: 'midpoint' }), truth)).toBe(true);
    }
  });
});

test.each([
  ['that vanishes at one end', ([x, y]) => y / Math.sqrt(x), 1],
  ['that is faint', ([x, y]) => Math.exp(x + y) + 0.001 / Math.sqrt(1 - y), (Math.E - 1) ** 2 + 0.002],
])('a pole along a face %s is flattened, though the pilot may not show it', (_, g, truth) => {
  const results = overSeeds(12, (seed) => integrate(g, { bounds: [...LINE, ...LINE], n: 2048, seed }));
  expectHonest(results, truth);
  expect(results.some(({ method, diagnostics }) => method === 'surrogate' && diagnostics.map === 'faces')).toBe(true);
  // Unflattened, the pole leaves an error of about its size times √(log n / n), above 1e-5.
  expect(results.filter(({ value }) => Math.abs(value - truth) > 1e-7).length).toBeLessThanOrEqual(1);
});

describe('a narrow box far from 0', () => {
  const start = 1.7e12;
  test.each([
    ['sobol', 'a smooth integrand', (t) => Math.exp(t), Math.E - 1],
    ['halton', 'a step', (t) => Number(t > 0.25), 0.75],
    ['auto', 'a smooth integrand', (t) => Math.exp(t), Math.E - 1],
  ])('allows for the rounding of its points: %s, %s', (sampler, _, g, truth) => {
    const options = { bounds: [[start, start + 1], ...LINE], n: 2 ** 17, sampler, method: 'mean', seed: 1 };
    // Doubles there are 2.4e-4 apart.
    expectCovered(
      integrate(([t]) => g(t - start), options),
      truth,
      2.4e-4,
    );
  });
});

test('the foot of a far peak does not meet an absolute tolerance', () => {
  const g = ([x]) => Math.exp(-((x - 200) ** 2) / 50);
  for (const result of overSeeds(8, (seed) => integrate(g, { bounds: [[0, Infinity]], absTol: 1e-6, seed }))) {
    expectCovered(result, Math.sqrt(50 * Math.PI), 1e-6);
  }
});

describe('ties', () => {
  const mostlyZero = (drawOne) =>
    overSeeds(60, (seed) => {
      const { uniform } = generator(seed);
      return estimate(list(4000, () => (uniform() < 0.1 ? drawOne(uniform()) : 0)));
    });

  test('do not hide a heavy tail', () => {
    expectHonest(
      mostlyZero((u) => u ** (-1 / 1.2)),
      0.6,
    );
  });

  test('do not make a light tail look heavy', () => {
    expect(mostlyZero((u) => -Math.log(u)).flatMap(codes)).toEqual([]);
  });
});

test.each([
  ['1 + 0.01/(x − 0.3)', ([x]) => 1 + 0.01 / (x - 0.3), { n: 1000 }, 60],
  ['1 + 0.01/(x − 0.3)', ([x]) => 1 + 0.01 / (x - 0.3), {}, 10],
  ['tan 2x', ([x]) => Math.tan(2 * x), { n: 1000 }, 30],
  ['1/(x − 0.3)²', ([x]) => 1 / (x - 0.3) ** 2, { relTol: 0.01, n: 2 ** 15 }, 2],
])('the pole of %s always warns (%#)', (_, g, options, count) => {
  const results = overSeeds(count, (seed) => integrate(g, { bounds: LINE, seed, ...options }));
  expect(results.filter(({ warnings }) => warnings.length === 0)).toEqual([]);
});

describe('a non-finite value', () => {
  const logVersine = ([x]) => -Math.log(1 - Math.cos(x));
  const HALF_TURN = [[0, Math.PI]];

  test('very near an end is handled', () => {
    const results = overSeeds(20, (seed) => integrate(logVersine, { bounds: HALF_TURN, seed }));
    expect(results.some(({ diagnostics }) => diagnostics.nonFinitePoints > 0)).toBe(true);
    // The plain mean's standard error is 0.06. A stand-in must not cost the precision of a run that has flattened the end.
    for (const result of results) expectCovered(result, Math.PI * Math.LN2, result.diagnostics.map ? 1e-5 : 0.006);
  });

  test.each([
    ['a logistic density', ([x]) => Math.exp(x) / (1 + Math.exp(x)) ** 2, [[-Infinity, Infinity]], 1],
    ["Planck's law", ([x]) => (x ** 3 * Math.exp(x)) / Math.expm1(x) / Math.exp(x), [[0, Infinity]], Math.PI ** 4 / 15],
  ])('far out is handled: %s', (_, g, bounds, truth) => {
    for (const result of overSeeds(5, (seed) => integrate(g, { bounds, seed }))) expectCovered(result, truth, 1e-4);
  });

  test("very near the end of a law's support is handled", () => {
    const distribution = { type: 'beta', alpha: 0.5, beta: 1 };
    const result = expectation(([x]) => (x < 1e-8 ? Number.NaN : 1 + x), { distribution, n: 2 ** 15, seed: 1 });
    expect(result.diagnostics.nonFinitePoints).toBeGreaterThan(0);
    expectCovered(result, 4 / 3, 1e-3);
  });

  test('at a point of slight weight is handled', () => {
    const sampler = { type: 'importance', proposal: { type: 'studentT', mean: [0], scale: 1, df: 1 } };
    const g = ([z]) => (Math.abs(z) > 8 ? Number.NaN : Math.cos(z));
    const result = expectation(g, { distribution: normal(), sampler, method: 'mean', seed: 1 });
    expect(result.diagnostics.nonFinitePoints).toBeGreaterThan(0);
    expectCovered(result, Math.exp(-0.5), 0.02);
  });

  test.each([
    ['inside a box', integrate, ([x]) => Math.sqrt(x - 0.001), { bounds: LINE }],
    [
      'far out, before the integrand has died',
      integrate,
      ([x]) => Math.sqrt(5 - x) / (1 + x) ** 2,
      { bounds: [[0, Infinity]] },
    ],
    ['where a law goes by itself', expectation, ([z]) => Math.log(3 + z), { distribution: normal() }],
    ['everywhere', integrate, () => Number.NaN, { bounds: [[-Infinity, Infinity]] }],
  ])('%s is an error', (_, run, g, options) => {
    expectRefusal(() => run(g, { ...options, seed: 1 }), 'BAD_CALLBACK_RESULT', /returned NaN at x = /);
  });

  test('where much of the integral may lie warns', () => {
    const g = ([x]) => (1 - Math.cos(x)) ** -0.45;
    expect(codes(integrate(g, { bounds: HALF_TURN, seed: 1 }))).toContain('NOT_CONVERGED');
  });

  test.each([
    [integrate, integrateAsync, ([x]) => (x < 1e-6 ? Infinity : -Math.log(x)), { bounds: LINE }],
    [expectation, expectationAsync, ([z]) => Math.log(6 + z), { distribution: normal() }],
  ])('is handled alike in a run that is stopped and resumed (%#)', async (direct, start, g, problem) => {
    const options = { ...problem, seed: 1 };
    const resume = throughJson((await abortedAt(6000, start, g, options)).saved);
    expect(await start(g, { ...options, resume })).toEqual(direct(g, options));
  });
});
