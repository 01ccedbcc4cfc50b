// Polynomials on the unit interval in Newton's form. Function k is Π 4 (t − roots[m]) over m < k. The interval has
// capacity 1/4, so on Leja nodes these functions stay near 1 in size.
import { at, get, set } from '../memory';

/** Replaces the values at `count` roots by the coefficients of their interpolant. */
export function interpolate(roots: usize, count: i32, values: usize): void {
  for (let m = 0; m < count; m++) {
    for (let k = m + 1; k < count; k++) {
      set(values, k, (get(values, k) - get(values, m)) / (4 * (get(roots, k) - get(roots, m))));
    }
  }
}

/** By Horner's rule, two places at a time, so `places` and `values` need one spare word. */
export function evaluate(roots: usize, count: i32, coefficients: usize, places: usize, n: i32, values: usize): void {
  memory.fill(values, 0, (<usize>(n + 1)) << 3);
  for (let k = count - 1; k >= 0; k--) {
    const root = v128.load64_splat(at(roots, k));
    const coefficient = v128.load64_splat(at(coefficients, k));
    for (let i = 0; i < n; i += 2) {
      const step = f64x2.mul(f64x2.splat(4), f64x2.sub(v128.load(at(places, i)), root));
      v128.store(at(values, i), f64x2.add(coefficient, f64x2.mul(step, v128.load(at(values, i)))));
    }
  }
}
