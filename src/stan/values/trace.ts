// A program is run once with its parameters unknown. Whatever depends on them goes on a tape, and the rest is a number.
import { type Scalar, Tape, type Variable } from '../../tape/tape.js';

export type Real = number | Traced;

export const SIZE_REMEDY = 'The Stan program is too large for lowvar with these data. Use fewer data, or CmdStan.';

/** A number that depends on the parameters. What is known of its range settles most checks before any point is seen. */
export class Traced {
  /** Its logarithm, if it was made as an exponential. */
  exponent?: Real = undefined;
  /** Only where the trace `keepsOperands`. */
  origin?: Origin = undefined;

  constructor(
    readonly trace: Trace,
    readonly variable: Variable,
    public low = -Infinity,
    public high = Infinity,
  ) {}
}

export interface Origin {
  operands: Real[];
  /** If the result is the sum of the operands with these weights. */
  weights?: number[];
}

export const onTape = (x: Real): Scalar => (typeof x === 'number' ? x : x.variable);
export const lowOf = (x: Real): number => (typeof x === 'number' ? x : x.low);
export const highOf = (x: Real): number => (typeof x === 'number' ? x : x.high);

export class Trace {
  readonly tape = new Tape(SIZE_REMEDY);
  /** Each is 0 where the points pass a check, and −∞ where Stan would reject them. */
  readonly barriers = new Set<Real>();
  /** Each parameter's first normal prior, if its scale depends on the parameters. */
  readonly effects = new Map<Traced, { mean: Real; scale: Traced }>();
  /** The condition under which the statement in hand is reached. */
  path: () => Real = () => 1;
  readonly #byNode: Traced[] = [];

  constructor(private readonly keepsOperands = false) {}

  input(): Traced {
    return this.result(this.tape.input(), -Infinity, Infinity, []) as Traced;
  }

  /** Equal operations give the same object. An end of the range that is NaN is unknown. */
  result(scalar: Scalar, low: number, high: number, operands: Real[], weights?: number[]): Real {
    if (typeof scalar === 'number') return scalar;
    // A constant NaN can be traced to its cause, which one that is computed at each point cannot.
    if (operands.includes(Number.NaN) || weights?.includes(Number.NaN)) return Number.NaN;
    const known = this.#byNode[scalar.node];
    if (known) return known;
    const traced = new Traced(this, scalar, Number.isNaN(low) ? -Infinity : low, Number.isNaN(high) ? Infinity : high);
    if (this.keepsOperands) traced.origin = { operands, weights };
    this.#byNode[scalar.node] = traced;
    return traced;
  }
}
