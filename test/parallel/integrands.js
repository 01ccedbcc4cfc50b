// Loaded by workers, so it imports nothing from the tests.
import { existsSync, writeFileSync } from 'node:fs';
import { parentPort, threadId } from 'node:worker_threads';

export default (x) => Math.exp(x[0] * x[1]) + Math.abs(x[0] - 0.3);

const reused = new Float64Array(2);
export const scaled = (x, { factor }) => Object.assign(reused, [factor * x[0], x[1] ** 2]);
export const later = async (x) => x[0] ** 3;
export const thread = () => threadId;
export const notAFunction = 3;

export function chatty(x) {
  parentPort.postMessage(null);
  parentPort.postMessage({ output: 1 });
  return x[0] ** 3;
}

export function throwsInCorner(x) {
  if (x[0] > 0.99) throw new RangeError('too far');
  return x[0] ** 3;
}

export const nanInCorner = (x) => (x[0] > 0.99 ? Number.NaN : x[0] ** 3);

export function diesOnce(x, marker) {
  if (x[0] > 0.9 && !existsSync(marker)) {
    writeFileSync(marker, '');
    process.exit(1);
  }
  return x[0] ** 3;
}

export const diesInCorner = (x) => (x[0] > 0.99 ? process.exit(7) : x[0] ** 3);

export const crashes = () =>
  new Promise(() =>
    setTimeout(() => {
      throw new Error('out of band');
    }),
  );

export const hangs = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);

export const named = ({ load, strength }) => load - 2 * strength;

export const logNormal = ([x, y]) => ({ value: -(x * x + y * y) / 2, gradient: Float64Array.of(-x, -y) });
