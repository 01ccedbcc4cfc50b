// Statements and the user's functions, as closures.
import { once } from '../../core/lazy.js';
import { checkLimit, LIMITS } from '../../core/limits.js';
import { checkCell, forEachCell } from '../constraints/cells.js';
import { nodesOf, type Statement, type UserFunction } from '../program/syntax.js';
import { select, sum } from '../values/arithmetic.js';
import { entriesOf, isReal, showReal, type Value } from '../values/containers.js';
import { Rejection, unsupported } from '../values/faults.js';
import { copyOf, selectValue, writeAt } from '../values/indexing.js';
import { not, or } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import { compileExpression, compileIndices } from './expressions.js';
import { Frame } from './frame.js';
import { type Callable, type Evaluate, Scope } from './scope.js';
import { compileShape, unassigned } from './types.js';

/** How a statement ends for all the points that reach it. Each names the frame's condition for those that have left so. */
type Exit = 'broken' | 'continued' | 'returned' | undefined;

type Execute = Evaluate<Exit>;
type Of<Kind extends Statement['kind']> = Statement & { kind: Kind };

const endlessLoop = () => unsupported('a loop whose length depends on a parameter');

/** Notes that the points under the guard have left, while others go on. */
function leave(frame: Frame, exit: Exit): undefined {
  if (exit) frame[exit] = or(frame[exit], frame.guard());
}

const haveLeft = (frame: Frame, broken: Real, continued: Real) =>
  frame.broken !== broken || frame.continued !== continued;

/** One pass through a loop's body. Says how it ended, if it ends the loop for every point. */
function pass(frame: Frame, body: Execute, brokenBefore: Real): Exit {
  const { continued } = frame;
  frame.run.countPass();
  let exit: Exit;
  try {
    exit = body(frame);
  } catch (error) {
    if (!haveLeft(frame, brokenBefore, continued)) throw error;
    frame.absorb(error);
  }
  if (haveLeft(frame, brokenBefore, continued)) exit = leave(frame, exit);
  frame.continued = continued;
  return exit === 'continued' ? undefined : exit;
}

function compileFor({ name, from, to, body }: Of<'for'>, scope: Scope): Execute {
  const [slot, execute] = [scope.slotOf(name), compileStatement(body, scope)];
  const [start, end] = [from, to].map((each) => compileExpression(each, scope));
  const mayStopEarly = [...nodesOf(body)].some(({ kind }) => kind === 'break' || kind === 'return');
  return (frame) => {
    const { broken } = frame;
    const [first, last] = [start(frame), end(frame)];
    if (typeof first !== 'number' || typeof last !== 'number') throw endlessLoop();
    if (!mayStopEarly) frame.run.countPass(last - first);
    let exit: Exit;
    for (let i = first; i <= last && !exit; i++) {
      frame.slots[slot] = i;
      exit = pass(frame, execute, broken);
    }
    frame.broken = broken;
    return exit === 'returned' ? exit : undefined;
  };
}

function compileWhile({ condition, body }: Of<'while'>, scope: Scope): Execute {
  const [test, execute] = [compileExpression(condition, scope), compileStatement(body, scope)];
  return (frame) => {
    const { broken, returned } = frame;
    for (let goesOn = test(frame); goesOn !== 0; goesOn = test(frame)) {
      if (typeof goesOn !== 'number') throw endlessLoop();
      const exit = pass(frame, execute, broken);
      if (frame.broken !== broken || frame.returned !== returned) throw endlessLoop();
      if (exit) return exit === 'returned' ? exit : undefined;
    }
    return undefined;
  };
}

function compileIf({ condition, ifTrue, ifFalse }: Of<'if'>, scope: Scope): Execute {
  const test = compileExpression(condition, scope);
  const [first, second] = [ifTrue, ifFalse].map((side) => (side ? compileStatement(side, scope) : () => undefined));
  return (frame) => {
    const holds = test(frame) as Real;
    if (typeof holds === 'number') return holds === 0 ? second(frame) : first(frame);
    const side = (where: Real, execute: Execute) =>
      frame.onSide(where, () => {
        const exit = execute(frame);
        leave(frame, exit);
        return exit;
      });
    const exit = side(holds, first);
    return side(not(holds), second) === exit ? exit : undefined;
  };
}

function compileAssignment({ name, indices, value }: Of<'assign'>, scope: Scope): Execute {
  const [slot, selectors, evaluate] = [
    scope.slotOf(name),
    compileIndices(indices, scope),
    compileExpression(value, scope),
  ];
  return (frame) => {
    const own = copyOf(evaluate(frame));
    const guard = frame.guard();
    const condition = guard === frame.guards[slot] ? 1 : guard;
    frame.slots[slot] = writeAt(frame.slots[slot] ?? own, selectors(frame), own, condition, name);
    return undefined;
  };
}

