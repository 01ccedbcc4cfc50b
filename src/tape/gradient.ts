// Reverse-mode differentiation, written out as further nodes of the graph. The interpreter then only runs forwards, and
// a term of a log density can be differentiated as soon as it is computed.
import { withRoom } from '../core/growing.js';
import { OPERATIONS } from '../wasm/tape.js';
import { PARTIALS } from './derivatives.js';
import { CODES, type TapeFunction } from './functions.js';
import type { Rooted } from './fuse.js';
import { type Graph, INPUT, NONE, SUM } from './graph.js';
import { type Scalar, Tape } from './tape.js';

/** The terms of each node's adjoint, in linked lists. */
class Adjoints {
  /** Some path to the root passes through no choice. The adjoint of any other node is 0 where the node is not chosen. */
  readonly isCertain: Uint8Array;
  readonly #constants: Float64Array;
  readonly #heads: Int32Array;
  #weights = new Float64Array(64);
  /** Two factors and the next term, counted from 1. */
  #links = new Int32Array(192);
  #count = 1;

  constructor(private readonly graph: Graph) {
    this.isCertain = new Uint8Array(graph.size);
    this.#constants = new Float64Array(graph.size);
    this.#heads = new Int32Array(graph.size);
  }

  /** Adds weight · first · second, where either factor may be NONE. */
  add(node: number, weight: number, first: number, second: number, isCertain: boolean): void {
    if (isCertain) this.isCertain[node] = 1;
    if (first === NONE && second === NONE) {
      this.#constants[node] += weight;
      return;
    }
    const term = this.#count++;
    this.#weights = withRoom(this.#weights, term + 1);
    this.#links = withRoom(this.#links, 3 * term + 3);
    this.#weights[term] = weight;
    this.#links[3 * term] = first === NONE ? second : first;
    this.#links[3 * term + 1] = first === NONE ? NONE : second;
    this.#links[3 * term + 2] = this.#heads[node];
    this.#heads[node] = term;
  }

  has(node: number): boolean {
    return this.#heads[node] > 0 || this.#constants[node] !== 0;
  }

  total(node: number): number {
    const links = this.#links;
    for (let term = this.#heads[node]; term > 0; term = links[3 * term + 2])
      this.graph.term(this.#weights[term], links[3 * term], links[3 * term + 1]);
    return this.graph.close(SUM, this.#constants[node]);
  }
}

class Sweep {
  readonly adjoints: Adjoints;
  readonly #tape: Tape;
  // The adjoint of the current node is weight · factor, and its factor may be NONE.
  #weight = 1;
  #factor = NONE;
  #isCertain = true;

  constructor(private readonly graph: Graph) {
    this.adjoints = new Adjoints(graph);
    this.#tape = Tape.extending(graph);
  }

  /** Hands the node's adjoint on to its operands. */
  visit(node: number): void {
    const { graph } = this;
    [this.#weight, this.#factor] = this.#split(this.adjoints.total(node));
    this.#isCertain = this.adjoints.isCertain[node] === 1;
    if (graph.codes[node] !== SUM) {
      this.#visitFunction(node);
      return;
    }
    for (let t = graph.starts[node]; t < graph.starts[node + 1]; t++) {
      const first = graph.firsts[t];
      const second = graph.seconds[t];
      this.#pass(first, (first === second ? 2 : 1) * graph.weights[t], second);
      if (second !== NONE && second !== first) this.#pass(second, graph.weights[t], first);
    }
  }

  #visitFunction(node: number): void {
    const { graph } = this;
    const tape = this.#tape;
    const name = OPERATIONS[graph.codes[node]] as TapeFunction;
    const start = graph.starts[node];
    const operand = (k: number) => (k < graph.termsOf(node) ? tape.scalarOf(graph.firsts[start + k]) : 0);
    const [a, b, c] = [operand(0), operand(1), operand(2)];
    if (name === 'select') this.#choose(a, b, c);
    else if (name === 'min') this.#choose(tape.apply('lessOrEqual', a, b), a, b);
    else if (name === 'max') this.#choose(tape.apply('lessOrEqual', b, a), a, b);
    PARTIALS[name]?.forEach((partial, k) => {
      const to = graph.firsts[start + k];
      if (!graph.isConstant(to))
        this.#pass(to, ...this.#split(tape.nodeOf(partial(tape, tape.scalarOf(node), a, b, c))));
    });
  }

  #choose(condition: Scalar, ifTrue: Scalar, ifFalse: Scalar): void {
    const tape = this.#tape;
    const factor = this.#factor === NONE ? 1 : tape.scalarOf(this.#factor);
    const pass = (side: Scalar, a: Scalar, b: Scalar) => {
      if (typeof side === 'number') return;
      this.adjoints.add(side.node, this.#weight, tape.nodeOf(tape.select(condition, a, b)), NONE, false);
    };
    pass(ifTrue, factor, 0);
    pass(ifFalse, 0, factor);
  }

  /** Adds the current adjoint, times weight · partial, to that of `to`. */
  #pass(to: number, weight: number, partial: number): void {
    const { graph, adjoints } = this;
    if (this.#isCertain || partial === NONE || this.#factor === NONE) {
      adjoints.add(to, this.#weight * weight, this.#factor, partial, this.#isCertain);
      return;
    }
    graph.term(1, this.#factor);
    graph.term(1, partial);
    adjoints.add(to, this.#weight * weight, graph.close(CODES.timesUnlessZero), NONE, false);
  }

  #split(node: number): [weight: number, factor: number] {
    const { graph } = this;
    if (graph.isConstant(node)) return [graph.offsets[node], NONE];
    return graph.isMultiple(node) ? [graph.weights[graph.starts[node]], graph.firsts[graph.starts[node]]] : [1, node];
  }
}

/** Extends the graph, and returns the nodes of the root's derivatives in the first `dimension` inputs. */
export function differentiate({ graph, root }: Rooted, dimension: number): number[] {
  const sweep = new Sweep(graph);
  const gradient = new Array<number>(dimension).fill(graph.constant(0));
  sweep.adjoints.add(root, 1, NONE, NONE, true);
  for (let node = root; node >= 0; node--) {
    if (!sweep.adjoints.has(node)) continue;
    if (graph.codes[node] !== INPUT) sweep.visit(node);
    else if (graph.offsets[node] < dimension) gradient[graph.offsets[node]] = sweep.adjoints.total(node);
  }
  return gradient;
}
