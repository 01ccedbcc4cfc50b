import fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { estimate, expectation, normal, quadratureRule } from '../../src/index.js';
import { codes, dot, expectClose, expectRefusal, generator, list, sum, table } from '../support/index.js';

const problems = fc
  .record({ seed: fc.nat(), m: fc.integer({ min: 1, max: 12 }), spare: fc.integer({ min: 20, max: 300 }) })
  .map(({ seed, m, spare }) => {
    const { normal } = generator(seed);
    const n = 2 * m + spare;
    return { normal, m, n, values: table(n, m, normal), logWeights: list(n, normal), g: list(n, normal) };
  });
const forAllProblems = (check) => fc.assert(fc.property(problems, check), { seed: 2, numRuns: 40 });
const weightsOf = (values, logWeights) => quadratureRule({ logWeights }, { type: 'controls', values }).weights;

describe('the quadrature rule', () => {
  test('is exact on the span of the controls', () => {
    forAllProblems(({ normal, m, values, logWeights }) => {
      const slopes = list(m, normal);
      const g = values.map((row) => 7 + dot(row, slopes));
      const result = estimate(g, { logWeights }, { type: 'controls', values });
      expectClose(result.value, 7, 1e-13);
      expect(result.stdError).toBeLessThan(1e-12);
      expectClose(dot(weightsOf(values, logWeights), g), 7, 1e-13);
    });
  });

  test('has weights that sum to 1', () => {
    forAllProblems(({ values, logWeights }) => expectClose(sum(weightsOf(values, logWeights)), 1, 1e-13));
  });

  test('is unchanged by mixing the controls', () => {
    forAllProblems(({ normal, m, values, logWeights }) => {
      const mixing = table(m, m, (i, j) => normal() + (i === j ? 2 * m : 0));
      const mixed = values.map((row) => mixing.map((column) => dot(row, column)));
      expectClose(weightsOf(mixed, logWeights), weightsOf(values, logWeights), 1e-10);
    });
  });

  test('is unchanged by scaling the weights', () => {
    forAllProblems(({ normal, values, logWeights }) => {
      const shift = 1e5 * normal();
      expectClose(
        weightsOf(
          values,
          logWeights.map((w) => w + shift),
        ),
        weightsOf(values, logWeights),
        1e-9,
      );
    });
  });

  test('gives what the direct fit gives', () => {
    forAllProblems(({ values, logWeights, g }) => {
      const direct = estimate(g, { logWeights }, { type: 'controls', values });
      const rule = quadratureRule({ logWeights }, { type: 'controls', values }).estimate(g);
      expectClose([rule.value, rule.stdError], [direct.value, direct.stdError], 1e-11);
    });
  });
});

test('the estimate, sandwich error and leverage match dense algebra', () => {
  forAllProblems(({ values, logWeights, g }) => {
    const w = logWeights.map(Math.exp);
    const z = new Matrix(values.map((row) => [1, ...row]));
    const weighted = z.transpose().mulRowVector(w);
    const solver = inverse(weighted.mmul(z)).mmul(weighted);
    const coefficients = solver.mmul(Matrix.columnVector(g));
    const fitted = z.mmul(coefficients).to1DArray();
    const leverages = g.map((_, i) => dot(z.getRow(i), solver.getColumn(i)));
    const terms = g.map((value, i) => (solver.get(0, i) * (value - fitted[i])) / (1 - leverages[i]));
    const result = estimate(g, { logWeights }, { type: 'controls', values });
    expectClose(result.value, coefficients.get(0, 0), 1e-9);
    expectClose(result.stdError, Math.hypot(...terms), 1e-9);
    expectClose(result.diagnostics.maxLeverage, Math.max(...leverages), 1e-9);
  });
});

