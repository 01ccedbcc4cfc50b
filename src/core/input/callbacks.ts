// Calling the user's functions: each gets a point of its own, and each result is checked before it is used.
import { LowvarError, messageOf, show } from '../errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { isAllFinite, type Matrix, rowOf, zeros } from '../matrix.js';
import { isArrayLike } from './arrays.js';
import { inputsAtRows, isNamed, type Naming, showNamed, showPoint, underNames } from './named.js';

export type PointFunction = (x: Float64Array) => unknown;

/** What a function must return. It is filled in from the first result where the caller leaves it open. */
export interface ResultShape {
  /** The function's name in messages. */
  name: string;
  /** What they say that it did, if not 'threw'. */
  failed?: string;
  /** The names of its inputs, if it takes an object of them. */
  inputs?: Naming;
  /** A bare number, as opposed to an array. */
  scalar?: boolean;
  length?: number;
  /** The keys of a result that is an object, in the order of its columns. */
  names?: string[];
  mayBeNamed?: boolean;
  /** Log densities may be −Infinity. */
  allowMinusInfinity?: boolean;
  /** How many results will be kept. With the first of them, that tells whether they fit. */
  kept?: number;
}

export type RowTest = (row: number) => boolean;

/** The rows at which a function may fail without ending the run. */
export interface Excuses {
  /** A non-finite value is handed back. */
  isOutlying?: RowTest;
  /** So is an exception, as NaN. */
  isFar?: RowTest;
  onThrow?(row: number, error: LowvarError): void;
  /** With this, an asynchronous driver hands back any other row that still fails after its retries, as NaN, and tells of it here. */
  onFailure?(row: number, error: LowvarError): void;
}

/** The same for a selection of the rows. */
export function excusesAt({ isOutlying, isFar, onThrow, onFailure }: Excuses, place: (row: number) => number): Excuses {
  return {
    isOutlying: isOutlying && ((row) => isOutlying(place(row))),
    isFar: isFar && ((row) => isFar(place(row))),
    onThrow: onThrow && ((row, error) => onThrow(place(row), error)),
    onFailure: onFailure && ((row, error) => onFailure(place(row), error)),
  };
}

export function callbackFailed(
  { name, inputs, failed = 'threw' }: ResultShape,
  point: Float64Array,
  cause: unknown,
): LowvarError {
  return new LowvarError('CALLBACK_FAILED', `${name} ${failed} at ${showPoint(inputs, point)}: ${messageOf(cause)}`, {
    cause,
  });
}

/** One entry for each output, arranged as the function's own results are. */
export function inShape<T>(
  { scalar, names }: ResultShape,
  entries: ArrayLike<T>,
): T | ArrayLike<T> | Record<string, T> {
  return scalar ? entries[0] : underNames(names, entries);
}

function describeShape({ length, scalar, names, mayBeNamed, allowMinusInfinity }: ResultShape): string {
  const numbers = allowMinusInfinity ? 'finite number or -Infinity' : 'finite number';
  if (length === undefined) return `a ${numbers} or an array of them${mayBeNamed ? ', or an object of them' : ''}`;
  if (names) return `an object with a ${numbers} for each of ${show(names)} and no other keys`;
  return scalar ? `a ${numbers}` : `an array of ${length} ${numbers}${length > 1 ? 's' : ''}`;
}

/** What is wrong with an object that should have the keys `names`. Long lists of them are not shown in full. */
function namedFault(names: string[], result: Record<string, unknown>): string {
  const known = new Set(names);
  const added = Object.keys(result).find((key) => !known.has(key));
  const missing = names.find((name) => !Object.hasOwn(result, name));
  if (added ?? missing) return ` The keys have changed: ${show(added ?? missing)} is ${added ? 'new' : 'missing'}.`;
  const bad = names.find((name) => !Number.isFinite(result[name]));
  return bad === undefined ? '' : ` The output ${show(bad)} is ${show(result[bad])}.`;
}

/** Advice if `result` is a promise. An error will report it; an unhandled rejection would take the process down as well. */
export function refusePromise(result: unknown): string {
  if (!(result instanceof Promise)) return '';
  result.catch(() => {});
  return ' Only integrateAsync and the other asynchronous forms wait for a promise.';
}

export function badResult(shape: ResultShape, point: Float64Array, result: unknown): LowvarError {
  let advice = refusePromise(result);
  if (Number.isNaN(result) && point.some((x) => Math.abs(x) > 700)) {
    advice = ' If a factor overflows this far out, combine the factors as logarithms.';
  }
  if (shape.names && isNamed(result)) advice = namedFault(shape.names, result);
  return new LowvarError(
    'BAD_CALLBACK_RESULT',
    `${shape.name} returned ${showNamed(result)} at ${showPoint(shape.inputs, point)}; expected ${describeShape(shape)}.${advice}`,
  );
}

/** Gathers the results of a function at the rows of `points`, in any order. */
export class ResultTable {
  hasNonFinite = false;
  #values: Matrix | undefined;
  /** Rows that threw before any result had shown the number of outputs. */
  readonly #thrownRows: number[] = [];

  constructor(
    private readonly shape: ResultShape,
    private readonly points: Matrix,
    private readonly excuses: Excuses = {},
  ) {}

