import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, test, vi } from 'vitest';
import {
  estimate,
  estimateAsync,
  expectation,
  integrate,
  integrateAsync,
  normal,
  workerPool,
} from '../../src/index.js';
import { detach } from '../../src/parallel/messages.js';
import { TASKS } from '../../src/parallel/tasks.js';
import { generator, table } from '../support/index.js';
import { bump, rejection, SQUARE } from './support.js';

const module = new URL('integrands.js', import.meta.url);
const base = { bounds: SQUARE, n: 1024, seed: 5, sampler: 'sobol' };
const cube = (x) => x[0] ** 3;
const workers = workerPool(2);
afterAll(() => workers.close());

const inWorkers = (name, options, data) =>
  integrateAsync({ module, export: name, data }, { ...base, workers, ...options });

describe('a module', () => {
  test.each([1, 3, undefined])('gives the synchronous result with %s workers', async (count) => {
    expect(await integrateAsync({ module }, { ...base, workers: count })).toEqual(integrate(bump, base));
  });

  test('may be a path, take data, reuse its array, be async, and post messages of its own', async () => {
    const path = relative('.', fileURLToPath(module));
    for (const factor of [2, 3]) {
      const result = await integrateAsync({ module: path, export: 'scaled', data: { factor } }, { ...base, workers });
      expect(result).toEqual(integrate((x) => [factor * x[0], x[1] ** 2], base));
    }
    expect(await Promise.all([inWorkers('later'), inWorkers('chatty')])).toEqual(Array(2).fill(integrate(cube, base)));
  });

  test("runs on each of a pool's workers, which later runs use again", async () => {
    const threads = async () => {
      const reports = [];
      await inWorkers('thread', { onProgress: (progress) => reports.push(progress) });
      return new Set(reports.at(-1).save().values.data);
    };
    const first = await threads();
    expect(first.size).toBe(2);
    expect(await threads()).toEqual(first);
  });

  test('that cannot be used says why', async () => {
    await rejection(integrateAsync({ module: 'nowhere.js' }, { ...base, workers }), 'BAD_FILE', /nowhere\.js/);
    await rejection(inWorkers('notAFunction'), 'INVALID_INPUT', /'notAFunction' .* is 3; expected a function/);
  });

  test.each([
    ['throwsInCorner', 'CALLBACK_FAILED', /threw at x = \[0\.99.*too far/],
    ['nanInCorner', 'BAD_CALLBACK_RESULT', /NaN at x = \[0\.99/],
    ['diesInCorner', 'WORKER_FAILED', /exited with code 7/],
  ])('%s fails clearly, and the run can be resumed', async (name, code, message) => {
    const { saved } = await rejection(inWorkers(name), code, message);
    expect(saved.values.rows).toBeGreaterThan(0);
    expect(await integrateAsync(cube, { ...base, resume: saved })).toEqual(integrate(cube, base));
  });
});

describe('a worker', () => {
  test('that dies is replaced, and its work done again', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'lowvar-'));
    try {
      const marker = join(folder, 'died');
      expect(await inWorkers('diesOnce', {}, marker)).toEqual(integrate(cube, base));
      expect(existsSync(marker)).toBe(true);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  test('that crashes outside a call is an error', () =>
    rejection(inWorkers('crashes', { workers: 1 }), 'WORKER_FAILED', /out of band/));

  test('that hangs is ended by an abort, and the pool lives on', async () => {
    await rejection(inWorkers('hangs', { signal: AbortSignal.timeout(50) }), 'ABORTED');
    expect(await inWorkers('later')).toEqual(integrate(cube, base));
  });

  test('is ended when its pool is closed', async () => {
    const pool = workerPool(1);
    setTimeout(() => pool.close(), 20);
    await rejection(inWorkers('hangs', { workers: pool }), 'WORKER_FAILED', /closed/);
  });

  test('keeps the process alive while it works, and no longer', () => {
    const script = `
      import { integrateAsync, workerPool } from 'lowvar';
      const options = { ...${JSON.stringify(base)}, workers: workerPool(2) };
      for (const _ of [1, 2]) console.log((await integrateAsync({ module: ${JSON.stringify(module)} }, options)).n);`;
    const printed = execFileSync(process.execPath, ['--input-type=module', '--eval', script], { timeout: 60_000 });
    expect(String(printed)).toBe('1024\n1024\n');
  });
});

test('a fit is done by the workers, with the same bits for any number of them', async () => {
  const points = table(70_000, 2, generator(3).normal);
  const values = Float64Array.from(points, (x) => Math.cos(x[0] + x[1]));
  const call = [values, { points, gradients: points.map((x) => x.map((z) => -z)) }, { type: 'stein', degree: 3 }];
  const expected = estimate(...call);
  const spies = TASKS.map((task) => vi.spyOn(task, 'run'));
  const results = [await estimateAsync(...call, { workers: 1 }), await estimateAsync(...call, { workers })];
  const doneHere = spies.flatMap((spy) => spy.mock.calls).filter(([input]) => input.recipe?.kind === 'stein');
  vi.restoreAllMocks();
  expect(results).toEqual([expected, expected]);
  expect(doneHere.length).toBe(0);
  expect(values.length).toBe(70_000);
});

test('every task gives a worker and this thread the same output', async () => {
  const spies = TASKS.map((task) => vi.spyOn(task, 'run'));
  integrate(bump, base);
  const options = { n: 100, seed: 1, sampler: 'random' };
  for (const method of ['polynomial', 'neighbors', 'voronoi', 'kernelSmoothing']) {
    integrate(bump, { ...options, bounds: SQUARE, method });
  }
  expectation(bump, {
    ...options,
    distribution: normal({ mean: [0, 0], covariance: [0.1, 0.1] }),
    method: 'functional',
  });
  const inputs = spies.map((spy) => spy.mock.lastCall?.[0]);
  vi.restoreAllMocks();
  for (const [i, task] of TASKS.entries()) {
    expect(inputs[i], `a call that runs '${task.name}'`).toBeDefined();
    expect(await workers.ask({ task: task.name, input: inputs[i] }, { over: false })).toEqual(task.run(inputs[i]));
  }
});

test('a view is sent without the rest of its buffer', () => {
  const whole = Float64Array.of(1, 2, 3, 4);
  const transfer = [];
  expect(detach({ a: [whole.subarray(1, 3)], b: 'x' }, transfer)).toEqual({ a: [Float64Array.of(2, 3)], b: 'x' });
  expect(transfer.map((buffer) => buffer.byteLength)).toEqual([16]);
});

test('every task is in the table, under a name of its own', () => {
  const source = new URL('../../src/', import.meta.url);
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const text = files.map((file) => readFileSync(new URL(file, source), 'utf8')).join('\n');
  const names = Array.from(text.matchAll(/: Task<[^=]*> = \{\s*name: '([^']+)'/g), (match) => match[1]);
  expect(TASKS.map(({ name }) => name).sort()).toEqual([...new Set(names)].sort());
});
