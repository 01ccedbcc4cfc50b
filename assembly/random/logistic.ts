import { at, get, set, sumLanes } from '../memory';

/**
 * Adds Σ log σ(row · θ) over the rows of `features` to `logs`, for each of n points θ, and its gradient to `gradients`
 * unless that is null. There may be at most 1,000 rows: the factors 1 + e^−|logit| are multiplied, to spare the logs.
 */
export function addLogistic(
  features: usize,
  rows: i32,
  d: i32,
  points: usize,
  n: i32,
  logs: usize,
  gradients: usize,
): void {
  const last = d - 1;
  for (let i = 0; i < n; i++) {
    const theta = at(points, i * d);
    const gradient = at(gradients, i * d);
    let linear: f64 = 0;
    let product: f64 = 1;
    for (let r = 0; r < rows; r++) {
      const row = at(features, r * d);
      let pair = f64x2.splat(0);
      for (let j = 0; j < last; j += 2)
        pair = f64x2.add(pair, f64x2.mul(v128.load(at(row, j)), v128.load(at(theta, j))));
      const logit = sumLanes(pair) + (d & 1 ? get(row, last) * get(theta, last) : 0);
      const e = Math.exp(-abs(logit));
      linear += min(logit, 0);
      product *= 1 + e;
      if (gradients === 0) continue;
      const miss = (logit > 0 ? e : 1) / (1 + e);
      for (let j = 0; j < last; j += 2) {
        const term = f64x2.mul(f64x2.splat(miss), v128.load(at(row, j)));
        v128.store(at(gradient, j), f64x2.add(v128.load(at(gradient, j)), term));
      }
      if (d & 1) set(gradient, last, get(gradient, last) + miss * get(row, last));
    }
    set(logs, i, get(logs, i) + linear - Math.log(product));
  }
}
