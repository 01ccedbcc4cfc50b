import { LowvarError } from './errors.js';
import { checkLimit, LIMITS } from './limits.js';

/** A dense row-major matrix. */
export interface Matrix {
  data: Float64Array;
  rows: number;
  columns: number;
}

export function zeros(rows: number, columns: number): Matrix {
  // The message would take longer to build than a small matrix.
  if (!(rows * columns <= LIMITS.matrixEntries)) {
    checkLimit(`The size of a ${rows} × ${columns} matrix`, rows * columns, LIMITS.matrixEntries, 'Use fewer points.');
  }
  try {
    return { data: new Float64Array(rows * columns), rows, columns };
  } catch (cause) {
    throw new LowvarError('OUT_OF_MEMORY', `There is no memory left for a ${rows} × ${columns} matrix.`, { cause });
  }
}

export function asColumn(data: Float64Array): Matrix {
  return { data, rows: data.length, columns: 1 };
}

export function asRow(data: Float64Array): Matrix {
  return { data, rows: 1, columns: data.length };
}

export const copyOf = (matrix: Matrix): Matrix => ({ ...matrix, data: new Float64Array(matrix.data) });

/** A view of row `i`. */
export function rowOf({ data, columns }: Matrix, i: number): Float64Array {
  return data.subarray(i * columns, (i + 1) * columns);
}

/** A view of rows `start` up to `end`. */
export function rowRange({ data, columns }: Matrix, start: number, end: number): Matrix {
  return { data: data.subarray(start * columns, end * columns), rows: end - start, columns };
}

/** A copy of column `j`. */
export function columnOf({ data, rows, columns }: Matrix, j: number): Float64Array {
  const column = new Float64Array(rows);
  for (let i = 0; i < rows; i++) column[i] = data[i * columns + j];
  return column;
}

/** Column `j`, not to be changed: an only column is not copied. */
export function readColumn(matrix: Matrix, j: number): Float64Array {
  return matrix.columns === 1 ? matrix.data : columnOf(matrix, j);
}

export function selectRows({ data, columns }: Matrix, rows: ArrayLike<number>): Matrix {
  const result = zeros(rows.length, columns);
  const selected = result.data;
  for (let i = 0, to = 0; i < rows.length; i++) {
    for (let from = rows[i] * columns, end = from + columns; from < end; ) selected[to++] = data[from++];
  }
  return result;
}

export function selectColumns(matrix: Matrix, columns: ArrayLike<number>): Matrix {
  const result = zeros(matrix.rows, columns.length);
  for (let i = 0; i < matrix.rows; i++) {
    for (let j = 0; j < columns.length; j++) {
      result.data[i * columns.length + j] = matrix.data[i * matrix.columns + columns[j]];
    }
  }
  return result;
}

export function selectEntries(vector: Float64Array, indices: ArrayLike<number>): Float64Array {
  const { data } = zeros(indices.length, 1);
  for (let i = 0; i < data.length; i++) data[i] = vector[indices[i]];
  return data;
}

/** The blocks one above another. A single block is returned as it is. */
export function stackRows(blocks: Matrix[]): Matrix {
  if (blocks.length === 1) return blocks[0];
  const result = zeros(
    blocks.reduce((rows, block) => rows + block.rows, 0),
    blocks[0].columns,
  );
  let offset = 0;
  for (const { data } of blocks) {
    result.data.set(data, offset);
    offset += data.length;
  }
  return result;
}

export const fromRows = (rows: Float64Array[]): Matrix => stackRows(rows.map(asRow));

export function joinVectors(vectors: Float64Array[]): Float64Array {
  return stackRows(vectors.map(asColumn)).data;
}

/** The blocks side by side. */
export function joinColumns(blocks: Matrix[]): Matrix {
  const result = zeros(
    blocks[0].rows,
    blocks.reduce((columns, block) => columns + block.columns, 0),
  );
  const { data: joined, columns: width } = result;
  let offset = 0;
  for (const { data, rows, columns } of blocks) {
    for (let i = 0, from = 0; i < rows; i++) {
      for (let j = 0, to = i * width + offset; j < columns; j++) joined[to++] = data[from++];
    }
    offset += columns;
  }
  return result;
}

export function transpose({ data, rows, columns }: Matrix): Matrix {
  const result = zeros(columns, rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  }
  return result;
}

export function toRows(matrix: Matrix): number[][] {
  return Array.from({ length: matrix.rows }, (_, i) => Array.from(rowOf(matrix, i)));
}

/** a − b. */
export function difference(a: Matrix, b: Matrix): Matrix {
  const data = new Float64Array(a.data.length);
  for (let i = 0; i < data.length; i++) data[i] = a.data[i] - b.data[i];
  return { ...a, data };
}

/** The rows of `n` that pass `test`, or undefined if all do. */
export function rowsWhere(n: number, test: (row: number) => boolean): Int32Array | undefined {
  let first = 0;
  while (first < n && test(first)) first++;
  if (first === n) return undefined;
  const rows = new Int32Array(n);
  let count = 0;
  for (let row = 0; row < n; row++) if (row < first || test(row)) rows[count++] = row;
  return rows.slice(0, count);
}

/** The first of `length` places at which a test holds that, once true, stays true. */
export function firstWhere(length: number, test: (place: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The inverse of `selectRows`: the other rows of `total` are zero. */
export function spreadRows(matrix: Matrix, rows: Int32Array, total: number): Matrix {
  const result = zeros(total, matrix.columns);
  for (let i = 0; i < rows.length; i++) rowOf(result, rows[i]).set(rowOf(matrix, i));
  return result;
}

export function isAllFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

export function indexRange(start: number, length: number): number[] {
  const range: number[] = [];
  for (let i = 0; i < length; i++) range.push(start + i);
  return range;
}

/** Copies row i of `block` to row `rows[i]` of `target`. */
export function scatterRows(target: Matrix, rows: ArrayLike<number>, { data, columns }: Matrix): void {
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < columns; j++) target.data[rows[i] * columns + j] = data[i * columns + j];
  }
}

export function diagonalMatrix(diagonal: ArrayLike<number>): Matrix {
  const matrix = zeros(diagonal.length, diagonal.length);
  for (let j = 0; j < diagonal.length; j++) matrix.data[j * (diagonal.length + 1)] = diagonal[j];
  return matrix;
}

export const identity = (size: number): Matrix => diagonalMatrix(new Float64Array(size).fill(1));
