// Matrix algorithms whose steps do not depend on the entries, so that they can be traced.
import { checkLimit, LIMITS } from '../../core/limits.js';
import { add, div, dot, mul, neg, select, sub, sum } from './arithmetic.js';
import { Dense, type DenseKind, matrix, mismatch, showSizes, tabulate } from './containers.js';
import { log, sqrt } from './elementary.js';
import { mistake } from './faults.js';
import { all, demand, isNearZero, less } from './logic.js';
import { type Real, SIZE_REMEDY } from './trace.js';

const TRANSPOSED = { vector: 'row_vector', row_vector: 'vector', matrix: 'matrix' } as const;

export const rowsOf = (a: Dense): Real[][] => tabulate(a.rows, (i) => a.row(i));
export const columnsOf = (a: Dense): Real[][] => tabulate(a.columns, (j) => a.column(j));
export const diagonalOf = (a: Dense): Real[] => tabulate(Math.min(a.rows, a.columns), (i) => a.at(i, i));
export const identity = (size: number): Dense => matrix(size, size, (i, j) => (i === j ? 1 : 0));
export const lowerTriangle = (a: Dense): Dense => matrix(a.rows, a.columns, (i, j) => (j > i ? 0 : a.at(i, j)));
export const transpose = (a: Dense): Dense => new Dense(TRANSPOSED[a.kind], a.columns, a.rows, rowsOf(a).flat());
export const sumOfLogDiagonal = (a: Dense): Real => sum(diagonalOf(a).map(log));

/** Refuses a step of this many products before it is begun. */
function requireAffordable(products: number, ...operands: Dense[]): void {
  const isTraced = operands.some(({ entries }) => entries.some((x) => typeof x !== 'number'));
  const limit = isTraced ? LIMITS.tapeOperands : LIMITS.stanProducts;
  checkLimit('The number of products in one matrix operation', Math.round(products), limit, SIZE_REMEDY);
}

export function requireSquare(a: Dense, what: string): number {
  if (a.rows !== a.columns) throw mistake(`${what} needs a square matrix, but its size is ${showSizes(a)}.`);
  return a.rows;
}

export function product(a: Dense, b: Dense): Dense {
  if (a.columns !== b.rows) throw mismatch('a matrix product', a, b);
  requireAffordable(a.entries.length * b.columns, a, b);
  const [rows, columns] = [rowsOf(a), columnsOf(b)];
  const kind: DenseKind = a.kind === 'row_vector' ? a.kind : b.kind === 'vector' ? b.kind : 'matrix';
  return new Dense(kind, a.rows, b.columns, matrix(a.rows, b.columns, (i, j) => dot(rows[i], columns[j])).entries);
}

/** A symmetric matrix from its entries with i ≥ j, each made once. */
export function symmetric(size: number, entry: (i: number, j: number) => Real): Dense {
  const lower = matrix(size, size, (i, j) => (j > i ? 0 : entry(i, j)));
  return matrix(size, size, (i, j) => lower.at(Math.max(i, j), Math.min(i, j)));
}

/** A Aᵀ. */
export function outerGram(a: Dense): Dense {
  requireAffordable((a.entries.length * a.rows) / 2, a);
  const rows = rowsOf(a);
  return symmetric(a.rows, (i, j) => dot(rows[i], rows[j]));
}

export const isSymmetric = (a: Dense): Real =>
  all(
    matrix(a.rows, a.rows, (i, j) =>
      j >= i || a.at(i, j) === a.at(j, i) ? 1 : isNearZero(sub(a.at(i, j), a.at(j, i))),
    ).entries,
  );

/** The lower factor of a matrix that must be symmetric and positive definite. `what` names it in the rejection. */
export function cholesky(a: Dense, what: string): Dense {
  const size = requireSquare(a, what);
  requireAffordable(size ** 3 / 3, a);
  demand(isSymmetric(a), () => `${what} is not symmetric.`);
  const rows: Real[][] = [];
  for (let i = 0; i < size; i++) {
    const row: Real[] = [];
    for (let j = 0; j < i; j++) row.push(div(sub(a.at(i, j), dot(row, rows[j].slice(0, j))), rows[j][j]));
    const pivot = sub(a.at(i, i), dot(row, row));
    demand(less(0, pivot), () => `${what} is not positive definite.`);
    rows.push([...row, sqrt(pivot)]);
  }
  return matrix(size, size, (i, j) => rows[i][j] ?? 0);
}

/** L⁻¹ b, from the lower triangle of L. */
export function forwardSolve(lower: Dense, b: Real[]): Real[] {
  if (requireSquare(lower, 'A triangular solve') !== b.length) throw mismatch('a triangular solve', lower, b);
  const x: Real[] = [];
  for (let i = 0; i < b.length; i++) {
    const row = tabulate(i, (j) => lower.at(i, j));
    x.push(div(sub(b[i], dot(row, x)), lower.at(i, i)));
  }
  return x;
}

export function lowerSolve(lower: Dense, b: Dense): Dense {
  requireAffordable((lower.entries.length * b.columns) / 2, lower, b);
  return b.holding(columnsOf(b).flatMap((column) => forwardSolve(lower, column)));
}

/** U⁻¹ b: with the order of rows and columns reversed, U is lower triangular. */
function upperSolve(upper: Dense, b: Dense): Dense {
  const reversed = (a: Dense) => a.holding(a.entries.toReversed());
  return reversed(lowerSolve(reversed(upper), reversed(b)));
}

/** (L Lᵀ)⁻¹ b. */
export const choleskySolve = (lower: Dense, b: Dense): Dense => upperSolve(transpose(lower), lowerSolve(lower, b));

/**
 * A = Q R by Householder's reflections, which are stable without pivoting. R has as many rows as A has columns, if it
 * has no fewer rows. Each reflection has the determinant −1.
 */
export function householder(a: Dense) {
  const size = Math.min(a.rows, a.columns);
  requireAffordable(a.entries.length * size, a);
  const reflections: ((x: Real[]) => Real[])[] = [];
  const columns = columnsOf(a);
  for (let k = 0; k < size; k++) {
    const normal = columns[k].slice(k);
    const length = sqrt(dot(normal, normal));
    normal[0] = add(normal[0], select(less(normal[0], 0), neg(length), length));
    const norm = dot(normal, normal);
    const scale = norm === 0 ? 0 : div(2, norm);
    const reflect = (x: Real[]) => {
      const step = mul(scale, dot(normal, x.slice(k)));
      return x.map((entry, i) => (i < k ? entry : sub(entry, mul(step, normal[i - k]))));
    };
    reflections.push(reflect);
    for (let j = k; j < a.columns; j++) columns[j] = reflect(columns[j]);
  }
  return {
    upper: matrix(size, a.columns, (i, j) => (i > j ? 0 : columns[j][i])),
    timesQ: (x: Real[]) => reflections.reduceRight((y, reflect) => reflect(y), x),
    timesQTransposed: (x: Real[]) => reflections.reduce((y, reflect) => reflect(y), x),
  };
}

/** A⁻¹ b. */
export function solve(a: Dense, b: Dense): Dense {
  if (requireSquare(a, 'A division by a matrix') !== b.rows) throw mismatch('a division by a matrix', a, b);
  const { upper, timesQTransposed } = householder(a);
  return upperSolve(upper, b.holding(columnsOf(b).flatMap(timesQTransposed)));
}
