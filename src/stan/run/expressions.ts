// Expressions, as closures.
import { densityCall } from '../densities/calls.js';
import type { Ends } from '../densities/density.js';
import { libraryFunction } from '../library/index.js';
import type { Call, Expression, Index } from '../program/syntax.js';
import { sum } from '../values/arithmetic.js';
import { known, type Value } from '../values/containers.js';
import { Rejection, unsupported } from '../values/faults.js';
import { readAt, type Selector, selectValue } from '../values/indexing.js';
import { not } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import type { Callable, Evaluate, Scope } from './scope.js';

const SOLVERS: [RegExp, string][] = [
  [/^(integrate_ode|ode_|dae)/, 'a differential equation'],
  [/^(algebra_solver|solve_)/, 'an algebraic equation'],
];

/** Short lists are written out, which engines make far quicker than a `map`. */
function allOf<T>(parts: Evaluate<T>[]): Evaluate<T[]> {
  const [a, b, c] = parts;
  if (parts.length === 1) return (frame) => [a(frame)];
  if (parts.length === 2) return (frame) => [a(frame), b(frame)];
  return parts.length === 3 ? (frame) => [a(frame), b(frame), c(frame)] : (frame) => parts.map((part) => part(frame));
}

/** Refused when it is reached, so that a function or a quantity that is never used does no harm. */
function refusal(name: string): Evaluate {
  const kind = SOLVERS.find(([pattern]) => pattern.test(name))?.[1];
  return () => {
    throw unsupported(kind ? `${kind} (${name})` : `the function ${name}`);
  };
}

/** The overload with these types, or else one to which their integers can be promoted. */
function userFunction(name: string, types: string[], { functions }: Scope): Callable | undefined {
  const named = functions.filter((each) => each.name === name && each.parameters.length === types.length);
  const matching = (spell: (type: string) => string) =>
    named.find(({ parameters }) => parameters.every(({ type }, k) => spell(type) === spell(types[k])));
  return (matching(String) ?? matching((type) => type.replaceAll('UInt', 'UReal')))?.call;
}

/** `reduce_sum` shares a sum among threads. Here its function gets the whole array. */
function compileWholeSum([partial, terms, , ...shared]: Expression[], scope: Scope): Evaluate {
  const name = (partial as { name: string }).name.replace(/_lup([dm]f)$/, '_lp$1');
  const call = userFunction(name, [terms.type, 'UInt', 'UInt', ...shared.map(({ type }) => type)], scope);
  if (!call) return refusal(name);
  const operands = [terms, ...shared].map((operand) => compileExpression(operand, scope));
  return (frame) => {
    const [all, ...rest] = operands.map((operand) => operand(frame)) as [Value[], ...Value[]];
    return all.length === 0 ? 0 : call(frame, [all, 1, all.length, ...rest]);
  };
}

function compileDensity({ name, truncation }: Call, values: Evaluate<Value[]>, scope: Scope): Evaluate | undefined {
  const call = densityCall(name);
  const [low, high] = [truncation?.low, truncation?.high].map((end) => end && compileExpression(end, scope));
  if (!call) return undefined;
  return (frame) => {
    const { surroundings } = frame.run;
    const { watch } = surroundings;
    if (!(watch && truncation)) return call(values(frame), surroundings);
    const ends = [low?.(frame) ?? -Infinity, high?.(frame) ?? Infinity] as Ends;
    return call(values(frame), { watch: (term, value) => watch(term, value, ends) });
  };
}

function compileCall(call: Call, scope: Scope): Evaluate {
  const { name } = call;
  if (name === 'target') return (frame) => sum(frame.run.terms);
  if (!call.isUsers && name.startsWith('reduce_sum')) return compileWholeSum(call.operands, scope);
  const operands = call.operands.map((operand) => compileExpression(operand, scope));
  const values = allOf(operands);
  const own =
    call.isUsers &&
    userFunction(
      name,
      call.operands.map(({ type }) => type),
      scope,
    );
  if (own) return (frame) => own(frame, values(frame));
  const f = libraryFunction(name, operands.length);
  if (!f) return compileDensity(call, values, scope) ?? refusal(name);
  const [first, second] = operands;
  if (operands.length === 1) return (frame) => f(first(frame));
  return operands.length === 2 ? (frame) => f(first(frame), second(frame)) : (frame) => f(...values(frame));
}

export function compileIndices(indices: Index[], scope: Scope): Evaluate<Selector[]> {
  const selectors = indices.map((index): Evaluate<Selector> => {
    if (index.kind !== 'range') return compileExpression(index.at, scope) as Evaluate<Real | Real[]>;
    const [from, to] = [index.from, index.to].map((end) => end && compileExpression(end, scope));
    return (frame) => ({ from: from ? known(from(frame), 'a slice') : 1, to: to && known(to(frame), 'a slice') });
  });
  return allOf(selectors);
}

function nameOf(base: Expression): string {
  return base.kind === 'variable' ? base.name : base.kind === 'indexed' ? nameOf(base.base) : 'An expression';
}

export function compileExpression(expression: Expression, scope: Scope): Evaluate {
  switch (expression.kind) {
    case 'number':
    case 'text': {
      const value = expression.kind === 'number' ? expression.value : Number.NaN;
      return () => value;
    }
    case 'variable': {
      const slot = scope.slotOf(expression.name);
      return (frame) => frame.slots[slot];
    }
    case 'call':
      return compileCall(expression, scope);
    case 'indexed': {
      const [base, selectors] = [compileExpression(expression.base, scope), compileIndices(expression.indices, scope)];
      const name = nameOf(expression.base);
      return (frame) => readAt(base(frame), selectors(frame), name);
    }
    case 'conditional': {
      const parts = [expression.condition, expression.ifTrue, expression.ifFalse];
      const [test, ifTrue, ifFalse] = parts.map((part) => compileExpression(part, scope));
      return (frame) => {
        const condition = test(frame) as Real;
        if (typeof condition === 'number') return condition === 0 ? ifFalse(frame) : ifTrue(frame);
        const first = frame.onSide(condition, () => ifTrue(frame));
        const second = frame.onSide(not(condition), () => ifFalse(frame));
        if (first !== undefined && second !== undefined) return selectValue(condition, first, second);
        if ((first ?? second) === undefined)
          throw new Rejection('Both sides of a conditional expression are rejected.');
        return (first ?? second) as Value;
      };
    }
  }
}
