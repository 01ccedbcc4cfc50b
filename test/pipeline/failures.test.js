// Means, summaries and indices of a function that fails at some points.
import { expect, test } from 'vitest';
import { noiseAt } from '../../bench/problems/failing-solvers.js';
import {
  expectation,
  expectationAsync,
  integrate,
  integrateAsync,
  normal,
  sensitivityAsync,
  summarize,
  summarizeAsync,
} from '../../src/index.js';
import { codes, list } from '../support/index.js';

const square = list(2, () => [0, 1]);
const plane = normal({ mean: [0, 0] });
const goOn = { seed: 1, level: 0.999, onFailure: 'continue' };
const atRandom = (x) => noiseAt(x) < 0.06;
const throwing = (fails, f) => (x) => {
  if (fails(x)) throw new Error('no solution');
  return f(x);
};
const exponential = ([x, y]) => Math.exp(x + y);

function expectAllowed(estimate, truth, largestError) {
  expect(codes(estimate)).toContain('FAILED_EVALUATIONS');
  expect(estimate.interval[0]).toBeLessThanOrEqual(truth);
  expect(estimate.interval[1]).toBeGreaterThanOrEqual(truth);
  expect(estimate.stdError).toBeLessThan(largestError);
}

// Plain points would leave errors of 0.05 or more.
test.each([
  ['a box', integrateAsync, exponential, { bounds: square }, (Math.E - 1) ** 2, 1e-3],
  [
    'a triangle',
    integrateAsync,
    exponential,
    {
      bounds: [
        [0, 1],
        [0, ([x]) => x],
      ],
    },
    (Math.E - 1) ** 2 / 2,
    1e-3,
  ],
  [
    'the plane',
    integrateAsync,
    ([x, y]) => Math.exp(-x * x - y * y),
    { bounds: list(2, () => [-Infinity, Infinity]) },
    Math.PI,
    0.05,
  ],
  ['a distribution', expectationAsync, ([x, y]) => Math.cos(x) + y, { distribution: plane }, Math.exp(-0.5), 0.02],
])(
  'a function that throws or is NaN at random keeps its accuracy on %s',
  async (_, run, f, options, truth, largestError) => {
    const failing = throwing(
      (x) => noiseAt(x) < 0.03,
      (x) => (atRandom(x) ? Number.NaN : f(x)),
    );
    expectAllowed(await run(failing, { ...options, ...goOn, n: 160 }), truth, largestError);
  },
);

test('the mass is that of the volume, where most points crowd at a peak', async () => {
  const peak = ([x, y]) => Math.exp(-((x - 0.3) ** 2 + (y - 0.6) ** 2) / (2 * 0.02 ** 2));
  const fails = ([x, y]) => Math.hypot(x - 0.3, y - 0.6) < 0.1 && noiseAt([x, y]) < 0.25;
  const { diagnostics, n } = await integrateAsync(throwing(fails, peak), { bounds: square, ...goOn, n: 1024 });
  const volume = 0.25 * Math.PI * 0.1 ** 2;
  expect(diagnostics.failures.count / n).toBeGreaterThan(4 * volume);
  expect(Math.abs(Math.log(diagnostics.failures.mass / volume))).toBeLessThan(Math.log(2.5));
});

test('the interval allows for a region of a rough function that was never seen', async () => {
  const f = throwing(
    ([x]) => x > 0.8,
    ([x, y]) => Math.abs(x - y) + Number(y > 0.4),
  );
  const result = await integrateAsync(f, { bounds: square, ...goOn, n: 200 });
  expectAllowed(result, 1 / 3 + 0.6, 0.05);
  expect(result.diagnostics.failures.mass).toBeCloseTo(0.2, 1);
});

test('the option changes nothing if no point fails', async () => {
  const { onFailure, ...plain } = { ...goOn, n: 600 };
  const options = { bounds: square, ...plain };
  expect(await integrateAsync(exponential, { ...options, onFailure })).toEqual(integrate(exponential, options));
  const normals = { distribution: plane, ...plain, method: 'mean' };
  expect(await expectationAsync(exponential, { ...normals, onFailure })).toEqual(expectation(exponential, normals));
});

test('every figure of a summary warns, and holds the truth', async () => {
  const f = throwing(atRandom, ([x, y]) => 3 * x + 4 * y);
  const summary = await summarizeAsync(f, { distribution: plane, probabilities: [0.95], ...goOn, n: 100 });
  const figures = [summary.mean, summary.sd, summary.quantiles[0], summary.shortfalls[0]];
  for (const [i, truth] of [0, 5, 5 * 1.6448536, 5 * 2.0627128].entries()) expectAllowed(figures[i], truth, 0.2);
});

test('every index warns, and holds the truth', async () => {
  const f = throwing(atRandom, ([x, y]) => x + Math.sin(y));
  const { first, total } = await sensitivityAsync(f, { distribution: plane, ...goOn, n: 100 });
  const share = 1 / (1 + (1 - Math.exp(-2)) / 2);
  for (const indices of [first, total]) {
    expectAllowed(indices[0], share, 0.02);
    expectAllowed(indices[1], 1 - share, 0.02);
  }
});

test.each([
  ['in its tail', ([x]) => x > 3.8],
  ['on as much mass elsewhere', ([, y]) => y > 3.7],
])('by default, a far quantile stops or warns if the function crashes %s', (_, fails) => {
  for (const seed of [1, 2, 3]) {
    let code;
    try {
      const options = { distribution: plane, probabilities: [0.9999], n: 2048, method: 'mean', seed };
      code = codes(
        summarize(
          throwing(fails, ([x]) => x + 10),
          options,
        ).quantiles[0],
      ).at(-1);
    } catch (error) {
      ({ code } = error);
    }
    expect(['CALLBACK_FAILED', 'FAILED_EVALUATIONS']).toContain(code);
  }
});
