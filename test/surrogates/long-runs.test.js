import { expect, test } from 'vitest';
import { optionProblem } from '../../bench/problems/options.js';
import { expectation, expectationAsync, integrate, integrateAsync } from '../../src/index.js';
import { abortedAt, bump, counted, SQUARE, throughJson } from '../parallel/support.js';

const step = ([x]) => Math.sqrt(x) + (x > 0.3);
const smooth = ([x, y]) => 1 / (1 + 4 * x * y);
const { g: call, distribution } = optionProblem('geometric', 6, 'path');

test.each([
  ['pieces', integrate, integrateAsync, step, { bounds: [[0, 1]], n: 2000 }],
  ['pieces under a tolerance', integrate, integrateAsync, step, { bounds: [[0, 1]], relTol: 1e-8 }],
  ['a grid', integrate, integrateAsync, smooth, { bounds: SQUARE, n: 1024 }],
  ['a ridge', expectation, expectationAsync, call, { distribution, n: 4096 }],
])('a run with %s resumes at any stage, and repeats no evaluation', async (_, direct, start, g, own) => {
  const options = { ...own, seed: 1 };
  const whole = direct(g, options);
  expect(whole.method).toBe('surrogate');
  for (const share of [0.05, 0.3, 0.95]) {
    const count = Math.ceil(share * whole.n);
    const resume = throughJson((await abortedAt(count, start, g, options)).saved);
    const rest = counted(g);
    expect(await start(rest, { ...options, resume })).toEqual(whole);
    expect(rest.calls).toBe(whole.n - count);
  }
});

test('workers give the result of one thread', async () => {
  const options = { bounds: SQUARE, breaks: [[0.3], []], n: 1024, seed: 2 };
  const module = new URL('../parallel/integrands.js', import.meta.url);
  const result = await integrateAsync({ module }, { ...options, workers: 2 });
  expect(result).toEqual(integrate(bump, options));
  expect(result.method).toBe('surrogate');
});

test('progress is reported while pieces are built, and its estimates hold', async () => {
  const reports = [];
  await integrateAsync(step, { bounds: [[0, 1]], n: 4096, seed: 3, onProgress: (report) => reports.push(report) });
  const running = reports.filter(({ estimate, evaluations }) => estimate && evaluations < 4096);
  expect(running.length).toBeGreaterThan(0);
  for (const { estimate } of running)
    expect(Math.abs(estimate.value - 2 / 3 - 0.7)).toBeLessThan(6 * estimate.stdError);
});
