import { test } from 'vitest';
import { triangleProduct } from '../../src/wasm/triangle-product.js';
import { dot, expectClose, generator, table } from '../support/index.js';

const matrixOf = (rows) => ({ data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length });

test.each([
  [2, 1],
  [4, 4],
  [7, 5],
  [33, 12],
])('products with a triangle of side %i, for %i vectors', (d, n) => {
  const { normal } = generator(d);
  const lower = table(d, d, (i, j) => (j <= i ? normal() : 0));
  const vectors = table(n, d, normal);
  for (const transposed of [false, true]) {
    const rows = transposed ? table(d, d, (i, j) => lower[j][i]) : lower;
    const products = matrixOf(vectors);
    triangleProduct(matrixOf(lower), transposed)(products);
    expectClose(
      products.data,
      table(n, d, (v, i) => dot(rows[i], vectors[v])),
      1e-14,
    );
  }
});
