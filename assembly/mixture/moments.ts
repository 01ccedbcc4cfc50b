// The sums of an M-step, a block of points at a time.
import { multiplyAdd } from '../kernel/exp';
import { laneAt, padded } from '../linalg/pack';
import { at, get, set, sumLanes } from '../memory';

/**
 * Adds a block of packed rows to a component's `sums`: Σ s and Σ s² for the shares s = weight · chance, Σ v for
 * v = s / (1 + square / df), the mean under v, and d spare places. The rows are left centred on their own mean, and
 * `chances` becomes √v: their Gram matrix completes `scatter`, which here gains only the part between blocks (Chan,
 * Golub and LeVeque, 1983). `n` is a multiple of four, and spare rows have no weight.
 */
export function addMoments(
  rows: usize,
  n: i32,
  d: i32,
  weights: usize,
  chances: usize,
  squares: usize,
  df: f64,
  sums: usize,
  scatter: usize,
): void {
  const width = padded(d);
  const mean = at(sums, 3);
  const gaps = at(mean, d);
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const share = get(weights, i) * get(chances, i);
    const discounted = share / (1 + get(squares, i) / df);
    set(sums, 0, get(sums, 0) + share);
    set(sums, 1, get(sums, 1) + share * share);
    total += discounted;
    set(chances, i, discounted);
  }
  const earlier = get(sums, 2);
  set(sums, 2, earlier + total);
  const part = total / (earlier + total);
  for (let j = 0; j < d && total > 0; j++) {
    const column = at(rows, j << 2);
    let moment = f64x2.splat(0);
    for (let i = 0; i < n; i += 2)
      moment = multiplyAdd(v128.load(at(chances, i)), v128.load(laneAt(column, i, d)), moment);
    const centre = sumLanes(moment) / total;
    for (let i = 0; i < n; i += 2) {
      const pair = laneAt(column, i, d);
      v128.store(pair, f64x2.sub(v128.load(pair), f64x2.splat(centre)));
    }
    const gap = centre - get(mean, j);
    set(gaps, j, gap);
    set(mean, j, get(mean, j) + part * gap);
    for (let k = 0; k <= j; k++)
      set(scatter, k * width + j, get(scatter, k * width + j) + earlier * part * gap * get(gaps, k));
  }
  for (let i = 0; i < n; i += 2) v128.store(at(chances, i), f64x2.sqrt(v128.load(at(chances, i))));
}
