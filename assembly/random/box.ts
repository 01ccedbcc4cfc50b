import { at } from '../memory';

/** Entry `field` of the sides of the columns k and k + 1, taken round the row. */
function pairOf(sides: usize, d: i32, k: i32, field: i32): v128 {
  return v128.load_lane<f64>(
    at(sides, 4 * ((k + 1) % d) + field),
    v128.load64_splat(at(sides, 4 * (k % d) + field)),
    1,
  );
}

/**
 * Maps `rows` × d uniforms to low + width · u in place, and keeps them within [least, most]. `sides` has those four for
 * each column. Entries go two at a time, so `points` needs one spare word.
 */
export function scaleToBox(points: usize, rows: i32, d: i32, sides: usize): void {
  const end = at(points, rows * d);
  const stride = (<usize>d) << 4;
  for (let k = 0; k < 2 * d; k += 2) {
    const low = pairOf(sides, d, k, 0);
    const width = pairOf(sides, d, k, 1);
    const least = pairOf(sides, d, k, 2);
    const most = pairOf(sides, d, k, 3);
    for (let pair = at(points, k); pair < end; pair += stride) {
      v128.store(pair, f64x2.pmin(f64x2.pmax(f64x2.add(low, f64x2.mul(width, v128.load(pair))), least), most));
    }
  }
}
