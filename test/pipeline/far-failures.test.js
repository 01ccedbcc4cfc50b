// An integrand may fail at points that only lowvar would have asked for. Anywhere else a failure ends the run.
import { describe, expect, test } from 'vitest';
import { expectation, integrate, integrateAsync, normal } from '../../src/index.js';
import { expectCovered, expectRefusal, list } from '../support/index.js';

const LINE = [-Infinity, Infinity];
const fail = () => {
  throw new Error('no solution');
};
const inBatches = (g) => ({
  batch: ({ data, rows, columns }) => list(rows, (i) => g(data.subarray(i * columns, (i + 1) * columns))),
});

describe.each([
  ['a point at a time', (g) => g],
  ['in batches', inBatches],
])('one exception, %s,', (_, form) => {
  test('is excused only at a far point, and is counted', () => {
    let excused = 0;
    // The calls after these are samples, in which far points are rare.
    for (let position = 1; position <= 300; position++) {
      let [calls, place] = [0];
      const g = ([x]) => {
        if (++calls !== position) return Math.log(x) + (x > 0.3);
        place = x;
        return fail();
      };
      let result;
      try {
        result = integrate(form(g), { bounds: [[0, 1]], n: 1024, seed: 1 });
      } catch (error) {
        expect(error).toMatchObject({ code: 'CALLBACK_FAILED', cause: { message: 'no solution' } });
        continue;
      }
      excused++;
      expect(Math.min(place, 1 - place)).toBeLessThan(2e-5);
      expect(result.diagnostics.nonFinitePoints).toBeGreaterThan(0);
      expect(Math.abs(result.value + 0.3)).toBeLessThan(5 * result.stdError);
    }
    expect(excused).toBeGreaterThan(0);
  });
});

describe('an integrand that throws wherever it is far out', () => {
  const pole = ([x, y]) => (Math.min(x, y) < 1e-12 ? fail() : Math.log(x) * Math.log(y));
  const square = { bounds: list(2, () => [0, 1]), seed: 1 };
  const target = { dimension: 2, logDensity: ([x, y]) => -(x * x + y * y) / 2 };

  test.each([
    ['beside a face', integrate, pole, square, 1],
    [
      'on the plane',
      integrate,
      ([x, y]) => (Math.hypot(x, y) > 3e4 ? fail() : Math.exp(-x * x - y * y)),
      { bounds: [LINE, LINE] },
      Math.PI,
    ],
    [
      'under a distribution',
      expectation,
      ([x, y]) => (Math.abs(x) > 6 ? fail() : x * x + y),
      { distribution: normal({ mean: [0, 0] }) },
      1,
    ],
    ['under a target', expectation, ([x]) => (Math.abs(x) > 7 ? fail() : x * x), { target }, 1],
  ])('%s gets its integral', (_, run, g, options, truth) => {
    for (const form of [g, inBatches(g)]) expectCovered(run(form, { ...options, seed: 1 }), truth, 1e-3);
  });

  test('gives the same result asynchronously, and in workers', async () => {
    const local = integrate(pole, square);
    expect(local.diagnostics.nonFinitePoints).toBeGreaterThan(0);
    expect(await integrateAsync(async (x) => pole(x), { ...square, concurrency: 3 })).toEqual(local);
    const source = `const fail = ${fail}; export default ${pole};`;
    const module = `data:text/javascript,${encodeURIComponent(source)}`;
    expect(await integrateAsync({ module }, { ...square, workers: 2 })).toEqual(local);
  });

  test('is refused with its own error if much of the integral lies there', () => {
    const g = ([x, y]) => (x > 1e4 ? fail() : Math.exp(-y) / (1 + x) ** 1.2);
    const run = () => integrate(g, { bounds: list(2, () => [0, Infinity]), seed: 1 });
    expectRefusal(run, 'CALLBACK_FAILED', /no solution/);
  });
});

test.each([
  ['numbers', (values) => values, (result) => result],
  ['rows', (values) => values.map((value) => [value]), ([result]) => result],
  ['a matrix', (data) => ({ data, rows: data.length, columns: 1 }), ([result]) => result],
  ['named columns', (mass) => ({ mass }), ({ mass }) => mass],
])('%s that have been through JSON give the result of a local run', async (_, pack, unpack) => {
  const logistic = ([x]) => Math.exp(x) / (1 + Math.exp(x)) ** 2;
  const batch = async (points) => JSON.parse(JSON.stringify(pack(inBatches(logistic).batch(points))));
  const options = { bounds: [LINE], n: 1024, seed: 1 };
  const result = unpack(await integrateAsync({ batch }, options));
  expect(result).toEqual(integrate(logistic, options));
  expect(result.value).toBeCloseTo(1, 12);
});

test.each([
  [0, 10],
  [3, 10],
  [20, 1],
  [-40, 10],
])('a logistic density at %d of width %d, which overflows once it has died out, gets ten digits', (centre, width) => {
  const g = ([x]) => Math.exp((x - centre) / width) / (1 + Math.exp((x - centre) / width)) ** 2 / width;
  for (const seed of [1, 2, 3]) expectCovered(integrate(g, { bounds: [LINE], n: 2048, seed }), 1, 1e-10);
});

test('a tail that is NaN before it has died out is allowed for', () => {
  const g = ([x]) => (x > 1e7 ? Number.NaN : (1 + x) ** -1.5);
  for (const options of [{}, { n: 512 }, { relTol: 1e-3 }]) {
    const { interval, warnings } = integrate(g, { bounds: [[0, Infinity]], seed: 1, ...options });
    expect(warnings.length > 0 || (interval[0] < 2 && interval[1] > 2)).toBe(true);
  }
});

test('null at an ordinary point is an error', () => {
  expectRefusal(() => integrate(() => null, { bounds: [[0, 1]] }), 'BAD_CALLBACK_RESULT', /returned null/);
});

test('too many outputs for n are refused after one call', () => {
  let calls = 0;
  const g = () => new Float64Array(10_000).fill(++calls);
  const run = () => integrate(g, { bounds: list(2, () => [0, 1]), n: 100_000 });
  expectRefusal(run, 'LIMIT_EXCEEDED', /n times the number of outputs is 1,000,000,000/);
  expect(calls).toBe(1);
});

test('an exception near an end is an error where much of the integral lies there', () => {
  const decay = ([x]) => {
    if (x < 1) throw new Error('a bug');
    return Math.exp(-x);
  };
  expectRefusal(() => integrate(decay, { bounds: [[0, 1e6]], n: 1000, seed: 1 }), 'CALLBACK_FAILED', /a bug/);
});
