// Radial kernels φ(z), z = ‖x − y‖², at unit length scale, with a Stein operator of order 0, 1 or 2 applied in each
// argument. A point is a row of d coordinates, d gradients, and an amplitude that multiplies the kernel.
import { ENTRY_BYTES, padded, panelAt } from '../linalg/pack';
import { trianglePanel } from '../linalg/triangle';
import { at } from '../memory';
import { expPair, multiplyAdd } from './exp';

enum Profile {
  Gaussian,
  RationalQuadratic,
  /** Smoothness 5/2 under the first-order operator, 9/2 under the second. */
  Matern,
}

// Engines rebuild a vector literal at every use, so a load is cheaper.
const WHOLE_NUMBERS = memory.data<f64>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
/** −φ′, φ″, … of Matérn's kernels are e⁻ᵗ times these times monic polynomials in t; for order 1, φ comes first. */
const MATERN_FIRST = memory.data<f64>([1.0 / 3, 5.0 / 6, 25.0 / 12]);
const MATERN_SECOND = memory.data<f64>([4.5 / 105, 4.5 ** 2 / 105, 4.5 ** 3 / 105, 4.5 ** 4 / 105]);
/** Products of entries below e⁻¹⁵⁰ would be subnormal, which slows a factorisation many times. */
const LEAST_EXPONENT = memory.data<f64>([-150]);

const CENTRES_AT_ONCE = 32;
/** For each of those centres and each pair of points, four sums. */
const SUMS = memory.data(CENTRES_AT_ONCE * 128, 16);

function entry(table: usize, index: i32): v128 {
  return v128.load64_splat(at(table, index));
}

function whole(value: i32): v128 {
  return entry(WHOLE_NUMBERS, value);
}

function twice(a: v128): v128 {
  return f64x2.add(a, a);
}

/** t² + 3t + 3. */
function quadratic(t: v128): v128 {
  return multiplyAdd(f64x2.add(t, whole(3)), t, whole(3));
}

/** ∇ₓ·∇ᵧk + u·∇ᵧk + v·∇ₓk + (u·v)k = φ · u·v − 2φ′ · (d + gap) − 4φ″z, where gap = (u − v)·(x − y). */
function firstOrder(profile: Profile, d: v128, z: v128, t: v128, gap: v128, uv: v128): v128 {
  let slope = f64x2.add(gap, d);
  if (profile === Profile.RationalQuadratic) {
    slope = f64x2.mul(slope, t);
    z = f64x2.mul(z, twice(f64x2.mul(t, t)));
  } else if (profile === Profile.Matern) {
    uv = f64x2.mul(f64x2.mul(uv, entry(MATERN_FIRST, 0)), quadratic(t));
    slope = f64x2.mul(f64x2.mul(slope, entry(MATERN_FIRST, 1)), f64x2.add(t, whole(1)));
    z = f64x2.mul(z, entry(MATERN_FIRST, 2));
  }
  return f64x2.add(uv, twice(f64x2.sub(slope, twice(z))));
}

/** Δ + u·∇ in x and Δ + v·∇ in y, where a = u·(x − y), b = v·(x − y) and p1, …, p4 are −φ′, φ″, −φ‴, φ⁗. */
function secondOrder(profile: Profile, d: v128, z: v128, t: v128, a: v128, b: v128, uv: v128): v128 {
  let p1 = whole(1);
  let p2 = p1;
  let p3 = p1;
  let p4 = p1;
  if (profile === Profile.RationalQuadratic) {
    p1 = t;
    p2 = twice(f64x2.mul(t, t));
    p3 = f64x2.mul(p2, f64x2.mul(t, whole(3)));
    p4 = f64x2.mul(p3, f64x2.mul(t, whole(4)));
  } else if (profile === Profile.Matern) {
    p3 = f64x2.add(t, p1);
    p2 = quadratic(t);
    // t³ + 6t² + 15t + 15, by the recurrence of these Bessel polynomials.
    p1 = f64x2.mul(multiplyAdd(f64x2.mul(t, t), p3, f64x2.mul(p2, whole(5))), entry(MATERN_SECOND, 0));
    p2 = f64x2.mul(p2, entry(MATERN_SECOND, 1));
    p3 = f64x2.mul(p3, entry(MATERN_SECOND, 2));
    p4 = entry(MATERN_SECOND, 3);
  }
  // Half the first two derivatives in z of the Laplacian of φ.
  const z2 = twice(z);
  const slope = f64x2.sub(f64x2.mul(p2, f64x2.add(d, whole(2))), f64x2.mul(z2, p3));
  const bend = f64x2.sub(f64x2.mul(z2, p4), f64x2.mul(p3, f64x2.add(d, whole(4))));
  const cross = f64x2.sub(f64x2.mul(slope, f64x2.add(f64x2.sub(a, b), d)), f64x2.mul(p2, f64x2.mul(a, b)));
  return twice(multiplyAdd(p1, uv, twice(multiplyAdd(z2, bend, cross))));
}

