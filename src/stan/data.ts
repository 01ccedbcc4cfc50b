// A program's data, as Stan's JSON format has them.
import { LowvarError, messageOf, show } from '../core/errors.js';
import { isArrayLike, isRecord, readRawMatrix } from '../core/input/arrays.js';
import { invalid } from '../core/input/options.js';
import { intendedName } from '../core/input/spelling.js';
import { toRows } from '../core/matrix.js';
import { indexedName } from './constraints/cells.js';
import { countOf, type Shape, sizesOfShape, unassigned } from './run/types.js';
import { fromRows, rowVector, tabulate, type Value, vector } from './values/containers.js';
import type { Real } from './values/trace.js';

const NOT_FINITE = /^([+-]?)(?:(inf(?:inity)?)|nan)$/i;
/** A string, which stays as it is, or a bare word for a number that is not finite, which Stan allows and JSON does not. */
const BARE_WORDS = /"(?:[^"\\]|\\.)*"|(-?\b(?:Infinity|Inf|NaN)\b)/g;
const LARGEST_INTEGER = 2 ** 31 - 1;

/** From an object, or the text of a JSON file. */
export function readData(data: unknown): Record<string, unknown> {
  let parsed = data;
  try {
    if (typeof data === 'string')
      parsed = JSON.parse(data.trim().replace(BARE_WORDS, (all, word) => (word ? `"${word}"` : all)) || '{}');
  } catch (cause) {
    throw new LowvarError('INVALID_INPUT', `The data are not JSON: ${messageOf(cause)}`, { cause });
  }
  if (isRecord(parsed)) return parsed;
  throw invalid('data', parsed, "an object with the program's data, or its JSON text");
}

function readNumber(given: unknown, kind: 'int' | 'real', name: () => string): number {
  const [word, sign, infinite] = (typeof given === 'string' && NOT_FINITE.exec(given)) || [];
  const x = word ? (infinite ? Number(`${sign}Infinity`) : Number.NaN) : given;
  if (typeof x === 'number' && (kind === 'real' || (Number.isInteger(x) && Math.abs(x) <= LARGEST_INTEGER))) return x;
  const code = isArrayLike(given) && typeof given !== 'string' ? 'SHAPE_MISMATCH' : 'INVALID_INPUT';
  const expected = kind === 'int' ? 'an integer of 32 bits' : 'a number';
  throw new LowvarError(code, `In the data, ${name()} is ${show(given)}, but it is declared as ${expected}.`);
}

function readValue(given: unknown, shape: Shape, variable: string, indices: number[]): Value {
  const name = () => indexedName(variable, indices);
  if (shape.kind === 'int' || shape.kind === 'real') return readNumber(given, shape.kind, name);
  if (shape.kind === 'tuple') {
    const parts = Object(given);
    return shape.parts.map((part, k) =>
      readValue(parts[Array.isArray(given) ? k : k + 1], part, `${name()}.${k + 1}`, []),
    );
  }
  const list = isRecord(given) && 'rows' in given ? toRows(readRawMatrix(given, name())) : given;
  const [size, columns] = sizesOfShape(shape);
  const isList = isArrayLike(list) && typeof list !== 'string';
  if (isList && list.length === 0 && countOf(shape) === 0) return unassigned(shape);
  if (!isList || list.length !== size) {
    const got = isList ? `has ${list.length} ${list.length === 1 ? 'entry' : 'entries'}` : `is ${show(list)}`;
    const message = `In the data, ${name()} ${got}, but it is declared with the size ${sizesOfShape(shape).join(' × ')}.`;
    throw new LowvarError('SHAPE_MISMATCH', message);
  }
  const element: Shape =
    shape.kind === 'array'
      ? shape.element
      : shape.kind === 'matrix'
        ? { kind: 'row_vector', sizes: [columns] }
        : { kind: 'real' };
  const items = tabulate(size, (i) => readValue(list[i], element, variable, [...indices, i + 1]));
  if (shape.kind === 'array') return items;
  return shape.kind === 'matrix' ? fromRows(items) : (shape.kind === 'vector' ? vector : rowVector)(items as Real[]);
}

/** As in Stan, a variable with no entries may be left out, and data that are not declared are ignored. */
export function readVariable(data: Record<string, unknown>, name: string, shape: Shape, declared: string[]): Value {
  const given = Object.hasOwn(data, name) ? data[name] : undefined;
  if (given !== undefined) return readValue(given, shape, name, []);
  if (countOf(shape) === 0) return unassigned(shape);
  const near = intendedName(
    name,
    Object.keys(data).filter((key) => !declared.includes(key) && key !== name),
  );
  const hint = near ? ` They do have ${show(near)}.` : '';
  throw new LowvarError('MISSING_INPUT', `The program declares ${name} as data, but the data lack it.${hint}`);
}
