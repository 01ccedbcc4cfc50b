// Timing shared by the suites. Every figure is a ratio to a peer timed in the same run, on one thread.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import Benchmark from 'benchmark';

const ONE_THREAD = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };
const PYTHON = process.env.PYTHON ?? 'python3';

/** Median seconds a call, by Benchmark.js. */
export function time(job, { maxTime = 2, minSamples = 5 } = {}) {
  const benchmark = new Benchmark(job, { maxTime, minSamples }).run();
  if (benchmark.error) throw benchmark.error;
  const sample = benchmark.stats.sample.toSorted((a, b) => a - b);
  return sample[sample.length >> 1];
}

/** Seconds for one call, for peers too slow to repeat. */
export function timeOnce(job) {
  const start = performance.now();
  job();
  return (performance.now() - start) / 1000;
}

/** Runs bench/peers/`script` with `parameters` as JSON, and returns the JSON it prints; undefined without SciPy. */
export function python(script, parameters) {
  if (spawnSync(PYTHON, ['-c', 'import numpy, scipy']).status !== 0) {
    console.log(`  skipped ${script}: ${PYTHON} with NumPy and SciPy was not found (set PYTHON to choose another)`);
    return undefined;
  }
  const path = fileURLToPath(new URL(`peers/${script}`, import.meta.url));
  const run = spawnSync(PYTHON, [path, JSON.stringify(parameters)], { env: ONE_THREAD, encoding: 'utf8' });
  if (run.status !== 0) throw new Error(`${script} failed:\n${run.stderr}`);
  return JSON.parse(run.stdout);
}

function duration(seconds) {
  return seconds >= 1 ? `${seconds.toPrecision(3)} s` : `${(seconds * 1000).toPrecision(3)} ms`;
}

/** Prints our time and, for each peer that ran, its time and the ratio. */
export function report(title, seconds, peers = {}) {
  console.log(`${title}: ${duration(seconds)}`);
  for (const [peer, theirs] of Object.entries(peers)) {
    if (theirs === undefined) continue;
    const ratio =
      theirs >= seconds ? `${(theirs / seconds).toFixed(2)}× faster` : `${(seconds / theirs).toFixed(2)}× slower`;
    console.log(`  ${peer.padEnd(44)}${duration(theirs).padStart(10)}   lowvar is ${ratio}`);
  }
}
