// Products of one triangular matrix with a few vectors at a time, many times over. It is packed only once.
import type { Matrix } from '../core/matrix.js';
import { withArena } from './core.js';
import { padded } from './layout.js';

/** The function that replaces each row x by Lx, or by Lᵀx if `transposed`. That is a lower triangle too, read from the far end. */
export function triangleProduct({ data, columns: d }: Matrix, transposed: boolean): (vectors: Matrix) => void {
  const size = padded(d);
  const triangle = new Float64Array((size / 2) * (size + 4));
  for (let i = 0; i < d; i++) {
    const top = i & ~3;
    for (let j = 0; j <= i; j++)
      triangle[(top / 2) * (top + 4) + 4 * j + (i & 3)] = data[transposed ? (d - 1 - j) * d + d - 1 - i : i * d + j];
  }
  const [first, stride] = transposed ? [8 * (d - 1), -1] : [0, 1];
  return ({ data: entries, rows }) =>
    withArena((arena, kernels) => {
      const vectors = arena.put(entries);
      const packed = arena.doubles(padded(rows) * size);
      const products = arena.doubles(padded(rows) * size);
      kernels.pack(vectors + first, d, stride, rows, d, packed);
      kernels.multiplyTriangle(arena.put(triangle), size, packed, rows, products);
      kernels.unpack(products, rows, d, vectors + first, d, stride);
      entries.set(arena.viewDoubles(vectors, rows * d));
    });
}
