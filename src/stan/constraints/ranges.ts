// Constraints on single numbers: bounds, or an offset and a multiplier.
import { add, div, mul, sub, total, within } from '../values/arithmetic.js';
import { showReal } from '../values/containers.js';
import { exp, invLogit, log, log1pExp } from '../values/elementary.js';
import { atMost, demand, isPositive } from '../values/logic.js';
import { highOf, lowOf, type Real } from '../values/trace.js';

export interface Range {
  lower: Real;
  upper: Real;
  offset: Real;
  multiplier: Real;
}

export const UNBOUNDED: Range = { lower: -Infinity, upper: Infinity, offset: 0, multiplier: 1 };

/** What the operands of each constraint are, under the names that Stan's compiler gives them. */
export const RANGE_OPERANDS: Record<string, (keyof Range)[]> = {
  Identity: [],
  Lower: ['lower'],
  Upper: ['upper'],
  LowerUpper: ['lower', 'upper'],
  Offset: ['offset'],
  Multiplier: ['multiplier'],
  OffsetMultiplier: ['offset', 'multiplier'],
};

export function constrainInRange(u: Real, range: Range, name: () => string): { value: Real; logJacobian: Real } {
  const { lower, upper, offset, multiplier } = range;
  if (lower === -Infinity && upper === Infinity) {
    demand(
      isPositive(multiplier),
      () => `The multiplier of ${name()} is ${showReal(multiplier)}; it must be positive.`,
    );
    return { value: add(offset, mul(multiplier, u)), logJacobian: log(multiplier) };
  }
  if (upper === Infinity) return { value: add(lower, exp(u)), logJacobian: u };
  if (lower === -Infinity) return { value: sub(upper, exp(u)), logJacobian: u };
  const width = sub(upper, lower);
  demand(
    isPositive(width),
    () => `${name()} has lower=${showReal(lower)}, which is not below upper=${showReal(upper)}.`,
  );
  return {
    value: within(add(lower, mul(width, invLogit(u))), lowOf(lower), highOf(upper)),
    logJacobian: total(log(width), u, mul(-2, log1pExp(u))),
  };
}

export function unconstrainInRange(x: Real, { lower, upper, offset, multiplier }: Range): Real {
  if (lower === -Infinity && upper === Infinity) return div(sub(x, offset), multiplier);
  if (upper === Infinity) return log(sub(x, lower));
  return lower === -Infinity ? log(sub(upper, x)) : sub(log(sub(x, lower)), log(sub(upper, x)));
}

export function checkRange(x: Real, { lower, upper }: Range, name: () => string): void {
  const fault = (bound: string, end: Real) => () =>
    `${name()} is ${showReal(x)}, but it is declared with ${bound}=${showReal(end)}.`;
  if (lower !== -Infinity) demand(atMost(lower, x), fault('lower', lower));
  if (upper !== Infinity) demand(atMost(x, upper), fault('upper', upper));
}
