// The operator Lφ = Σ κ_c (∂²φ/∂z_c² + s_c ∂φ/∂z_c) applied to products of orthonormal Hermite polynomials, where s is
// the score. A parent and its factor share no coordinate, so L(parent · factor) = L(parent) · factor + parent · L(factor).
import { padded, panelAt } from '../linalg/pack';
import { at, getInt } from '../memory';
import { clearPadding, entryAt, loadPair, setEntry } from './entries';
import { tabulate } from './orthogonal';

/** L of each tabulated polynomial, from hₖ′ = √k · h₍ₖ₋₁₎. */
function applyOperator(table: usize, degree: i32, score: v128, kappa: v128, images: usize): void {
  let previousSlope = f64x2.splat(0);
  for (let k = 1; k <= degree; k++) {
    const root = f64x2.splat(Math.sqrt(<f64>k));
    const slope = f64x2.mul(root, v128.load(entryAt(table, k - 1)));
    const curvature = f64x2.mul(root, previousSlope);
    v128.store(entryAt(images, k), f64x2.mul(kappa, f64x2.add(curvature, f64x2.mul(score, slope))));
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
  for (let i = 0; i < rows; i += 4) {
    const panel = panelAt(features, i, padded(width));
    setEntry(panel, f64x2.splat(0));
    for (let half = 0; half < 4; half += 2) {
      const offset = (<usize>half) << 3;
      for (let c = 0; c < dimension; c++) {
        const own = entryAt(offset, c * (degree + 1));
        tabulate(loadPair(inputs, 2 * dimension, i + half, c), recurrence, degree, table + own);
        const score = loadPair(inputs, 2 * dimension, i + half, dimension + c);
        applyOperator(table + own, degree, score, v128.load64_splat(at(kappas, c)), images + own);
      }
      for (let t = 1; t < width; t++) {
        const parent = entryAt(offset, getInt(parents, t));
        const factor = entryAt(offset, getInt(factors, t));
        const parentValue = v128.load(products + parent);
        const factorValue = v128.load(table + factor);
        v128.store(entryAt(products + offset, t), f64x2.mul(parentValue, factorValue));
        v128.store(
          entryAt(panel + offset, t),
          f64x2.add(
            f64x2.mul(v128.load(panel + parent), factorValue),
            f64x2.mul(parentValue, v128.load(images + factor)),
          ),
        );
      }
    }
    setEntry(panel, f64x2.splat(1));
    clearPadding(panel, width);
  }
}
