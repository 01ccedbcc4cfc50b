// The operator Lφ = Σ κ_c (∂²φ/∂z_c² + s_c ∂φ/∂z_c) applied to products of orthonormal Hermite polynomials, where s is
// the gradient. A parent and its factor share no coordinate, so L(parent · factor) = L(parent) · factor + parent · L(factor).
import { padded, panelAt } from '../linalg/pack';
import { at, getInt } from '../memory';
import { clearPadding, entryAt, loadPair, setEntry } from './entries';

/** Each polynomial and L of it, from hₖ′ = √k · h₍ₖ₋₁₎. The recurrence's first factor is 1/√k. */
function tabulate(
  x: v128,
  gradient: v128,
  kappa: v128,
  recurrence: usize,
  degree: i32,
  table: usize,
  images: usize,
): void {
  let previous = f64x2.splat(0);
  let previousSlope = previous;
  let current = f64x2.splat(1);
  for (let k = 1; k <= degree; k++, recurrence += 16) {
    const a = v128.load64_splat(recurrence);
    const root = f64x2.mul(a, f64x2.splat(k));
    const slope = f64x2.mul(root, current);
    const curvature = f64x2.mul(root, previousSlope);
    const next = f64x2.sub(f64x2.mul(f64x2.mul(a, x), current), f64x2.mul(v128.load64_splat(recurrence, 8), previous));
    v128.store(entryAt(table, k), next);
    v128.store(entryAt(images, k), f64x2.mul(kappa, f64x2.add(curvature, f64x2.mul(gradient, slope))));
    previous = current;
    current = next;
    previousSlope = slope;
  }
}

/**
 * Packed rows: a leading 1, then L of terms 1 to width − 1, which are given as for `orthogonalFeatures`. A row of
 * `inputs` is z and then s. `scratch` has room for 2 · dimension · (degree + 1) + width entries.
 */
export function steinFeatures(
  inputs: usize,
  rows: i32,
  dimension: i32,
  degree: i32,
  recurrence: usize,
  kappas: usize,
  parents: usize,
  factors: usize,
  width: i32,
  scratch: usize,
  features: usize,
): void {
  const table = scratch;
  const images = entryAt(table, dimension * (degree + 1));
  const products = entryAt(images, dimension * (degree + 1));
  setEntry(products, f64x2.splat(1));
  // Most terms are of the highest degree and parents of none, so their own values are not needed.
  let lastParent = 0;
  for (let t = 1; t < width; t++) lastParent = max(lastParent, getInt(parents, t));
  for (let i = 0; i < rows; i += 4) {
    const panel = panelAt(features, i, padded(width));
    setEntry(panel, f64x2.splat(0));
    for (let half = 0; half < 4; half += 2) {
      const offset = (<usize>half) << 3;
      for (let c = 0; c < dimension; c++) {
        const own = entryAt(offset, c * (degree + 1));
        const x = loadPair(inputs, 2 * dimension, i + half, c);
        const gradient = loadPair(inputs, 2 * dimension, i + half, dimension + c);
        tabulate(x, gradient, v128.load64_splat(at(kappas, c)), recurrence, degree, table + own, images + own);
      }
    }
    for (let t = 1; t < width; t++) {
      const parent = entryAt(products, getInt(parents, t));
      const parentImage = parent + (panel - products);
      const factor = entryAt(table, getInt(factors, t));
      const factorImage = factor + (images - table);
      const image = entryAt(panel, t);
      const a = v128.load(parent);
      const b = v128.load(factor);
      const c = v128.load(parent, 16);
      const d = v128.load(factor, 16);
      v128.store(image, f64x2.add(f64x2.mul(v128.load(parentImage), b), f64x2.mul(a, v128.load(factorImage))));
      v128.store(
        image,
        f64x2.add(f64x2.mul(v128.load(parentImage, 16), d), f64x2.mul(c, v128.load(factorImage, 16))),
        16,
      );
      if (t > lastParent) continue;
      v128.store(entryAt(products, t), f64x2.mul(a, b));
      v128.store(entryAt(products, t), f64x2.mul(c, d), 16);
    }
    setEntry(panel, f64x2.splat(1));
    clearPadding(panel, width);
  }
}
