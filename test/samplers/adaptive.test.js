import { describe, expect, test } from 'vitest';
import { draw, evidence, expectation, integrate, normal, studentT } from '../../src/index.js';
import { dot, expectClose, expectCovered, expectRefusal, list, sum } from '../support/index.js';
import { banana, bumps, normalMixture, paperPolicy, tiltedNormal } from '../support/targets.js';

const target = tiltedNormal([3, -2], [0.3, 1.5]);
const initial = studentT({ mean: [0, 0], scale: 4, df: 6 });
const rowsOf = ({ data, rows, columns }) =>
  list(rows, (i) => Array.from(data.subarray(i * columns, (i + 1) * columns)));
const using = (options) => ({ type: 'adaptive', ...options });

describe("the paper's policy, redone from its points", () => {
  const sizes = [100, 50, 150];
  const stageOf = (i) => (i < 100 ? 0 : i < 150 ? 1 : 2);
  const replay = (weighting, defensive) => {
    const sampler = { ...paperPolicy(initial, sizes), weighting, defensive };
    const sample = draw({ target, sampler, n: 300, seed: 1 });
    const points = rowsOf(sample.points);
    const densities = [(x) => Math.exp(initial.logDensity(x))];
    const weightsOf = (n) =>
      points.slice(0, n).map((x, i) => {
        const mixed = sum(densities.map((q, s) => sizes[s] * q(x))) / n;
        return Math.exp(target.logDensity(x)) / (weighting === 'stage' ? densities[stageOf(i)](x) : mixed);
      });
    const means = [100, 150].map((n) => {
      const w = weightsOf(n);
      const mean = [0, 1].map(
        (j) =>
          dot(
            w,
            points.map((x) => x[j]),
          ) / sum(w),
      );
      const moved = studentT({ mean, scale: 4, df: 6 });
      densities.push((x) => (1 - defensive) * Math.exp(moved.logDensity(x)) + defensive * densities[0](x));
      return mean;
    });
    return { sample, means, weights: weightsOf(300) };
  };

  test.each([
    ['stage', 0],
    ['mixture', 0],
    ['stage', 0.25],
    ['mixture', 0.25],
  ])('weights by %s, defensive %s', (...policy) => {
    const { sample, weights } = replay(...policy);
    expectClose(sample.logWeights.map(Math.exp), weights, 1e-9);
  });

  test('each proposal is in the diagnostics', () => {
    const { sample, means } = replay('stage', 0);
    const { proposals } = sample.diagnostics;
    expect(proposals.map(({ n }) => n)).toEqual(sizes);
    expectClose(
      proposals.map(({ mean }) => mean),
      [[0, 0], ...means],
      1e-9,
    );
    expectClose(
      proposals[2].covariance,
      [
        [6, 0],
        [0, 6],
      ],
      1e-12,
    );
  });
});

test.each(['random', 'sobol'])(
  'the covariance update reaches a target 100 deviations away, with %s points',
  (points) => {
    const far = tiltedNormal([100, 60], [0.3, 1.5]);
    const sampler = using({ initial: normal({ mean: [0, 0] }), points, stages: 20 });
    const result = expectation((x) => x[0], { target: far, sampler, method: 'mean', n: 4000, seed: 1 });
    expectCovered(result, 100, 0.05);
  },
);

test('mixture EM splits to fit two modes', () => {
  const two = normalMixture(bumps([0.3, [-3, 0], 0.4], [0.7, [3, 1], 0.4]));
  const [single, split] = ['covariance', 'mixture'].map((update) =>
    expectation((x) => x[0], { target: two, sampler: using({ initial, update }), method: 'mean', n: 5000, seed: 1 }),
  );
  expectCovered(split, 1.2, 0.05);
  expect(split.diagnostics.effectiveSampleSize).toBeGreaterThan(2 * single.diagnostics.effectiveSampleSize);
});

describe.each(['crossEntropy', 'variance'])('the update %s', (update) => {
  test('finds an event that the first stage misses', () => {
    const options = { distribution: normal({ mean: [0, 0] }), sampler: using({ update }), n: 8000, seed: 1 };
    const truth = 3.167124183312e-5 ** 2;
    expectCovered(
      expectation(([x, y]) => Number(Math.min(x, y) > 4), options),
      truth,
      0.05 * truth,
    );
  });

  test('integrates a peak on a box, never calling the integrand outside it or more than n times', () => {
    let calls = 0;
    const peak = (x) => {
      calls++;
      return x.every((z) => z >= 0 && z <= 2) ? Math.exp(-sum(x.map((z) => (z - 0.7) ** 2)) / (2 * 0.05 ** 2)) : NaN;
    };
    const truth = (0.05 * Math.sqrt(2 * Math.PI)) ** 3;
    const result = integrate(peak, { bounds: list(3, () => [0, 2]), sampler: using({ update }), n: 6000, seed: 1 });
    expectCovered(result, truth, 0.01 * truth);
    expect(result.n).toBe(calls);
    expect(calls).toBeLessThanOrEqual(6000);
  });
});

test('variance minimisation finds the scale with the least variance', () => {
  // The second moment of |x| φ(x) / q(x), by quadrature, over t₈ laws centred at 0.
  const secondMoment = (scale) => {
    const q = studentT({ scale, df: 8 });
    return sum(list(400, (i) => (i + 0.5) / 40).map((x) => x * x * Math.exp(-x * x - q.logDensity(x))));
  };
  const best = list(100, (i) => 1 + i / 50).reduce((a, b) => (secondMoment(b) < secondMoment(a) ? b : a));
  const sampler = using({ update: 'variance', defensive: 0 });
  const { diagnostics } = expectation(([x]) => Math.abs(x), { distribution: normal(), sampler, seed: 1 });
  expectClose(diagnostics.proposals.at(-1).covariance[0][0], (best * 8) / 6, 0.1);
});