/** Writes z, u·(x − y), v·(x − y) and u·v to `SUMS`, and the products of the amplitudes to `out`. */
function sumAxes(d: i32, panel: usize, centres: usize, pairs: i32, out: usize): void {
  const gradients = <usize>d * ENTRY_BYTES;
  for (let pair = 0; pair < pairs; pair++) {
    let y = at(centres, (pair >> 1) * (2 * d + 1));
    let x = panel + ((<usize>(pair & 1)) << 4);
    let z = f64x2.splat(0);
    let a = z;
    let b = z;
    let uv = z;
    for (const end = at(y, d); y < end; y += 8, x += ENTRY_BYTES) {
      const delta = f64x2.sub(v128.load(x), v128.load64_splat(y));
      const u = v128.load(x + gradients);
      const v = entry(y, d);
      z = multiplyAdd(delta, delta, z);
      a = multiplyAdd(u, delta, a);
      b = multiplyAdd(v, delta, b);
      uv = multiplyAdd(u, v, uv);
    }
    const sums = at(SUMS, pair << 3);
    v128.store(sums, z);
    v128.store(sums, a, 16);
    v128.store(sums, b, 32);
    v128.store(sums, uv, 48);
    v128.store(at(out, pair << 1), f64x2.mul(v128.load(x + gradients), entry(y, d)));
  }
}

/** Multiplies `out` by the operator's factor, and replaces each z by t: the exponent, or else 1 / (1 + z). */
function applyOperator(profile: Profile, order: i32, d: v128, pairs: i32, out: usize): void {
  for (let sums = SUMS; sums < at(SUMS, pairs << 3); sums += 64, out += 16) {
    const z = v128.load(sums);
    let t = z;
    if (profile === Profile.Matern) t = f64x2.sqrt(f64x2.mul(z, whole(1 + 4 * order)));
    else if (profile === Profile.RationalQuadratic) t = f64x2.div(whole(1), f64x2.add(whole(1), z));
    const a = v128.load(sums, 16);
    const b = v128.load(sums, 32);
    const uv = v128.load(sums, 48);
    const factor =
      order === 1 ? firstOrder(profile, d, z, t, f64x2.sub(a, b), uv) : secondOrder(profile, d, z, t, a, b, uv);
    v128.store(sums, t);
    v128.store(out, f64x2.mul(v128.load(out), factor));
  }
}

/**
 * Writes the kernel between the four points of a packed panel and each of `count` centres, as a packed panel. In one
 * loop, the chain from coordinates to exponential would be too long for the processor to overlap with the next.
 */
function fillPanel(profile: Profile, order: i32, d: i32, panel: usize, centres: usize, count: i32, out: usize): void {
  for (let first = 0; first < count; first += CENTRES_AT_ONCE) {
    const pairs = 2 * min(CENTRES_AT_ONCE, count - first);
    sumAxes(d, panel, at(centres, first * (2 * d + 1)), pairs, out);
    if (order > 0) applyOperator(profile, order, f64x2.splat(d), pairs, out);
    for (let sums = SUMS; sums < at(SUMS, pairs << 3); sums += 64, out += 16) {
      let common = v128.load(sums);
      if (profile !== Profile.RationalQuadratic) {
        common = inline.always(expPair(f64x2.pmax(f64x2.neg(common), entry(LEAST_EXPONENT, 0))));
      }
      v128.store(out, f64x2.mul(v128.load(out), common));
    }
  }
}

/** The kernel matrix of `size` points, given both packed and as rows, as a triangle. Order 0 is Gaussian. */
export function kernelTriangle(
  profile: Profile,
  order: i32,
  d: i32,
  packed: usize,
  rows: usize,
  size: i32,
  triangle: usize,
): void {
  for (let i = 0; i < size; i += 4) {
    fillPanel(profile, order, d, panelAt(packed, i, padded(2 * d + 1)), rows, i + 4, trianglePanel(triangle, i));
  }
}

/**
 * For `rows` packed inputs, each a point followed by `extra` numbers: the kernel at each of `count` centres, then those
 * numbers, as packed rows.
 */
export function kernelFeatures(
  profile: Profile,
  order: i32,
  d: i32,
  inputs: usize,
  rows: i32,
  extra: i32,
  centres: usize,
  count: i32,
  features: usize,
): void {
  const width = padded(count + extra);
  for (let i = 0; i < rows; i += 4) {
    const panel = panelAt(inputs, i, padded(2 * d + 1 + extra));
    const out = panelAt(features, i, width);
    fillPanel(profile, order, d, panel, centres, count, out);
    memory.copy(at(out, count << 2), at(panel, (2 * d + 1) << 2), <usize>extra * ENTRY_BYTES);
    memory.fill(at(out, (count + extra) << 2), 0, <usize>(width - count - extra) * ENTRY_BYTES);
  }
}
