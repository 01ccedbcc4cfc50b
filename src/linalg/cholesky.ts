import { type Matrix, rowOf, selectColumns, selectRows, zeros } from '../core/matrix.js';
import { type Factor, factorize, solveLower, solveTransposed } from '../wasm/linalg.js';

/** A column counts as dependent when the others leave less than this share of its square: rounding in a Gram matrix. */
export const DEPENDENCE_TOLERANCE = 1e-12;

/** The lower triangular L with L · Lᵀ = matrix, or undefined if the matrix is not positive definite. */
export function cholesky(matrix: Matrix): Matrix | undefined {
  const { lower } = factorize(matrix, { pivoting: false, tolerance: Number.EPSILON * matrix.rows });
  return lower.rows === matrix.rows ? lower : undefined;
}

/** Factors a positive semi-definite matrix, or its restriction to `variables`, dropping the dependent ones. */
export function pivotedCholesky(matrix: Matrix, variables?: ArrayLike<number>): Factor {
  const restricted = variables ? selectColumns(selectRows(matrix, variables), variables) : matrix;
  const { lower, order } = factorize(restricted, { pivoting: true, tolerance: DEPENDENCE_TOLERANCE });
  return { lower, order: variables ? order.map((index) => variables[index]) : order };
}

/** (L · Lᵀ)⁻¹ · rhs. */
export function solveCholesky(lower: Matrix, rhs: Matrix): Matrix {
  return solveTransposed(lower, solveLower(lower, rhs));
}

/** Solves the factored system for each column of `rhs`. Dropped variables get zero. */
export function solveFactored({ lower, order }: Factor, rhs: Matrix): Matrix {
  const kept = solveCholesky(lower, selectRows(rhs, order));
  const solution = zeros(rhs.rows, rhs.columns);
  order.forEach((variable, i) => {
    rowOf(solution, variable).set(rowOf(kept, i));
  });
  return solution;
}
