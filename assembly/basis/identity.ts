import { at, get, set } from '../memory';

function record(values: v128, weight: v128, to: usize, sums: usize, squares: usize): void {
  const weighted = f64x2.mul(values, weight);
  v128.store(to, values);
  v128.store(sums, f64x2.add(v128.load(sums), weighted));
  v128.store(squares, f64x2.add(v128.load(squares), f64x2.mul(weighted, values)));
}

/**
 * Stein's identity says that φ′(z) + φ(z) · gradient has mean zero. For each row and standardised coordinate z, this writes
 * it for φ = 1, z, 1/(1 + z²) and z/(1 + z²) to `values`, and adds to their weighted `sums` and `squares`. The last two
 * tell shapes apart at equal moments. `divergence` gets each row's total for φ = z. A constant coordinate gives zeros.
 */
export function steinTests(
  points: usize,
  gradients: usize,
  weights: usize,
  rows: i32,
  d: i32,
  centre: usize,
  deviations: usize,
  values: usize,
  sums: usize,
  squares: usize,
  divergence: usize,
): void {
  for (let i = 0; i < rows; i++) {
    const weight = v128.load64_splat(at(weights, i));
    let total: f64 = 0;
    for (let j = 0; j < d; j++) {
      const deviation = get(deviations, j);
      const to = at(values, (i * d + j) << 2);
      if (deviation === 0) {
        memory.fill(to, 0, 32);
        continue;
      }
      const z = (get(points, i * d + j) - get(centre, j)) / deviation;
      const gradient = get(gradients, i * d + j) * deviation;
      const bell = 1 / (1 + z * z);
      const bounded = f64x2(bell * (gradient - 2 * z * bell), bell * (z * gradient + (1 - z * z) * bell));
      record(f64x2(gradient, 1 + z * gradient), weight, to, at(sums, j << 2), at(squares, j << 2));
      record(bounded, weight, to + 16, at(sums, (j << 2) + 2), at(squares, (j << 2) + 2));
      total += 1 + z * gradient;
    }
    set(divergence, i, total);
  }
}
