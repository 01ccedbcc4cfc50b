// An orthogonal matrix with given first columns, as a product of Householder reflections. It is held as Q = I − WᵀY
// (Bischof and Van Loan, 1987), so that k columns cost O(kd) for each point.
import { difference, fromRows, type Matrix, rowOf, transpose, zeros } from '../core/matrix.js';
import { multiply } from '../wasm/linalg.js';
import { addMultiple, dot, norm, scaled } from './vectors.js';

/** A direction with less than this share of its length outside the span of the earlier ones adds nothing. */
const DEPENDENT = 1e-6;

export interface Rotation {
  /** The first columns, as orthonormal rows. */
  leading: Matrix;
  /** Q z and Qᵀ z for each row z. */
  apply(points: Matrix): Matrix;
  undo(points: Matrix): Matrix;
}

/** The first columns are the rows of `directions`, up to sign, each made orthogonal to those before it. */
export function rotationTo(directions: Matrix): Rotation {
  const d = directions.columns;
  const [ws, ys, leading]: Float64Array[][] = [[], [], []];
  const reflected = (vector: Float64Array, first: Float64Array[], second: Float64Array[]) => {
    const result = vector.slice();
    for (const [i, each] of first.entries()) addMultiple(result, -dot(each, vector), second[i]);
    return result;
  };
  for (let row = 0; row < directions.rows && ys.length < d; row++) {
    const k = ys.length;
    const y = reflected(rowOf(directions, row), ws, ys).fill(0, 0, k);
    const length = norm(y);
    if (!(length > DEPENDENT * norm(rowOf(directions, row)))) continue;
    y[k] += y[k] < 0 ? -length : length;
    const unit = scaled(y, 1 / norm(y));
    ws.push(scaled(reflected(unit, ys, ws), 2));
    ys.push(unit);
    leading.push(reflected(new Float64Array(d).fill(1, k, k + 1), ys, ws));
  }
  const [w, y, first] = [ws, ys, leading].map((rows) => (rows.length > 0 ? fromRows(rows) : zeros(1, d)));
  const through = (a: Matrix, b: Matrix) => (points: Matrix) =>
    difference(points, multiply(multiply(points, transpose(a)), b));
  return { leading: first, apply: through(y, w), undo: through(w, y) };
}
