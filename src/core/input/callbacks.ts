// Calling the user's functions: each gets a point of its own, and each result is checked before it is used.
import { LowvarError, messageOf, show } from '../errors.js';
import { type Matrix, rowOf, zeros } from '../matrix.js';
import { isArrayLike } from './arrays.js';

export type PointFunction = (x: Float64Array) => unknown;

/** What a function must return. It is filled in from the first result where the caller leaves it open. */
export interface ResultShape {
  /** The function's name in messages. */
  name: string;
  /** A bare number, as opposed to an array. */
  scalar?: boolean;
  length?: number;
  /** Log densities may be −Infinity. */
  allowMinusInfinity?: boolean;
}

export function callbackFailed({ name }: ResultShape, point: Float64Array, cause: unknown): LowvarError {
  return new LowvarError('CALLBACK_FAILED', `${name} threw at x = ${show(point)}: ${messageOf(cause)}`, { cause });
}

export function badResult(shape: ResultShape, point: Float64Array, result: unknown): LowvarError {
  const isPromise = result instanceof Promise;
  // The error below reports it; an unhandled rejection would take the process down as well.
  if (isPromise) result.catch(() => {});
  const numbers = shape.allowMinusInfinity ? 'finite number or -Infinity' : 'finite number';
  const expected =
    shape.length === undefined
      ? `a ${numbers} or an array of them`
      : shape.scalar
        ? `a ${numbers}`
        : `an array of ${shape.length} ${numbers}${shape.length > 1 ? 's' : ''}`;
  let advice = isPromise ? ' Only integrateAsync and expectationAsync wait for an integrand.' : '';
  if (Number.isNaN(result) && point.some((x) => Math.abs(x) > 700)) {
    advice = ' If a factor overflows this far out, combine the factors as logarithms.';
  }
  return new LowvarError(
    'BAD_CALLBACK_RESULT',
    `${shape.name} returned ${show(result)} at x = ${show(point)}; expected ${expected}.${advice}`,
  );
}

/** Gathers the results of a function at the rows of `points`, in any order. */
export class ResultTable {
  hasNonFinite = false;
  #values: Matrix | undefined;

  /** Non-finite numbers are accepted at rows that pass `isOutlying`. */
  constructor(
    private readonly shape: ResultShape,
    private readonly points: Matrix,
    private readonly isOutlying?: (row: number) => boolean,
  ) {}

  get values(): Matrix {
    this.#values ??= zeros(this.points.rows, this.shape.length ?? 0);
    return this.#values;
  }

  store(row: number, result: unknown): void {
    const { shape } = this;
    if (shape.length === undefined) this.#adoptShape(row, result);
    const { data, columns } = this.#values ?? this.values;
    if (typeof result === 'number') {
      if (columns !== 1 || shape.scalar === false || !this.#accepts(result, row)) throw this.#refuse(row, result);
      data[row] = result;
      return;
    }
    if (shape.scalar || !isArrayLike(result) || result.length !== columns) throw this.#refuse(row, result);
    for (let j = 0; j < columns; j++) {
      const entry = result[j];
      if (typeof entry !== 'number' || !this.#accepts(entry, row)) throw this.#refuse(row, result);
      data[row * columns + j] = entry;
    }
  }

  #adoptShape(row: number, result: unknown): void {
    const scalar = typeof result === 'number';
    if (!scalar && !(isArrayLike(result) && result.length > 0)) throw this.#refuse(row, result);
    this.shape.scalar = scalar;
    this.shape.length = scalar ? 1 : result.length;
  }

  #accepts(value: number, row: number): boolean {
    if (Number.isFinite(value)) return true;
    this.hasNonFinite = true;
    return (value === -Infinity && this.shape.allowMinusInfinity === true) || this.isOutlying?.(row) === true;
  }

  #refuse(row: number, result: unknown): LowvarError {
    return badResult(this.shape, rowOf(this.points, row), result);
  }
}

const COPIED_ROWS = 1024;

/** Calls `f` at each row of `points`. It sees views of a copy that is never reused, so it may keep or change them. */
export function callAtRows(
  f: PointFunction,
  points: Matrix,
  shape: ResultShape,
  isOutlying?: (row: number) => boolean,
): Matrix {
  const { data, rows, columns } = points;
  const table = new ResultTable(shape, points, isOutlying);
  for (let start = 0; start < rows; start += COPIED_ROWS) {
    const end = Math.min(rows, start + COPIED_ROWS);
    const { buffer } = data.slice(start * columns, end * columns);
    for (let i = start; i < end; i++) {
      let result: unknown;
      try {
        result = f(new Float64Array(buffer, (i - start) * columns * 8, columns));
      } catch (cause) {
        throw callbackFailed(shape, rowOf(points, i), cause);
      }
      table.store(i, result);
    }
  }
  return table.values;
}
