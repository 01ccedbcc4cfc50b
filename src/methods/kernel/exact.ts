// The solver with every node as a centre. With K = L · Lᵀ (noise included) and A = L⁻¹ · trend, the coefficients are
// α = Q · values, where Q = L⁻ᵀ (I − A(AᵀA)⁻¹Aᵀ) L⁻¹, and the residuals of a fit without the nodes B are (Q_BB)⁻¹ α_B.

import { asColumn, difference, type Matrix, rowRange, selectRows, stackRows, transpose } from '../../core/matrix.js';
import type { Task } from '../../core/work.js';
import { pivotedCholesky, solveFactored } from '../../linalg/cholesky.js';
import { addInto, dot, scaled } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import { type KernelFactor, withKernelFactor, withSavedFactor } from '../../wasm/kernel-factor.js';
import { type Factor, multiply, solveLower } from '../../wasm/linalg.js';
import { addOuterProduct, columnSquares, combineRows, type Solution, type System, scaleRows } from './system.js';

/** Past this many nodes the diagonal of Q is sampled, which costs a tenth of the factorisation instead of as much again. */
const EXACT_DIAGONAL = 800;
/** Each entry then has a relative error of at most √(2 / PROBES). */
const PROBES = 48;
/** More groups than this are small, and their nodes are left out one at a time. */
const MOST_GROUPS = 64;

/** Q's diagonal, or its factored diagonal blocks. */
type HeldOut = Float64Array | Factor[];

/** The costly parts of a solution that do not depend on the values. */
export interface ExactMemo {
  triangle: Float64Array;
  heldOut: HeldOut;
  discrepancy: number;
}

/** Least squares on the columns of A. */
function projector(factor: KernelFactor, { trend, constant }: System) {
  const columns = factor.solve(trend);
  const rows = transpose(columns);
  const gram = multiply(rows, columns);
  if (constant) addOuterProduct(gram, constant);
  const gramFactor = pivotedCholesky(gram);
  return {
    columns,
    rows,
    gramFactor,
    split(vectors: Matrix) {
      const coefficients = solveFactored(gramFactor, multiply(rows, vectors));
      return { coefficients, rest: difference(vectors, multiply(columns, coefficients)) };
    },
  };
}

type Projector = ReturnType<typeof projector>;

function rowSquares(matrix: Matrix): Float64Array {
  return columnSquares(transpose(matrix));
}

function heldOutOf(factor: KernelFactor, projection: Projector, { ends, shares, seed }: System): HeldOut {
  const size = shares.length;
  const groups = ends && ends.length <= MOST_GROUPS ? ends : undefined;
  if (!groups && size > EXACT_DIAGONAL) {
    const signs = new Random(seed).uniforms(size * PROBES);
    for (let i = 0; i < signs.length; i++) signs[i] = signs[i] < 0.5 ? -1 : 1;
    const { rest } = projection.split({ data: signs, rows: size, columns: PROBES });
    return scaled(rowSquares(factor.solveTransposed(rest)), 1 / PROBES);
  }
  // Q = K⁻¹ − V · Vᵀ.
  const { lower, order } = projection.gramFactor;
  const v = factor.solveTransposed(transpose(solveLower(lower, selectRows(projection.rows, order))));
  if (!groups) {
    const explained = rowSquares(v);
    return factor.inverseDiagonal().map((entry, i) => Math.max(entry - explained[i], 1e-12 * entry));
  }
  return groups.map((end, g) => {
    const start = groups[g - 1] ?? 0;
    const part = rowRange(v, start, end);
    return pivotedCholesky(difference(factor.inverseBlock(start, end), multiply(part, transpose(part))));
  });
}

function residualsOf(alpha: Matrix, heldOut: HeldOut, ends: number[] = []): Matrix {
  if (Array.isArray(heldOut)) {
    return stackRows(heldOut.map((block, g) => solveFactored(block, rowRange(alpha, ends[g - 1] ?? 0, ends[g]))));
  }
  return scaleRows(
    alpha,
    heldOut.map((entry) => 1 / entry),
  );
}

function weightsOf(factor: KernelFactor, { rows, columns, gramFactor }: Projector, { target }: System) {
  const whitened = factor.solve(asColumn(target.kernels));
  const unmet = difference(asColumn(target.trend), multiply(rows, whitened));
  const dual = solveFactored(gramFactor, unmet);
  const variance = target.variance - dot(whitened.data, whitened.data) + dot(dual.data, unmet.data);
  addInto(whitened.data, multiply(columns, dual).data);
  return { weights: factor.solveTransposed(whitened).data, variance };
}

export interface ExactInput {
  system: System;
  penalty: number;
  values: Matrix;
  /** That of an earlier run on the same system and penalty, or true to have one made. */
  memo?: ExactMemo | true;
}

/** One task is a whole fit: its kernel matrix takes less time to build than to send to another thread. */
export const exactTask: Task<ExactInput, Solution & { memo?: ExactMemo }> = {
  name: 'kernel',
  run({ system, penalty, values, memo }) {
    const { kernel, points, shares, trend, ends } = system;
    const solve = (factor: KernelFactor, discrepancy: number, known?: HeldOut) => {
      const projection = projector(factor, system);
      const heldOut = known ?? heldOutOf(factor, projection, system);
      const { weights, variance } = weightsOf(factor, projection, system);
      const { coefficients, rest } = projection.split(factor.solve(values));
      const alpha = factor.solveTransposed(rest);
      return {
        estimates: combineRows(weights, values),
        weights,
        residuals: residualsOf(alpha, heldOut, ends),
        coefficients: stackRows([alpha, coefficients]),
        posterior: { variance, amplitudes: scaled(columnSquares(rest), 1 / (points.rows - trend.columns)) },
        discrepancy,
        memo: memo === true ? { triangle: factor.save(), heldOut, discrepancy } : undefined,
      };
    };
    if (memo && memo !== true) {
      return withSavedFactor(memo.triangle, points.rows, (factor) => solve(factor, memo.discrepancy, memo.heldOut));
    }
    const noise = shares.map((share) => penalty / share);
    return withKernelFactor({ kernel, points, noise, weights: shares }, (factor, form) =>
      solve(factor, Math.sqrt(Math.max(0, form))),
    );
  },
};
