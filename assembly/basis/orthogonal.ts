// Products of orthonormal polynomials. Term 0 is the constant; term t is term parents[t] times the one-dimensional
// polynomial number factors[t], which is coordinate · (degree + 1) + its degree.
import { padded, panelAt } from '../linalg/pack';
import { at, getInt } from '../memory';
import { clearPadding, entryAt, loadPair, setEntry } from './entries';

/** Fills half of entries 0 to `degree` by the recurrence p₍ₖ₊₁₎ = aₖ · x · pₖ − bₖ · p₍ₖ₋₁₎, stored as a₀, b₀, a₁, …. */
function tabulate(x: v128, recurrence: usize, degree: i32, table: usize): void {
  let previous = f64x2.splat(0);
  let current = f64x2.splat(1);
  v128.store(table, current);
  for (let k = 0; k < degree; k++) {
    const a = v128.load64_splat(at(recurrence, 2 * k));
    const b = v128.load64_splat(at(recurrence, 2 * k + 1));
    const next = f64x2.sub(f64x2.mul(f64x2.mul(a, x), current), f64x2.mul(b, previous));
    previous = current;
    current = next;
    v128.store(entryAt(table, k + 1), current);
  }
}

/**
 * Packed rows of `width` terms. `inputs` is as for `columnFeatures`: `dimension` coordinates and, if `columns` is one
 * more, a multiplier for every term but the constant. `recurrences` has 2 · degree numbers for each coordinate, and
 * `table` room for dimension · (degree + 1) entries.
 */
export function orthogonalFeatures(
  inputs: usize,
  rows: i32,
  columns: i32,
  dimension: i32,
  degree: i32,
  recurrences: usize,
  parents: usize,
  factors: usize,
  width: i32,
  table: usize,
  features: usize,
): void {
  const one = f64x2.splat(1);
  for (let i = 0; i < rows; i += 4) {
    const panel = panelAt(features, i, padded(width));
    for (let half = 0; half < 4; half += 2) {
      for (let c = 0; c < dimension; c++) {
        const x = loadPair(inputs, columns, i + half, c);
        tabulate(x, at(recurrences, 2 * degree * c), degree, at(entryAt(table, c * (degree + 1)), half));
      }
      v128.store(at(panel, half), columns > dimension ? loadPair(inputs, columns, i + half, dimension) : one);
    }
    for (let t = 1; t < width; t++) {
      const parent = entryAt(panel, getInt(parents, t));
      const factor = entryAt(table, getInt(factors, t));
      v128.store(entryAt(panel, t), f64x2.mul(v128.load(parent), v128.load(factor)));
      v128.store(entryAt(panel, t), f64x2.mul(v128.load(parent, 16), v128.load(factor, 16)), 16);
    }
    setEntry(panel, one);
    clearPadding(panel, width);
  }
}
