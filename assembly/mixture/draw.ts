import { get, set, setInt } from '../memory';
import { applySpecial, Special } from '../random/special';

/**
 * Standard normal or Student points for one component of a mixture, from the rows of `uniforms` whose first coordinate
 * lies in its slab, from `low` up to `high`. That coordinate is stretched and serves again. The cut harms a net least if
 * it sets a Student point's radius, or else the last coordinate. Writes the points and their rows, and returns how many.
 * `gammas` is scratch for n doubles.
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
  gammas: usize,
): i32 {
  const hasRadius = d > 1 && df < Infinity;
  let count = 0;
  for (let i = 0; i < n; i++) {
    const selector = get(uniforms, i * columns);
    if (selector < low || selector >= high) continue;
    const place = max(f64.MIN_NORMAL_VALUE, min(1 - f64.EPSILON, (selector - low) / (high - low)));
    for (let j = 1; j < d + i32(hasRadius); j++) set(points, count * d + j - 1, get(uniforms, i * columns + j));
    if (hasRadius) set(gammas, count, place);
    else set(points, count * d + d - 1, place);
    setInt(rows, count++, i);
  }
  if (count === 0) return 0;
  applySpecial(d > 1 || df === Infinity ? Special.NormalQuantile : Special.StudentQuantile, df, 0, points, count * d);
  if (!hasRadius) return count;
  applySpecial(Special.GammaQuantile, df / 2, 0, gammas, count);
  for (let i = 0; i < count; i++) {
    const stretch = sqrt(df / 2 / max(1e-300, get(gammas, i)));
    for (let k = i * d; k < (i + 1) * d; k++) set(points, k, stretch * get(points, k));
  }
  return count;
}
