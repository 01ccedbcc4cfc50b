// A piece's polynomials against values that they have not seen.
import { at, get, set } from '../memory';
import { Chart, distanceAt, locate } from './chart';
import { coefficientsOf, figuresAt } from './fit';
import { evaluate } from './newton';

/**
 * Compares the polynomials with `values` at `n` distances. These are checks if `factors` is null, and otherwise a sample's
 * results, yet to be multiplied by those. A residual is a surprise if it is over `surprise` times the error in the records
 * `before`. It stands for the stretch to the nearest node, and raises the error in the records `after` to that. Returns
 * whether there was any.
 *
 * The polynomials replace `values`, and `factors` are multiplied by the chart's slopes. Both are divided by `share`.
 * `marks` has room for 4 n + 2 doubles, of which the first n tell the rows of the surprises.
 */
export function comparePiece(
  chartAt: usize,
  table: usize,
  count: i32,
  outputs: i32,
  before: usize,
  after: usize,
  surprise: f64,
  n: i32,
  distances: usize,
  values: usize,
  factors: usize,
  share: f64,
  marks: usize,
): bool {
  const chart = changetype<Chart>(chartAt);
  const places = at(marks, n);
  const slopes = at(places, n);
  const column = at(slopes, n);
  const first = get(table, <i32>get(table, 3 * count));
  let isSurprised = false;
  locate(chart, distances, n, places, slopes);
  memory.fill(marks, 0, (<usize>n) << 3);
  for (let j = 0; j < outputs; j++) {
    const known = figuresAt(before, count, j);
    const figures = figuresAt(after, count, j);
    const expected = max(known.error, known.floor);
    evaluate(table, count, coefficientsOf(known), places, n, column);
    for (let i = 0; i < n; i++) {
      const value = get(values, i * outputs + j) * (factors ? get(factors, i) : 1);
      const residual = abs(value * get(slopes, i) - get(column, i));
      set(values, i * outputs + j, get(column, i) * (1 / share));
      // A formula rounds the point once more, and at a pole that changes the value as much.
      const blur = abs(get(column, i)) * max(0, chart.nearResolution / get(distances, i));
      if (!(residual > surprise * (expected + blur))) continue;
      isSurprised = true;
      set(marks, i, 1);
      const place = get(places, i);
      let gap: f64 = 1;
      for (let k = 0; k < count; k++) gap = min(gap, abs(get(table, k) - place));
      let mass = 2 * gap * residual;
      if (!factors) {
        const height = residual / get(slopes, i);
        const distance = abs(get(distances, i));
        // A jump may lie anywhere between a check and the first node, where a graded chart is far steeper than at the check.
        if (place < first) mass = max(mass, height * (distanceAt(chart, first) - distance));
        mass = min(mass, height * distance * chart.rungRatio);
      }
      if (mass <= figures.error) continue;
      figures.error = mass;
      figures.extent = min(2 * gap, mass / residual);
      figures.smooth = figures.noise = 0;
    }
  }
  for (let i = 0; factors && i < n; i++) set(factors, i, get(factors, i) * get(slopes, i) * (1 / share));
  return isSurprised;
}
