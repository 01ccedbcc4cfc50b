// A hash table that numbers multi-indices in the order in which they are first seen. It probes linearly, and is at most
// half full.
import { withRoom } from '../../core/growing.js';

/** 2³² over the golden ratio, for Knuth's multiplicative hash. */
const MULTIPLIER = 0x9e3779b1;

export class IndexTable {
  size = 0;
  #indices: Int32Array = new Int32Array(0);
  #hashes: Int32Array = new Int32Array(0);
  /** 1 more than an index's number, or 0. */
  #slots = new Int32Array(2);

  constructor(private readonly dimension: number) {}

  /** The entries of all the indices, in order. */
  get entries(): Int32Array {
    return this.#indices;
  }

  /** The numbers of indices that start `stride` entries apart. Those that are new are added. */
  numbersOf(indices: Int32Array, stride: number): Int32Array {
    const numbers = new Int32Array(indices.length / stride);
    this.#reserve(this.size + numbers.length);
    const [d, known, hashes, slots] = [this.dimension, this.#indices, this.#hashes, this.#slots];
    const [mask, shift] = [slots.length - 1, Math.clz32(slots.length) + 1];
    for (let i = 0, from = 0; i < numbers.length; i++, from += stride) {
      // It is written where it will stay if it is new.
      const to = this.size * d;
      let hash = 0;
      for (let j = 0; j < d; j++) {
        known[to + j] = indices[from + j];
        hash = Math.imul(hash + indices[from + j] + 1, MULTIPLIER);
      }
      hash = Math.imul(hash ^ (hash >>> 16), MULTIPLIER);
      let slot = hash >>> shift;
      for (; slots[slot] > 0; slot = (slot + 1) & mask) {
        const number = slots[slot] - 1;
        if (hashes[number] !== hash) continue;
        let j = 0;
        while (j < d && known[number * d + j] === known[to + j]) j++;
        if (j === d) break;
      }
      if (slots[slot] === 0) {
        hashes[this.size++] = hash;
        slots[slot] = this.size;
      }
      numbers[i] = slots[slot] - 1;
    }
    return numbers;
  }

  #reserve(count: number): void {
    this.#indices = withRoom(this.#indices, count * this.dimension);
    this.#hashes = withRoom(this.#hashes, count);
    if (2 * count <= this.#slots.length) return;
    const shift = Math.clz32(2 * count);
    const slots = new Int32Array(2 ** (32 - shift));
    for (let number = 0; number < this.size; number++) {
      let slot = this.#hashes[number] >>> shift;
      while (slots[slot] > 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = number + 1;
    }
    this.#slots = slots;
  }
}
