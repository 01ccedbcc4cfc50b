import { describe, expect, test } from 'vitest';
import {
  draw,
  estimate,
  expectation,
  exponential,
  gamma,
  independent,
  integrate,
  mixture,
  normal,
  studentT,
  uniform,
} from '../../src/index.js';
import { expectClose, expectCovered, expectRefusal, list, mean } from '../support/index.js';
import { bumps, normalMixture, tiltedNormal } from '../support/targets.js';

const standard = normal();
const bell = { dimension: 1, logDensity: ([x]) => 700 - (x * x) / 2, gradient: ([x]) => [-x] };
const TAIL_AT_6 = 9.865876450377e-10;
const using = (options) => ({ type: 'importance', ...options });

describe('weights', () => {
  const proposal = studentT({ df: 3 });
  const ratio = (x) => Math.exp(standard.logDensity(x) - proposal.logDensity(x));
  const run = (options, method) => {
    const seen = [];
    const g = ([x]) => {
      seen.push(x);
      return x * x;
    };
    const result = expectation(g, {
      distribution: standard,
      sampler: using({ proposal, ...options }),
      method,
      n: 500,
      seed: 1,
    });
    return { result, w: seen.map(ratio), gw: seen.map((x) => x * x * ratio(x)) };
  };

  test('plain ratios are the default for a distribution, and still report on the weights', () => {
    const { result, w, gw } = run({}, 'mean');
    expectClose(result.value, mean(gw), 1e-12);
    expectClose(result.diagnostics.effectiveSampleSize, (500 * mean(w) ** 2) / mean(w.map((x) => x * x)), 1e-9);
    expect(result.diagnostics.paretoK).toBeLessThan(0.5);
  });

  test('self-normalised', () => {
    const { result, w, gw } = run({ selfNormalize: true }, 'mean');
    expectClose(result.value, mean(gw) / mean(w), 1e-12);
  });

  test('the weight as a control variate is the regression of g·w on w', () => {
    const { result, w, gw } = run({}, { type: 'controls', values: 'weights' });
    const slope = mean(w.map((x, i) => (x - mean(w)) * gw[i])) / mean(w.map((x) => (x - mean(w)) ** 2));
    expectClose(result.value, mean(gw) - slope * (mean(w) - 1), 1e-12);
  });

  test('Stein controls get self-normalised weights, and so are exact', () => {
    expectClose(run({}, 'stein').result.value, 1, 1e-12);
  });

  test('an unnormalised target reports its evidence', () => {
    const { diagnostics } = expectation(([x]) => x, {
      target: bell,
      sampler: using({ proposal, points: 'sobol' }),
      seed: 1,
    });
    expect(Math.abs(diagnostics.logEvidence - 700 - Math.log(2 * Math.PI) / 2)).toBeLessThan(1e-3);
  });
});

describe('tilting', () => {
  // With g = exp(θ · x), the tilted law is the optimal proposal, and every point gives the moment-generating function.
  const normalMgf = (centre, variance, t) => Math.exp(centre * t + (variance * t * t) / 2);
  test.each([
    [
      'normal',
      normal({
        mean: [1, 0],
        covariance: [
          [2, 1],
          [1, 1],
        ],
      }),
      [1, -2],
      Math.exp(1 + 1),
    ],
    ['gamma', gamma({ shape: 3, scale: 2 }), [0.25], 8],
    ['uniform', uniform([1, 3]), [-2], (Math.exp(-2) - Math.exp(-6)) / 4],
    ['independent', independent([exponential(), standard]), [0.5, 1], 2 * normalMgf(0, 1, 1)],
    [
      'mixture',
      mixture([standard, normal({ mean: 3 })], [3, 1]),
      [1],
      0.75 * normalMgf(0, 1, 1) + 0.25 * normalMgf(3, 1, 1),
    ],
  ])('%s', (_, distribution, tilt, truth) => {
    const g = (x) => Math.exp(tilt.reduce((total, t, j) => total + t * x[j], 0));
    expectClose(expectation(g, { distribution, sampler: using({ tilt }), n: 50, seed: 1 }).value, truth, 1e-11);
  });

  test('a half-line', () => {
    const options = { bounds: [[2, Infinity]], sampler: using({ tilt: -3 }), n: 50, seed: 1 };
    expectClose(integrate(([x]) => Math.exp(-3 * x), options).value, Math.exp(-6) / 3, 1e-12);
  });

  test('a rare event', () => {
    const result = expectation(([x]) => Number(x > 6), {
      distribution: standard,
      sampler: using({ tilt: 6 }),
      method: 'mean',
      seed: 1,
    });
    expectCovered(result, TAIL_AT_6, 0.05 * TAIL_AT_6);
  });
});

