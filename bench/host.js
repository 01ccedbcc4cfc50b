// What the suites need from outside the engine. In a browser, browser/host.js takes its place.
import { spawnSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

const ONE_THREAD = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };
const PYTHON = process.env.PYTHON ?? 'python3';

let hasScipy;

/** Processor seconds of all the threads of this process. Time spent waiting for a core does not count. */
export function clock() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The JSON that bench/peers/`script` prints when given `parameters`. It is `{ skipped: why }` if it cannot run here. */
export function runPeer(script, parameters, environment) {
  const isPython = script.endsWith('.py');
  if (isPython) hasScipy ??= spawnSync(PYTHON, ['-c', 'import numpy, scipy']).status === 0;
  if (isPython && !hasScipy) {
    return { skipped: `${PYTHON} with NumPy and SciPy was not found (set PYTHON to choose another)` };
  }
  const path = fileURLToPath(new URL(`peers/${basename(script)}`, import.meta.url));
  const program = isPython ? PYTHON : process.execPath;
  const run = spawnSync(program, [path, JSON.stringify(parameters)], {
    env: { ...ONE_THREAD, ...environment },
    encoding: 'utf8',
  });
  if (run.status !== 0) throw new Error(`${script} failed:\n${run.stderr}`);
  return JSON.parse(run.stdout);
}

export const readCore = () => readFile(new URL('../build/core.wasm', import.meta.url));
