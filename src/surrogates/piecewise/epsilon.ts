// The sum of a series by the epsilon algorithm of Wynn (1956), which is exact if the terms are a few geometric sequences,
// each times a polynomial. It also sums those that diverge, so its callers must rule them out.
import { ROUNDINGS } from './piece.js';

export interface Limit {
  value: number;
  error: number;
  /** The first term that it was extrapolated from. */
  first: number;
}

/**
 * The entry of the table that agrees best with the three before it in its column. If they drift, they will go on doing so:
 * `drift` says for how many terms, given the last that the entry used and what it adds to them.
 */
export function limitOf(terms: number[], drift: (last: number, rest: number) => number): Limit {
  const sums = [0];
  for (const term of terms) sums.push(sums[sums.length - 1] + term);
  let best = { value: 0, error: Infinity, first: 0 };
  for (let order = 0, column = sums, before = sums.map(() => 0); column.length > 3; order++) {
    for (let first = 0; order % 2 === 0 && first + 3 < column.length; first++) {
      const value = column[first + 3];
      const last = first + order + 2;
      const spread = column
        .slice(first, first + 3)
        .reduce((total, other) => total + Math.abs(value - other), ROUNDINGS * Number.EPSILON * Math.abs(value));
      const error = spread * drift(last, value - sums[last + 1]);
      if (error < best.error) best = { value, error, first };
    }
    [before, column] = [column, column.slice(1).map((entry, i) => before[i + 1] + 1 / (entry - column[i]))];
  }
  return best;
}
