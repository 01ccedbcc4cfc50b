import { describe, expect, test } from 'vitest';
import { draw, estimate, expectation, exponential, mixture, normal, studentT } from '../../src/index.js';
import { dot, expectClose, expectCovered, expectRefusal, fixture, list, sum } from '../support/index.js';
import {
  banana,
  bumps,
  funnel,
  mixtureMean,
  normalMixture,
  paperMixture,
  student,
  tiltedNormal,
} from '../support/targets.js';

const run = (g, target, options) => expectation(g, { target, n: 2048, seed: 1, method: 'stein', ...options });
const withoutGradient = ({ dimension, logDensity }) => ({ dimension, logDensity });
const first = (x) => x[0];

describe('one mode', () => {
  test.each([
    ['with', (target) => target, 1e-10],
    ['without', withoutGradient, 1e-8],
  ])('a condition number of 1e10, far from the origin, %s a gradient', (_, given, tolerance) => {
    const [mean, deviations] = [list(6, (j) => 300 * j), list(6, (j) => 10 ** (j - 3))];
    const result = run((x) => dot(x, x), given(tiltedNormal(mean, deviations)));
    expectClose(result.value, dot(mean, mean) + dot(deviations, deviations), tolerance);
    expect(result.diagnostics.effectiveSampleSize).toBeGreaterThan(0.7 * 2048);
  });

  test('coordinates on scales 1e-8 and 1e8, and a mode at 1e8 with spread 1', () => {
    const logDensity = ([a, b, c]) => -((a / 1e-8 - 3) ** 2 + (b / 1e8 - 2) ** 2 + (c - 1e8) ** 2) / 2;
    expectClose(run(([a, b, c]) => a * b + (c - 1e8) ** 2, { dimension: 3, logDensity }).value, 7, 1e-6);
  });

  test('a wrong gradient does not misplace the points', () => {
    const target = { ...tiltedNormal([30, 4], [1, 2]), gradient: (x) => x };
    expectCovered(run(first, target, { method: 'mean' }), 30, 0.02);
  });

  test('a gradient that is wrong only in the tails is caught', () => {
    const target = { ...tiltedNormal([0], [1]), gradient: ([x]) => -Math.max(-2, Math.min(2, x)) };
    const { value, stdError, warnings } = run(([x]) => x * x, target, { method: 'auto' });
    expect(warnings.map(({ code }) => code)).toEqual(['GRADIENT_MISMATCH']);
    expect(Math.abs(value - 1)).toBeLessThan(5 * stdError);
  });

  test('a formula that gives NaN far away is no error, but one that does so where there is mass is', () => {
    const breaking = (limit) => ({ dimension: 1, logDensity: ([x]) => (Math.abs(x) > limit ? NaN : (-x * x) / 2) });
    expectClose(run(([x]) => x * x, breaking(9)).value, 1, 1e-8);
    expectRefusal(() => run(first, breaking(2)), 'BAD_CALLBACK_RESULT', /returned NaN at x = /);
  });

  test.each([
    ['a Cauchy law', student([1000], 1), ([x]) => Math.atan(x - 1000) ** 2, Math.PI ** 2 / 12, 0.01],
    ['a banana', banana(3, 10, 0.1), (x) => x[1], 0, 0.3],
    ['a funnel', funnel(3, 2), first, 0, 0.06],
    [
      'a spike on a slab',
      normalMixture(bumps([1, [0, 0, 0], 0.02], [1, [0, 0, 0]])),
      ([x]) => Math.abs(x),
      0.51 * Math.sqrt(2 / Math.PI),
      0.02,
    ],
    ['a cusp', { dimension: 2, logDensity: ([x, y]) => -Math.abs(x) - Math.abs(y - 5) }, (x) => x[1], 5, 0.03],
  ])('%s', (_, target, g, truth, largestError) => {
    const result = run(g, target, { method: 'mean' });
    expectCovered(result, truth, largestError);
    expect(result.diagnostics.effectiveSampleSize).toBeGreaterThan(0.5 * 2048);
  });
});

