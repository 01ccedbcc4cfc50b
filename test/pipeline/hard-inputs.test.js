import { describe, expect, test } from 'vitest';
import { independentDraws, logistic } from '../../bench/calibration/samples.js';
import { estimate, expectation, integrate, normal, quadratureRule } from '../../src/index.js';
import { codes, expectClose, expectRefusal, generator, list, mean, table } from '../support/index.js';

const unit = (d) => list(d, () => [0, 1]);
const seed = 1;

describe('scales', () => {
  test('outputs 1 and 1e60', () => {
    const [small, large] = integrate(() => [1, 1e60], { bounds: unit(2), n: 512, seed });
    expectClose(small.value, 1, 1e-15);
    expectClose(large.value, 1e60, 1e-15);
  });

  test('100 outputs from 1e-250 to 1e245 are each as accurate as one alone', () => {
    const g = ([x, y]) => Math.exp(x * y);
    const options = { bounds: unit(2), n: 1024, seed };
    const scales = list(100, (j) => 10 ** (5 * j - 250));
    // Σ 1 / (k · k!)
    const truth = 1.3179021514544038;
    const allowed = 2 * Math.abs(integrate(g, options).value - truth) + 1e-14;
    integrate((x) => scales.map((scale) => scale * g(x)), options).forEach(({ value, stdError }, j) => {
      expect(Math.abs(value / scales[j] - truth)).toBeLessThan(allowed);
      expect(stdError).toBeGreaterThan(0);
    });
  });

  test.each([
    ['auto', 1e-4],
    [{ type: 'stein', standardize: true }, 1e-4],
    // It standardises only the stretched points, and the sample deviations of the others are not quite equal.
    ['stein', 0.1],
  ])('%j does not depend on the origin or the units', (method, tolerance) => {
    const { points, gradients } = independentDraws(logistic(2), 400)(seed);
    const values = points.map(([x, y]) => Math.cos(x) + x * y);
    const standard = estimate(values, { points, gradients }, method);
    const shifted = estimate(values, { points: points.map(([x, y]) => [x + 1e8, y - 1e8]), gradients }, method);
    expect(Math.abs(shifted.value - standard.value)).toBeLessThan(1e-4 * standard.stdError);
    const stretched = {
      points: points.map(([x, y]) => [x * 1e-8, y * 1e8]),
      gradients: gradients.map(([x, y]) => [x * 1e8, y * 1e-8]),
    };
    expect(Math.abs(estimate(values, stretched, method).value - standard.value)).toBeLessThan(
      tolerance * standard.stdError,
    );
  });
});

describe('constant integrands', () => {
  const half = 8.366600265340756;

  test.each(['auto', 'mean', 'polynomial'])('%s gives the volume, or zero, with a bar for rounding', (method) => {
    const options = { bounds: list(4, () => [-half, half]), n: 1000, seed, method };
    const one = integrate(() => 1, options);
    expectClose(one.value, 78400, 1e-14);
    expect(one.stdError).toBeLessThan(1e-9);
    expect(one.interval[0]).toBeLessThanOrEqual(78400);
    expect(one.interval[1]).toBeGreaterThanOrEqual(78400);
    expect(integrate(() => 0, options)).toMatchObject({ value: 0, stdError: 0, interval: [0, 0] });
  });

  test('a region that no point hit is a warning, with or without a tolerance', () => {
    const speck = (x) => +x.every((value) => Math.abs(value - 0.3) < 1e-4);
    expect(codes(integrate(speck, { bounds: unit(3), n: 2000, seed }))).toContain('NO_VARIATION');
    expect(codes(integrate(speck, { bounds: unit(3), n: 2000, absTol: 1e-20, seed }))).toContain('NO_VARIATION');
  });
});

