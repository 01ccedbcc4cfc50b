// Rewrites a density with fewer, longer operations. It regroups sums, so results change by rounding.
import { CODES } from './functions.js';
import { Graph, NONE, SUM } from './graph.js';

export interface Rooted {
  graph: Graph;
  root: number;
}

class Fusion {
  readonly to = new Graph();
  readonly #uses: Int32Array;
  /** Each node's place in `to`. */
  readonly #places: Int32Array;
  /** How many divisions have each node as their divisor. */
  readonly #divisions: Int32Array;
  /** Is an operand of nothing but one term of a sum, with no second factor. */
  readonly #isInner: Uint8Array;
  // The terms of the sum that is being flattened, and where each node of `to` is among them, counted from 1.
  readonly #weights: number[] = [];
  readonly #firsts: number[] = [];
  readonly #seconds: number[] = [];
  readonly #positions: Int32Array;
  #offset = 0;

  constructor(
    private readonly from: Graph,
    private readonly root: number,
  ) {
    const { size, codes, starts, firsts, seconds } = from;
    this.#uses = from.uses([root]);
    this.#places = new Int32Array(size);
    this.#divisions = new Int32Array(size);
    this.#isInner = new Uint8Array(size);
    // A node becomes itself and perhaps a reciprocal, and they need the constant 1.
    this.#positions = new Int32Array(2 * size + 1);
    for (let node = 0; node <= root; node++) {
      if (this.#uses[node] === 0) continue;
      if (codes[node] === CODES.divide) this.#divisions[firsts[starts[node] + 1]]++;
      if (codes[node] !== SUM) continue;
      for (let t = starts[node]; t < starts[node + 1]; t++)
        if (seconds[t] === NONE && this.#uses[firsts[t]] === 1) this.#isInner[firsts[t]] = 1;
    }
  }

  run(): number {
    for (let node = 0; node <= this.root; node++) {
      if (this.#uses[node] === 0) continue;
      if (!this.#isSum(node)) this.#places[node] = this.#copy(node);
      else if (!this.#isInner[node]) this.#places[node] = this.#flatten(node);
    }
    return this.#places[this.root];
  }

  /** A division counts as a product with a reciprocal if that is a constant, or is shared, or is all there is to it. */
  #isSum(node: number): boolean {
    const { from } = this;
    if (from.codes[node] !== CODES.divide) return from.codes[node] === SUM;
    const divisor = from.firsts[from.starts[node] + 1];
    if (from.isConstant(divisor)) return Number.isFinite(1 / from.offsets[divisor]);
    return this.#divisions[divisor] > 1 || from.isConstant(from.firsts[from.starts[node]]);
  }

  #copy(node: number): number {
    const { from, to } = this;
    const start = from.starts[node];
    if (from.codes[node] === CODES.log) {
      const operand = this.#places[from.firsts[start]];
      if (to.codes[operand] === CODES.exp) return to.firsts[to.starts[operand]];
    }
    for (let t = start; t < from.starts[node + 1]; t++) to.term(1, this.#places[from.firsts[t]]);
    return to.close(from.codes[node], from.offsets[node]);
  }

  #flatten(top: number): number {
    const { from, to } = this;
    const places = this.#places;
    this.#offset = 0;
    // Triples of a weight, a node and its next term. A long chain of additions would overflow the call stack.
    const stack = [1, top, from.starts[top]];
    while (stack.length > 0) {
      const t = stack.pop() as number;
      const node = stack.pop() as number;
      const weight = stack.pop() as number;
      if (from.codes[node] !== SUM) this.#addQuotient(weight, places[from.firsts[t]], places[from.firsts[t + 1]]);
      else if (t < from.starts[node + 1]) {
        stack.push(weight, node, t + 1);
        const first = from.firsts[t];
        const second = from.seconds[t];
        if (this.#isInner[first] && this.#isSum(first)) stack.push(weight * from.weights[t], first, from.starts[first]);
        else this.#add(weight * from.weights[t], places[first], second === NONE ? NONE : places[second]);
      } else if (from.offsets[node] !== 0) this.#offset += weight * from.offsets[node];
    }
    for (let k = 0; k < this.#weights.length; k++) {
      this.#positions[this.#firsts[k]] = 0;
      if (this.#weights[k] !== 0) to.term(this.#weights[k], this.#firsts[k], this.#seconds[k]);
    }
    this.#weights.length = this.#firsts.length = this.#seconds.length = 0;
    return to.close(SUM, this.#offset);
  }

  #addQuotient(weight: number, dividend: number, divisor: number): void {
    const { to } = this;
    if (to.isConstant(divisor)) this.#add(weight / to.offsets[divisor], dividend, NONE);
    else {
      const one = to.constant(1);
      to.term(1, one);
      to.term(1, divisor);
      this.#add(weight, to.close(CODES.divide), dividend);
    }
  }

  /** Constant factors go into the weight, and terms in the same node are merged. */
  #add(weight: number, first: number, second: number): void {
    const { to } = this;
    if (to.isMultiple(first)) this.#add(weight * to.weights[to.starts[first]], to.firsts[to.starts[first]], second);
    else if (to.isConstant(first)) {
      if (second === NONE) this.#offset += weight * to.offsets[first];
      else this.#add(weight * to.offsets[first], second, NONE);
    } else if (second !== NONE && (to.isMultiple(second) || to.isConstant(second))) this.#add(weight, second, first);
    else if (second === NONE && this.#positions[first] > 0) this.#weights[this.#positions[first] - 1] += weight;
    else {
      const count = this.#weights.push(weight);
      this.#firsts.push(second === NONE ? first : Math.min(first, second));
      this.#seconds.push(second === NONE ? NONE : Math.max(first, second));
      if (second === NONE) this.#positions[first] = count;
    }
  }
}

/** A new graph with what `root` needs, in which a sum has taken in the sums and products that nothing else uses. */
export function fuse({ graph, root }: Rooted): Rooted {
  const fusion = new Fusion(graph, root);
  return { root: fusion.run(), graph: fusion.to };
}
