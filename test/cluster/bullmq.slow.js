// Runs examples/cluster against the Redis server at REDIS_URL, which .ci/run starts.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { expectation } from 'lowvar';
import { expect, onTestFinished, test } from 'vitest';
import { options, range } from '../../examples/cluster/problem.js';

async function startWorker() {
  const child = spawn(process.execPath, ['examples/cluster/worker.js'], { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => child.kill('SIGKILL'));
  const output = createInterface({ input: child.stdout });
  await once(output, 'line');
  const batches = [];
  output.on('line', (line) => batches.push(line));
  return { child, output, batches };
}

test('two workers, one of them killed in the middle of a batch, give the answer of a local run', async () => {
  expect(process.env.REDIS_URL, 'REDIS_URL must name a Redis server for this test to use').toBeDefined();
  const [victim, survivor] = await Promise.all([startWorker(), startWorker()]);
  victim.output.on('line', () => victim.batches.length === 2 && victim.child.kill('SIGKILL'));

  const { stdout } = await promisify(execFile)(process.execPath, ['examples/cluster/coordinator.js'], {
    timeout: 90_000,
  });

  expect(victim.child.signalCode).toBe('SIGKILL');
  expect(survivor.batches.filter((line) => line.includes('dropped')).length).toBeGreaterThan(0);
  expect(JSON.parse(stdout)).toEqual(JSON.parse(JSON.stringify(expectation(range, options))));
});
