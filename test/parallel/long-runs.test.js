import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { pause } from '../../src/core/work.js';
import {
  estimate,
  estimateAsync,
  expectation,
  expectationAsync,
  integrate,
  integrateAsync,
  normal,
} from '../../src/index.js';
import { Driver } from '../../src/parallel/driver.js';
import { generator, list } from '../support/index.js';
import { abortedAt, bump, counted, pair, rejection, SQUARE, sleep } from './support.js';

const base = { bounds: SQUARE, n: 512, seed: 3 };

describe('the same numbers as the synchronous call', () => {
  test.each([
    ['a fixed size', bump, base],
    ['several outputs', pair, base],
    ['a tolerance', bump, { ...base, n: 2 ** 14, relTol: 2e-3, sampler: 'random', method: 'mean' }],
    ['infinite, reversed bounds', (x) => Math.exp(-x[0]), { ...base, bounds: [[Infinity, 0]] }],
    ['an empty box', () => [Number.NaN, 1], { ...base, bounds: [[1, 1]] }],
  ])('%s', async (_, g, options) => {
    const expected = integrate(g, options);
    const jittery = async (x) => (x[0] < 0.01 ? sleep(1).then(() => g(x)) : g(x));
    const batch = (points) => toRows(points).map(g);
    expect(await integrateAsync(g, options)).toEqual(expected);
    expect(await integrateAsync(jittery, { ...options, concurrency: 7, onProgress() {} })).toEqual(expected);
    expect(await integrateAsync({ batch }, { ...options, batchSize: 100, concurrency: 2 })).toEqual(expected);
  });

  test('an expectation', async () => {
    const options = { distribution: normal({ mean: [0, 1], covariance: [0.1, 0.2] }), n: 512, seed: 1 };
    expect(await expectationAsync(pair, options)).toEqual(expectation(pair, options));
  });

  test('draws that exist', async () => {
    const points = list(300, generator(1).normal);
    const call = [points.map(Math.cos), { points, gradients: points.map((x) => -x) }, 'stein', { level: 0.9 }];
    expect(await estimateAsync(...call)).toEqual(estimate(...call));
  });

  test('a batch may come back as any matrix, and may change its points', async () => {
    const expected = integrate(pair, base);
    const shaped = ({ data, rows, columns }) => {
      const values = toRows({ data, rows, columns }).flatMap(pair);
      data.fill(0);
      return { data: Float64Array.from(values), rows, columns: 2 };
    };
    expect(await integrateAsync({ batch: shaped }, base)).toEqual(expected);
    expect(await integrateAsync({ batch: (points) => new Matrix(toRows(points).map(pair)) }, base)).toEqual(expected);
  });

  test('an integrand may change its point, and may start runs of its own', async () => {
    const inner = (x) => ({ bounds: [[0, x[0]]], n: 16, seed: 1, method: 'mean' });
    const nested = async (x) => {
      const { value } = await integrateAsync((y) => y[0], inner(x));
      x.fill(-1);
      return value;
    };
    const options = { ...base, n: 32 };
    expect(await integrateAsync(nested, options)).toEqual(
      integrate((x) => integrate((y) => y[0], inner(x)).value, options),
    );
  });
});

test.each([1, 5])('%i calls are under way at once, and no more', async (concurrency) => {
  let [active, most] = [0, 0];
  const g = async (x) => {
    most = Math.max(most, ++active);
    await new Promise(setImmediate);
    active--;
    return x[0];
  };
  await integrateAsync(g, { ...base, n: 64, concurrency });
  expect(most).toBe(concurrency);
});

test('a synchronous batch may reuse its array, whatever the concurrency', async () => {
  const reused = new Float64Array(64);
  function batch({ data, rows }) {
    for (let i = 0; i < rows; i++) reused[i] = data[i];
    return reused.subarray(0, rows);
  }
  const options = { bounds: [[0, 1]], n: 640, sampler: 'midpoint', method: 'mean', batchSize: 64, concurrency: 4 };
  expect((await integrateAsync({ batch }, options)).value).toBeCloseTo(1 / 2, 14);
});

