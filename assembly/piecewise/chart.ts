// A stretch of a segment of the line, as an image of the unit interval. A place t has the distance scale · w^power from
// the segment's near end, as a share of the segment, where w runs from `from` to `to`.
import { get, set } from '../memory';

/** Above the resolution of an end at 0 or at infinity, and below that of any other. */
const TINY: f64 = 1e-60;

/** In the order of `packChart` in src/wasm/piecewise.ts. */
@unmanaged
export class Chart {
  nearEnd: f64;
  farEnd: f64;
  nearResolution: f64;
  farResolution: f64;
  /** Points stay within these. */
  least: f64;
  most: f64;
  /** The Jacobian of a finite segment. */
  mass: f64;
  scale: f64;
  power: f64;
  from: f64;
  to: f64;
  /** A check stands for at most this multiple of its distance from the end, since another lies within that. */
  rungRatio: f64;
}

export function distanceAt(chart: Chart, t: f64): f64 {
  let w = chart.from + t * (chart.to - chart.from);
  for (let reached: f64 = 1; reached < chart.power; reached *= 2) w *= w;
  return chart.scale * w;
}

/**
 * Replaces each entry of `points` by the point of the line at t = (entry − start) / share, and writes the segment's
 * Jacobians there and the distances of the points once rounded.
 * Each infinite end adds a pole, so an integrand that decays like 1/x² or faster stays bounded.
 */
export function placeOnChart(
  chartAt: usize,
  n: i32,
  start: f64,
  share: f64,
  points: usize,
  factors: usize,
  distances: usize,
): void {
  const chart = changetype<Chart>(chartAt);
  const near = chart.nearEnd;
  const far = chart.farEnd;
  const width = far - near;
  const sign = copysign<f64>(1, width);
  for (let i = 0; i < n; i++) {
    const distance = distanceAt(chart, min(1, (get(points, i) - start) / share));
    const u = max(min(chart.nearResolution, TINY), distance);
    const v = max(min(chart.farResolution, TINY), 1 - distance);
    let x = u < v ? near + u * width : far - v * width;
    let factor = chart.mass;
    if (!(isFinite(near) && isFinite(far))) {
      if (isFinite(near)) {
        x = near + (sign * u) / v;
        factor = 1 / (v * v);
      } else if (isFinite(far)) {
        x = far - (sign * v) / u;
        factor = 1 / (u * u);
      } else {
        x = (sign * (u - v)) / (2 * u * v);
        factor = 0.5 / (u * u) + 0.5 / (v * v);
      }
    }
    x = min(chart.most, max(chart.least, x));
    set(points, i, x);
    set(factors, i, factor);
    // Rounding may have moved a point near a finite end by much of its distance from it.
    const gap = abs(x - near);
    set(distances, i, isFinite(near) ? gap / (isFinite(width) ? abs(width) : 1 + gap) : distance);
  }
}

/** The places of these distances, and the derivatives of the distance there. A negative one is from the far end. */
export function locate(chart: Chart, distances: usize, n: i32, places: usize, slopes: usize): void {
  const length = chart.to - chart.from;
  for (let i = 0; i < n; i++) {
    const distance = get(distances, i);
    let w = distance < 0 ? 1 + distance : distance / chart.scale;
    for (let reached: f64 = 1; reached < chart.power; reached *= 2) w = sqrt(w);
    set(places, i, (w - chart.from) / length);
    set(slopes, i, (chart.power === 1 ? chart.scale : (chart.power * distance) / w) * length);
  }
}
