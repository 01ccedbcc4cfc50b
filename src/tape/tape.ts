// Records a computation as a list of scalar operations, which compile.ts turns into programs.
import { checkLimit, LIMITS } from '../core/limits.js';
import { applyOperation } from '../wasm/tape.js';
import { CODES, type TapeFunction } from './functions.js';
import { Graph, INPUT, NONE, SUM } from './graph.js';

/** A value that depends on the inputs. It belongs to one tape, where equal operations give the same object. */
export interface Variable {
  readonly node: number;
}

/** A constant is a plain number, and costs the tape nothing. */
export type Scalar = number | Variable;

/** x + −0 is x for every x, zeros included. */
const NO_OFFSET = -0;

/**
 * Each operation gives a number if all its operands are numbers. Outside its domain it gives NaN. The only error is
 * for a tape past `LIMITS.tapeOperands`, and `remedy` ends its message.
 */
export class Tape {
  /** How many there are so far. */
  inputs = 0;
  #variables: Variable[] | undefined = [];

  constructor(
    private readonly remedy = 'Use a smaller model.',
    readonly graph = new Graph(),
    private readonly limit: number = LIMITS.tapeOperands,
  ) {}

  /** For the compiler: more operations on a graph, with no limit, and with no memory spent on keeping variables identical. */
  static extending(graph: Graph): Tape {
    const tape = new Tape('', graph, Infinity);
    tape.#variables = undefined;
    return tape;
  }

  /** The next column of the points. */
  input(): Variable {
    return this.#close(INPUT, this.inputs++);
  }

  add(a: Scalar, b: Scalar): Scalar {
    return this.#plus(a, 1, b);
  }

  sub(a: Scalar, b: Scalar): Scalar {
    return this.#plus(a, -1, b);
  }

  neg(a: Scalar): Scalar {
    return this.mul(-1, a);
  }

  /** The constant 0 times a variable is 0, even where that is not finite. */
  mul(a: Scalar, b: Scalar): Scalar {
    if (typeof a === 'number' && typeof b === 'number') return a * b;
    if (a === 0 || b === 0) return 0;
    this.#product(a, b);
    return this.#close(SUM, NO_OFFSET);
  }

  square(a: Scalar): Scalar {
    return this.mul(a, a);
  }

  div(a: Scalar, b: Scalar): Scalar {
    if (typeof a === 'number' && typeof b === 'number') return a / b;
    return b === 1 ? a : this.apply('divide', a, b);
  }

  pow(a: Scalar, b: Scalar): Scalar {
    if (b === 0) return 1;
    if (b === 1) return a;
    if (b === 2) return this.square(a);
    if (b === 3) return this.mul(this.square(a), a);
    if (b === 4) return this.square(this.square(a));
    if (b === -1) return this.div(1, a);
    return this.apply('pow', a, b);
  }

  /** One operation, however many terms. */
  sum(terms: ArrayLike<Scalar>): Scalar {
    const before = this.graph.terms;
    let offset = 0;
    for (let i = 0; i < terms.length; i++) {
      const term = terms[i];
      if (typeof term === 'number') offset += term;
      else this.graph.term(1, term.node);
    }
    return this.graph.terms > before ? this.#close(SUM, offset) : offset;
  }

  /** Σ aᵢbᵢ over the length of `as`, as one operation. Zeros drop terms, as in `mul`. */
  dot(as: ArrayLike<Scalar>, bs: ArrayLike<Scalar>): Scalar {
    const before = this.graph.terms;
    let offset = 0;
    for (let i = 0; i < as.length; i++) {
      const a = as[i];
      const b = bs[i];
      if (typeof a === 'number' && typeof b === 'number') offset += a * b;
      else if (a !== 0 && b !== 0) this.#product(a, b);
    }
    return this.graph.terms > before ? this.#close(SUM, offset) : offset;
  }

  /** Any condition but 0 is true, and NaN gives NaN. The side not taken leaks nothing into the value or the gradient. */
  select(condition: Scalar, ifTrue: Scalar, ifFalse: Scalar): Scalar {
    if (typeof condition !== 'number') return this.apply('select', condition, ifTrue, ifFalse);
    return condition ? ifTrue : condition === 0 ? ifFalse : NaN;
  }

  apply(name: TapeFunction, a: Scalar, b?: Scalar, c?: Scalar): Scalar {
    if (name === 'log1pExp' || name === 'invLogit') b ??= this.apply('expOfMinusAbs', a);
    else if (name === 'logSumExp') {
      if (a === -Infinity || b === -Infinity) return a === -Infinity ? (b as Scalar) : a;
      c = this.apply('expOfMinusAbs', this.sub(a, b as Scalar));
    }
    if (typeof a === 'number' && typeof b !== 'object' && typeof c !== 'object')
      return applyOperation(CODES[name], a, b ?? 0, c ?? 0);
    const first = this.nodeOf(a);
    const second = b === undefined ? NONE : this.nodeOf(b);
    const third = c === undefined ? NONE : this.nodeOf(c);
    this.graph.term(1, first);
    if (second !== NONE) this.graph.term(1, second);
    if (third !== NONE) this.graph.term(1, third);
    return this.#close(CODES[name], 0);
  }

  /** For the compiler: the scalar's place in `graph`. */
  nodeOf(scalar: Scalar): number {
    return typeof scalar === 'number' ? this.graph.constant(scalar) : scalar.node;
  }

  /** The inverse of `nodeOf`. */
  scalarOf(node: number): Scalar {
    return this.graph.isConstant(node) ? this.graph.offsets[node] : this.#variable(node);
  }

  /** a + sign · b. */
  #plus(a: Scalar, sign: number, b: Scalar): Scalar {
    if (typeof a === 'number' && typeof b === 'number') return a + sign * b;
    if (typeof a !== 'number') this.graph.term(1, a.node);
    if (typeof b !== 'number') this.graph.term(sign, b.node);
    return this.#close(SUM, typeof a === 'number' ? a : typeof b === 'number' ? sign * b : NO_OFFSET);
  }

  /** At least one is a variable. */
  #product(a: Scalar, b: Scalar): void {
    if (typeof a === 'number') this.graph.term(a, (b as Variable).node);
    else if (typeof b === 'number') this.graph.term(b, a.node);
    else this.graph.term(1, Math.min(a.node, b.node), Math.max(a.node, b.node));
  }

  #close(code: number, offset: number): Variable {
    const node = this.graph.close(code, offset);
    const { terms } = this.graph;
    if (terms > this.limit)
      checkLimit('The number of operands in the computation so far', terms, this.limit, this.remedy);
    return this.#variable(node);
  }

  #variable(node: number): Variable {
    const variables = this.#variables;
    if (!variables) return { node };
    while (variables.length <= node) variables.push({ node: variables.length });
    return variables[node];
  }
}
