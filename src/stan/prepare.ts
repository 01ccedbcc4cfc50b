// Runs a program's blocks of data and transformed data, after which every size is known.
import { LowvarError } from '../core/errors.js';
import { once } from '../core/lazy.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { type Cell, forEachCell } from './constraints/cells.js';
import { readVariable } from './data.js';
import { Noise } from './densities/noise.js';
import type { Declaration, Program } from './program/syntax.js';
import { compileExpression } from './run/expressions.js';
import { type Frame, Run } from './run/frame.js';
import type { Scope } from './run/scope.js';
import { compileStatement, programScope } from './run/statements.js';
import { type Column, columnsOfShape, compileShape, countOf, type Shape } from './run/types.js';
import type { Value } from './values/containers.js';
import { Rejection } from './values/faults.js';
import { SIZE_REMEDY } from './values/trace.js';

export interface Output extends Declaration {
  shape: Shape;
  slot: number;
  columns(): Column[];
  /** Its constraint's operands may be earlier variables, which the frame must hold. */
  cellsOf(value: Value, frame: Frame): Cell[];
}

export interface Prepared {
  program: Program;
  scope: Scope;
  /** Those of the data and the transformed data, which no later block can change. */
  slots: Value[];
  outputs: Output[];
  parameters: Output[];
}

export function prepare(program: Program, data: Record<string, unknown>, seed: number): Prepared {
  const scope = programScope(program.functions);
  const { frame } = new Run([], { noise: once(() => new Noise(seed)) });
  const { dataNames } = program;
  let block = 'data';
  try {
    for (const statement of program.preparation) {
      if (statement.kind === 'declare' && statement.type && dataNames.includes(statement.name)) {
        const { name, type } = statement;
        frame.slots[scope.slotOf(name)] = readVariable(data, name, compileShape(type, name, scope)(frame), dataNames);
        continue;
      }
      if (statement.kind === 'declare') block = 'transformed data';
      compileStatement(statement, scope)(frame);
    }
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    throw new LowvarError('INVALID_INPUT', `The ${block} are refused. ${error.message}`);
  }
  const outputs = program.outputs.map((declaration): Output => {
    const { name, type, constraint } = declaration;
    const operands = constraint.operands.map((operand) => compileExpression(operand, scope));
    const shape = compileShape(type, name, scope)(frame);
    return {
      ...declaration,
      shape,
      columns: once(() => columnsOfShape(shape)),
      slot: scope.slotOf(name),
      cellsOf(value, at) {
        const cells: Cell[] = [];
        const ends = operands.map((operand) => operand(at));
        forEachCell(value, name, constraint.name, ends, (cell) => cells.push(cell));
        return cells;
      },
    };
  });
  const parameters = outputs.filter(({ block }) => block === 'parameters');
  const entries = parameters.reduce((count, { shape }) => count + countOf(shape), 0);
  checkLimit('The number of parameters', entries, LIMITS.stanParameters, SIZE_REMEDY);
  return { program, scope, slots: frame.slots, outputs, parameters };
}

/** The first entry of the data that is NaN, as a missing value often is. */
export function firstNaN({ program, scope, slots }: Prepared): string | undefined {
  let found: string | undefined;
  for (const name of program.dataNames) {
    forEachCell(slots[scope.slotOf(name)], name, 'Identity', [], (cell) => {
      if (Number.isNaN(cell.value)) found ??= cell.name();
    });
  }
  return found;
}
