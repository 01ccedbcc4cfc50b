// Timing shared by the suites. Every figure is a ratio to a peer timed in the same run, on one thread.
// Suites run in Chromium too, unless they import from `node:`; what needs Node belongs in a script under peers/.
import Benchmark from 'benchmark';
import { runPeer } from './host.js';

/** Seconds a call, by Benchmark.js. Other load only ever adds time, so here and for the peers the best sample counts. */
export function time(job, { maxTime = 1, minSamples = 5 } = {}) {
  const benchmark = new Benchmark(job, { maxTime, minSamples }).run();
  if (benchmark.error) throw benchmark.error;
  return Math.min(...benchmark.stats.sample);
}

/** Seconds for one call, for peers too slow to repeat. */
export function timeOnce(job) {
  const start = performance.now();
  job();
  return (performance.now() - start) / 1000;
}

/** Runs bench/peers/`script` (.py or .js) with `parameters` as JSON, and returns the JSON it prints, unless skipped. */
export function peer(script, parameters, environment) {
  const result = runPeer(script, parameters, environment);
  if (!result.skipped) return result;
  console.log(`  skipped ${script}: ${result.skipped}`);
  return undefined;
}

export { peer as python };

export function duration(seconds) {
  return seconds >= 1 ? `${seconds.toPrecision(3)} s` : `${(seconds * 1000).toPrecision(3)} ms`;
}

/** Prints our time and, for each peer that ran, its time and the ratio. */
export function report(title, seconds, peers = {}) {
  console.log(`${title}: ${duration(seconds)}`);
  for (const [name, theirs] of Object.entries(peers)) {
    if (theirs === undefined) continue;
    const ratio =
      theirs >= seconds ? `${(theirs / seconds).toFixed(2)}× faster` : `${(seconds / theirs).toFixed(2)}× slower`;
    console.log(`  ${name.padEnd(46)}${duration(theirs).padStart(10)}   lowvar is ${ratio}`);
  }
}
