import { at, set, sumLanes } from '../memory';

/**
 * Writes the inner product of `vector` with each of `count` rows of `stride` doubles, a multiple of four. With `remove`,
 * each row then loses that multiple of the vector: a step of Gram–Schmidt, if its length is 1.
 */
export function projectRows(rows: usize, count: i32, stride: i32, vector: usize, remove: bool, products: usize): void {
  const bytes = (<usize>stride) << 3;
  for (let i = 0; i < count; i++) {
    const row = at(rows, i * stride);
    let low = f64x2.splat(0);
    let high = low;
    for (let k: usize = 0; k < bytes; k += 32) {
      low = f64x2.add(low, f64x2.mul(v128.load(row + k), v128.load(vector + k)));
      high = f64x2.add(high, f64x2.mul(v128.load(row + k, 16), v128.load(vector + k, 16)));
    }
    const product = sumLanes(f64x2.add(low, high));
    set(products, i, product);
    for (let k: usize = 0; remove && k < bytes; k += 16)
      v128.store(row + k, f64x2.sub(v128.load(row + k), f64x2.mul(f64x2.splat(product), v128.load(vector + k))));
  }
}
