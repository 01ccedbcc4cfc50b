// Memory over 10,000 small calls of several kinds, every other one failing.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { integrate, KdTree, LowvarError } from 'lowvar';
import { CALLS } from '../calls.js';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

const points = Array.from({ length: 200 }, () => [Math.random(), Math.random()]);
const working = [
  CALLS['integrate, d = 5'].prepare(256),
  CALLS['estimate, stein, d = 13'].prepare(256),
  CALLS['estimate, neighbors, d = 2'].prepare(256),
  () => new KdTree(points).nearest(points, 2),
];

function fail() {
  try {
    integrate(([x]) => Math.log(x - 0.01), { bounds: [[0, 1]], n: 256 });
  } catch (error) {
    if (!(error instanceof LowvarError)) throw error;
  }
}

for (let calls = 2; calls <= 10_000; calls += 2) {
  working[(calls / 2) % working.length]();
  fail();
  if (calls % 2000 !== 0) continue;
  collect();
  await new Promise((resolve) => setTimeout(resolve, 50));
  const { rss, heapUsed, external } = process.memoryUsage();
  const [resident, heap, buffers] = [rss, heapUsed, external].map((bytes) => (bytes / 1e6).toFixed(1));
  console.log(`after ${calls} calls: ${resident} MB resident, ${heap} MB of heap, ${buffers} MB of buffers and core`);
}
