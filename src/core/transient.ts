import { zeros } from './matrix.js';

/** 32 kB: room for a small run's vectors, and little for one stray view to keep alive. */
const SLAB_LENGTH = 2 ** 12;
/** At most this much of a slab is left unused. */
const LONGEST_SHARED = SLAB_LENGTH / 8;

let slab = new ArrayBuffer(0);
let free = 0;

/**
 * A vector of zeros that is soon dropped. Short ones are views of one slab, as Node's buffers are, since a buffer of their
 * own costs thirty times as much. No part of a slab is used twice. Users get such a vector only through `unshared`.
 */
export function transient(length: number): Float64Array {
  if (length > LONGEST_SHARED) return zeros(length, 1).data;
  if (length > free) [slab, free] = [new ArrayBuffer(8 * SLAB_LENGTH), SLAB_LENGTH];
  free -= length;
  return new Float64Array(slab, 8 * free, length);
}

export function transientCopy(values: ArrayLike<number>): Float64Array {
  const copy = transient(values.length);
  copy.set(values);
  return copy;
}

/** The vector with a buffer that holds nothing else. */
export const unshared = (vector: Float64Array): Float64Array =>
  vector.byteLength < vector.buffer.byteLength ? vector.slice() : vector;
