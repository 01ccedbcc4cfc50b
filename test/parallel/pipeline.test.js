// The driver must serve every kind of step that samplers and methods take.
import { expect, test } from 'vitest';
import { expectation, expectationAsync, integrate, integrateAsync } from '../../src/index.js';
import { abortedAt, counted, throughJson } from './support.js';

const g = (x) => x[0] ** 2;
// Exponential, with an edge that it does not declare. E[x²] = 2.
const target = { dimension: 1, logDensity: (x) => (x[0] > 0 ? -x[0] : -Infinity), start: [1] };
const bounds = [[3, 0]];

const CASES = [
  ['a learned proposal', { target }, 2],
  ['Markov chains', { target, sampler: 'mcmc', method: 'mean' }, 2],
  ['chains that grow in rounds', { target, sampler: 'mcmc', method: 'mean', relTol: 1e-6 }, 2],
  ['stages that adapt to the integrand', { bounds, sampler: 'adaptive' }, -9],
];

test.each(CASES)('%s', async (_, problem, truth) => {
  const [direct, start] = problem.bounds ? [integrate, integrateAsync] : [expectation, expectationAsync];
  const options = { ...problem, n: 1024 };
  const whole = counted(g);
  const expected = direct(whole, { ...options, seed: 1 });
  const done = Math.floor(0.7 * whole.calls);
  const error = await abortedAt(done, start, g, { ...options, seed: 1 });
  const saved = throughJson(error.saved);

  const rest = counted(g);
  expect(await start(rest, { ...options, resume: saved })).toEqual(expected);
  expect(rest.calls).toBe(whole.calls - done);

  // Another seed stands in for a release whose sampler gives other points.
  const salvaged = await start(g, { ...options, resume: { ...saved, seed: 2 } });
  expect(salvaged.diagnostics.finishedSavedSample).toBe(true);
  for (const { value, stdError } of [error.estimate, salvaged]) {
    expect(Math.abs(value - truth)).toBeLessThan(5 * stdError);
    expect(stdError).toBeLessThan(1);
  }
});
