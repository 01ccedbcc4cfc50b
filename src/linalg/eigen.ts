// Eigenvectors of symmetric matrices, by ml-matrix. Nothing that a distribution needs may import this file.
import { indexRange, type Matrix, selectColumns, selectRows, transpose, zeros } from '../core/matrix.js';
import { multiply } from '../wasm/linalg.js';
import { EigenvalueDecomposition, WrapperMatrix1D } from './ml-matrix.js';
import { rotationTo } from './rotation.js';

/** The eigenvalues, largest first, and the matching eigenvectors as rows. */
export function symmetricEigen(matrix: Matrix): { values: Float64Array; vectors: Matrix } {
  const size = matrix.rows;
  // Where scales differ widely, the QL algorithm keeps small eigenvalues accurate only if the diagonal rises.
  const order = indexRange(0, size).sort((a, b) => matrix.data[a * (size + 1)] - matrix.data[b * (size + 1)]);
  const graded = new WrapperMatrix1D(selectColumns(selectRows(matrix, order), order).data, { rows: size });
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(graded, { assumeSymmetric: true });
  const vectors = zeros(size, size);
  for (let k = 0; k < size; k++) {
    for (let j = 0; j < size; j++) vectors.data[k * size + order[j]] = eigenvectorMatrix.get(j, size - 1 - k);
  }
  return { values: Float64Array.from(realEigenvalues).reverse(), vectors };
}

/** With k rows in the start, the error of eigenvector i falls as (λₖ₊₁/λᵢ) to this power. A plain limit. */
const POWER = 4;

/**
 * The leading eigenvectors, as rows, of a positive semidefinite matrix A that `times` applies to rows. They are those of
 * A projected on the span of `start` times a power of A (Halko, Martinsson and Tropp, 2011).
 */
export function leadingEigenvectors(times: (rows: Matrix) => Matrix, start: Matrix): Matrix {
  let basis = start;
  for (let power = 0; power < POWER; power++) basis = rotationTo(times(basis)).leading;
  return multiply(symmetricEigen(multiply(times(basis), transpose(basis))).vectors, basis);
}
