// The log density of a mixture, and each component's share of it. Arrays have room for an even number of points.

import { expPair, multiplyAdd } from '../kernel/exp';
import { laneAt } from '../linalg/pack';
import { at } from '../memory';
import { log1pPair, splat } from './log';

/** Log densities of a Student law from squared Mahalanobis distances. `df` is infinite for the normal law. */
export function studentLogs(squares: usize, n: i32, d: i32, df: f64, peak: f64, logs: usize): void {
  const isNormal = df === Infinity;
  const slope = f64x2.splat(isNormal ? -0.5 : -0.5 * (df + d));
  const inverse = f64x2.splat(1 / df);
  for (let i = 0; i < n; i += 2) {
    let fall = v128.load(at(squares, i));
    if (!isNormal) fall = log1pPair(f64x2.mul(fall, inverse));
    v128.store(at(logs, i), multiplyAdd(fall, slope, f64x2.splat(peak)));
  }
}

export function shiftValues(values: usize, n: i32, shift: f64): void {
  for (let i = 0; i < n; i += 2) v128.store(at(values, i), f64x2.add(v128.load(at(values, i)), f64x2.splat(shift)));
}

/**
 * `terms` has `count` rows of logarithms, `stride` apart. Writes the log of the sum of each column's exponentials to
 * `logs`, and replaces the terms by their shares of that sum. NaN counts as −Infinity. Where no term is finite, the
 * shares are 0.
 */
export function mixLogs(terms: usize, count: i32, stride: i32, n: i32, logs: usize): void {
  const step = (<usize>stride) << 3;
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  const lowest = f64x2.splat(-Infinity);
  for (let i = 0; i < n; i += 2) {
    const first = at(terms, i);
    const end = first + <usize>count * step;
    let largest = lowest;
    for (let term = first; term < end; term += step) largest = f64x2.pmax(largest, v128.load(term));
    let total = zero;
    for (let term = first; term < end; term += step) {
      const ratio = expPair(f64x2.pmax(lowest, f64x2.sub(v128.load(term), largest)));
      v128.store(term, ratio);
      total = f64x2.add(total, ratio);
    }
    total = f64x2.pmax(one, total);
    v128.store(at(logs, i), f64x2.add(largest, log1pPair(f64x2.sub(total, one))));
    const scale = f64x2.div(one, total);
    for (let term = first; term < end; term += step) v128.store(term, f64x2.mul(v128.load(term), scale));
  }
}

/**
 * For packed rows z, writes a row of `terms` for each coordinate j: peaks[j] − 3/2 log(1 + rates[j] z[j]²) − ½ Σ z[k]²,
 * over k ≠ j. Those squares are summed from both ends, since a large z[j]² would drown them in a total.
 */
export function spikeLogs(rows: usize, n: i32, d: i32, rates: usize, peaks: usize, terms: usize, stride: i32): void {
  for (let i = 0; i < n; i += 2) {
    const first = laneAt(rows, i, d);
    let others = f64x2.splat(0);
    for (let j = 0; j < d; j++) {
      const z = v128.load(at(first, j << 2));
      v128.store(at(terms, j * stride + i), others);
      others = multiplyAdd(z, z, others);
    }
    others = f64x2.splat(0);
    for (let j = d - 1; j >= 0; j--) {
      const z = v128.load(at(first, j << 2));
      const square = f64x2.mul(z, z);
      const term = at(terms, j * stride + i);
      const fall = multiplyAdd(
        log1pPair(f64x2.mul(square, splat(rates, j))),
        f64x2.splat(3),
        f64x2.add(v128.load(term), others),
      );
      v128.store(term, multiplyAdd(fall, f64x2.splat(-0.5), splat(peaks, j)));
      others = f64x2.add(others, square);
    }
  }
}