describe('a faulty integrand', () => {
  test.each([
    ['NaN', () => NaN, 'BAD_CALLBACK_RESULT', /returned NaN at x = \[0\.\d+\]/],
    ['Infinity', () => Infinity, 'BAD_CALLBACK_RESULT', /returned Infinity at x = \[0\.\d+\]/],
    ['undefined', () => undefined, 'BAD_CALLBACK_RESULT', /returned undefined at x = \[0\.\d+\]/],
    ['a promise', async () => 1, 'BAD_CALLBACK_RESULT', /a promise at x = \[0\.\d+\].*integrateAsync/],
    ['another length', () => [1, 2], 'BAD_CALLBACK_RESULT', /at x = \[0\.\d+\]/],
    ['a throw', () => JSON.parse('{'), 'CALLBACK_FAILED', /threw at x = \[0\.\d+\]/],
  ])('%s names the point, and the next call works', (_, fault, code, message) => {
    const options = { bounds: unit(1), n: 256, seed };
    let calls = 0;
    expectRefusal(() => integrate(([x]) => (++calls === 100 ? fault() : x), options), code, message);
    expectClose(integrate(([x]) => x, options).value, 0.5, 1e-12);
  });

  test('one that keeps x, changes it and calls lowvar breaks nothing', () => {
    const kept = [];
    const options = { bounds: unit(1), n: 64, seed };
    const meddling = (x) => {
      const [outer] = x;
      kept.push(x.fill(NaN));
      return integrate(([y]) => outer * y, options).value;
    };
    expectClose(integrate(meddling, options).value, 0.25, 1e-12);
    expect(kept.every((x) => Number.isNaN(x[0]))).toBe(true);
  });
});

describe('bounds', () => {
  test('reversed bounds flip the sign, and equal bounds give 0', () => {
    const over = (g, ...bounds) => integrate(g, { bounds, n: 4096, seed });
    const reversed = over(([x]) => x, [2, 0]);
    expectClose(reversed.value, -2, 1e-12);
    expect(reversed.interval[0]).toBeLessThanOrEqual(reversed.interval[1]);
    expectClose(over(([x]) => x, [2, 0], [1, 0]).value, 2, 1e-12);
    expectClose(over(([x]) => Math.exp(-x), [Infinity, 1]).value, -1 / Math.E, 1e-4);
    expect(over(([x]) => 1 / x, [0, 0], [0, 1])).toMatchObject({ value: 0, stdError: 0 });
  });

  test.each([
    ['1/√x', (x) => 1 / Math.sqrt(x), 2],
    ['1/√(1 − x)', (x) => 1 / Math.sqrt(1 - x), 2],
    ['log x', Math.log, -1],
  ])('%s is never evaluated at its pole', (_, g, truth) => {
    // The cell next to the pole holds 1/√n of the integral, and one point decides its estimate.
    expectClose(integrate(([x]) => g(x), { bounds: unit(1), n: 8192, seed }).value, truth, 3 / Math.sqrt(8192));
  });
});

test('a divergent integral warns', () => {
  const bounds = [
    [0, 1],
    [0, Infinity],
  ];
  for (const seed of [1, 2, 3]) {
    const found = codes(integrate(([x, y]) => Math.exp(-x * x * y), { bounds, seed }));
    expect(found.join()).toMatch(/HEAVY_TAILED_VALUES|NOT_CONVERGED/);
  }
});

test('the mean of many points loses nothing to rounding', () => {
  const n = 2 ** 20;
  const result = estimate(new Float64Array(n).map((_, i) => 0.1 + i / 10));
  expectClose(result.value, (n + 1) / 20, 2e-15);
});

