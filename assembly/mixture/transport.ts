// What the steps of a transport map are fitted to and computed from. Features are packed rows.
import { expPair, multiplyAdd } from '../kernel/exp';
import { ENTRY_BYTES, laneAt } from '../linalg/pack';
import { at, get, set, sumLanes } from '../memory';
import { log1pPair, splat } from './log';

function coordinate(point: usize, j: i32): f64 {
  return j < 0 ? 0 : get(point, j);
}

/**
 * The features of a conditional step at plain rows of d coordinates. Those of its mean are the coordinates with 1 for
 * `target`, the square of `bend`, and for each knot a smooth step in the driver and that step times `partner`. Those of
 * its log spread are 1, the driver, and a smooth hinge at each knot. Both leave room for one more. The driver is `flare`,
 * kept within ±`limit`. Absent coordinates are −1. Beyond `span` around its knot, a step or a hinge is exactly linear, so
 * its noise stays out of a neck.
 */
export function conditionalFeatures(
  points: usize,
  n: i32,
  d: i32,
  target: i32,
  bend: i32,
  flare: i32,
  partner: i32,
  limit: f64,
  knots: usize,
  count: i32,
  span: f64,
  centres: usize,
  spreads: usize,
): void {
  for (let i = 0; i < n; i++) {
    const point = at(points, i * d);
    const centre = laneAt(centres, i, d + 2 + 2 * count);
    const spread = laneAt(spreads, i, 3 + count);
    const bent = coordinate(point, bend);
    const driver = max(-limit, min(limit, coordinate(point, flare)));
    for (let j = 0; j < d; j++) set(centre, j << 2, get(point, j));
    set(centre, target << 2, 1);
    set(centre, d << 2, bent * bent);
    set(spread, 0, 1);
    set(spread, 4, driver);
    for (let k = 0; k < count; k++) {
      const past = driver - get(knots, k);
      const way = max(0, min(1, past / span + 0.5));
      const rise = way * way * (3 - 2 * way);
      set(spread, (2 + k) << 2, max(0, past - span / 2) + (span * way * way) / 2);
      set(centre, (d + 1 + 2 * k) << 2, rise);
      set(centre, (d + 2 + 2 * k) << 2, rise * coordinate(point, partner));
    }
  }
}

/** Writes `response` to entry `place` of each packed row, and replaces `weights` by their square roots. */
export function setResponse(rows: usize, n: i32, width: i32, place: i32, response: usize, weights: usize): void {
  for (let i = 0; i < n; i++) set(laneAt(rows, i, width), place << 2, get(response, i));
  for (let i = 0; i < n; i += 2) v128.store(at(weights, i), f64x2.sqrt(v128.load(at(weights, i))));
}

/** The product of the first `count` entries of each packed row with `vector`. Rows have `width` entries. */
export function projectPacked(rows: usize, n: i32, width: i32, vector: usize, count: i32, products: usize): void {
  for (let i = 0; i < n; i += 2) {
    let entry = laneAt(rows, i, width);
    let total = f64x2.splat(0);
    for (let k = 0; k < count; k++, entry += ENTRY_BYTES)
      total = multiplyAdd(v128.load(entry), splat(vector, k), total);
    v128.store(at(products, i), total);
  }
}

/**
 * For values y ≥ 0, which it replaces by log(1 + y), and z = (1 + y)^p − 1: writes Σ w log(1 + y), Σ w z and Σ w z² for
 * each of `count` powers p. `n` is even.
 */
export function powerSums(values: usize, weights: usize, n: i32, powers: usize, count: i32, sums: usize): void {
  const one = f64x2.splat(1);
  for (let i = 0; i < n; i += 2) v128.store(at(values, i), log1pPair(v128.load(at(values, i))));
  for (let p = 0; p < count; p++) {
    let logs = f64x2.splat(0);
    let first = logs;
    let second = logs;
    for (let i = 0; i < n; i += 2) {
      const log = v128.load(at(values, i));
      const weight = v128.load(at(weights, i));
      const z = f64x2.sub(expPair(f64x2.mul(log, splat(powers, p))), one);
      logs = multiplyAdd(weight, log, logs);
      first = multiplyAdd(weight, z, first);
      second = multiplyAdd(f64x2.mul(weight, z), z, second);
    }
    set(sums, 3 * p, sumLanes(logs));
    set(sums, 3 * p + 1, sumLanes(first));
    set(sums, 3 * p + 2, sumLanes(second));
  }
}
