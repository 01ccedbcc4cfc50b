// An integrand of many points at once: reading it, calling it, and reading what it returns.
import { LowvarError, messageOf, show } from '../errors.js';
import { copyOf, indexRange, type Matrix, rowOf, rowRange, selectRows, toRows } from '../matrix.js';
import { isArrayLike, isRecord, readRawMatrix } from './arrays.js';
import { type Excuses, type ResultShape, ResultTable, type RowTest, refusePromise } from './callbacks.js';
import { batchInputs, isNamed, showPoint } from './named.js';
import { callback } from './options.js';

export type BatchFunction = (points: Matrix) => unknown;

export const DEFAULT_BATCH_SIZE = 1024;

export function refuseUnused(value: unknown, message: string): void {
  if (value !== undefined) throw new LowvarError('INVALID_INPUT', message);
}

/** The function of an integrand of the form `{ batch }`, or undefined for any other form. */
export function readBatch(integrand: unknown, batchSize?: number): BatchFunction | undefined {
  if (!(isRecord(integrand) && 'batch' in integrand)) {
    refuseUnused(batchSize, 'batchSize is for an integrand of the form { batch }.');
    return undefined;
  }
  const batch = callback(integrand.batch, 'integrand.batch').bind(integrand);
  if ('module' in integrand) throw new LowvarError('INVALID_INPUT', 'Give the integrand batch or module, not both.');
  refuseUnused(integrand.batchSize ?? integrand.concurrency, 'batchSize and concurrency belong in the options.');
  return batch;
}

/** The function's name in messages about its batches. */
const inBatch = (name: string) => name.replace(/^(The )?/, 'The batch ');

export function batchFailed(
  { name, inputs }: ResultShape,
  rows: number,
  first: Float64Array,
  cause: unknown,
): LowvarError {
  const where = `${rows} points, the first of them ${showPoint(inputs, first)}`;
  return new LowvarError('CALLBACK_FAILED', `${inBatch(name)} threw on ${where}: ${messageOf(cause)}`, { cause });
}

function onePerPoint(results: unknown, rows: number, name: string, where = ''): ArrayLike<unknown> {
  if (isArrayLike(results) && results.length === rows) return results;
  const got = isArrayLike(results) ? `${results.length} results` : show(results);
  throw new LowvarError(
    'BAD_CALLBACK_RESULT',
    `${inBatch(name)} returned ${got}${where} for ${rows} points; expected a number or a row of numbers for each point.${refusePromise(results)}`,
  );
}

/** What a function of one point would have returned at each row. */
export function batchResults(values: unknown, rows: number, name: string): ArrayLike<unknown> {
  if (!isNamed(values) || Object.keys(values).length === 0) return onePerPoint(values, rows, name);
  if (typeof values.rows === 'number') {
    // JSON writes null for a number that is not finite.
    const matrix =
      Array.isArray(values.data) && values.data.includes(null)
        ? { ...values, data: values.data.map((entry) => entry ?? Number.NaN) }
        : values;
    return onePerPoint(toRows(readRawMatrix(matrix, `${inBatch(name)}'s result`)), rows, name);
  }
  const columns = Object.entries(values).map(
    ([key, column]) => [key, onePerPoint(column, rows, name, ` as ${show(key)}`)] as const,
  );
  return Array.from({ length: rows }, (_, i) => Object.fromEntries(columns.map(([key, column]) => [key, column[i]])));
}

/** A batch that throws does not say at which point, so rows that are far out go in a batch of their own, after the others. */
export function farRowsApart(rows: number[], isFar?: RowTest): number[][] {
  const groups: number[][] = [[], []];
  for (const row of rows) groups[isFar?.(row) ? 1 : 0].push(row);
  return groups.filter((group) => group.length > 0);
}

/** Calls `batch` on `size` rows of `points` at a time. It gets copies, so it may keep or change them. */
export function callInBatches(
  batch: BatchFunction,
  size: number,
  points: Matrix,
  shape: ResultShape,
  excuses: Excuses,
): Matrix {
  const table = new ResultTable(shape, points, excuses);
  /** At the listed `rows`, or else at a run of them from `start`. */
  const call = (own: Matrix, start: number, rows?: number[]) => {
    let values: unknown;
    try {
      values = batch(batchInputs(shape.inputs, own));
    } catch (cause) {
      const error = batchFailed(shape, own.rows, rowOf(points, start), cause);
      for (const row of rows ?? [start]) table.storeThrown(row, error);
      return;
    }
    if (!rows && table.storeWhole(start, own.rows, values)) return;
    const results = batchResults(values, own.rows, shape.name);
    for (let i = 0; i < own.rows; i++) table.store(rows ? rows[i] : start + i, results[i]);
  };
  for (let start = 0; start < points.rows; start += size) {
    const end = Math.min(points.rows, start + size);
    if (!excuses.isFar) call(copyOf(rowRange(points, start, end)), start);
    else
      for (const rows of farRowsApart(indexRange(start, end - start), excuses.isFar))
        call(selectRows(points, rows), rows[0], rows);
  }
  return table.values;
}
