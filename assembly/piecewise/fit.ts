// The polynomials of one piece, and their guesses at their own errors. On the chart's unit interval each follows an
// output times the chart's slope, so its mean is its part of the integral.
import { at, get, set } from '../memory';
import { Chart, locate } from './chart';
import { evaluate, interpolate } from './newton';

/** One output's record, in the order of `figuresOf` in src/wasm/piecewise.ts. Its coefficients follow it. */
@unmanaged
export class Figures {
  mean: f64;
  error: f64;
  floor: f64;
  mass: f64;
  /** An error above the first has not fallen fast enough. One below the second could be rounding at the first node. */
  smooth: f64;
  noise: f64;
  /** The share of the chart in which the error lies. */
  extent: f64;
}

export function figuresAt(records: usize, count: i32, j: i32): Figures {
  return changetype<Figures>(at(records, j * (offsetof<Figures>() / 8 + count)));
}

export function coefficientsOf(figures: Figures): usize {
  return changetype<usize>(figures) + offsetof<Figures>();
}

/** The larger of the two terms before `end`. */
function lastTerms(coefficients: usize, norms: usize, end: i32): f64 {
  return max(
    abs(get(coefficients, end - 1)) * get(norms, end - 1),
    abs(get(coefficients, end - 2)) * get(norms, end - 2),
  );
}

/** Inserts `value` among the first `count` of `sorted`. */
function insert(sorted: usize, count: i32, value: f64): void {
  let k = count;
  for (; k > 0 && get(sorted, k - 1) > value; k--) set(sorted, k, get(sorted, k - 1));
  set(sorted, k, value);
}

/**
 * Interpolates `values`, which has a row for each of `count` nodes and a column for each output. `table` has four vectors of
 * `count`: the nodes' proper places, the means and norms of their Newton functions, and the nodes in order of place.
 * Terms are smooth if they fall by `decline` over their second half. `scratch` has room for 4 count + 2 doubles.
 */
export function fitPiece(
  chartAt: usize,
  table: usize,
  count: i32,
  outputs: i32,
  records: usize,
  distances: usize,
  values: usize,
  roundings: f64,
  decline: f64,
  scratch: usize,
): void {
  const chart = changetype<Chart>(chartAt);
  const means = at(table, count);
  const norms = at(means, count);
  const order = at(norms, count);
  const places = scratch;
  const slopes = at(places, count);
  const sizes = at(slopes, count);
  const moved = at(sizes, count);
  locate(chart, distances, count, places, slopes);
  for (let j = 0; j < outputs; j++) {
    const figures = figuresAt(records, count, j);
    const coefficients = coefficientsOf(figures);
    for (let k = 0; k < count; k++) set(coefficients, k, get(values, k * outputs + j) * get(slopes, k));
    // Rounding moves the nodes nearest an end a long way on a graded chart. This interpolates back to their proper places.
    if (chart.power > 1) {
      interpolate(places, count, coefficients);
      evaluate(places, count, coefficients, table, count, moved);
      memory.copy(coefficients, moved, (<usize>count) << 3);
    }
    for (let k = 0; k < count; k++) insert(sizes, k, abs(get(coefficients, k)));
    interpolate(table, count, coefficients);
    let mean: f64 = 0;
    for (let k = count - 1; k >= 0; k--) mean += get(coefficients, k) * get(means, k);
    // Rounding x changes the integral by at most the variation of the integrand times that rounding.
    let moves: f64 = 0;
    for (let i = 0; i < count - 1; i++) {
      const k = <i32>get(order, i);
      const distance = get(distances, k);
      const rise = get(values, <i32>get(order, i + 1) * outputs + j) - get(values, k * outputs + j);
      moves += abs(rise) * (chart.nearResolution + distance * (f64.EPSILON + chart.farResolution * distance));
      if (i === 0) figures.noise = (moves * get(slopes, k)) / distance;
    }
    figures.mean = mean;
    figures.error = lastTerms(coefficients, norms, count);
    figures.extent = 1;
    figures.floor = roundings * (f64.EPSILON * get(sizes, count - 1) + moves);
    figures.mass = get(sizes, count >> 1);
    figures.smooth = max(figures.floor, lastTerms(coefficients, norms, count >> 1) / decline);
  }
}
