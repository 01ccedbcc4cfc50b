// The kernels themselves, without the library around them.
import { median, warmed } from './harness.js';
import { readCore } from './host.js';

export const kernels = (await WebAssembly.instantiate(await readCore())).instance.exports;

let top = kernels.heapBase();

/** A copy of a typed array in the core's memory, where its `byteOffset` is its pointer. Nothing is ever freed. */
export function inCore(array) {
  const pointer = 64 * Math.ceil(top / 64);
  top = pointer + array.byteLength;
  const copy = new array.constructor(kernels.memory.buffer, pointer, array.length);
  copy.set(array);
  return copy;
}

export const put = (array) => inCore(array).byteOffset;

/** Floating-point operations a second of the 4 × 4 tile, on panels that stay in the first-level cache. */
export function peakRate() {
  const [count, depth, repeats] = [8, 256, 1000];
  const panels = put(new Float64Array(count * depth).map(Math.random));
  const product = put(new Float64Array(count * count));
  const take = warmed(() => {
    for (let k = 0; k < repeats; k++)
      kernels.multiplyPacked(panels, count, panels, count, depth, 1, false, product, count);
  });
  return (2 * count * count * depth * repeats) / median([take(), take(), take()]);
}
