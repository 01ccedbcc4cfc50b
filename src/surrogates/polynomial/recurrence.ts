import type { PolynomialFamily } from '../../core/law.js';

/** a₀, b₀, a₁, b₁, … in p₍ₖ₊₁₎ = aₖ · x · pₖ − bₖ · p₍ₖ₋₁₎, for the orthonormal polynomials of a family. */
export function recurrence(family: PolynomialFamily, degree: number): number[] {
  // The off-diagonal of the family's Jacobi matrix.
  const coupling = (k: number) => (family === 'hermite' ? Math.sqrt(k) : k / Math.sqrt(Math.abs(4 * k * k - 1)));
  return Array.from({ length: degree }, (_, k) => [1 / coupling(k + 1), coupling(k) / coupling(k + 1)]).flat();
}