  get values(): Matrix {
    if (this.shape.length === undefined) return zeros(this.points.rows, 0);
    this.#values ??= zeros(this.points.rows, this.shape.length);
    for (const row of this.#thrownRows.splice(0)) rowOf(this.#values, row).fill(Number.NaN);
    return this.#values;
  }

  /** Throws `error`, unless the row is excused. */
  storeThrown(row: number, error: LowvarError): void {
    const { isFar, onThrow, onFailure } = this.excuses;
    if (isFar?.(row)) onThrow?.(row, error);
    else if (onFailure) onFailure(row, error);
    else throw error;
    this.hasNonFinite = true;
    this.#thrownRows.push(row);
  }

  store(row: number, result: unknown): void {
    const { shape } = this;
    // A table has no entry that far out.
    if (result === undefined) {
      this.storeThrown(row, this.#refuse(row, result));
      return;
    }
    if (shape.length === undefined) this.#adoptShape(row, result);
    const { data, columns } = this.#values ?? this.values;
    if (shape.names) {
      this.#storeNamed(row, result, shape.names);
      return;
    }
    if (typeof result === 'number' || result === null) {
      if (columns !== 1 || shape.scalar === false) throw this.#refuse(row, result);
      data[row] = this.#number(result, row, result);
      return;
    }
    if (shape.scalar || !isArrayLike(result) || result.length !== columns) throw this.#refuse(row, result);
    for (let j = 0; j < columns; j++) data[row * columns + j] = this.#number(result[j], row, result);
  }

  /** Takes a flat array or a matrix for `rows` rows from `start`, if it is all finite and has the shape of earlier results. */
  storeWhole(start: number, rows: number, results: unknown): boolean {
    const { scalar, names, length } = this.shape;
    const given = (scalar ? { data: results, rows, columns: 1 } : Object(results)) as Matrix;
    const { data, columns } = given;
    if (names || columns !== length || given.rows !== rows) return false;
    if (!(data instanceof Float64Array && data.length === rows * columns && isAllFinite(data))) return false;
    this.values.data.set(data, start * columns);
    return true;
  }

  #storeNamed(row: number, result: unknown, names: string[]): void {
    if (!isNamed(result) || Object.keys(result).length !== names.length) throw this.#refuse(row, result);
    const { data } = this.values;
    for (let j = 0; j < names.length; j++) data[row * names.length + j] = this.#number(result[names[j]], row, result);
  }

  #adoptShape(row: number, result: unknown): void {
    const names = this.shape.mayBeNamed && isNamed(result) ? Object.keys(result) : [];
    const scalar = typeof result === 'number' || result === null;
    const length = names.length || (scalar ? 1 : isArrayLike(result) && result.length);
    if (!length) throw this.#refuse(row, result);
    const remedy = 'Lower n, or share the outputs among several runs.';
    checkLimit('n times the number of outputs', (this.shape.kept ?? 0) * length, LIMITS.matrixEntries, remedy);
    this.shape.scalar = scalar;
    this.shape.length = length;
    if (names.length > 0) this.shape.names = names;
  }

  /** An entry of `result`. JSON writes null for a number that is not finite, so a result that has travelled may hold it. */
  #number(entry: unknown, row: number, result: unknown): number {
    if (Number.isFinite(entry)) return entry as number;
    const { isOutlying, isFar } = this.excuses;
    const value = entry === null || (entry === undefined && isFar?.(row)) ? Number.NaN : entry;
    const isExcused = (value === -Infinity && this.shape.allowMinusInfinity) || isOutlying?.(row) || isFar?.(row);
    if (typeof value !== 'number' || !isExcused) throw this.#refuse(row, result);
    this.hasNonFinite = true;
    return value;
  }

  #refuse(row: number, result: unknown): LowvarError {
    return badResult(this.shape, rowOf(this.points, row), result);
  }
}

/** For a formula's function of one point: the same at many, unless they have too few coordinates. */
export const blockForms = new WeakMap<object, (points: Matrix) => Float64Array | Matrix | undefined>();

const COPIED_ROWS = 1024;

/** Calls `f` at each row of `points`, under the names of `shape.inputs` if any. It sees views of a copy that is never reused, so it may keep or change them. */
export function callAtRows(
  f: (inputs: never) => unknown,
  points: Matrix,
  shape: ResultShape,
  excuses?: Excuses,
): Matrix {
  const { data, rows, columns } = points;
  const table = new ResultTable(shape, points, excuses);
  const block = shape.inputs || rows === 0 ? undefined : blockForms.get(f)?.(points);
  if (block) {
    // The first result sets the shape. Values that are not finite are met again below, each with its point.
    table.store(0, f(rowOf(points, 0) as never));
    if (table.storeWhole(0, rows, block)) return table.values;
  }
  const inputsAt = inputsAtRows(shape.inputs, points);
  for (let start = 0; start < rows; start += COPIED_ROWS) {
    const end = Math.min(rows, start + COPIED_ROWS);
    const { buffer } = new Float64Array(data.subarray(start * columns, end * columns));
    for (let i = start; i < end; i++) {
      let result: unknown;
      try {
        result = f(inputsAt(i, new Float64Array(buffer, (i - start) * columns * 8, columns)) as never);
      } catch (cause) {
        table.storeThrown(i, callbackFailed(shape, rowOf(points, i), cause));
        continue;
      }
      table.store(i, result);
    }
  }
  return table.values;
}