describe('Laplace proposals', () => {
  test('of a normal target is the target', () => {
    const target = tiltedNormal([1e4, -3, 0], [1e-3, 1, 50]);
    const sampler = using({ proposal: { type: 'laplace', df: Infinity } });
    const { logWeights } = draw({ target, sampler, n: 200, seed: 1 });
    expectClose(
      logWeights,
      list(200, () => Math.log(1e-3 * 50 * (2 * Math.PI) ** 1.5)),
      1e-2,
    );
  });

  test('of |g| · f has no variance when both are Gaussian, and its search counts against n', () => {
    let calls = 0;
    const g = ([x]) => {
      calls++;
      return -Math.exp(-((x - 8) ** 2) / 2);
    };
    const sampler = using({ proposal: { type: 'laplace', of: 'product', df: Infinity } });
    const result = expectation(g, { distribution: standard, sampler, n: 500, seed: 1 });
    expectClose(result.value, -Math.exp(-16) / Math.SQRT2, 1e-6);
    expect([calls, result.n]).toEqual([500, 500]);
  });

  test('finds both peaks of an integrand on the whole plane', () => {
    const { logDensity } = normalMixture(bumps([2, [0, 0], 0.5], [3, [9, 5], 0.5]));
    const bounds = list(2, () => [-Infinity, Infinity]);
    const result = integrate((x) => Math.exp(logDensity(x)), {
      bounds,
      sampler: using({ proposal: 'laplace' }),
      method: 'mean',
      seed: 1,
    });
    expect(result.diagnostics.modes).toBe(2);
    expectCovered(result, 5, 0.03);
  });
});

test('a mixture weighed by component is unbiased, but noisier than weighed as a whole', () => {
  const proposal = mixture([normal({ mean: -1, sd: 1.2 }), normal({ mean: 1, sd: 1.2 })]);
  const [whole, apart] = ['mixture', 'component'].map((weighting) =>
    expectation(([x]) => x * x, {
      distribution: standard,
      sampler: using({ proposal, weighting }),
      method: 'mean',
      seed: 1,
    }),
  );
  expectCovered(whole, 1, 0.02);
  expectCovered(apart, 1, 0.05);
  expect(apart.stdError).toBeGreaterThan(2 * whole.stdError);
});

test('on a box, the integrand is not evaluated outside it, and reversed bounds flip the sign', () => {
  const g = ([x]) => (x >= 0 && x <= 2 ? x * x : NaN);
  const options = { bounds: [[2, 0]], sampler: using({ proposal: normal({ mean: 1.5 }) }), method: 'mean', seed: 1 };
  expectCovered(integrate(g, options), -8 / 3, 0.05);
  expectClose(integrate(g, { ...options, method: { type: 'polynomial', degree: 2 } }).value, -8 / 3, 1e-12);
});

test('a proposal that cannot reach part of the problem warns, unless the integrand is zero there', () => {
  const codes = (g, problem) =>
    expectation(g, { ...problem, sampler: using({ proposal: exponential() }), n: 1000, seed: 1 }).warnings.map(
      ({ code }) => code,
    );
  expect(codes(([x]) => x * x, { target: bell })).toContain('UNCOVERED_SUPPORT');
  expect(codes(([x]) => x * x, { distribution: standard })).toContain('UNCOVERED_SUPPORT');
  expect(codes(([x]) => Math.max(x, 0), { distribution: standard })).toEqual([]);
});

test('a drawn sample survives JSON, plain or self-normalised', () => {
  for (const problem of [{ target: bell }, { distribution: standard }]) {
    const options = { ...problem, sampler: using({ proposal: studentT({ df: 4 }) }), n: 300, seed: 1 };
    const sample = draw(options);
    const values = sample.points.data.map(Math.cos);
    const direct = expectation(([x]) => Math.cos(x), { ...options, method: 'mean' });
    expect(estimate(values, JSON.parse(JSON.stringify(sample)), 'mean').value).toBe(direct.value);
  }
});

test.each([
  [{}, { target: bell }, 'MISSING_INPUT', /importance.proposal is required/],
  [{ proposal: standard, tilt: 1 }, { target: bell }, 'INVALID_INPUT', /not both/],
  [{ proposal: bell }, { target: bell }, 'INVALID_INPUT', /can be sampled/],
  [{ proposal: 'laplas' }, { target: bell }, 'UNKNOWN_OPTION', /'laplace'/],
  [{ proposal: normal({ mean: [0, 0] }) }, { target: bell }, 'SHAPE_MISMATCH', /dimension 2/],
  [{ proposal: standard, selfNormalize: false }, { target: bell }, 'UNSUPPORTED', /constant is unknown/],
  [{ proposal: standard, weighting: 'component' }, { target: bell }, 'INVALID_INPUT', /needs a mixture/],
  [{ tilt: 1 }, { distribution: exponential() }, 'INVALID_INPUT', /rate/],
  [{ tilt: 1 }, { distribution: studentT({ df: 3 }) }, 'UNSUPPORTED', /studentT/],
  [{ proposal: uniform([-2, -1]) }, { target: exponential() }, 'ZERO_WEIGHTS', /weights are zero/],
])('refuses bad settings %#', (options, problem, code, message) => {
  expectRefusal(() => expectation(([x]) => x, { ...problem, sampler: using(options), n: 100 }), code, message);
});
