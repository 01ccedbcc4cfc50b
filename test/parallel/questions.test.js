// Every entry point under the asynchronous driver: the same result, and no evaluation lost or repeated.
import { describe, expect, test } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import {
  evidence,
  evidenceAsync,
  expectation,
  expectationAsync,
  integrateAsync,
  joint,
  normal,
  probability,
  probabilityAsync,
  sensitivity,
  sensitivityAsync,
  summarize,
  summarizeAsync,
} from '../../src/index.js';
import { fixture } from '../support/index.js';
import { named } from './integrands.js';
import { abortedAt, bump, counted, rejection, SQUARE, sleep, throughJson } from './support.js';

const module = new URL('integrands.js', import.meta.url);
const distribution = joint({ load: normal({ mean: 1, sd: 1 }), strength: normal({ mean: 2, sd: 0.3 }) });

describe.each([
  ['probability', probability, probabilityAsync, { distribution, threshold: 0.5, n: 48, seed: 1 }],
  ['probability by sampling', probability, probabilityAsync, { distribution, threshold: 0.5, n: 4000, seed: 1 }],
  ['sensitivity', sensitivity, sensitivityAsync, { distribution, n: 32, seed: 1 }],
  ['summarize', summarize, summarizeAsync, { distribution, n: 32, probabilities: [0.9], seed: 1 }],
])('%s', (_, here, waiting, options) => {
  const expected = here(named, options);

  test('a promise, a batch and a module give the synchronous result', async () => {
    const reports = [];
    const onProgress = (progress) => reports.push(progress);
    expect(await waiting(async (x) => named(x), { ...options, concurrency: 3, onProgress })).toEqual(expected);
    expect(reports.at(-1)).toMatchObject({ estimate: expected, n: options.n });
    const batch = async ({ load, strength }) => load.map((own, i) => own - 2 * strength[i]);
    expect(await waiting({ batch }, { ...options, batchSize: 7 })).toEqual(expected);
    expect(await waiting({ module, export: 'named' }, { ...options, workers: 2 })).toEqual(expected);
  });

  test('a run that is stopped goes on where it was', async () => {
    const [whole, rest] = [counted(named), counted(named)];
    here(whole, options);
    const { saved } = await abortedAt(25, waiting, named, options);
    expect(await waiting(rest, { ...options, seed: undefined, resume: throughJson(saved) })).toEqual(expected);
    expect(rest.calls).toBe(whole.calls - 25);
  });
});

test('a saved run answers only its own question', async () => {
  const { saved } = await abortedAt(9, summarizeAsync, named, { distribution, n: 32 });
  await rejection(expectationAsync(named, { distribution, n: 32, resume: saved }), 'SAVED_RUN_MISMATCH', /a summary/);
});

test('a probability whose saved points are no longer chosen is found with the rest of n', async () => {
  const options = { distribution, threshold: 0.5, n: 100, seed: 1 };
  const { saved } = await abortedAt(30, probabilityAsync, named, { ...options, seed: 2 });
  const rest = counted(named);
  const result = await probabilityAsync(rest, { ...options, resume: { ...saved, seed: 1 } });
  expect(result.n).toBe(30 + rest.calls);
  expect(result.n).toBeLessThanOrEqual(100);
  // load − 2·strength is normal with mean −3 and variance 1.36, so the probability is Φ(−3.0012).
  expect(Math.abs(result.value - 1.3445e-3)).toBeLessThan(4 * result.stdError + 1e-6);
});

test('evaluations that finish together are reported before the next slow one ends', async () => {
  const controller = new AbortController();
  let calls = 0;
  const g = async (x) => (++calls > 3 ? sleep(5000) : sleep(20).then(() => bump(x)));
  const onProgress = ({ evaluations }) => evaluations === 3 && controller.abort();
  const options = { bounds: SQUARE, n: 4096, concurrency: 3, signal: controller.signal, onProgress };
  expect((await rejection(integrateAsync(g, options), 'ABORTED')).saved.points.rows).toBe(3);
});

