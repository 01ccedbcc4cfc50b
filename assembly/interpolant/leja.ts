import { get, set } from '../memory';

/** Multiplies `values` by `scale` and by (place − root), and returns the candidate where that times its weight is largest. */
export function nextLeja(values: usize, places: usize, weights: usize, count: i32, scale: f64, root: f64): i32 {
  let best = 0;
  let largest = 0.0;
  for (let i = 0; i < count; i++) {
    const value = get(values, i) * scale * (get(places, i) - root);
    const size = abs(value) * get(weights, i);
    set(values, i, value);
    if (size > largest) {
      best = i;
      largest = size;
    }
  }
  return best;
}

/**
 * Replaces each u by the quantile of a beta(2, 2) law: the root of t²(3 − 2t) = u. Below the median it is s · y, where
 * s = √(u/3) and y²(1 − 2sy/3) = 1. The series for y is off by at most 0.05, which four of Newton's steps remove.
 */
export function smoothstepQuantiles(values: usize, count: i32): void {
  for (let i = 0; i < count; i++) {
    const u = get(values, i);
    const s = sqrt(min(u, 1 - u) / 3);
    let y = 1 + s * (1.0 / 3 + s * (5.0 / 18));
    for (let step = 0; step < 4; step++) y -= (y * y * (1 - (2.0 / 3) * s * y) - 1) / (2 * y * (1 - s * y));
    set(values, i, u > 0.5 ? 1 - s * y : s * y);
  }
}
