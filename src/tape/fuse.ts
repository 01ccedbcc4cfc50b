// Rewrites a density with fewer, longer operations. It regroups sums, so results change by rounding.
import { CODES } from './functions.js';
import { Graph, NONE, SUM } from './graph.js';

export interface Rooted {
  graph: Graph;
  root: number;
}

/** In place of an owner, for a node that no single sum can take in. */
const SHARED = -1;

class Fusion {
  readonly to = new Graph();
  readonly #uses: Int32Array;
  /** Each node's place in `to`. */
  readonly #places: Int32Array;
  /** How many divisions have each node as their divisor. */
  readonly #divisions: Int32Array;
  /** The sum into which a node goes by additions and constant factors alone, or SHARED, and its weight there. */
  readonly #owners: Int32Array;
  readonly #shares: Float64Array;
  /** The sums that an owner takes in, as a list that starts and ends with the owner. */
  readonly #next: Int32Array;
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
    const { size } = from;
    this.#uses = from.uses([root]);
    this.#places = new Int32Array(size);
    this.#divisions = new Int32Array(size);
    this.#owners = new Int32Array(size);
    this.#shares = new Float64Array(size);
    this.#next = new Int32Array(size);
    // A node becomes itself and perhaps a reciprocal, and they need the constant 1.
    this.#positions = new Int32Array(2 * size + 1);
  }

  run(): number {
    const { from, root } = this;
    for (let node = 0; node <= root; node++)
      if (this.#uses[node] > 0 && from.codes[node] === CODES.divide)
        this.#divisions[from.firsts[from.starts[node] + 1]]++;
    this.#owners[root] = SHARED;
    for (let node = root; node >= 0; node--) if (this.#uses[node] > 0) this.#claimOperands(node);
    for (let node = 0; node <= root; node++) {
      if (this.#uses[node] > 0 && !this.#isInner(node))
        this.#places[node] = this.#isSum(node) ? this.#flatten(node) : this.#copy(node);
    }
    return this.#places[root];
  }

  /** All the node's users have been seen. An owner comes after its operands, so 0 can stand for none yet. */
  #claimOperands(node: number): void {
    const { codes, starts, weights, firsts, seconds } = this.from;
    const owners = this.#owners;
    const shares = this.#shares;
    const owner = this.#isInner(node) ? owners[node] : node;
    if (owner === node) shares[node] = 1;
    this.#next[node] = this.#next[owner];
    this.#next[owner] = node;
    for (let t = starts[node]; t < starts[node + 1]; t++) {
      const first = firsts[t];
      const isLinear = codes[node] === SUM && seconds[t] === NONE;
      owners[first] = isLinear && (owners[first] === 0 || owners[first] === owner) ? owner : SHARED;
      shares[first] += shares[node] * weights[t];
      if (seconds[t] !== NONE) owners[seconds[t]] = SHARED;
    }
  }

  #isInner(node: number): boolean {
    return this.#owners[node] !== SHARED && this.#isSum(node);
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

  #flatten(owner: number): number {
    const { to } = this;
    this.#offset = 0;
    for (let node = this.#next[owner]; node !== owner; node = this.#next[node]) this.#takeIn(node);
    this.#takeIn(owner);
    for (let k = 0; k < this.#weights.length; k++) {
      this.#positions[this.#firsts[k]] = 0;
      if (this.#weights[k] !== 0) to.term(this.#weights[k], this.#firsts[k], this.#seconds[k]);
    }
    this.#weights.length = this.#firsts.length = this.#seconds.length = 0;
    return to.close(SUM, this.#offset);
  }

  #takeIn(node: number): void {
    const { codes, offsets, starts, weights, firsts, seconds } = this.from;
    const places = this.#places;
    const share = this.#shares[node];
    if (codes[node] !== SUM) {
      this.#addQuotient(share, places[firsts[starts[node]]], places[firsts[starts[node] + 1]]);
      return;
    }
    if (offsets[node] !== 0) this.#offset += share * offsets[node];
    for (let t = starts[node]; t < starts[node + 1]; t++) {
      if (!this.#isInner(firsts[t]))
        this.#add(share * weights[t], places[firsts[t]], seconds[t] === NONE ? NONE : places[seconds[t]]);
    }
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