describe('retries', () => {
  const options = { bounds: SQUARE, n: 256, seed: 1, method: 'mean' };
  /** It fails `times` times at each point of a strip. */
  function flaky(times, fail) {
    const tries = new Map();
    return (x) => {
      tries.set(x[0], (tries.get(x[0]) ?? 0) + 1);
      return x[0] > 0.8 && tries.get(x[0]) <= times ? fail() : bump(x);
    };
  }
  const throws = () => {
    throw new Error('no licence');
  };

  test.each([
    ['an exception', throws],
    ['NaN', () => Number.NaN],
    ['no result', () => undefined],
  ])('get past %s, and then stop', async (_, fail) => {
    const expected = await integrateAsync(bump, options);
    expect(await integrateAsync(flaky(2, fail), { ...options, retries: 2, concurrency: 2 })).toEqual(expected);
    const error = await integrateAsync(flaky(3, fail), { ...options, retries: 2 }).catch((thrown) => thrown);
    expect(error.message).toMatch(/at x = \[0\.[89].*last of 3 tries/s);
    expect(await integrateAsync(bump, { ...options, resume: error.saved })).toEqual(expected);
  });

  test('serve a batch and a score', async () => {
    const once = counted(
      (points) => toRows(points).map(bump),
      (calls) => calls === 1 && throws(),
    );
    expect(await integrateAsync({ batch: once }, { ...options, retries: 1 })).toEqual(
      await integrateAsync(bump, options),
    );
    const rare = { distribution, threshold: 0.5, n: 48, seed: 1 };
    let calls = 0;
    const score = (x) => (++calls % 5 === 0 ? Number.NaN : named(x));
    expect(await probabilityAsync(score, { ...rare, retries: 1 })).toEqual(probability(named, rare));
  });
});

describe("a target's functions", () => {
  const logDensity = ([x, y]) => (x + y > -3 ? -(x * x) / 2 - (y - (x * x) / 2) ** 2 / 2 : -Infinity);
  const gradient = ([x, y]) => [-x + (y - (x * x) / 2) * x, (x * x) / 2 - y];
  const logDensityAndGradient = (x) => ({ value: logDensity(x), gradient: gradient(x) });
  const inForm = (functions, form) => ({
    dimension: 2,
    ...Object.fromEntries(Object.entries(functions).map(([field, f]) => [field, form(f)])),
  });
  const promised = (f) => async (x) => f(x);
  const batched = (f) => ({ batch: (points) => toRows(points).map((x) => f(x)) });
  const g = ([x]) => x * x;

  test.each([
    [{ logDensity }, {}],
    [{ logDensity, gradient }, { maxTargetCalls: 5000 }],
    [{ logDensityAndGradient }, { sampler: { type: 'mcmc', chains: 2, warmup: 100 } }],
  ])('may be promises or batches (%#)', async (functions, more) => {
    const options = { n: 256, seed: 1, ...more };
    const expected = expectation(g, { ...options, target: inForm(functions, (f) => f) });
    expect(await expectationAsync(g, { ...options, target: inForm(functions, promised) })).toEqual(expected);
    expect(expectation(g, { ...options, target: inForm(functions, batched) })).toEqual(expected);
    const waited = inForm(functions, (f) => ({ batch: promised(batched(f).batch) }));
    expect(await expectationAsync(g, { ...options, target: waited, batchSize: 50, concurrency: 2 })).toEqual(expected);
  });

  test('may run in workers', async () => {
    const target = { dimension: 2, logDensityAndGradient: { module, export: 'logNormal' } };
    const { value } = await evidenceAsync({ target, n: 256, seed: 1, workers: 2 });
    expect(value).toBeCloseTo(Math.log(2 * Math.PI), 3);
  });

  test.each([
    ['synchronous', (f) => f, 64],
    ['a promise', promised, 0],
  ])('that are %s are saved with an evidence', async (_, form, checked) => {
    const options = (f, more) => ({ target: inForm({ logDensity: f }, form), n: 256, seed: 1, ...more });
    const whole = counted(logDensity);
    const expected = evidence({ ...options(), target: { dimension: 2, logDensity: whole } });
    const failing = counted(logDensity, (calls) => calls === 1500 && JSON.parse('{'));
    const { saved } = await rejection(evidenceAsync(options(failing)), 'CALLBACK_FAILED', /target.logDensity threw at/);
    const rest = counted(logDensity);
    expect(await evidenceAsync(options(rest, { resume: throughJson(saved) }))).toEqual(expected);
    expect(rest.calls).toBeLessThanOrEqual(whole.calls - 1499 + checked);
  });

  test('that have changed are noticed, if they are synchronous', async () => {
    const options = { target: { dimension: 2, logDensity }, n: 256, seed: 1 };
    const reports = [];
    await evidenceAsync({ ...options, onProgress: (progress) => reports.push(progress) });
    const resume = reports.at(-1).save();
    const target = { dimension: 2, logDensity: (x) => logDensity(x) + 1 };
    await rejection(evidenceAsync({ ...options, target, resume }), 'SAVED_RUN_MISMATCH', /other values/);
  });

  test('can be waited for only by the asynchronous forms', () => {
    expect(() => evidence({ target: inForm({ logDensity }, promised) })).toThrow(/asynchronous forms/);
  });
});

// The runs in the fixture were each aborted at the 20th evaluation. Neither it nor these options may ever change.
describe('format version 2 stays usable', () => {
  const runs = fixture('saved-run-v2');
  const options = { distribution: joint({ a: normal({ mean: 0, sd: 1 }), b: normal({ mean: 0, sd: 1 }) }), n: 96 };

  test.each([
    // a + 2b is normal with variance 5, and Φ(−6/√5) = 0.00364518.
    ['probability', probabilityAsync, { threshold: 6 }, (result) => result, 0.00364518],
    ['sensitivity', sensitivityAsync, {}, ({ first }) => first.b, 4 / 5],
    ['summary', summarizeAsync, {}, ({ sd }) => sd, Math.sqrt(5)],
    ['mean', expectationAsync, { sampler: 'random', onFailure: 'continue' }, (result) => result, 0],
  ])('%s', async (name, start, more, figureOf, truth) => {
    const f = counted(({ a, b }) => a + 2 * b);
    const { value, stdError, n } = figureOf(await start(f, { ...options, ...more, resume: runs[name] }));
    expect(n).toBe(20 + f.calls);
    expect(n).toBeLessThanOrEqual(96);
    expect(Math.abs(value - truth)).toBeLessThan(4 * stdError + 1e-8);
  });

  test('evidence', async () => {
    const target = { dimension: 1, logDensity: async ([x]) => (x > -9 ? (-x * x) / 2 : -Infinity) };
    const reports = [];
    const onProgress = (progress) => reports.push(progress);
    const { value, stdError } = await evidenceAsync({ target, n: 256, resume: runs.evidence, onProgress });
    expect(Math.abs(value - Math.log(2 * Math.PI) / 2)).toBeLessThan(4 * stdError + 1e-8);
    const { points } = runs.evidence.target.logDensity;
    expect(reports.at(-1).save().target.logDensity.points.slice(0, points.length)).toEqual(points);
  });
});
