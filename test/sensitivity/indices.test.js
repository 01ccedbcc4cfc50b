import { describe, expect, test } from 'vitest';
import { withNoise } from '../../bench/calibration/judge.js';
import { cube } from '../../bench/problems/cube.js';
import { costlyProblems, roughProblems, withTruths, worstError } from '../../bench/problems/indices.js';
import {
  bernoulli,
  draw,
  independent,
  lognormal,
  mixture,
  normal,
  poisson,
  sensitivity,
  studentT,
  uniform,
} from '../../src/index.js';
import { compileExpression } from '../../src/io/index.js';
import { codes, generator, list, mean, sum, table } from '../support/index.js';

/** Of a sum of functions of one input each, with these variances. */
function additive(variances, noise = 0) {
  const shares = variances.map((own) => own / (sum(variances) + noise));
  return { first: shares, total: shares };
}

/** No warning, every index within `tolerance`, and within five standard errors. */
function expectIndices(result, truths, tolerance) {
  for (const { value, stdError, truth, warnings } of withTruths(result, truths)) {
    expect(warnings).toEqual([]);
    expect(Math.abs(value - truth)).toBeLessThanOrEqual(Math.min(tolerance, 5 * stdError + (truths.uncertainty ?? 0)));
  }
}

// x + xy on the unit square has variance 31/144, of which x alone has 27, y alone 3 and the two together 1.
const coupled = ([x, y]) => x + x * y;
const COUPLED = { first: [27 / 31, 3 / 31, 0], total: [28 / 31, 4 / 31, 0] };
const SMALL = { bounds: cube(3), n: 40, seed: 1 };

describe('of a function', () => {
  test.each(costlyProblems(compileExpression))('200 runs are within twice the better peer: $name', (problem) => {
    const { g, bounds, worstErrorFrom200 } = problem;
    const errors = list(5, (seed) => worstError(sensitivity(g, { bounds, n: 200, seed }), problem));
    expect(errors.sort((a, b) => a - b)[2]).toBeLessThan(2 * Math.min(...Object.values(worstErrorFrom200)));
  });

  test.each(roughProblems.slice(1))('pairs beat SciPy within the budget: $name', (problem) => {
    const n = 6144;
    let calls = 0;
    const counted = (x) => {
      calls++;
      return problem.g(x);
    };
    const result = sensitivity(counted, { bounds: problem.bounds, n, seed: 1 });
    expectIndices(result, problem, problem.scipyWorstError[n]);
    expect(calls).toBe(result.first[0].n);
    expect(calls).toBeLessThanOrEqual(n);
  });

  test('an interaction that no fit sees is found by pairs, and noise belongs to no input', () => {
    const random = generator(1);
    const f = ([a, b, c]) => a + 0.4 * Math.sin(40 * Math.PI * (b + c)) + 0.2 * random.normal();
    const whole = 1 / 12 + 0.08 + 0.04;
    const [own, shared] = [1 / 12 / whole, 0.08 / whole];
    const result = sensitivity(f, { bounds: cube(4), n: 40_000, seed: 1 });
    expectIndices(result, { first: [own, 0, 0, 0], total: [own, shared, shared, 0] }, 0.06);
    expect(result.total[0].diagnostics.noiseShare).toBeCloseTo(0.04 / whole, 1);
  });

  test('intervals hold on few runs of a noisy kink', () => {
    const truths = additive([1 / 48, 1 / 12, 0], 0.01);
    const estimates = list(25, (seed) => {
      const random = generator(seed);
      const f = ([a, b]) => Math.abs(a - 0.5) + b + 0.1 * random.normal();
      return withTruths(sensitivity(f, { ...SMALL, n: 64, seed }), truths);
    }).flat();
    const misses = estimates.map(({ interval: [low, high], truth }) => Number(truth < low || truth > high));
    expect(mean(misses)).toBeLessThanOrEqual(withNoise(0.05, 25));
  });

  test('outputs keep their shape, and a batch gives the same', () => {
    const alone = sensitivity(coupled, SMALL);
    expectIndices(alone, COUPLED, 1e-9);
    const [first, second] = sensitivity((x) => [coupled(x), x[2]], SMALL);
    expect(first).toEqual(alone);
    expectIndices(second, additive([0, 0, 1]), 1e-9);
    expect(sensitivity((x) => ({ first: coupled(x) }), SMALL)).toEqual({ first: alone });
    const batch = ({ data, rows }) => list(rows, (i) => coupled(data.subarray(3 * i)));
    expect(sensitivity({ batch }, { ...SMALL, batchSize: 7 })).toEqual(alone);
  });

  test('units, offsets and reversed bounds change nothing, and equal bounds fix an input', () => {
    const bounds = [
      [1, 0],
      [0, 1],
      [2, 2],
    ];
    for (const unit of [1e-200, -1e200])
      expectIndices(
        sensitivity((x) => unit * (1e4 * x[2] + coupled(x)), { ...SMALL, bounds }),
        { ...COUPLED, uncertainty: 1e-10 },
        1e-8,
      );
  });

  test('each input follows its own law, whether or not that has polynomials', () => {
    const distribution = independent([
      lognormal({ mu: 0, sigma: 0.5 }),
      normal({ covariance: table(2, 2, (i, j) => (i === j ? 1 + i : 0)) }),
      mixture([normal({ mean: -1 }), normal({ mean: 1 })]),
      studentT({ df: 8 }),
      { dimension: 1, quantile: (p) => -Math.log1p(-p) },
    ]);
    const truths = additive([Math.expm1(0.25) * Math.exp(0.25), 1, 2, 2, 4 / 3, 1]);
    expectIndices(sensitivity(sum, { distribution, n: 200, seed: 1 }), truths, 0.02);
  });

  test('a constant has no indices, and says so', () => {
    const [constant, other] = sensitivity((x) => [Math.sin(x[0]) ** 2 + Math.cos(x[0]) ** 2, coupled(x)], SMALL);
    expect(constant.total[1]).toMatchObject({ value: 0, interval: [0, 1] });
    expect(codes(constant.first[0])).toEqual(['NO_VARIATION']);
    expectIndices(other, COUPLED, 1e-9);
  });

  test('a variance that a few runs carry brings a warning', () => {
    const rare = sensitivity(([a, b]) => Number(a < 1 / 8 && b < 1 / 8), { ...SMALL, n: 64 });
    expect(codes(rare.total[0])).toEqual(['FEW_EFFECTIVE_POINTS']);
    const infinite = sensitivity(([a, b]) => b / a, { ...SMALL, n: 128 });
    expect(infinite.total[0].warnings).toHaveLength(1);
  });

  test('the reported seed repeats a run, and a higher level widens it', () => {
    const f = ([a, b]) => Math.abs(a - 0.3) + b / 2;
    const [{ diagnostics, value }] = sensitivity(f, { bounds: cube(2), n: 40 }).first;
    const [usual, wide] = [0.95, 0.999].map(
      (level) => sensitivity(f, { bounds: cube(2), n: 40, seed: diagnostics.seed, level }).first[0],
    );
    expect(usual.value).toBe(value);
    expect(wide.interval[0]).toBeLessThan(usual.interval[0]);
  });
});

