// Stan's values. Integers are held as reals, and tuples as arrays.
import { checkLimit, LIMITS } from '../../core/limits.js';
import { mistake, unsupported } from './faults.js';
import { type Real, SIZE_REMEDY, Traced } from './trace.js';

export type Value = Real | Dense | Value[];
export type DenseKind = 'vector' | 'row_vector' | 'matrix';

/** A vector, a row vector or a matrix. Its entries run down the columns, as in Stan. */
export class Dense {
  constructor(
    readonly kind: DenseKind,
    readonly rows: number,
    readonly columns: number,
    readonly entries: Real[],
  ) {}

  at(i: number, j: number): Real {
    return this.entries[i + j * this.rows];
  }

  row(i: number): Real[] {
    return tabulate(this.columns, (j) => this.at(i, j));
  }

  column(j: number): Real[] {
    return this.entries.slice(j * this.rows, (j + 1) * this.rows);
  }

  /** One of the same shape. */
  holding(entries: Real[]): Dense {
    return new Dense(this.kind, this.rows, this.columns, entries);
  }
}

export function requireSize(size: number, what = 'a container'): number {
  if (size < 0) throw mistake(`The size of ${what} is ${size}.`);
  checkLimit(`The number of entries in ${what}`, size, LIMITS.stanEntries, SIZE_REMEDY);
  return size;
}

export function tabulate<T>(length: number, entry: (i: number) => T): T[] {
  const entries: T[] = [];
  for (let i = 0, end = requireSize(length); i < end; i++) entries.push(entry(i));
  return entries;
}

export const vector = (entries: Real[]) => new Dense('vector', entries.length, 1, entries);
export const rowVector = (entries: Real[]) => new Dense('row_vector', 1, entries.length, entries);

export function matrix(rows: number, columns: number, entry: (i: number, j: number) => Real): Dense {
  const entries = tabulate(requireSize(rows) * requireSize(columns), (k) => entry(k % rows, Math.floor(k / rows)));
  return new Dense('matrix', rows, columns, entries);
}

export const isReal = (value: Value): value is Real => typeof value === 'number' || value instanceof Traced;

/** All the numbers in a value. The list may be the value's own, so it must not be changed. */
export function entriesOf(value: Value): Real[] {
  if (isReal(value)) return [value];
  if (value instanceof Dense) return value.entries;
  return value.every(isReal) ? value : value.flatMap(entriesOf);
}

/** A value of the same shape that shares nothing with the first. */
export function mapEntries(value: Value, f: (x: Real) => Real): Value {
  if (isReal(value)) return f(value);
  return value instanceof Dense ? value.holding(value.entries.map((x) => f(x))) : value.map((x) => mapEntries(x, f));
}

export function sizesOf(value: Value | undefined): number[] {
  if (value === undefined || isReal(value)) return [];
  if (Array.isArray(value)) return [value.length, ...sizesOf(value[0])];
  return value.kind === 'matrix' ? [value.rows, value.columns] : [value.entries.length];
}

export const showSizes = (value: Value): string => sizesOf(value).join(' × ');

export const mismatch = (what: string, a: Value, b: Value) =>
  mistake(`In ${what}, the sizes ${showSizes(a)} and ${showSizes(b)} do not match.`);

/** Applies `f` to matching entries. A single number goes with every entry of the other value. */
export function zipEntries(a: Value, b: Value, f: (x: Real, y: Real) => Real, what: string): Value {
  if (isReal(a)) return isReal(b) ? f(a, b) : mapEntries(b, (y) => f(a, y));
  if (isReal(b)) return mapEntries(a, (x) => f(x, b));
  if (Array.isArray(a) && Array.isArray(b)) {
    if (a.length !== b.length) throw mismatch(what, a, b);
    return a.map((x, i) => zipEntries(x, b[i], f, what));
  }
  if (showSizes(a) !== showSizes(b)) throw mismatch(what, a, b);
  // An array of integers may go with a vector, and a nested one with a matrix.
  const like = (a instanceof Dense ? a : b) as Dense;
  const [xs, ys] = [a, b].map((each) =>
    Array.isArray(each) && like.kind === 'matrix' ? fromRows(each).entries : entriesOf(each),
  );
  return like.holding(xs.map((x, i) => f(x, ys[i])));
}

/** A matrix from an array of arrays or of vectors. */
export function fromRows(rows: Value[]): Dense {
  const lists = rows.map(entriesOf);
  const odd = lists.find((list) => list.length !== lists[0].length);
  if (odd) throw mismatch("a matrix's rows", lists[0], odd);
  return matrix(rows.length, lists[0]?.length ?? 0, (i, j) => lists[i][j]);
}

/** A number that must be known before any point is. `what` says what it is, as in "a size". */
export function known(value: Value, what: string): number {
  if (typeof value === 'number') return value;
  throw unsupported(`${what} that depends on a parameter`);
}

export const showReal = (x: Real): string => (typeof x === 'number' ? String(x) : 'a function of the parameters');
