// Comparisons, which are 1 or 0, and the checks that are made of them.
import { neg, select, taped } from './arithmetic.js';
import { Rejection } from './faults.js';
import { highOf, lowOf, type Real, type Trace } from './trace.js';

const [tapedLess, tapedAtMost, tapedEqual] = (['less', 'lessOrEqual', 'equal'] as const).map((name) =>
  taped(name, 0, 1),
);

// As in Stan, a comparison with a constant NaN is false.
export function less(a: Real, b: Real): Real {
  if (highOf(a) < lowOf(b)) return 1;
  return lowOf(a) < highOf(b) ? tapedLess(a, b) : 0;
}

export function atMost(a: Real, b: Real): Real {
  if (highOf(a) <= lowOf(b)) return 1;
  return lowOf(a) <= highOf(b) ? tapedAtMost(a, b) : 0;
}

export function equal(a: Real, b: Real): Real {
  if (typeof a === 'number' && typeof b === 'number') return a === b ? 1 : 0;
  return lowOf(a) <= highOf(b) && lowOf(b) <= highOf(a) ? tapedEqual(a, b) : 0;
}

export const not = (condition: Real): Real => equal(condition, 0);
export const and = (a: Real, b: Real): Real => (b === 1 ? a : select(a, b, 0));
export const or = (a: Real, b: Real): Real => (b === 0 ? a : select(a, 1, b));
export const all = (conditions: Real[]): Real => conditions.reduce(and, 1);

/** A variable that cannot be negative is 0 only by underflow, and then what is computed from it is not finite. */
export const isPositive = (x: Real): Real => (typeof x !== 'number' && x.low >= 0 ? 1 : less(0, x));

/** Stan's tolerance for the equalities that its constrained types must meet. */
const TOLERANCE = 1e-8;
export const isNearZero = (x: Real): Real => and(atMost(x, TOLERANCE), atMost(neg(x), TOLERANCE));

/** As `select`, but a side is made only if it may be taken. */
export function choose(condition: Real, ifTrue: () => Real, ifFalse: () => Real): Real {
  if (typeof condition === 'number') return condition === 0 ? ifFalse() : ifTrue();
  return select(condition, ifTrue(), ifFalse());
}

/** Gives no density to the points that reach the statement in hand and fail the condition. */
export function bar(trace: Trace, condition: Real): void {
  trace.barriers.add(select(trace.path(), select(condition, 0, -Infinity), 0));
}

/** Rejects, with the message `fault`, wherever the condition fails. */
export function demand(condition: Real, fault: () => string): void {
  if (typeof condition !== 'number') bar(condition.trace, condition);
  else if (condition === 0) throw new Rejection(fault());
}