describe('with variance beyond the outermost runs', () => {
  const [even, student] = [uniform([0, 1]), studentT({ df: 3 })];
  // The variance of a Pareto variable u^(-a).
  const pareto = (a) => 1 / (1 - 2 * a) - 1 / (1 - a) ** 2;

  test.each([
    ['a Student input', student, (x) => x, 3],
    ['a Pareto input', { dimension: 1, quantile: (p) => (1 - p) ** -0.35 }, (x) => x, pareto(0.35)],
    ['an exponential', normal(), Math.exp, Math.E * (Math.E - 1)],
    ['a pole', even, (x) => x ** -0.3, pareto(0.3)],
    ['a logarithm at each end', even, (x) => Math.log(x / (1 - x)), Math.PI ** 2 / 3],
    ['a switch', bernoulli({ p: 0.3 }), (x) => 3 * x, 9 * 0.21],
    ['a count', poisson({ mean: 2 }), (x) => x * x, 4 * 8 + 6 * 4 + 2],
  ])('%s is followed there, from a function and from its runs', (_, law, effect, variance) => {
    const distribution = independent([law, even]);
    const f = ([x, y]) => effect(x) + 4 * y;
    const { points } = draw({ distribution, n: 100, seed: 2 });
    const values = list(100, (i) => f(points.data.subarray(2 * i)));
    for (const result of [
      sensitivity(f, { distribution, n: 100, seed: 1 }),
      sensitivity(values, { points, distribution }),
    ]) {
      expectIndices(result, additive([variance, 16 / 12]), 1e-3);
      expect(result.first[0].stdError).toBeLessThan(0.01);
    }
  });

  test('an input of infinite variance brings a warning', () => {
    const distribution = independent([studentT({ df: 2 }), normal()]);
    expect(codes(sensitivity(sum, { distribution, n: 100, seed: 1 }).first[0])).toEqual(['HEAVY_TAILED_VALUES']);
  });
});

describe('of finished runs', () => {
  const distribution = uniform(cube(3));

  test('a stored design and a table of outputs', () => {
    const sample = JSON.parse(JSON.stringify(draw(SMALL)));
    const data = Object.values(sample.points.data);
    const values = list(SMALL.n, (i) => [coupled(data.slice(3 * i)), data[3 * i + 1]]);
    const results = sensitivity(values, sample);
    expectIndices(results[0], COUPLED, 1e-9);
    expectIndices(results[1], additive([0, 1, 0]), 1e-9);
  });

  test('a large sorted table of a jump gives close first-order indices, and totals that its intervals hold', () => {
    const random = generator(1);
    const problem = roughProblems[2];
    const points = table(20_000, 4, random.uniform).sort((a, b) => a[0] - b[0]);
    const result = sensitivity(points.map(problem.g), { points, distribution: uniform(problem.bounds) });
    expectIndices(result, problem, 0.1);
    expect(worstError({ ...result, total: [] }, problem)).toBeLessThan(3 / Math.sqrt(20_000));
  });

  test("repeated runs, and Saltelli's design, count once for each family", () => {
    const random = generator(2);
    const [a, b] = list(2, () => table(150, 3, random.uniform));
    const points = [...a, ...a, ...list(3, (j) => a.map((row, i) => row.with(j, b[i][j]))).flat()];
    const result = sensitivity(points.map(coupled), { points, distribution });
    expectIndices(result, COUPLED, 1e-9);
    expect(result.first[0]).toMatchObject({ n: 750, diagnostics: { distinctPoints: 150 } });
  });

  test('laws with only a quantile, with atoms or without', () => {
    const random = generator(3);
    const quantiles = [(p) => Number(p > 0.7), (p) => p * p];
    const points = table(300, 2, (_, j) => quantiles[j](random.uniform()));
    const own = independent(quantiles.map((quantile) => ({ dimension: 1, quantile })));
    expectIndices(sensitivity(points.map(sum), { points, distribution: own }), additive([0.21, 4 / 45]), 0.1);
  });
});
