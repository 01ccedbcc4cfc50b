// Correlations that are products over the coordinates. With r a distance in length scales, each factor is exp(−r²) for a
// `curve` below 0, and otherwise Matérn's (1 + r + curve · r²) · exp(−r): of smoothness 5/2 at 1/3, and 3/2 at 0.
// `centres` has a row of `stride` doubles for each coordinate, and all coordinates are in length scales.
import { expPair, multiplyAdd } from '../kernel/exp';
import { at, get, set, sumLanes } from '../memory';

function distances(centres: usize, coordinate: usize): v128 {
  return f64x2.abs(f64x2.sub(v128.load(centres), v128.load64_splat(coordinate)));
}

function maternPolynomial(r: v128, curve: v128, one: v128): v128 {
  return multiplyAdd(multiplyAdd(curve, r, one), r, one);
}

/** Writes a row of `stride` correlations for each of `count` points. With `upper`, row i starts at column i or i − 1. */
export function correlate(
  curve: f64,
  points: usize,
  count: i32,
  d: i32,
  centres: usize,
  stride: i32,
  upper: bool,
  to: usize,
): void {
  const one = f64x2.splat(1);
  const curves = f64x2.splat(curve);
  const zero = f64x2.splat(0);
  const rowBytes = (<usize>stride) << 3;
  for (let i = 0; i < count; i++) {
    const point = at(points, i * d);
    const end = at(point, d);
    for (let k = upper ? i & ~1 : 0; k < stride; k += 2) {
      let exponent = zero;
      let factor = one;
      let from = at(centres, k);
      if (curve < 0) {
        for (let x = point; x < end; x += 8, from += rowBytes) {
          const r = f64x2.sub(v128.load(from), v128.load64_splat(x));
          exponent = f64x2.sub(exponent, f64x2.mul(r, r));
        }
      } else {
        for (let x = point; x < end; x += 8, from += rowBytes) {
          const r = distances(from, x);
          exponent = f64x2.sub(exponent, r);
          factor = f64x2.mul(factor, maternPolynomial(r, curves, one));
        }
      }
      // A factor that overflows meets an exponential of 0, and `pmax` turns their product into 0.
      v128.store(at(to, i * stride + k), f64x2.pmax(zero, f64x2.mul(factor, expPair(exponent))));
    }
  }
}

/**
 * For each coordinate j, with D the derivative of the correlations in the log of its inverse length scale: writes the sum
 * of D times `precision`, entry by entry, to traces[j], and adds D · `vector` to row j of `images`. Only the upper triangles
 * are read. The padding of `precision` and `vector` is zero.
 */
export function correlationSlopes(
  curve: f64,
  n: i32,
  d: i32,
  centres: usize,
  stride: i32,
  correlations: usize,
  precision: usize,
  vector: usize,
  traces: usize,
  images: usize,
): void {
  const one = f64x2.splat(1);
  const curves = f64x2.splat(curve);
  const lead = f64x2.splat(curve < 0 ? -2 : 2 * curve - 1);
  for (let i = 0; i < n; i++) {
    const own = v128.load64_splat(at(vector, i));
    for (let j = 0; j < d; j++) {
      const row = at(centres, j * stride);
      const image = at(images, j * stride);
      let trace = f64x2.splat(0);
      let total = trace;
      // The diagonal adds nothing, since r is 0 there.
      for (let k = (i + 1) & ~1; k < stride; k += 2) {
        const r = distances(at(row, k), at(row, i));
        const factor =
          curve < 0 ? lead : f64x2.div(f64x2.sub(lead, f64x2.mul(curves, r)), maternPolynomial(r, curves, one));
        const slope = f64x2.mul(f64x2.mul(f64x2.mul(r, r), factor), v128.load(at(correlations, i * stride + k)));
        trace = multiplyAdd(slope, v128.load(at(precision, i * stride + k)), trace);
        total = multiplyAdd(slope, v128.load(at(vector, k)), total);
        v128.store(at(image, k), multiplyAdd(slope, own, v128.load(at(image, k))));
      }
      set(traces, j, get(traces, j) + 2 * sumLanes(trace));
      set(image, i, get(image, i) + sumLanes(total));
    }
  }
}

/**
 * Replaces each of `count` centres on one axis by the mean of its factor, under the density exp(−`decay` · x²) on
 * [−`end`, `end`], not normalised. Each side of the centre gets the rule of `order` pairs of a node and a weight on [0, 1].
 */
export function correlationMeans(
  curve: f64,
  centres: usize,
  count: i32,
  end: f64,
  decay: f64,
  rule: usize,
  order: i32,
): void {
  // Beyond these distances a factor is below 1e-16.
  const reach: f64 = curve < 0 ? 6.1 : 44;
  const one = f64x2.splat(1);
  for (let i = 0; i < count; i++) {
    const centre = get(centres, i);
    const inside = max(-end, min(end, centre));
    const widths = f64x2(max(-end, inside - reach) - inside, min(end, inside + reach) - inside);
    let total = f64x2.splat(0);
    for (let k = 0; k < order; k++) {
      const x = multiplyAdd(widths, v128.load64_splat(at(rule, 2 * k)), f64x2.splat(inside));
      const r = f64x2.abs(f64x2.sub(x, f64x2.splat(centre)));
      const exponent = multiplyAdd(f64x2.mul(x, x), f64x2.splat(decay), curve < 0 ? f64x2.mul(r, r) : r);
      const factor = curve < 0 ? one : maternPolynomial(r, f64x2.splat(curve), one);
      total = multiplyAdd(
        f64x2.mul(factor, expPair(f64x2.neg(exponent))),
        v128.load64_splat(at(rule, 2 * k + 1)),
        total,
      );
    }
    set(centres, i, sumLanes(f64x2.mul(total, f64x2.abs(widths))));
  }
}
