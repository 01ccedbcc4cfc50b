// Timing shared by the suites. Every figure is a ratio to a peer timed in the same run, on one thread.
// Suites run in Chromium too, unless they import from `node:`; what needs Node belongs in a script under peers/.
import Benchmark from 'benchmark';
import { clock, runPeer } from './host.js';

const ROUNDS = 9;
/** Seconds of calls in one sample. The peers' scripts use the same. */
const SAMPLE_SECONDS = 0.2;
/** The engine optimises on other threads, and on a busy machine a short warm-up leaves that unfinished. */
const WARM_UP_SECONDS = 1;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Seconds a call at best, by Benchmark.js: for a figure that stands alone. A ratio needs `interleave`. */
export function time(job, { maxTime = 1, minSamples = 5 } = {}) {
  const benchmark = new Benchmark(job, { maxTime, minSamples }).run();
  if (benchmark.error) throw benchmark.error;
  return Math.min(...benchmark.stats.sample);
}

/** Elapsed seconds for one call, for work in other processes or threads. */
export function timeOnce(job) {
  const start = performance.now();
  job();
  return (performance.now() - start) / 1000;
}

/** One sample: the mean seconds of as many calls as fill `budget`, by the host's clock. */
export function sample(job, budget = SAMPLE_SECONDS) {
  const start = clock();
  for (let calls = 1; ; calls++) {
    job();
    const spent = clock() - start;
    if (spent >= budget) return spent / calls;
  }
}

/** Warms `job` up, and returns a function that takes a sample of it. */
export function warmed(job, seconds = WARM_UP_SECONDS) {
  sample(job, seconds);
  return () => sample(job);
}

/** Runs bench/peers/`script` (.py or .js) with `parameters` as JSON, and returns the JSON it prints, unless skipped. */
export function peer(script, parameters, environment) {
  const result = runPeer(script, parameters, environment);
  if (!result.skipped) return result;
  console.log(`  skipped ${script}: ${result.skipped}`);
  return undefined;
}

export { peer as python };

/**
 * Calls the `sides` in turn for several rounds, so that a change in load falls on all. A side returns seconds by name,
 * or nothing if it cannot run. The result has each name's seconds in every round.
 */
export function interleave(sides, rounds = ROUNDS) {
  const samples = {};
  for (let round = 0; round < rounds; round++) {
    sides = sides.filter((side) => {
      const times = side();
      for (const [name, seconds] of Object.entries(times ?? {})) samples[name] = [...(samples[name] ?? []), seconds];
      return times;
    });
  }
  return samples;
}

export function duration(seconds) {
  return seconds >= 1 ? `${seconds.toPrecision(3)} s` : `${(seconds * 1000).toPrecision(3)} ms`;
}

/** The median and the range of the ratios within rounds. */
export function speedUp(ours, theirs) {
  const ratios = theirs.map((seconds, round) => seconds / ours[round]);
  const isFaster = median(ratios) >= 1;
  const factors = isFaster ? ratios : ratios.map((ratio) => 1 / ratio);
  const [middle, low, high] = [median(factors), Math.min(...factors), Math.max(...factors)].map((x) => x.toFixed(2));
  return `${middle}× ${isFaster ? 'faster' : 'slower'}${ratios.length > 1 ? ` (${low} to ${high})` : ''}`;
}

/** Prints our time and, for each peer that ran, its time and the ratio. A time is in seconds, or a list by round. */
export function report(title, ours, peers = {}) {
  console.log(`${title}: ${duration(median([ours].flat()))}`);
  for (const [name, times] of Object.entries(peers)) {
    if (times === undefined) continue;
    const theirs = [times].flat();
    console.log(`  ${name.padEnd(52)}${duration(median(theirs)).padStart(10)}   ${speedUp([ours].flat(), theirs)}`);
  }
}

/** Reports `job` against `peers`, which are sides as for `interleave`, and returns the job's median seconds. */
export function compare(title, job, peers, rounds) {
  const take = warmed(job);
  const { lowvar, ...theirs } = interleave([() => ({ lowvar: take() }), ...peers], rounds);
  report(title, lowvar, theirs);
  return median(lowvar);
}