test('a rule of your own sees the run so far, and may change what it is given', () => {
  const seen = [];
  const update = ({ stage, points, logWeights, values, mean }) => {
    seen.push([stage, points.rows, logWeights.length, values.rows]);
    for (const array of [points.data, logWeights, values.data]) array.fill(NaN);
    return studentT({ mean, scale: 2, df: 5 });
  };
  const result = expectation((x) => x[1], { target, sampler: using({ initial, update, stages: 3 }), n: 900, seed: 1 });
  expect(seen).toEqual([
    [1, 300, 300, 300],
    [2, 600, 600, 600],
  ]);
  expectClose(result.value, -2, 1e-9);
});

describe('an option at its default value changes nothing', () => {
  const DEFAULTS = { stages: 10, components: 1, weighting: 'mixture', points: 'sobol', defensive: 0.05 };
  const onTarget = { ...DEFAULTS, update: 'covariance', selfNormalize: true };
  const g = (x) => Math.exp(x[0] / 2);
  const common = { n: 1000, seed: 1 };
  test.each([
    ['a target', (sampler) => expectation(g, { target, sampler, method: 'mean', ...common }), onTarget],
    [
      'a built-in target',
      (sampler) => draw({ target: normal(), sampler, ...common }),
      { ...onTarget, initial: normal() },
    ],
    ['evidence', (sampler) => evidence({ target, sampler, ...common }), onTarget],
    [
      'a distribution',
      (sampler) => expectation(g, { distribution: normal(), sampler, ...common }),
      { ...DEFAULTS, initial: normal(), update: 'crossEntropy', selfNormalize: false },
    ],
    [
      'an infinite box',
      (sampler) => integrate(([x]) => Math.exp(-x * x), { bounds: [[-Infinity, Infinity]], sampler, ...common }),
      { ...DEFAULTS, initial: 'laplace', update: 'crossEntropy' },
    ],
  ])('for %s', (_, run, defaults) => {
    const plain = run('adaptive');
    for (const [name, value] of Object.entries(defaults)) expect(run(using({ [name]: value })), name).toEqual(plain);
  });
});

describe('every option starts from the same learned proposal', () => {
  // A banana in the logarithm of its second coordinate, so that the mean of that is 0.
  const curved = banana(2, 1.5, 0.3);
  const bounded = {
    dimension: 2,
    support: [
      [-Infinity, Infinity],
      [0, Infinity],
    ],
    logDensity: ([x, y]) => curved.logDensity([x, Math.log(y)]) - Math.log(y),
  };
  const run = (options) =>
    expectation(([, y]) => Math.log(y), { target: bounded, sampler: using(options), method: 'mean', n: 4000, seed: 1 });
  const learning = ({ diagnostics: { modes, components, warped, pilotPoints } }) => [
    modes,
    components,
    warped,
    pilotPoints,
  ];

  test.each([
    { points: 'random' },
    { stages: 3, weighting: 'stage', defensive: 0 },
    { update: 'mixture', stages: 4 },
    { update: 'mean', components: 3 },
    { update: 'crossEntropy', stages: 5 },
    { update: () => studentT({ mean: [0, 1], scale: 4, df: 2 }), stages: 2 },
  ])('%j', (options) => {
    const result = run(options);
    // The deviation of log y is 1.38, so 4,000 exact draws would give 0.022.
    expectCovered(result, 0, 0.05);
    expect(learning(result)).toEqual(learning(run({})));
    expect(result.diagnostics.stages).toBe(options.stages ?? 10);
  });

  test('unless it is told to start from the Laplace proposal, which needs no pilots', () => {
    const result = expectation(([x]) => x, { target, sampler: using({ initial: 'laplace' }), method: 'mean', seed: 1 });
    expectCovered(result, 3, 0.003);
    expect(result.diagnostics.pilotPoints).toBeUndefined();
  });
});

test('with a tolerance it stops early', () => {
  const options = { target, sampler: using({ initial }), method: 'mean', absTol: 0.01, seed: 1 };
  const result = expectation((x) => x[0], options);
  expectCovered(result, 3, 0.005);
  expect(result.n).toBeLessThan(20000);
});

test.each([
  [{ stages: 0 }, 'INVALID_INPUT', /adaptive.stages/],
  [{ stages: 101 }, 'INVALID_INPUT', /at most the number of points/],
  [{ defensive: 1 }, 'INVALID_INPUT', /adaptive.defensive/],
  [{ update: 'covariances' }, 'UNKNOWN_OPTION', /'covariance'/],
  [{ initial: 'laplas' }, 'UNKNOWN_OPTION', /'laplace'/],
  [{ initial: normal() }, 'SHAPE_MISMATCH', /adaptive.initial has dimension 1/],
  [{ stages: 2, update: () => 3 }, 'INVALID_INPUT', /result of adaptive.update after stage 1/],
  [{ stages: 2, update: () => JSON.parse('?') }, 'CALLBACK_FAILED', /adaptive.update threw/],
  [{ update: 'crossEntropy' }, 'UNSUPPORTED', /adapts to the integrand/],
])('refuses bad settings %#', (options, code, message) => {
  expectRefusal(() => draw({ target, sampler: using(options), n: 100 }), code, message);
});

test('polynomials on an infinite box are refused in the terms of the call', () => {
  const options = { bounds: [[0, Infinity]], sampler: 'adaptive', method: 'polynomial', n: 1000, seed: 1 };
  expectRefusal(() => integrate(([x]) => Math.exp(-x), options), 'UNSUPPORTED', /infinite box/);
});
