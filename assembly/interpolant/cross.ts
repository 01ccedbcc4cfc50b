// The cores and bonds of a tensor train. A core is stored by row, node and column. The matrix P of a bond's pivots is
// kept as L · D · U, with unit triangles, in the order of the pivots. Pivot p has the entries from p²: row p of L, then
// column p of U, each without its diagonal, and then D's entry. Exchanging the two sides transposes P.
import { at, get, set } from '../memory';
import { hornerFactor, newtonAt } from './newton';

/** Pivot p's part of L if `side` is 0, and of U if it is 1. Side 2 is its entry of D. */
function partOf(factors: usize, p: i32, side: i32): usize {
  return at(factors, p * (p + side));
}

/** x = D⁻¹ · L⁻¹ · source, with L on that side. The entries of `source` are `stride` apart. */
function eliminate(factors: usize, rank: i32, side: i32, source: usize, stride: i32, x: usize): void {
  for (let p = 0; p < rank; p++) {
    const part = partOf(factors, p, side);
    let rest = get(source, p * stride);
    for (let q = 0; q < p; q++) rest -= get(part, q) * get(x, q);
    set(x, p, rest);
  }
  for (let p = 0; p < rank; p++) set(x, p, get(x, p) / get(partOf(factors, p, 2), 0));
}

/** x = P⁻¹ · source for side 0, and source · P⁻¹ for side 1. */
function solve(factors: usize, rank: i32, side: i32, source: usize, stride: i32, x: usize): void {
  eliminate(factors, rank, side, source, stride, x);
  for (let p = rank - 1; p > 0; p--) {
    const part = partOf(factors, p, 1 - side);
    const known = get(x, p);
    for (let q = 0; q < p; q++) set(x, q, get(x, q) - get(part, q) * known);
  }
}

/** Borders P with a row and a column, which meet in `corner`. The column's entries are `stride` apart. */
export function borderFactors(factors: usize, rank: i32, row: usize, column: usize, stride: i32, corner: f64): void {
  const lower = partOf(factors, rank, 0);
  const upper = partOf(factors, rank, 1);
  eliminate(factors, rank, 1, row, 1, lower);
  eliminate(factors, rank, 0, column, stride, upper);
  for (let p = 0; p < rank; p++) corner -= get(lower, p) * get(partOf(factors, p, 2), 0) * get(upper, p);
  set(upper, rank, corner);
}

/**
 * `count` entries of left · P⁻¹ · right, from the row and column that those two point to: down the column for side 0, and
 * along the row for side 1. `right` has `width` columns. `x` has room for `rank` doubles.
 */
export function crossValues(
  factors: usize,
  rank: i32,
  side: i32,
  left: usize,
  right: usize,
  width: i32,
  count: i32,
  x: usize,
  results: usize,
): void {
  solve(factors, rank, side, side ? left : right, side ? 1 : width, x);
  const stride = side ? width : 1;
  for (let i = 0; i < count; i++) {
    const line = side ? at(right, i) : at(left, i * rank);
    let total = 0.0;
    for (let p = 0; p < rank; p++) total += get(line, p * stride) * get(x, p);
    set(results, i, total);
  }
}

/**
 * Writes a larger core, whose new values are `added`, in its own order. Each core's values are followed by as many
 * surpluses: the coefficients of the axis's `functions` along its nodes. With no functions, the new ones are the values.
 */
export function extendCore(
  old: usize,
  oldRows: i32,
  oldNodes: i32,
  oldColumns: i32,
  added: usize,
  functions: usize,
  segments: i32,
  core: usize,
  rows: i32,
  nodes: i32,
  columns: i32,
): void {
  const oldSize = oldRows * oldNodes * oldColumns;
  const size = rows * nodes * columns;
  for (let a = 0; a < rows; a++) {
    for (let k = 0; k < nodes; k++) {
      for (let b = 0; b < columns; b++, core = at(core, 1)) {
        if (a < oldRows && k < oldNodes && b < oldColumns) {
          set(core, 0, get(old, 0));
          set(core, size, get(old, oldSize));
          old = at(old, 1);
          continue;
        }
        let surplus = get(added, 0);
        set(core, 0, surplus);
        added = at(added, 1);
        if (k > 0 && functions) {
          const fibre = at(core, size - k * columns);
          const place = newtonAt(functions, k).place;
          let rest = 0.0;
          for (let m = k - segments; m > 0; m -= segments) {
            rest = (rest + get(fibre, m * columns)) * hornerFactor(functions, segments, m, place);
          }
          surplus = surplus - get(fibre, 0) - rest;
        }
        set(core, size, surplus);
      }
    }
  }
}

/**
 * solved = surpluses · P⁻¹, for the bond after the core. Adds to `after` the row `before` times the mean of that along
 * the axis, small terms first.
 */
export function solveCore(
  surpluses: usize,
  rows: i32,
  nodes: i32,
  columns: i32,
  factors: usize,
  functions: usize,
  solved: usize,
  before: usize,
  after: usize,
): void {
  for (let k = nodes - 1; k >= 0; k--) {
    for (let a = 0; a < rows; a++) {
      const offset = (a * nodes + k) * columns;
      const weight = get(before, a) * newtonAt(functions, k).mean;
      solve(factors, columns, 1, at(surpluses, offset), 1, at(solved, offset));
      for (let b = 0; b < columns; b++) set(after, b, get(after, b) + weight * get(solved, offset + b));
    }
  }
}
