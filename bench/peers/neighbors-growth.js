// Control neighbours on a square in a process of its own, so that its peak memory can be read.
import { integrate } from 'lowvar';
import { timeOnce } from '../harness.js';

const { n } = JSON.parse(process.argv[2]);
const bounds = new Array(2).fill([0, 1]);
const run = (points) =>
  integrate(([x, y]) => Math.sin(x + y), { bounds, n: points, seed: 1, sampler: 'random', method: 'neighbors' });

for (let warmUp = 0; warmUp < 3; warmUp++) run(20_000);
const first = timeOnce(() => run(n));
const megabytes = Math.round((process.resourceUsage().maxRSS * 1024) / 1e6);
const times = [first, timeOnce(() => run(n)), timeOnce(() => run(n))].sort((a, b) => a - b);
console.log(JSON.stringify({ seconds: times[1], megabytes }));