test('a batch has at most batchSize points', async () => {
  const sizes = [];
  const batch = ({ rows }) => new Float64Array(sizes[sizes.push(rows) - 1]);
  await integrateAsync({ batch }, { ...base, n: 250, sampler: 'random', batchSize: 100 });
  expect(sizes).toEqual([100, 100, 50]);
});

describe('the event loop', () => {
  test.each([
    ['a synchronous integrand', (x) => x[0]],
    ['one whose promises are already resolved', async (x) => x[0]],
  ])('gets its turn during %s', async (_, g) => {
    // Each call takes a millisecond, unless a timer has managed to run.
    let callsBeforeTimer;
    const note = () => {
      callsBeforeTimer = slow.calls;
    };
    const slow = counted(g, (calls) => {
      if (calls === 1) setTimeout(note);
      for (const end = performance.now() + 1; !callsBeforeTimer && performance.now() < end; );
    });
    await integrateAsync(slow, base);
    expect(callsBeforeTimer).toBeLessThan(100);
  });

  test('gets its turn in work that only pauses, which an abort can end', async () => {
    function* endless() {
      for (;;) yield* pause();
    }
    const driver = new Driver({ signal: AbortSignal.timeout(5) });
    await rejection(
      driver.supervise(() => driver.run(endless())),
      'ABORTED',
      /timeout/,
    );
  });
});

describe('onProgress', () => {
  async function reportsOf(g, options) {
    const reports = [];
    const result = await integrateAsync(g, { ...options, onProgress: (progress) => reports.push(progress) });
    return { reports, result };
  }

  test('counts up, with running estimates that cover the truth, and ends with the result', async () => {
    // ∫∫ x·y over [0, 2] × [3, 1] is −8.
    const bounds = [
      [0, 2],
      [3, 1],
    ];
    const { reports, result } = await reportsOf((x) => x[0] * x[1], { bounds, n: 2048, seed: 1, sampler: 'sobol' });
    const counts = reports.map(({ evaluations }) => evaluations);
    expect(counts.length).toBeGreaterThan(10);
    expect(counts).toEqual(counts.toSorted((a, b) => a - b));
    expect(reports.at(-1)).toMatchObject({ evaluations: 2048, n: 2048, estimate: result });
    const running = reports.slice(0, -1).filter(({ estimate }) => estimate?.n >= 50);
    expect(running.length).toBeGreaterThan(10);
    for (const { estimate } of running) {
      expect(Math.abs(estimate.value + 8)).toBeLessThan(4.5 * estimate.stdError);
      // The standard deviation of 4·x·y is 4·√(52/9 − 4) = 16/3.
      expect(estimate.stdError * Math.sqrt(estimate.n)).toBeCloseTo(16 / 3, -0.5);
    }
  });

  test("with a tolerance, gives each round's estimates", async () => {
    const options = { ...base, sampler: 'random', method: { type: 'auto', surrogate: false }, relTol: 1e-9 };
    const { reports } = await reportsOf(pair, { ...options, n: 4096 });
    for (const n of [1024, 2048]) {
      const round = integrate(pair, { ...options, n });
      const report = reports.find(({ estimate }) => estimate?.[0].n === n);
      expect(report.estimate.map(({ value }) => value)).toEqual(round.map(({ value }) => value));
    }
  });

  test('is waited for, and its failure keeps the work', async () => {
    const g = counted(bump);
    const onProgress = async ({ evaluations }) => {
      await sleep(1);
      expect(g.calls).toBe(evaluations);
      if (evaluations > 100) throw new Error('disk full');
    };
    const error = await rejection(
      integrateAsync(g, { ...base, onProgress }),
      'CALLBACK_FAILED',
      /onProgress.*disk full/,
    );
    expect(error.saved.values.rows).toBe(g.calls);
  });
});

