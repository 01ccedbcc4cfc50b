// Stan's functions that make, cut, join and convert containers.
import { add, div, mul, sub } from '../values/arithmetic.js';
import * as containers from '../values/containers.js';
import { Dense, type Value } from '../values/containers.js';
import { mistake } from '../values/faults.js';
import { readAt, type Selector } from '../values/indexing.js';
import { diagonalOf, identity, rowsOf, symmetric, transpose } from '../values/linear-algebra.js';
import { equal } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import type { LibraryFunction } from './library-function.js';

const { entriesOf, fromRows, isReal, known, matrix, mismatch, requireSize, rowVector, tabulate, vector } = containers;

const size = (value: Value) => requireSize(known(value, 'a size'));

function span(from: Value, length: Value): Selector {
  const first = known(from, 'a slice');
  return { from: first, to: first + size(length) - 1 };
}

const slice = (name: string, value: Value, ...selectors: Selector[]) =>
  readAt(value, selectors, `The argument of ${name}`);

function appendColumns(a: Dense | Real, b: Dense | Real): Dense {
  const [left, right] = [a, b].map((each) => (isReal(each) ? rowVector([each]) : each));
  if (left.rows !== right.rows) throw mismatch('append_row or append_col', left, right);
  const kind = left.kind === 'row_vector' && right.kind === 'row_vector' ? 'row_vector' : 'matrix';
  return new Dense(kind, left.rows, left.columns + right.columns, left.entries.concat(right.entries));
}

const turned = (value: Dense | Real) => (isReal(value) ? value : transpose(value));

function toMatrix(value: Dense | Value[], rows?: Value, columns?: Value, byColumns: Value = 1): Dense {
  if (rows === undefined || columns === undefined) {
    return value instanceof Dense ? new Dense('matrix', value.rows, value.columns, value.entries) : fromRows(value);
  }
  const [entries, m, n] = [entriesOf(value), size(rows), size(columns)];
  if (entries.length !== m * n)
    throw mistake(`to_matrix is asked for ${m} × ${n} entries, but is given ${entries.length}.`);
  return matrix(m, n, (i, j) => entries[byColumns === 0 ? i * n + j : i + j * m]);
}

function repeatMatrix(value: Dense | Real, first: Value, second: Value): Dense {
  if (isReal(value)) return matrix(size(first), size(second), () => value);
  if (value.kind === 'vector') return matrix(value.rows, size(first), (i) => value.entries[i]);
  return matrix(size(first), value.columns, (_, j) => value.entries[j]);
}

const repeatArray = (value: Value, ...sizes: Value[]): Value => {
  requireSize(sizes.reduce((count: number, each) => count * size(each), entriesOf(value).length));
  return sizes.reduceRight((inner: Value, each) => tabulate(size(each), () => inner), value);
};

/** Under the names `prefix_array`, `prefix_vector` and so on. The first argument is the size. */
function ofEachKind(prefix: string, entry: (i: number, n: number, ...rest: Real[]) => Real, hasIntegers = true) {
  const list = (n: Value, ...rest: Real[]) => tabulate(size(n), (i) => entry(i, size(n), ...rest));
  const table: Record<string, LibraryFunction> = {
    [`${prefix}_array`]: list,
    [`${prefix}_vector`]: (n, ...rest: Real[]) => vector(list(n, ...rest)),
    [`${prefix}_row_vector`]: (n, ...rest: Real[]) => rowVector(list(n, ...rest)),
  };
  return hasIntegers ? { ...table, [`${prefix}_int_array`]: list } : table;
}

export const SHAPES: Record<string, LibraryFunction> = {
  FnMakeArray: (...values) => values,
  FnMakeTuple: (...values) => values,
  FnMakeRowVec: (...values) => (values.every(isReal) ? rowVector(values) : fromRows(values)),
  Transpose__: transpose,
  transpose,

  rep_array: repeatArray,
  rep_vector: (x: Real, n) => vector(tabulate(size(n), () => x)),
  rep_row_vector: (x: Real, n) => rowVector(tabulate(size(n), () => x)),
  rep_matrix: repeatMatrix,
  ...ofEachKind('zeros', () => 0),
  ...ofEachKind('ones', () => 1),
  ...ofEachKind('one_hot', (i, _, at) => equal(at, i + 1)),
  ...ofEachKind(
    'linspaced',
    (i, n, low, high) => (i === n - 1 ? high : add(low, mul(i, div(sub(high, low), n - 1)))),
    false,
  ),
  // With too few integers for the size, each is repeated.
  linspaced_int_array(n: number, low: number, high: number) {
    const [step, copies] = [Math.floor((high - low) / (n - 1)), Math.ceil(n / (high - low + 1))];
    return tabulate(size(n), (i) => (n === 1 ? high : low + (step > 0 ? i * step : Math.floor(i / copies))));
  },
  uniform_simplex: (n) => vector(tabulate(size(n), () => 1 / size(n))),
  identity_matrix: (n) => identity(size(n)),
  diag_matrix: ({ entries }: Dense) => matrix(entries.length, entries.length, (i, j) => (i === j ? entries[i] : 0)),
  diagonal: (a: Dense) => vector(diagonalOf(a)),
  symmetrize_from_lower_tri: (a: Dense) => symmetric(a.rows, (i, j) => a.at(i, j)),

  head: (value, n) => slice('head', value, span(1, n)),
  tail: (value, n) => slice('tail', value, span(containers.sizesOf(value)[0] - size(n) + 1, n)),
  segment: (value, from, n) => slice('segment', value, span(from, n)),
  row: (a, i: Real) => slice('row', a, i),
  col: (a, j: Real) => slice('col', a, { from: 1 }, j),
  sub_row: (a, i: Real, j, n) => slice('sub_row', a, i, span(j, n)),
  sub_col: (a, i, j: Real, n) => slice('sub_col', a, span(i, n), j),
  block: (a, i, j, rows, columns) => slice('block', a, span(i, rows), span(j, columns)),

  append_array: (a: Value[], b: Value[]) => a.concat(b),
  append_col: appendColumns,
  append_row: (a: Dense | Real, b: Dense | Real) => transpose(appendColumns(turned(a), turned(b))),

  to_vector: (value) => vector(entriesOf(value)),
  to_row_vector: (value) => rowVector(entriesOf(value)),
  to_matrix: toMatrix,
  to_array_1d: entriesOf,
  to_array_2d: rowsOf,
};
