// Batches of a tensor train's entries. An entry is a multi-index and then an output's number, which counts as a last axis.
import { transient } from '../../core/transient.js';
import type { Work } from '../../core/work.js';
import type { Grid } from './grid.js';

/** The product of the weights of the nodes on the axes `from` up to `to`, of the entry that starts at `first`. */
export function weightOf({ axes, scales }: Grid, entries: Int32Array, first: number, from: number, to: number): number {
  let weight = 1;
  for (let k = from; k < to; k++) {
    const node = entries[first + k];
    weight *= k < axes.length ? axes[k].nodes[node].weight : scales[node];
  }
  return weight;
}

export class Entries {
  readonly values: Float64Array;
  readonly #weights: Float64Array;
  readonly #nodes: Int32Array;
  readonly #width: number;
  #end = 0;

  /** All `count` of them must be added before they are evaluated. */
  constructor(
    private readonly grid: Grid,
    count: number,
  ) {
    this.#width = grid.axes.length + 1;
    this.#nodes = new Int32Array(count * this.#width);
    this.values = transient(count);
    this.#weights = transient(count);
  }

  /** Adds entry `a` of `prefixes` before axis k, joined to entry `b` of `suffixes` from there on. */
  join(k: number, prefixes: Int32Array, a: number, suffixes: Int32Array, b: number): this {
    const nodes = this.#nodes;
    const width = this.#width;
    for (let j = 0; j < k; j++) nodes[this.#end + j] = prefixes[a * width + j];
    for (let j = k; j < width; j++) nodes[this.#end + j] = suffixes[b * width + j];
    this.#end += width;
    return this;
  }

  /** Moves the last entry to another node of axis k. */
  at(k: number, node: number): this {
    this.#nodes[this.#end - this.#width + k] = node;
    return this;
  }

  /** Adds each prefix with each node of axis k from `from` up to `to`, and each suffix, in the order of a core. */
  block(k: number, prefixes: Int32Array, from: number, to: number, suffixes: Int32Array): this {
    for (let a = 0; a * this.#width < prefixes.length; a++) {
      for (let node = from; node < to; node++) {
        for (let b = 0; b * this.#width < suffixes.length; b++) this.join(k, prefixes, a, suffixes, b).at(k, node);
      }
    }
    return this;
  }

  entry(i: number): Int32Array {
    return this.#nodes.subarray(i * this.#width, (i + 1) * this.#width);
  }

  /** Fills `values`, and returns the largest of them when weighted. */
  *evaluate(): Work<number> {
    const { data, columns } = yield* this.grid.values(this.#nodes, this.#width);
    return this.#adopt(data, columns);
  }

  /** The weighted error of `fitted` as the value of entry i. */
  error(i: number, fitted: number): number {
    return this.#weights[i] * Math.abs(this.values[i] - fitted);
  }

  /** The entry with the largest error, where `fitted` stands for those from `first` on. */
  worst(fitted: Float64Array, first = 0): { i: number; error: number } {
    let [i, error] = [first, 0];
    for (let m = 0; m < fitted.length; m++) {
      const own = this.error(first + m, fitted[m]);
      if (own > error) [i, error] = [first + m, own];
    }
    return { i, error };
  }

  #adopt(data: Float64Array, outputs: number): number {
    const width = this.#width;
    let largest = 0;
    for (let i = 0; i < this.values.length; i++) {
      this.values[i] = data[i * outputs + this.#nodes[(i + 1) * width - 1]];
      this.#weights[i] = weightOf(this.grid, this.#nodes, i * width, 0, width);
      largest = Math.max(largest, this.error(i, 0));
    }
    return largest;
  }
}
