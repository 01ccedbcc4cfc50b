// A declared variable is made of cells, to each of which its constraint applies: numbers, or whole vectors and matrices.
import { Dense, entriesOf, isReal, mismatch, type Value } from '../values/containers.js';
import { unsupported } from '../values/faults.js';
import type { Real } from '../values/trace.js';
import { checkRange, constrainInRange, RANGE_OPERANDS, type Range, UNBOUNDED, unconstrainInRange } from './ranges.js';
import { STRUCTURES, type Structure } from './structures.js';

/** `name` has its indices, and is made only for a message. */
export type Cell = { name(): string } & ({ value: Real; range: Range } | { value: Dense; structure: Structure });

export const indexedName = (name: string, indices: number[]): string =>
  indices.length > 0 ? `${name}[${indices.join(', ')}]` : name;

/** In the order of the unconstrained coordinates. An operand is a number, or has the shape of `value` or of its elements. */
export function forEachCell(
  value: Value,
  variable: string,
  constraint: string,
  operands: Value[],
  take: (cell: Cell) => void,
): void {
  const [structure, keys] = [STRUCTURES[constraint], RANGE_OPERANDS[constraint]];
  if (!structure && !keys) throw unsupported(`a tuple as the parameter ${variable}`);
  const addNumber = (x: Real, ends: Value[], indices: () => number[]) => {
    const range = { ...UNBOUNDED };
    for (let k = 0; k < keys.length; k++) range[keys[k]] = ends[k] as Real;
    take({ name: () => indexedName(variable, indices()), value: x, range });
  };
  const visitEntries = (part: Dense | Value[], ends: Value[], indices: number[]) => {
    const isDense = part instanceof Dense;
    const items = isDense ? part.entries : part;
    const lists = ends.map((end) => (Array.isArray(end) ? end : isDense && !isReal(end) ? entriesOf(end) : undefined));
    const odd = lists.find((list) => list && list.length !== items.length);
    if (odd) throw mismatch(`the constraint of ${variable}`, part, odd);
    const placeOf = (k: number) =>
      isDense && part.kind === 'matrix' ? [(k % part.rows) + 1, Math.floor(k / part.rows) + 1] : [k + 1];
    items.forEach((item, k) => {
      const own = ends.map((end, e) => lists[e]?.[k] ?? end);
      if (isReal(item)) addNumber(item, own, () => [...indices, ...placeOf(k)]);
      else visit(item, own, [...indices, k + 1]);
    });
  };
  const visit = (part: Value, ends: Value[], indices: number[]): void => {
    if (isReal(part)) addNumber(part, ends, () => indices);
    else if (part instanceof Dense && structure)
      take({ name: () => indexedName(variable, indices), value: part, structure });
    else visitEntries(part, ends, indices);
  };
  visit(value, operands, []);
}

export const dimensionOf = (cell: Cell): number =>
  'range' in cell ? 1 : Math.max(0, cell.structure.dimension(cell.value));

/** The cell with the value that the coordinates `free` stand for. */
export function constrained(cell: Cell, free: Real[]): Cell & { logJacobian: Real } {
  if ('range' in cell) return { ...cell, ...constrainInRange(free[0], cell.range, cell.name) };
  const { entries, logJacobian } = cell.structure.constrain(free, cell.value);
  if (entries.length !== cell.value.entries.length) checkCell(cell);
  return { ...cell, value: cell.value.holding(entries), logJacobian };
}

export const unconstrained = (cell: Cell): Real[] =>
  'range' in cell ? [unconstrainInRange(cell.value, cell.range)] : cell.structure.unconstrain(cell.value);

export function checkCell(cell: Cell): void {
  if ('range' in cell) checkRange(cell.value, cell.range, cell.name);
  else cell.structure.check(cell.value, cell.name());
}