const showValue = (value: Value): string => (isReal(value) ? showReal(value) : `[${entriesOf(value).map(showReal)}]`);

export function compileStatement(statement: Statement, scope: Scope): Execute {
  const compile = (expression: Parameters<typeof compileExpression>[0]) => compileExpression(expression, scope);
  switch (statement.kind) {
    case 'declare': {
      const slot = scope.slotOf(statement.name);
      const shape = statement.type && compileShape(statement.type, statement.name, scope);
      const value = statement.value && compile(statement.value);
      return (frame) => {
        // The variable of a loop over a container has no size until it is assigned.
        frame.slots[slot] = value ? copyOf(value(frame)) : ((shape && unassigned(shape(frame))) as Value);
        frame.guards[slot] = frame.guard();
        return undefined;
      };
    }
    case 'assign':
      return compileAssignment(statement, scope);
    case 'check': {
      const { name, constraint } = statement;
      const [value, operands] = [compile(statement.value), constraint.operands.map(compile)];
      return (frame) => {
        // Arrays of tuples are checked in loops, and the compiler writes their counters into the name.
        const shown = name.replace(/sym\d+__/g, (counter) => String(frame.slots[scope.slotOf(counter)]));
        const ends = operands.map((operand) => operand(frame));
        forEachCell(value(frame), shown, constraint.name, ends, checkCell);
        return undefined;
      };
    }
    case 'increment': {
      const value = compile(statement.value);
      const name =
        statement.value.kind === 'call' && !statement.value.name.endsWith('__') ? statement.value.name : 'A term';
      return (frame) => {
        const term = sum(entriesOf(value(frame)));
        if (typeof term === 'number' && !(term > -Infinity)) throw new Rejection(`${name} adds ${term} to the target.`);
        frame.run.terms.push(select(frame.path(), term, 0));
        return undefined;
      };
    }
    case 'evaluate': {
      const value = compile(statement.value);
      return (frame) => void value(frame);
    }
    case 'reject': {
      const parts = statement.parts.map((part) => (part.kind === 'text' ? part.text : compile(part)));
      return (frame) => {
        const words = parts.map((part) => (typeof part === 'string' ? part : showValue(part(frame))));
        throw new Rejection(`The program rejects: ${words.join('')}`);
      };
    }
    case 'if':
      return compileIf(statement, scope);
    case 'for':
      return compileFor(statement, scope);
    case 'while':
      return compileWhile(statement, scope);
    case 'block': {
      const statements = statement.statements.map((each) => compileStatement(each, scope));
      return (frame) => {
        let exit: Exit;
        for (let i = 0; i < statements.length && !exit; i++) exit = statements[i](frame);
        return exit;
      };
    }
    case 'truncation': {
      const body = compileStatement(statement.body, scope);
      return (frame) => (frame.run.surroundings.watch ? undefined : body(frame));
    }
    case 'return': {
      const value = statement.value && compile(statement.value);
      return (frame) => {
        // Later statements, which other points still reach, may change the variable that is returned.
        const own = value ? copyOf(value(frame)) : 0;
        frame.result = frame.result === undefined ? own : selectValue(frame.returned, frame.result, own);
        return 'returned';
      };
    }
    case 'break':
      return () => 'broken';
    case 'continue':
      return () => 'continued';
  }
}

function compileFunction({ name, parameters, body }: UserFunction, scope: Scope): Callable {
  for (const parameter of parameters) scope.slotOf(parameter.name);
  const execute = once(() => compileStatement(body, scope));
  return (caller, values) => {
    const { run, depth } = caller;
    const frame = new Frame(run, values, caller.path(), depth + 1);
    if (depth === LIMITS.stanCallDepth) {
      if (frame.path() !== 1) throw unsupported(`a recursion of ${name} whose depth depends on a parameter`);
      checkLimit(`The depth of a call of ${name}`, depth + 1, LIMITS.stanCallDepth, 'Write the recursion as a loop.');
    }
    run.countPass();
    run.frame = frame;
    try {
      execute()(frame);
    } catch (error) {
      if (frame.returned === 0) throw error;
      frame.absorb(error);
    }
    run.frame = caller;
    return frame.result ?? 0;
  };
}

/** The scope of a program's blocks. */
export function programScope(functions: UserFunction[]): Scope {
  const callables: Scope['functions'] = [];
  for (const each of functions) callables.push({ ...each, call: compileFunction(each, new Scope(callables)) });
  return new Scope(callables);
}
