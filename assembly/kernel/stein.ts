// Radial kernels φ(z), z = ‖x − y‖², at unit length scale, with a Stein operator of order 0, 1 or 2 applied in each
// argument. A point is a row of d coordinates, d scores, and an amplitude that multiplies the kernel.
import { ENTRY_BYTES, padded, panelAt } from '../linalg/pack';
import { trianglePanel } from '../linalg/triangle';
import { at } from '../memory';
import { expPair } from './exp';

enum Profile {
  Gaussian,
  RationalQuadratic,
  /** Smoothness 5/2 under the first-order operator, 9/2 under the second. */
  Matern,
}

function times(a: v128, factor: f64): v128 {
  return f64x2.mul(a, f64x2.splat(factor));
}

/** a · b + constant. */
function horner(a: v128, b: v128, constant: f64): v128 {
  return f64x2.add(f64x2.mul(a, b), f64x2.splat(constant));
}

/** e⁻ˣ, held above e⁻¹⁵⁰: products of smaller entries would be subnormal, which slows a factorisation many times. */
function decay(x: v128): v128 {
  return expPair(f64x2.neg(f64x2.pmin(x, f64x2.splat(150))));
}

/** ∇ₓ·∇ᵧk + u·∇ᵧk + v·∇ₓk + (u·v)k, where gap = (u − v)·(x − y) and p0, p1, p2 are φ, −φ′, φ″. */
function firstOrder(profile: Profile, d: f64, z: v128, gap: v128, uv: v128): v128 {
  const slope = times(f64x2.add(gap, f64x2.splat(d)), 2);
  if (profile === Profile.Gaussian) return f64x2.mul(decay(z), f64x2.sub(f64x2.add(slope, uv), times(z, 4)));
  const one = f64x2.splat(1);
  let common: v128;
  let p0 = one;
  let p1: v128;
  let p2: v128;
  if (profile === Profile.RationalQuadratic) {
    common = f64x2.div(one, f64x2.add(one, z));
    p1 = common;
    p2 = times(f64x2.mul(common, common), 2);
  } else {
    const t = f64x2.sqrt(times(z, 5));
    common = decay(t);
    p0 = horner(horner(t, f64x2.splat(1.0 / 3), 1), t, 1);
    p1 = times(f64x2.add(t, one), 5.0 / 6);
    p2 = f64x2.splat(25.0 / 12);
  }
  const total = f64x2.add(f64x2.mul(p0, uv), f64x2.mul(p1, slope));
  return f64x2.mul(common, f64x2.sub(total, f64x2.mul(p2, times(z, 4))));
}

/** Δ + u·∇ in x and Δ + v·∇ in y, where a = u·(x − y), b = v·(x − y) and p1, …, p4 are −φ′, φ″, −φ‴, φ⁗. */
function secondOrder(profile: Profile, d: f64, z: v128, a: v128, b: v128, uv: v128): v128 {
  const one = f64x2.splat(1);
  let common: v128;
  let p1 = one;
  let p2 = one;
  let p3 = one;
  let p4 = one;
  if (profile === Profile.Gaussian) common = decay(z);
  else if (profile === Profile.RationalQuadratic) {
    const q = f64x2.div(one, f64x2.add(one, z));
    common = f64x2.mul(q, q);
    p2 = times(q, 2);
    p3 = times(common, 6);
    p4 = times(f64x2.mul(common, q), 24);
  } else {
    const t = times(f64x2.sqrt(z), 3);
    common = times(decay(t), 4.5 / 105);
    p1 = horner(horner(f64x2.add(t, f64x2.splat(6)), t, 15), t, 15);
    p2 = times(horner(f64x2.add(t, f64x2.splat(3)), t, 3), 4.5);
    p3 = times(f64x2.add(t, one), 4.5 * 4.5);
    p4 = f64x2.splat(4.5 * 4.5 * 4.5);
  }
  // The first two derivatives in z of the Laplacian of φ.
  const z4 = times(z, 4);
  const slope = f64x2.sub(times(p2, 2 * d + 4), f64x2.mul(z4, p3));
  const bend = f64x2.sub(f64x2.mul(z4, p4), times(p3, 2 * d + 8));
  const doubled = f64x2.add(f64x2.mul(slope, f64x2.add(f64x2.sub(a, b), f64x2.splat(d))), f64x2.mul(p1, uv));
  const rest = f64x2.sub(f64x2.mul(z4, bend), times(f64x2.mul(p2, f64x2.mul(a, b)), 4));
  return f64x2.mul(common, f64x2.add(times(doubled, 2), rest));
}

/** Writes the kernel between the four points of a packed panel and each of `count` centres, as a packed panel. */
function fillPanel(profile: Profile, order: i32, d: i32, panel: usize, centres: usize, count: i32, out: usize): void {
  const scores = <usize>d * ENTRY_BYTES;
  for (let pair = 0; pair < 2 * count; pair++) {
    let y = at(centres, (pair >> 1) * (2 * d + 1));
    let x = panel + ((<usize>(pair & 1)) << 4);
    let z = f64x2.splat(0);
    let a = z;
    let b = z;
    let uv = z;
    for (const end = at(y, d); y < end; y += 8, x += ENTRY_BYTES) {
      const delta = f64x2.sub(v128.load(x), v128.load64_splat(y));
      const u = v128.load(x + scores);
      const v = v128.load64_splat(at(y, d));
      z = f64x2.add(z, f64x2.mul(delta, delta));
      a = f64x2.add(a, f64x2.mul(u, delta));
      b = f64x2.add(b, f64x2.mul(v, delta));
      uv = f64x2.add(uv, f64x2.mul(u, v));
    }
    const amplitude = f64x2.mul(v128.load(x + scores), v128.load64_splat(at(y, d)));
    let value: v128;
    if (order === 1) value = firstOrder(profile, d, z, f64x2.sub(a, b), uv);
    else value = order === 2 ? secondOrder(profile, d, z, a, b, uv) : decay(z);
    v128.store(at(out, pair << 1), f64x2.mul(value, amplitude));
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
