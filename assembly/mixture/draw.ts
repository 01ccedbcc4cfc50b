import { get, set, setInt } from '../memory';
import { normalQuantile } from '../random/normal';
import { studentQuantile } from '../random/special';
import { invertTail, logPeak } from '../random/tails';

/**
 * Standard normal or Student points for one component of a mixture, from the rows of `uniforms` whose first coordinate
 * lies in its slab, from `low` up to `high`. That coordinate is stretched and serves again. The cut harms a net least if
 * it sets a Student point's radius, or else the last coordinate. Writes the points and their rows, and returns how many.
 */
export function drawComponent(
  uniforms: usize,
  n: i32,
  columns: i32,
  low: f64,
  high: f64,
  d: i32,
  df: f64,
  points: usize,
  rows: usize,
): i32 {
  const peak = d > 1 ? logPeak(df / 2, 0) : logPeak(0.5, df / 2);
  let count = 0;
  for (let i = 0; i < n; i++) {
    const selector = get(uniforms, i * columns);
    if (selector < low || selector >= high) continue;
    const place = max(f64.MIN_NORMAL_VALUE, min(1 - f64.EPSILON, (selector - low) / (high - low)));
    const hasRadius = d > 1 && df < Infinity;
    const stretch = hasRadius ? sqrt(df / 2 / max(1e-300, Math.exp(invertTail(df / 2, 0, peak, place, false)))) : 1;
    for (let j = 0; j < d; j++) {
      const u = hasRadius || j + 1 < d ? get(uniforms, i * columns + j + 1) : place;
      set(
        points,
        count * d + j,
        hasRadius || df === Infinity ? stretch * normalQuantile(u) : studentQuantile(df, peak, u),
      );
    }
    setInt(rows, count++, i);
  }
  return count;
}
