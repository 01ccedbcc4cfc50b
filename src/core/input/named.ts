// Objects whose keys name a function's inputs or outputs.
import { show } from '../errors.js';
import { columnOf, type Matrix } from '../matrix.js';

const SHOWN_NAMES = 8;
const SHOWN_INPUTS = 32;

/** An output may be called "length", so only an entry 0 marks an object as an array. */
export function isNamed(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || ArrayBuffer.isView(value)) return false;
  return !(value instanceof Promise) && !('length' in value && 0 in value);
}

/** As `show`, with the entries of an object. */
export function showNamed(value: unknown, most = SHOWN_NAMES): string {
  const entries = isNamed(value) ? Object.entries(value) : [];
  if (entries.length === 0) return show(value);
  const head = entries.slice(0, most).map(([name, entry]) => `${name}: ${show(entry)}`);
  return `{ ${head.join(', ')}${entries.length > most ? ', …' : ''} }`;
}

/** An entry for each input or output: under their names if they have any, and otherwise the list itself. */
export function underNames<List extends ArrayLike<unknown>>(
  names: string[] | undefined,
  entries: List,
): List | Record<string, List[number]> {
  return names ? Object.fromEntries(names.map((name, j) => [name, entries[j]])) : entries;
}

/** What a callback gets at a point. */
export type Inputs = Float64Array | Record<string, unknown>;

/** A model's variables, which are computed from the coordinates. */
export interface Variables {
  /** Those at each row. */
  atRows(points: Matrix): (row: number) => Record<string, unknown>;
  /** Puts each one's values at all the rows on `batch`, under its name. */
  addColumns(batch: Matrix): Matrix;
  /** Those that identify a point in a message. */
  shownAt(point: Float64Array): Record<string, unknown>;
}

/** How a function takes its inputs, if not as an array: under a name for each coordinate, or as a model's variables. */
export type Naming = string[] | Variables | undefined;

/** As `underNames`, and quick enough for every evaluation. No input is called `__proto__`. */
export function inputsAt(names: string[] | undefined, point: Float64Array): Inputs {
  if (!names) return point;
  const inputs: Record<string, number> = {};
  for (let j = 0; j < names.length; j++) inputs[names[j]] = point[j];
  return inputs;
}

export const isVariables = (naming: Naming): naming is Variables => naming !== undefined && !Array.isArray(naming);

/** What a callback gets at a row of `points`, given a copy of that row that it may keep. */
export function inputsAtRows(naming: Naming, points: Matrix): (row: number, copy: Float64Array) => Inputs {
  return isVariables(naming) ? naming.atRows(points) : (_, copy) => inputsAt(naming, copy);
}

/** What a batch gets: the matrix, and each input's values under its name. */
export function batchInputs(naming: Naming, points: Matrix): Matrix {
  if (!naming) return points;
  if (isVariables(naming)) return naming.addColumns({ ...points });
  return { ...points, ...Object.fromEntries(naming.map((name, j) => [name, columnOf(points, j)])) };
}

/** A point in a message. More of it is shown if it has names, so that the call can be repeated. */
export function showPoint(naming: Naming, point: Float64Array): string {
  if (!naming) return `x = ${show(point)}`;
  return showNamed(isVariables(naming) ? naming.shownAt(point) : inputsAt(naming, point), SHOWN_INPUTS);
}
