// A score that fails: the interval must hold both readings of the failed points, and no failure may pass in silence.
import { describe, expect, test } from 'vitest';
import { COSTLY_FAILURES } from '../../bench/problems/costly-failures.js';
import { FAILING_SOLVERS, failingProblem, TRUTH } from '../../bench/problems/failing-solvers.js';
import { probability, probabilityAsync } from '../../src/index.js';
import { codes, list, sum } from '../support/index.js';

/** At this level a sound interval misses in none of these runs, 98 times in 100. */
const level = 0.999;

function goingOn(fails, more) {
  const { score, options } = failingProblem(fails, 3);
  return probabilityAsync(score, { ...options, level, seed: 1, onFailure: 'continue', ...more });
}

describe.each([
  ['the emulator', 200, 12, FAILING_SOLVERS.slice(1, 5)],
  ['the sampler', 4000, 2.5, FAILING_SOLVERS],
])('on %s', (_, n, widest, solvers) => {
  test.each(solvers)('a solver that fails $name', async ({ fails, low, high }) => {
    let [calls, failed] = [0, 0];
    const counted = (x) => ++calls && fails(x) && ++failed;
    const result = await goingOn(counted, { n });
    const { value, interval, diagnostics, warnings } = result;
    expect(interval[0]).toBeLessThanOrEqual(low);
    expect(interval[1]).toBeGreaterThanOrEqual(high);
    expect(interval[1]).toBeLessThan(widest * high);
    expect(Math.abs(value / TRUTH - 1)).toBeLessThan(0.25);
    expect([result.n, calls, diagnostics.failures.count]).toEqual([n, n, failed]);
    expect(warnings[0]).toEqual({ code: 'FAILED_EVALUATIONS', message: expect.stringMatching(/x = \[.*no solution/) });
    if (n < 1000) return;
    expect(interval[0]).toBeGreaterThan(0.7 * low);
    // Some 15 failures among the ordinary points of the rarest case leave an error of a quarter.
    expect(Math.abs(diagnostics.failures.mass / (high - low) - 1)).toBeLessThan(0.75);
  });

  test('the option changes nothing if no point fails', async () => {
    const { score, options } = failingProblem(() => false, 3);
    const half = { n: Math.ceil(0.6 * n), level, seed: 1 };
    expect(await goingOn(() => false, half)).toEqual(probability(score, { ...options, ...half }));
  });
});

test('the result does not depend on the order in which failures arrive', async () => {
  const { score, options } = failingProblem(FAILING_SOLVERS[1].fails, 3);
  const late = (x) => new Promise((resolve) => (x[0] > 0 ? setImmediate(resolve) : resolve())).then(() => score(x));
  const all = { ...options, n: 2500, seed: 1, onFailure: 'continue' };
  expect(await probabilityAsync(late, { ...all, concurrency: 8 })).toEqual(await probabilityAsync(score, all));
});

test('a tolerance that failures put out of reach does not spend the cap', async () => {
  const { fails, low, high } = FAILING_SOLVERS[1];
  const result = await goingOn(fails, { relTol: 0.2 });
  expect(codes(result)).toEqual(['FAILED_EVALUATIONS', 'TOLERANCE_NOT_MET']);
  expect(result.n).toBeLessThan(5000);
  expect([result.interval[0] <= low, result.interval[1] >= high]).toEqual([true, true]);
});

test('by default, a crash on more mass than the event has stops the run or warns', () => {
  const { score, options } = failingProblem((x) => sum(x) < -2.5 * Math.sqrt(10), 10);
  for (const seed of [1, 2, 3]) {
    let code;
    try {
      [code] = codes(probability(score, { ...options, n: 2500, seed }));
    } catch (error) {
      ({ code } = error);
    }
    expect(['CALLBACK_FAILED', 'NOT_CONVERGED', 'FAILED_EVALUATIONS']).toContain(code);
  }
});

test('the truss keeps eight workers busy, and has a running answer', async () => {
  const { score, distribution, truth } = COSTLY_FAILURES.find(({ name }) => name === 'truss');
  let rounds = 0;
  function batch({ data, rows, columns }) {
    rounds += Math.ceil(rows / 8);
    return list(rows, (i) => score(data.subarray(i * columns, (i + 1) * columns)));
  }
  let running;
  function onProgress({ estimate, evaluations }) {
    if (evaluations < 200) running = estimate;
  }
  const { value } = await probabilityAsync({ batch }, { distribution, threshold: 0, n: 200, seed: 1, onProgress });
  expect(200 / rounds).toBeGreaterThan(5);
  expect(Math.abs(value / truth - 1)).toBeLessThan(0.07);
  expect(Math.abs(running.value / truth - 1)).toBeLessThan(0.25);
});
