// Arithmetic on numbers, some of which may depend on the parameters. Everything in the library is written with these,
// and so serves data, the density and generated quantities alike.
import type { TapeFunction } from '../../tape/functions.js';
import { Tape } from '../../tape/tape.js';
import { highOf, lowOf, onTape, type Real, type Trace, type Traced } from './trace.js';

/** Operations on numbers alone leave a tape empty. */
const folding = /* @__PURE__ */ new Tape();

const traceOf = (a: Real, b: Real): Trace => ((typeof a === 'number' ? b : a) as Traced).trace;
const isTraced = (x: Real): x is Traced => typeof x !== 'number';

export function add(a: Real, b: Real): Real {
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  const trace = traceOf(a, b);
  return trace.result(trace.tape.add(onTape(a), onTape(b)), lowOf(a) + lowOf(b), highOf(a) + highOf(b), [a, b], [1, 1]);
}

export function sub(a: Real, b: Real): Real {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const trace = traceOf(a, b);
  const scalar = trace.tape.sub(onTape(a), onTape(b));
  return trace.result(scalar, lowOf(a) - highOf(b), highOf(a) - lowOf(b), [a, b], [1, -1]);
}

export function neg(a: Real): Real {
  return typeof a === 'number' ? -a : a.trace.result(a.trace.tape.neg(a.variable), -a.high, -a.low, [a], [-1]);
}

/** The least or greatest product over two ranges. An infinite end is never reached, so 0 × ∞ is 0. */
function productEnd(pick: typeof Math.min, a: Real, low: number, high: number): number {
  return pick(lowOf(a) * low || 0, lowOf(a) * high || 0, highOf(a) * low || 0, highOf(a) * high || 0);
}

export function mul(a: Real, b: Real): Real {
  if (typeof b === 'number') return typeof a === 'number' ? a * b : mul(b, a);
  if (a === b) return square(a);
  const scalar = b.trace.tape.mul(onTape(a), b.variable);
  const [low, high] = [productEnd(Math.min, a, b.low, b.high), productEnd(Math.max, a, b.low, b.high)];
  return typeof a === 'number'
    ? b.trace.result(scalar, low, high, [b], [a])
    : b.trace.result(scalar, low, high, [a, b]);
}

export function div(a: Real, b: Real): Real {
  if (typeof a === 'number' && typeof b === 'number') return a / b;
  const trace = traceOf(a, b);
  const scalar = trace.tape.div(onTape(a), onTape(b));
  if (!(lowOf(b) >= 0)) return trace.result(scalar, -Infinity, Infinity, [a, b]);
  const [low, high] = [1 / highOf(b), 1 / Math.abs(lowOf(b))];
  return trace.result(scalar, productEnd(Math.min, a, low, high), productEnd(Math.max, a, low, high), [a, b]);
}

export function square(a: Real): Real {
  if (typeof a === 'number') return a * a;
  return a.trace.result(a.trace.tape.square(a.variable), 0, Math.max(a.low ** 2, a.high ** 2), [a]);
}

export function pow(a: Real, b: Real): Real {
  if (b === 2) return square(a);
  if (b === 0 || a === 1) return 1;
  if (typeof a === 'number' && typeof b === 'number') return folding.pow(a, b) as number;
  const trace = traceOf(a, b);
  const high = lowOf(a) >= 0 && highOf(a) <= 1 && lowOf(b) >= 0 ? 1 : Infinity;
  return trace.result(trace.tape.pow(onTape(a), onTape(b)), lowOf(a) >= 0 ? 0 : -Infinity, high, [a, b]);
}

export function sum(terms: Real[]): Real {
  let low = 0;
  let high = 0;
  let trace: Trace | undefined;
  for (const term of terms) {
    low += lowOf(term);
    high += highOf(term);
    if (typeof term !== 'number') trace = term.trace;
  }
  if (!trace) return low;
  const weights = terms.map(() => 1);
  return trace.result(trace.tape.sum(terms.map(onTape)), low, high, terms.slice(), weights);
}

export const total = (...terms: Real[]): Real => sum(terms);

export function dot(as: Real[], bs: Real[]): Real {
  const trace = (as.find(isTraced) ?? bs.find(isTraced))?.trace;
  let low = 0;
  if (!trace) {
    for (let i = 0; i < as.length; i++) low += (as[i] as number) * (bs[i] as number);
    return low;
  }
  let high = 0;
  for (let i = 0; i < as.length; i++) {
    low += as[i] === bs[i] ? 0 : productEnd(Math.min, as[i], lowOf(bs[i]), highOf(bs[i]));
    high += productEnd(Math.max, as[i], lowOf(bs[i]), highOf(bs[i]));
  }
  return trace.result(trace.tape.dot(as.map(onTape), bs.map(onTape)), low, high, as.concat(bs));
}

/** A condition holds unless it is 0. The side not taken leaks nothing into the value or the gradient. */
export function select(condition: Real, ifTrue: Real, ifFalse: Real): Real {
  if (typeof condition === 'number') return condition === 0 ? ifFalse : ifTrue;
  if (Object.is(ifTrue, ifFalse)) return ifTrue;
  const { trace } = condition;
  const scalar = trace.tape.select(condition.variable, onTape(ifTrue), onTape(ifFalse));
  const [low, high] = [Math.min(lowOf(ifTrue), lowOf(ifFalse)), Math.max(highOf(ifTrue), highOf(ifFalse))];
  return trace.result(scalar, low, high, [condition, ifTrue, ifFalse].filter(isTraced));
}

/** One of the tape's functions, whose values lie between `low` and `high`. */
export function taped(name: TapeFunction, low = -Infinity, high = Infinity): (a: Real, b?: Real, c?: Real) => Real {
  return (a, b, c) => {
    if (typeof a === 'number' && typeof b !== 'object' && typeof c !== 'object') {
      return folding.apply(name, a, b, c) as number;
    }
    const operands = [a, b, c].filter((operand) => operand !== undefined);
    const { trace } = operands.find(isTraced) as Traced;
    const [first, second, third] = operands.map(onTape);
    return trace.result(trace.tape.apply(name, first, second, third), low, high, operands);
  };
}

/** One that rises over its domain, which starts at `from`. */
export function rising(name: TapeFunction, from = -Infinity): (a: Real) => Real {
  const at = (x: number) => folding.apply(name, x) as number;
  return (a) =>
    typeof a === 'number'
      ? at(a)
      : a.trace.result(a.trace.tape.apply(name, a.variable), at(Math.max(from, a.low)), at(a.high), [a]);
}

/** Records a range that holds by construction. */
export function within(x: Real, low: number, high: number): Real {
  if (typeof x !== 'number') [x.low, x.high] = [Math.max(x.low, low), Math.min(x.high, high)];
  return x;
}
