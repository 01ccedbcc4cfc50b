import { LowvarError, show } from '../errors.js';
import { asColumn, isAllFinite, type Matrix, zeros } from '../matrix.js';

/** Rows of numbers, an ml-matrix `Matrix`, or row-major `{ data, rows, columns }`. A flat array is one column. */
export type MatrixInput = ArrayLike<number> | TableInput;

/** The forms of `MatrixInput` that have rows and columns. */
export type TableInput =
  | ArrayLike<ArrayLike<number>>
  | { data: ArrayLike<number>; rows: number; columns: number }
  | { rows: number; columns: number; get(row: number, column: number): number };

export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  return typeof value === 'object' && value !== null && Number.isInteger((value as ArrayLike<unknown>).length);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isArrayLike(value);
}

/** Whether `input` is a flat list of numbers, as opposed to a table that may have one column. */
export function isVector(input: unknown): input is ArrayLike<number> {
  return isArrayLike(input) && !isArrayLike(input[0]);
}

/** JSON writes a typed array as an object with keys "0", "1", …; this reads one back. */
function reviveTypedArray(value: unknown): unknown {
  return isRecord(value) && '0' in value ? Object.values(value) : value;
}

function copyNumbers(source: ArrayLike<unknown>, target: Float64Array, offset: number, name: () => string): void {
  for (let i = 0; i < source.length; i++) {
    const entry = source[i];
    if (typeof entry !== 'number') {
      throw new LowvarError('INVALID_INPUT', `${name()}[${i}] is ${show(entry)}; expected a number.`);
    }
    target[offset + i] = entry;
  }
}

/** Reads a list of numbers, which may be NaN or infinite. The result may be the caller's own array: never write to it. */
export function readRawVector(input: unknown, name: string): Float64Array {
  if (input instanceof Float64Array) return input;
  if (isRecord(input) && input.columns === 1) return readRawMatrix(input, name).data;
  const list = reviveTypedArray(input);
  if (!isArrayLike(list)) throw new LowvarError('INVALID_INPUT', `${name} is ${show(input)}; expected an array.`);
  const { data } = zeros(list.length, 1);
  copyNumbers(list, data, 0, () => name);
  return data;
}

function readRows(input: ArrayLike<unknown>, name: string): Matrix {
  const columns = (input[0] as ArrayLike<unknown>).length;
  const matrix = zeros(input.length, columns);
  for (let i = 0; i < input.length; i++) {
    const row = input[i];
    if (!isArrayLike(row) || row.length !== columns) {
      const got = isArrayLike(row) ? `has ${row.length} entries` : `is ${show(row)}`;
      throw new LowvarError('SHAPE_MISMATCH', `${name} is ragged: row ${i} ${got}, but row 0 has ${columns} entries.`);
    }
    if (row instanceof Float64Array) matrix.data.set(row, i * columns);
    else copyNumbers(row, matrix.data, i * columns, () => `${name}[${i}]`);
  }
  return matrix;
}

function readShaped(input: Record<string, unknown>, rows: number, columns: number, name: string): Matrix {
  if (typeof input.get === 'function') {
    const matrix = zeros(rows, columns);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) matrix.data[i * columns + j] = input.get(i, j);
    }
    return matrix;
  }
  const data = readRawVector(input.data, `${name}.data`);
  if (data.length !== rows * columns) {
    throw new LowvarError(
      'SHAPE_MISMATCH',
      `${name}.data has ${data.length} entries; expected ${rows} rows × ${columns} columns = ${rows * columns}.`,
    );
  }
  return { data, rows, columns };
}

const isCount = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

/** Reads any `MatrixInput`, leaving NaN and infinities in. The data may be the caller's own: never write to it. */
export function readRawMatrix(input: unknown, name: string): Matrix {
  let matrix: Matrix;
  if (isArrayLike(input)) matrix = isArrayLike(input[0]) ? readRows(input, name) : asColumn(readRawVector(input, name));
  else if (isRecord(input) && isCount(input.rows) && isCount(input.columns)) {
    matrix = readShaped(input, input.rows, input.columns, name);
  } else {
    throw new LowvarError(
      'INVALID_INPUT',
      `${name} is ${show(input)}; expected an array of numbers, an array of rows, or { data, rows, columns }.`,
    );
  }
  if (matrix.data.length === 0) throw new LowvarError('INVALID_INPUT', `${name} is empty.`);
  return matrix;
}

/** Throws on the first entry that is NaN or infinite. `rowNumbers` gives the user's numbering where rows were dropped. */
export function requireFinite(matrix: Matrix, name: string, rowNumbers?: ArrayLike<number>): Matrix {
  const { data, columns } = matrix;
  if (isAllFinite(data)) return matrix;
  const i = data.findIndex((entry) => !Number.isFinite(entry));
  const row = Math.floor(i / columns);
  const place = `row ${rowNumbers?.[row] ?? row}${columns > 1 ? `, column ${i % columns}` : ''}`;
  throw new LowvarError('NOT_FINITE', `${name} has ${data[i]} at ${place}; expected a finite number.`);
}

export function readMatrix(input: unknown, name: string): Matrix {
  return requireFinite(readRawMatrix(input, name), name);
}

export function readVector(input: unknown, name: string): Float64Array {
  return requireFinite(asColumn(readRawVector(input, name)), name).data;
}

/** Throws unless two sizes agree; each description reads like "values has 10 rows". */
export function requireSame(got: number, expected: number, describeGot: string, describeExpected: string): void {
  if (got !== expected) throw new LowvarError('SHAPE_MISMATCH', `${describeGot}, but ${describeExpected}.`);
}
