import { CholeskyDecomposition, Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { cholesky, pivotedCholesky, solveCholesky } from '../../src/linalg/cholesky.js';
import { joinProducts, multiply } from '../../src/wasm/linalg.js';
import { expectClose, generator, table } from '../support/index.js';

const flat = (matrix) => ({ data: Float64Array.from(matrix.to1DArray()), rows: matrix.rows, columns: matrix.columns });
const randomMatrix = (rows, columns) => new Matrix(table(rows, columns, generator(rows + 1000 * columns).normal));
const gramOf = (matrix) => matrix.transpose().mmul(matrix);

// Sizes on both sides of the tile (4) and of the Cholesky panel (64).
describe.each([1, 3, 4, 7, 64, 65, 131])('size %i, against ml-matrix', (size) => {
  const gram = gramOf(randomMatrix(2 * size + 3, size));

  test('Cholesky factor', () => {
    expectClose(cholesky(flat(gram)).data, new CholeskyDecomposition(gram).lowerTriangularMatrix.to1DArray(), 1e-12);
  });

  test('solves for many right-hand sides', () => {
    const rhs = randomMatrix(size, 9);
    expectClose(solveCholesky(cholesky(flat(gram)), flat(rhs)).data, solve(gram, rhs).to1DArray(), 1e-11);
  });

  test('product', () => {
    const [a, b] = [randomMatrix(301, size), randomMatrix(size, 6)];
    expectClose(multiply(flat(a), flat(b)).data, a.mmul(b).to1DArray(), 1e-13);
  });

  test('shifted products side by side', () => {
    const blocks = [2, 3].map((k) => [
      randomMatrix(301, size).mul(k),
      randomMatrix(1, size).mul(k),
      gram.clone().add(k),
    ]);
    const [left, right] = blocks.map(([a, shifts, b]) => a.clone().subRowVector(shifts).mmul(b).to2DArray());
    const joined = joinProducts(
      blocks.map(([a, shifts, b]) => ({ input: flat(a), shifts: flat(shifts).data, axes: flat(b) })),
    );
    expectClose(
      joined.data,
      left.flatMap((row, i) => [...row, ...right[i]]),
      1e-11,
    );
  });
});

test('pivoting finds the rank and factors the variables that it keeps', () => {
  const gram = gramOf(randomMatrix(300, 90).mmul(randomMatrix(90, 150)));
  const { lower, order } = pivotedCholesky(flat(gram));
  expect(order.length).toBe(90);
  const factor = Matrix.from1DArray(90, 90, Array.from(lower.data));
  const kept = Array.from(order);
  expectClose(factor.mmul(factor.transpose()).to1DArray(), gram.selection(kept, kept).to1DArray(), 1e-12);
});

test('an indefinite matrix has no Cholesky factor', () => {
  expect(cholesky({ data: Float64Array.of(1, 2, 2, 1), rows: 2, columns: 2 })).toBeUndefined();
});
