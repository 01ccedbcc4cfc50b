// Time and peak memory of whole calls, at their usual size and at ten times that.
import { totalmem } from 'node:os';
import { CALLS } from '../calls.js';
import { duration, peer } from '../harness.js';

const describe = ({ seconds, bytes }) =>
  `${duration(seconds).padStart(8)}${`${Math.round(bytes / 1e6)} MB`.padStart(8)}`;

console.log(`Each in a fresh process, on a machine with ${Math.round(totalmem() / 1e9)} GB`);
for (const [name, { n }] of Object.entries(CALLS)) {
  const [usual, large] = [n, 10 * n].map((size) => peer('footprint.js', { name, n: size }));
  console.log(`${name}, n = ${n.toLocaleString('en-US')}: first call ${duration(usual.first)}`);
  console.log(
    `  ${describe(usual)};  at 10 n ${describe(large)}, ${(large.seconds / usual.seconds).toFixed(1)}× the time`,
  );
}