describe('several modes', () => {
  test.each([
    ['a start at the saddle between two', bumps([1, [-6]], [1, [6]])],
    ['two that are 300 deviations apart', bumps([1, [0, 0]], [3, [250, -150]])],
    ['a narrow one beside a wide one', bumps([1, [0, 0]], [1, [5, -3], 0.3])],
    ['two in twelve dimensions', bumps([4, list(12, () => 0)], [1, list(12, (j) => 6 * Math.cos(j))])],
    ['a grid of nine', bumps(...list(9, (k) => [1 + k, [4 * (k % 3), 4 * Math.floor(k / 3)], 0.3]))],
  ])('%s', (_, parts) => {
    const result = run(first, normalMixture(parts), { method: 'mean' });
    expect(result.diagnostics.modes).toBe(parts.length);
    expectCovered(result, mixtureMean(parts)[0], Math.abs(parts.at(-1).mean[0]) / 100);
  });

  test('a density that underflows between them', () => {
    const { logDensity } = normalMixture(bumps([1, [0, 0], 0.1], [1, [9, 4], 0.1]));
    const result = run(first, { dimension: 2, logDensity: (x) => Math.log(Math.exp(logDensity(x))) });
    expectCovered(result, 4.5, 0.1);
    expect(result.diagnostics.truncated).toBeUndefined();
  });

  test.each(['plain', 'built-in'])(
    "the paper's hardest mixture, as a %s target, is 15 times better than published",
    (form) => {
      const { parts } = paperMixture('anisotropic', 4);
      const components = parts.map(({ mean, variances }) => normal({ mean, covariance: variances }));
      const target = form === 'plain' ? normalMixture(parts) : mixture(components, [3, 1]);
      const truth = mixtureMean(parts);
      const errors = list(3, (seed) =>
        expectation((x) => x, { target, n: 10_000, seed, method: 'stein' }).map(({ value }, j) => value - truth[j]),
      ).flat();
      expect(dot(errors, errors) / 3).toBeLessThan(fixture('published-mse').mixture['anisotropic d=4'].aiscv2[1] / 15);
    },
  );
});

describe('undeclared edges', () => {
  const halfNormal = { dimension: 1, logDensity: ([x]) => (x < 0 ? -Infinity : (-x * x) / 2), gradient: ([x]) => [-x] };
  const halfPlane = {
    dimension: 2,
    logDensity: ([x, y]) => (x + y < 0 ? -Infinity : -(x * x + y * y) / 2),
    gradient: (x) => x.map((z) => -z),
  };
  const samplersFor = (d) => [
    'auto',
    { type: 'importance', proposal: studentT({ mean: list(d, () => 0.5), df: 5 }) },
    { type: 'adaptive', initial: studentT({ mean: list(d, () => 0), df: 5 }), update: 'mean' },
  ];

  test.each([...samplersFor(1), { type: 'importance', proposal: exponential() }])(
    'a face is found, and Stein controls still apply: %j',
    (sampler) => {
      const result = run(first, halfNormal, { sampler });
      expectCovered(result, Math.sqrt(2 / Math.PI), 0.01);
      expect(result.method).toBe('stein');
    },
  );

  test.each(samplersFor(2))('any other edge makes Stein controls give way to the mean: %j', (sampler) => {
    const result = run(first, halfPlane, { sampler });
    expectCovered(result, 1 / Math.sqrt(Math.PI), 0.04);
    expect(result).toMatchObject({ method: 'mean', diagnostics: { truncated: true } });
  });

  test.each(['auto', 'mcmc'])('a step between two positive levels is an edge too, and a kink is not: %s', (sampler) => {
    const raised = (rise) => ({ dimension: 1, logDensity: ([x]) => rise(x) - (x * x) / 2, gradient: ([x]) => -x });
    // The mean is the jump in the density over its mass.
    const truth = (0.1 * Math.exp(-0.5)) / Math.sqrt(2 * Math.PI) / (1 + 0.1 * 0.15865525393145707);
    const result = run(
      first,
      raised((x) => (x > 1 ? Math.log(1.1) : 0)),
      { sampler },
    );
    expectCovered(result, truth, 0.05);
    expect(result).toMatchObject({ method: 'mean', diagnostics: { truncated: true } });
    expect(run(first, withoutGradient(raised((x) => -Math.abs(x - 1))), { sampler }).method).toBe('stein');
  });

  test('points go deep into a face that has little mass near it, so that controls cannot ignore it', () => {
    const target = { dimension: 1, logDensity: ([x]) => (x < 3 ? (-x * x) / 2 : -Infinity) };
    const { points } = draw({ target, n: 1024, seed: 1 });
    // Exact draws would come this close once in 200 runs.
    expect(points.data.filter((x) => x > 2.999).length).toBeGreaterThan(3);
  });

  test('differences are right for points that span many orders of magnitude', () => {
    const target = { dimension: 1, logDensity: ([x]) => (x > 0 ? -Math.log(x) - Math.log(x) ** 2 / 2 : -Infinity) };
    for (let seed = 0; seed < 8; seed++) {
      const { points, gradients, logWeights } = draw({ target, n: 256, seed });
      const errors = points.data.map((x, i) => (logWeights[i] > -50 ? x * gradients.data[i] + 1 + Math.log(x) : 0));
      expect(Math.hypot(...errors)).toBeLessThan(1e-4);
    }
  });

  test('a saved sample remembers it', () => {
    const sample = draw({ target: halfNormal, n: 1024, seed: 1 });
    expectCovered(
      estimate(sample.points.data, JSON.parse(JSON.stringify(sample)), 'stein'),
      Math.sqrt(2 / Math.PI),
      0.01,
    );
  });

  test('a support that resumes past a gap is not cut off', () => {
    const target = { dimension: 1, logDensity: ([x]) => (x > 0 && x < 1 ? -Infinity : -Math.abs(x)) };
    expectCovered(
      run(([x]) => Number(x > 0), target),
      1 / (1 + Math.E),
      0.01,
    );
  });

  test('an orthant that no draw of the first proposal hits', () => {
    const target = { dimension: 10, logDensity: (x) => (x.some((z) => z < 0) ? -Infinity : -dot(x, x) / 2) };
    expectCovered(run(first, target, { method: 'mean' }), Math.sqrt(2 / Math.PI), 0.02);
  });

  test('ordered coordinates, whose mode is the tip of a cone', () => {
    const target = { dimension: 3, logDensity: (x) => (x[0] <= x[1] && x[1] <= x[2] ? -dot(x, x) / 2 : -Infinity) };
    expectCovered(run(first, target), -1.5 / Math.sqrt(Math.PI), 0.03);
  });

  test('a flat density on a box that holds no guess of the start', () => {
    const target = { dimension: 2, logDensity: ([x, y]) => (x > 2 && x < 3 && y > -1 && y < 4.5 ? 0 : -Infinity) };
    expectCovered(
      run(([x, y]) => x * y, target),
      2.5 * 1.75,
      0.01,
    );
  });
});

