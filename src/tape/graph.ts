// The operations of a tape, in flat arrays. Each is stored once, after its operands.
import { withRoom } from '../core/growing.js';

export const SUM = 0;
export const INPUT = 1;
/** The second factor of a term that has only one. */
export const NONE = -1;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function mixDouble(hash: number, value: number): number {
  double[0] = value;
  return mix(mix(hash, halves[0]), halves[1]);
}

/**
 * A node has a code, an offset, and the terms from `starts[node]` up to `starts[node + 1]`.
 *
 * - A sum is its offset plus weight · first · second for each term, from the left. With no terms it is a constant.
 * - An input has its column as the offset.
 * - A function has its operands as the `firsts` of its terms.
 */
export class Graph {
  size = 0;
  codes = new Int32Array(64);
  offsets = new Float64Array(64);
  starts = new Int32Array(65);
  /** Counts those of the node that is being written too. */
  terms = 0;
  weights = new Float64Array(64);
  firsts = new Int32Array(64);
  seconds = new Int32Array(64);
  /** Open addressing: pairs of a hash and a node + 1. */
  #table = new Int32Array(256);

  /** Adds a term to the node that the next `close` makes. */
  term(weight: number, first: number, second = NONE): void {
    const term = this.terms++;
    if (term === this.firsts.length) {
      this.weights = withRoom(this.weights, term + 1);
      this.firsts = withRoom(this.firsts, term + 1);
      this.seconds = withRoom(this.seconds, term + 1);
    }
    this.weights[term] = weight;
    this.firsts[term] = first;
    this.seconds[term] = second;
  }

  /** The node with the terms written since the last call: a new one, unless there is one like it. */
  close(code: number, offset = 0): number {
    const start = this.starts[this.size];
    const { terms, weights, firsts, seconds } = this;
    if (code === SUM && offset === 0 && terms === start + 1 && weights[start] === 1 && seconds[start] === NONE) {
      this.terms = start;
      return firsts[start];
    }
    let hash = mixDouble(code, offset);
    for (let t = start; t < terms; t++) hash = mixDouble(mix(mix(hash, firsts[t]), seconds[t]), weights[t]);
    const table = this.#table;
    let place = (2 * hash) & (table.length - 1);
    for (; table[place + 1] > 0; place = (place + 2) & (table.length - 1)) {
      if (table[place] !== hash || !this.#isOpenNode(table[place + 1] - 1, code, offset)) continue;
      this.terms = start;
      return table[place + 1] - 1;
    }
    const node = this.size++;
    table[place] = hash;
    table[place + 1] = node + 1;
    if (node === this.codes.length) this.#grow();
    this.codes[node] = code;
    this.offsets[node] = offset;
    this.starts[node + 1] = terms;
    return node;
  }

  constant(value: number): number {
    return this.close(SUM, value);
  }

  termsOf(node: number): number {
    return this.starts[node + 1] - this.starts[node];
  }

  isConstant(node: number): boolean {
    return this.codes[node] === SUM && this.termsOf(node) === 0;
  }

  /** Is a sum of one term and no offset. */
  isTerm(node: number): boolean {
    return this.codes[node] === SUM && this.termsOf(node) === 1 && this.offsets[node] === 0;
  }

  /** Is a constant times another node. */
  isMultiple(node: number): boolean {
    return this.isTerm(node) && this.seconds[this.starts[node]] === NONE;
  }

  /** How often each node is a root, or an operand of a node that the roots need. */
  uses(roots: readonly number[]): Int32Array {
    const { starts, firsts, seconds } = this;
    const uses = new Int32Array(this.size);
    for (const root of roots) uses[root]++;
    for (let node = this.size - 1; node >= 0; node--) {
      if (uses[node] === 0) continue;
      for (let t = starts[node]; t < starts[node + 1]; t++) {
        uses[firsts[t]]++;
        if (seconds[t] !== NONE) uses[seconds[t]]++;
      }
    }
    return uses;
  }

  #isOpenNode(node: number, code: number, offset: number): boolean {
    const { starts, weights, firsts, seconds } = this;
    const shift = starts[this.size] - starts[node];
    if (this.codes[node] !== code || !Object.is(this.offsets[node], offset)) return false;
    if (starts[node + 1] + shift !== this.terms) return false;
    for (let t = starts[node]; t < starts[node + 1]; t++) {
      const other = t + shift;
      if (firsts[t] !== firsts[other] || seconds[t] !== seconds[other] || weights[t] !== weights[other]) return false;
    }
    return true;
  }

  #grow(): void {
    this.codes = withRoom(this.codes, this.size);
    this.offsets = withRoom(this.offsets, this.size);
    this.starts = withRoom(this.starts, this.codes.length + 1);
    const old = this.#table;
    const table = new Int32Array(4 * this.codes.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let place = (2 * old[from]) & (table.length - 1);
      while (table[place + 1] > 0) place = (place + 2) & (table.length - 1);
      table[place] = old[from];
      table[place + 1] = old[from + 1];
    }
    this.#table = table;
  }
}