describe('an abort', () => {
  test('stops at the next evaluation, and hands back the work and an estimate', async () => {
    const error = await abortedAt(200, integrateAsync, (x) => x[0], { ...base, sampler: 'sobol' });
    expect(error.saved.values.data).toEqual(error.saved.points.data.filter((_, i) => i % 2 === 0));
    expect(error.saved.values.rows).toBe(200);
    expect(error.estimate.n).toBe(200);
    expect(Math.abs(error.estimate.value - 0.5)).toBeLessThan(4 / Math.sqrt(12 * 200));
  });

  test('before the start evaluates nothing', async () => {
    const g = counted(bump);
    const signal = AbortSignal.abort('no need');
    expect((await rejection(integrateAsync(g, { ...base, signal }), 'ABORTED', /no need/)).cause).toBe('no need');
    expect(g.calls).toBe(0);
    await rejection(estimateAsync([1, 2, 3], {}, 'mean', { signal }), 'ABORTED');
  });

  test('does not wait for a call that hangs, yet keeps its result if it comes', async () => {
    const controller = new AbortController();
    let release;
    const g = () =>
      new Promise((resolve) => {
        release = resolve;
        controller.abort();
      });
    const error = await rejection(integrateAsync(g, { ...base, signal: controller.signal }), 'ABORTED');
    expect(error.saved.values.data).toEqual([]);
    release(42);
    await sleep(0);
    expect(error.saved.values.data).toEqual([42]);
  });

  test('is reported as such when the integrand fails because of it', async () => {
    const controller = new AbortController();
    const g = () => controller.abort() ?? controller.signal.throwIfAborted();
    await rejection(integrateAsync(g, { ...base, signal: controller.signal }), 'ABORTED');
  });
});

describe('a failure', () => {
  test('waits for the calls under way, and keeps them', async () => {
    const g = counted(
      (x) => sleep(2).then(() => x[0]),
      (calls) => {
        if (calls === 10) throw new Error('no licence');
      },
    );
    const error = await rejection(
      integrateAsync(g, { ...base, concurrency: 4 }),
      'CALLBACK_FAILED',
      /x = \[.*no licence/,
    );
    expect(error.saved.values.rows).toBe(g.calls - 1);
  });

  test('in one row of a batch keeps the others', async () => {
    const batch = ({ rows }) => list(rows, (i) => (i === 3 ? Number.NaN : 1));
    const running = integrateAsync({ batch }, { ...base, batchSize: 10 });
    expect((await rejection(running, 'BAD_CALLBACK_RESULT', /NaN at x/)).saved.values.rows).toBe(9);
  });
});

test.each([
  [bump, { onprogress() {} }, 'UNKNOWN_OPTION', /'onProgress'/],
  [bump, { signal: new AbortController() }, 'INVALID_INPUT', /signal/],
  [bump, { concurrency: 0 }, 'INVALID_INPUT', /concurrency is 0/],
  [bump, { batchSize: 10 }, 'INVALID_INPUT', /batchSize is for/],
  [bump, { workers: 1.5 }, 'INVALID_INPUT', /workers is 1.5/],
  [bump, { workers: 1e6 }, 'LIMIT_EXCEEDED', /workers/],
  ['./model.js', {}, 'INVALID_INPUT', /\{ module: url \}/],
  [{ modul: 'a.js' }, {}, 'UNKNOWN_OPTION', /'module'/],
  [{ module: 'a.js' }, { concurrency: 2 }, 'INVALID_INPUT', /set workers/],
  [{ module: 'a.js', data: bump }, {}, 'INVALID_INPUT', /integrand.data cannot be sent/],
  [{ batch: bump, batchSize: 3 }, {}, 'INVALID_INPUT', /belong in the options/],
  [{ batch: () => [1, 2] }, { batchSize: 5 }, 'BAD_CALLBACK_RESULT', /2 results for 5 points/],
  [{ batch: () => undefined }, {}, 'BAD_CALLBACK_RESULT', /returned undefined/],
  [{ batch: () => Promise.reject(new Error('down')) }, {}, 'CALLBACK_FAILED', /down/],
])('bad input is a rejection (%#)', (g, options, code, message) =>
  rejection(integrateAsync(g, { ...base, ...options }), code, message),
);
