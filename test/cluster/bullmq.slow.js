// Runs examples/cluster. Each test starts a Redis server of its own, on a free loopback port and with no persistence.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { expectation } from 'lowvar';
import { expect, onTestFinished, test } from 'vitest';
import { options, range } from '../../examples/cluster/problem.js';
import { scratch } from '../cli/support.js';

const local = JSON.parse(JSON.stringify(expectation(range, options)));

/** A process that lasts as long as the test, with the lines that it prints. */
function start(command, parameters, env) {
  const child = spawn(command, parameters, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = once(child, 'close');
  const lines = [];
  const readers = [child.stdout, child.stderr].map((input) => createInterface({ input }));
  for (const reader of readers) reader.on('line', (line) => lines.push(line));
  const prints = (pattern) =>
    Promise.race([
      new Promise((resolve) => {
        for (const reader of readers) reader.on('line', (line) => pattern.test(line) && resolve());
      }),
      ended.then(() => Promise.reject(new Error(`${command} ended without ${pattern}:\n${lines.join('\n')}`))),
    ]);
  const kill = (signal = 'SIGKILL') => child.kill(signal) && ended;
  onTestFinished(() => kill());
  return { lines, prints, kill, ended, child };
}

async function cluster(example = 'examples/cluster') {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const { folder, path } = scratch();
  const REDIS_URL = `redis://127.0.0.1:${port}`;
  const ready = (started, pattern) => started.prints(pattern).then(() => started);
  const settings = ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', folder];
  return {
    saved: path('run.json'),
    redis: () => ready(start('redis-server', settings), /Ready to accept connections/),
    worker: () => ready(start(process.execPath, [`${example}/worker.js`], { REDIS_URL }), /^ready/),
    coordinator: (PATIENCE_SECONDS = '60') =>
      start(process.execPath, [`${example}/coordinator.js`, path('run.json')], { REDIS_URL, PATIENCE_SECONDS }),
  };
}

async function expectLocalAnswer({ ended, lines }) {
  expect((await ended)[0], lines.join('\n')).toBe(0);
  expect(JSON.parse(lines.find((line) => line.startsWith('{')))).toEqual(local);
}

const batchesOf = ({ lines }) => lines.filter((line) => line.startsWith('batch'));

test('two workers, one of them killed in the middle of a batch, give the answer of a local run', async () => {
  const { redis, worker, coordinator } = await cluster();
  await redis();
  const [victim, survivor] = await Promise.all([worker(), worker()]);
  const run = coordinator();
  await victim.prints(/^batch/);
  await victim.kill();
  await expectLocalAnswer(run);
  expect(batchesOf(survivor).join()).toMatch(/dropped/);
});

test('batches that Redis loses in a restart are sent again', async () => {
  const { redis, worker, coordinator } = await cluster();
  const server = await redis();
  await worker();
  const run = coordinator();
  await run.prints(/^[1-9]\d* of/);
  await server.kill();
  await redis();
  await expectLocalAnswer(run);
  expect(run.lines.join()).toMatch(/lost a batch/);
});

test('a run whose Redis stops answering is saved, and resumes without repeating its work', async () => {
  const { redis, worker, coordinator, saved } = await cluster();
  const server = await redis();
  const first = await worker();
  const run = coordinator('8');
  await run.prints(/^[1-9]\d* of/);
  server.child.kill('SIGSTOP');
  expect((await run.ended)[0]).toBe(1);
  expect(run.lines.join()).toMatch(/No batch has finished for 8 s.*work so far is in/);

  await Promise.all([first.kill(), server.kill()]);
  await redis();
  const second = await worker();
  await expectLocalAnswer(coordinator());
  const points = batchesOf(second).reduce((total, line) => total + Number(/of (\d+) points/.exec(line)[1]), 0);
  expect(points).toBeLessThan(options.n);
  expect(existsSync(saved)).toBe(false);
});

test.each([
  [
    'the integral of a function that is NaN far out',
    `export const range = ([x]) => Math.exp(x) / (1 + Math.exp(x)) ** 2;
     export const options = { bounds: [[-Infinity, Infinity]], n: 1024, seed: 1 };`,
    [1, 10],
  ],
  [
    'a probability',
    `import { normal } from 'lowvar';
     export { probabilityAsync as run } from 'lowvar';
     export const range = ([x]) => x;
     export const options = { distribution: normal({ mean: 0, sd: 1 }), threshold: 3, n: 64, seed: 1 };`,
    [0.0013499, 4],
  ],
  [
    'the evidence of a density that is zero in places',
    `import { evidenceAsync } from 'lowvar';
     export const range = ([x]) => (x > -30 ? (-x * x) / 2 : -Infinity);
     export const run = (logDensity, more) => evidenceAsync({ target: { dimension: 1, logDensity }, ...more });
     export const options = { n: 256, seed: 1 };`,
    [Math.log(2 * Math.PI) / 2, 3],
  ],
])('the cluster finds %s', async (_, problem, [truth, digits]) => {
  // Inside the package, so that the copy finds lowvar and BullMQ.
  const example = mkdtempSync('build/cluster-');
  onTestFinished(() => rmSync(example, { recursive: true }));
  cpSync('examples/cluster', example, { recursive: true });
  writeFileSync(`${example}/problem.js`, problem);
  const { redis, worker, coordinator } = await cluster(example);
  await redis();
  await worker();
  const { ended, lines } = coordinator();
  expect((await ended)[0], lines.join('\n')).toBe(0);
  expect(JSON.parse(lines.find((line) => line.startsWith('{'))).value).toBeCloseTo(truth, digits);
});

test('a coordinator that never reaches Redis says so and ends', async () => {
  const run = (await cluster()).coordinator('1');
  expect((await run.ended)[0]).toBe(1);
  expect(run.lines.join()).toMatch(/ECONNREFUSED.*Are Redis and a worker running/);
});