test('a declared support is never left, and a start may lie on its edge', () => {
  const target = { dimension: 1, support: [0, 1], start: [1], logDensity: ([x]) => -Math.log(x) / 2 + Math.log(1 - x) };
  expectCovered(run(first, target), 0.2, 0.001);
});

test('chains take over when the weights collapse', () => {
  const skewed = {
    dimension: 60,
    logDensity: (x) => sum(x.map((z) => z - Math.exp(z))),
    gradient: (x) => x.map((z) => 1 - Math.exp(z)),
  };
  const result = run(([x]) => Math.exp(x), skewed, { n: 200, method: 'mean' });
  expect(result.diagnostics).toMatchObject({ sampler: 'mcmc', samplerFallback: 'importance weights collapsed' });
  expect(Math.abs(result.value - 1)).toBeLessThan(5 * result.stdError);
});

test('a tolerance stops the run early, and a seed repeats it', () => {
  const go = () => run(([x]) => Math.cos(x), tiltedNormal([0], [1]), { n: undefined, relTol: 1e-3 });
  const result = go();
  expectCovered(result, Math.exp(-0.5), 1e-3);
  expect(result.n).toBeLessThan(50_000);
  expect(go()).toEqual(result);
});

test.each([
  [{ logDensity: () => -Infinity }, 'SAMPLER_FAILED', /Give target.start/],
  [{ logDensity: () => undefined }, 'BAD_CALLBACK_RESULT', /returned undefined/],
  [{ logDensity: () => JSON.parse('?') }, 'CALLBACK_FAILED', /logDensity threw/],
  [{ logDensity: ([x]) => -x * x }, 'SAMPLER_FAILED', /does not fall off along coordinate 1/],
  [{ logDensity: ([x, y]) => -((x + y) ** 2) }, 'SAMPLER_FAILED', /does not fall off/],
  [{ logDensity: ([x, y]) => x * x - y * y }, 'SAMPLER_FAILED', /does not fall off/],
  [{ logDensity: ([x, y]) => -Math.log1p(Math.exp(-x)) - y * y }, 'SAMPLER_FAILED', /does not fall off/],
  [{ logDensity: ([x]) => (x > 0 ? -x : -Infinity), start: [-1, 0] }, 'OUTSIDE_SUPPORT', /target.start/],
])('refuses a target that cannot be used %#', (target, code, message) => {
  expectRefusal(() => run(first, { dimension: 2, ...target }), code, message);
});