// With indicators of groups as controls, the fit is each group's mean and a point's leverage is 1/size.
test.each([
  ['large groups, whose leverages are estimated', 450, 0.01],
  ['a few tiny groups, whose leverages must be exact', 2, 1e-3],
])('a large fit has the jackknife error of post-stratification: %s', (_, smallest, tolerance) => {
  const { normal } = generator(3);
  const sizes = list(90, (k) => (k % 20 === 7 ? smallest + (k % 3) : 450));
  const groups = sizes.map((size) => list(size, normal));
  const labels = sizes.flatMap((size, k) => list(size, () => k));
  // The last control is spanned by the others.
  const m = sizes.length;
  const data = new Float64Array(labels.length * m).fill(-1 / m);
  for (const [row, k] of labels.entries()) data[row * m + k] += 1;
  const result = estimate(groups.flat(), {}, { type: 'controls', values: { data, rows: labels.length, columns: m } });
  const means = groups.map((group) => sum(group) / group.length);
  const terms = groups.flatMap((group, k) => group.map((value) => (value - means[k]) / (group.length - 1) / m));
  expectClose(result.value, sum(means) / m, 1e-9);
  expect(Math.abs(result.stdError / Math.sqrt(dot(terms, terms)) - 1)).toBeLessThan(tolerance);
  expect(Math.abs(result.diagnostics.maxLeverage - 1 / Math.min(...sizes))).toBeLessThan(tolerance);
});

describe('controls', () => {
  const { normal } = generator(5);
  const x = list(200, () => 3 + normal());
  const g = x.map((value) => Math.sin(value));
  const single = estimate(g, {}, { type: 'controls', values: x, means: 3 });

  test('drops duplicate and constant columns', () => {
    const values = x.map((value) => [value, 0, 2 * value, 0.1 + 0.2]);
    const result = estimate(g, {}, { type: 'controls', values, means: [3, 0, 6, 0.3] });
    expectClose(result.value, single.value, 1e-13);
    expect(result.diagnostics).toMatchObject({ controls: 1, droppedControls: 3 });
  });

  test('may be a function of the point', () => {
    expect(estimate(g, { points: x }, { type: 'controls', values: (p) => p[0], means: 3 }).value).toBe(single.value);
  });

  test('outputs of any scale are each as accurate as alone', () => {
    const scales = [1e-200, 1e-60, 1, 1e60, 1e200];
    const results = estimate(
      g.map((value) => scales.map((scale) => value * scale)),
      {},
      { type: 'controls', values: x, means: 3 },
    );
    results.forEach(({ value, stdError }, j) => {
      expectClose([value / scales[j], stdError / scales[j]], [single.value, single.stdError], 1e-13);
    });
  });

  test.each([undefined, 'lasso'])('a control that is constant 1 leaves the estimate undefined: %s', (penalty) => {
    const values = x.map((value) => [value - 3, 1]);
    expectRefusal(
      () => estimate(g, {}, { type: 'controls', values, penalty }),
      'UNDEFINED_ESTIMATE',
      /Control 1.*undefined/,
    );
  });

  test.each([1e-1, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5])(
    'so does one control given twice, with means %d apart',
    (gap) => {
      const method = { type: 'controls', values: x.map((value) => [value, value]), means: [3, 3 + gap] };
      expectRefusal(() => estimate(g, {}, method), 'UNDEFINED_ESTIMATE', /undefined/);
    },
  );

  test('names the cause of bad input', () => {
    const run = (options) => () => estimate(g, {}, { type: 'controls', ...options });
    expectRefusal(run({ values: table(200, 200, normal) }), 'TOO_FEW_POINTS', /200 controls need at least 202 points/);
    expectRefusal(run({ values: x.slice(1) }), 'SHAPE_MISMATCH', /199 rows, but the sample has 200/);
    expectRefusal(run({ values: x, means: [1, 2] }), 'SHAPE_MISMATCH', /means has 2 entries/);
    expectRefusal(run({ values: x.with(4, NaN) }), 'NOT_FINITE', /controls.values has NaN at row 4/);
    expectRefusal(run({}), 'MISSING_INPUT', /controls.values/);
  });
});

test('a control whose stated mean is far off is noticed on Sobol points too', () => {
  const payoff = (x) => Math.max(0, sum(x) / Math.sqrt(8));
  const distribution = normal({ mean: list(8, () => 0) });
  // The mean is 1/√(2π), and 0.65 lies seven standard errors of independent points above it.
  const method = { type: 'controls', values: (x) => [payoff(x)], means: [0.65] };
  for (let seed = 1; seed <= 20; seed++) {
    const result = expectation((x) => payoff(x) ** 1.1, { distribution, n: 256, seed, method });
    expect(codes(result)).toContain('CONTROL_MEAN_MISMATCH');
  }
});