describe('log weights', () => {
  const random = generator(2);
  const values = list(500, random.normal);
  const logWeights = list(500, () => random.normal() / 2);
  const byHand = (rows) =>
    mean(rows.map((i) => Math.exp(logWeights[i]) * values[i])) / mean(rows.map((i) => Math.exp(logWeights[i])));
  const rows = list(500, (i) => i);

  test.each([-1e5, 1e5])('near %d are the same as shifted', (shift) => {
    expectClose(estimate(values, { logWeights: logWeights.map((entry) => entry + shift) }).value, byHand(rows), 1e-8);
  });

  test('of −Infinity drop their rows, whatever those hold', () => {
    const odd = (entries, filler) => entries.map((entry, i) => (i % 2 ? entry : filler));
    const result = estimate(odd(values, NaN), { logWeights: odd(logWeights, -Infinity) });
    expectClose(result.value, byHand(rows.filter((i) => i % 2)), 1e-12);
  });

  test('that are equal give the plain mean', () => {
    expect(estimate(values, { logWeights: values.map(() => -7) })).toEqual(estimate(values));
  });

  test.each([30, 1e5])('with one %d above the rest give a warning', (lead) => {
    const result = estimate(values, { logWeights: logWeights.with(3, lead) });
    expect(codes(result)).toContain('FEW_EFFECTIVE_POINTS');
    expect(result.interval.every(Number.isFinite)).toBe(true);
  });

  test.each(['controls', 'polynomial', 'stein', 'functional', 'bayesian'])(
    'with one far above the rest give a warning under %s',
    (type) => {
      const points = list(60, random.normal);
      const method = type === 'controls' ? { type, values: points } : type;
      for (const lead of [20, 40, 1e5]) {
        const sample = {
          points,
          distribution: normal({ mean: [0], covariance: [[1]] }),
          logWeights: list(60, (i) => (i === 3 ? lead : 0)),
        };
        const cosines = points.map(Math.cos);
        for (const result of [estimate(cosines, sample, method), quadratureRule(sample, method).estimate(cosines)]) {
          expect(codes(result)).toContain('FEW_EFFECTIVE_POINTS');
          expect(result.interval.every(Number.isFinite)).toBe(true);
        }
      }
    },
  );

  test('that are all −Infinity are an error', () => {
    expectRefusal(() => estimate([1, 2], { logWeights: [-Infinity, -Infinity] }), 'ZERO_WEIGHTS', /All 2 weights/);
  });
});

describe('impossible sizes are refused before the integrand runs', () => {
  const never = () => expect.unreachable();

  test.each([
    [0, 'INVALID_INPUT'],
    [1.5, 'INVALID_INPUT'],
    [3e9, 'LIMIT_EXCEEDED'],
  ])('n = %d', (n, code) => {
    expectRefusal(() => integrate(never, { bounds: unit(1), n }), code, /^n /);
  });

  test('degree 10 in 50 dimensions', () => {
    const method = { type: 'polynomial', degree: 10 };
    expectRefusal(() => integrate(never, { bounds: unit(50), n: 1e6, method }), 'LIMIT_EXCEEDED', /controls/);
    const distribution = normal({ mean: list(50, () => 0), covariance: table(50, 50, (i, j) => +(i === j)) });
    const options = { distribution, method: { type: 'stein', degree: 10 } };
    expectRefusal(() => expectation(never, options), 'LIMIT_EXCEEDED', /controls/);
  });

  test('more controls than points', () => {
    const method = { type: 'polynomial', degree: 5 };
    expectRefusal(() => integrate(never, { bounds: unit(3), n: 100, method }), 'TOO_FEW_POINTS', /215 controls/);
  });
});

describe('a sample as other programs write it', () => {
  test('may have null for what is absent', () => {
    expect(estimate([1, 2, 6], { logWeights: null, chains: null }).value).toBeCloseTo(3, 14);
    expect(estimate([1, 2, 6], null, 'mean').value).toBeCloseTo(3, 14);
  });

  test('with weights is pointed to logWeights', () => {
    expectRefusal(() => estimate([1, 2], { weights: [1, 3] }), 'UNKNOWN_OPTION', /Did you mean 'logWeights'/);
  });
});

test('a volume that no double can hold is refused, not rounded', () => {
  const run = (bounds) => () => integrate(() => 1e300, { bounds });
  expectRefusal(run(list(40, () => [0, 1e-10])), 'NOT_FINITE', /volume of bounds rounds to 0/);
  expectRefusal(run([[-1e308, 1e308]]), 'NOT_FINITE', /write Infinity/);
});

test('a method or level inside the sample is refused with the right call', () => {
  for (const sample of ['mean', { method: 'mean' }, { level: 0.9 }]) {
    expectRefusal(() => estimate([1, 2, 3], sample), 'UNKNOWN_OPTION', /estimate\(values, sample, method/);
  }
});

test('a matrix of one column serves as a vector', () => {
  const logWeights = { data: [0, Math.log(3)], rows: 2, columns: 1 };
  expectClose(estimate([0, 1], { logWeights }).value, 0.75, 1e-15);
});

test('a rule survives the reuse of the buffer that held its controls', () => {
  const data = Float64Array.from(list(50, generator(1).normal));
  const values = data.map(Math.exp);
  const rule = quadratureRule({}, { type: 'controls', values: data });
  const before = rule.estimate(values);
  data.fill(1);
  expect(rule.estimate(values)).toEqual(before);
});
