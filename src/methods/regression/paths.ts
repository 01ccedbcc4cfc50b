// Penalised fits from a Gram matrix, from the heaviest penalty to the lightest. Feature 0, the constant, is never penalised.

import { asColumn, columnOf, type Matrix, rowOf, zeros } from '../../core/matrix.js';
import { cholesky, pivotedCholesky, solveCholesky, solveFactored } from '../../linalg/cholesky.js';
import { dot, maxAbs } from '../../linalg/vectors.js';
import { walkLassoPaths } from '../../wasm/lasso.js';
import type { Sums } from '../../wasm/least-squares.js';

/** Receives the coefficients of one integrand at one step, and says whether to go on with that integrand. */
export type Visit = (output: number, step: number, coefficients: Float64Array) => boolean;

export interface Path {
  steps: number;
  /** The penalty at a step, on the scale of standardised controls. The lasso's is relative to the one that selects none. */
  strength(step: number): number;
  walk(sums: Sums, visit: Visit): void;
}

/** The same problem in centred controls of unit variance, without the constant. Constant controls become zero. */
function standardized({ gram, cross }: Sums) {
  const size = gram.rows - 1;
  const total = gram.data[0];
  const means = rowOf(gram, 0)
    .map((entry) => entry / total)
    .subarray(1);
  const scales = means.map((mean, j) => {
    const square = gram.data[(j + 1) * (size + 2)] / total;
    return square - mean * mean > 1e-12 * square ? 1 / Math.sqrt(square - mean * mean) : 0;
  });
  const correlations = zeros(size, size);
  const covariances = zeros(size, cross.columns);
  for (let i = 0; i < size; i++) {
    const row = rowOf(gram, i + 1);
    for (let j = 0; j < size; j++) {
      correlations.data[i * size + j] = (row[j + 1] / total - means[i] * means[j]) * scales[i] * scales[j];
    }
    rowOf(covariances, i).set(
      rowOf(cross, i + 1).map((entry, j) => ((entry - means[i] * cross.data[j]) / total) * scales[i]),
    );
  }
  return { correlations, covariances, means, scales };
}

const LASSO_STEPS = 32;
const lassoStrength = (step: number) => 0.65 ** step;

/** The lasso selects; least squares on at most `mostSelected` controls then undoes its shrinkage. */
export function lassoPath(whole: Sums, mostSelected: number): Path {
  const { covariances } = standardized(whole);
  const penalties = Array.from({ length: covariances.columns }, (_, output) => {
    const heaviest = maxAbs(columnOf(covariances, output));
    return Array.from({ length: LASSO_STEPS }, (_, step) => heaviest * lassoStrength(step));
  });
  return {
    steps: LASSO_STEPS,
    strength: lassoStrength,
    walk(sums, visit) {
      const { correlations, covariances } = standardized(sums);
      walkLassoPaths(correlations, covariances, penalties, (output, step, beta) => {
        const selected = [0];
        for (let j = 0; step > 0 && j < beta.length; j++) if (beta[j] !== 0) selected.push(j + 1);
        if (selected.length - 1 > mostSelected) return false;
        const refit = solveFactored(pivotedCholesky(sums.gram, selected), asColumn(columnOf(sums.cross, output)));
        return visit(output, step, refit.data);
      });
    },
  };
}

const RIDGE_STRENGTHS = [1e4, 10, 1, 0.1, 0.01, 1e-3, 1e-4, 1e-6, 1e-9];

function withRidge(correlations: Matrix, strength: number): Matrix {
  const data = correlations.data.slice();
  for (let j = 0; j < data.length; j += correlations.columns + 1) data[j] += strength;
  return { ...correlations, data };
}

export const ridgePath: Path = {
  steps: RIDGE_STRENGTHS.length,
  strength: (step) => RIDGE_STRENGTHS[step],
  walk(sums, visit) {
    const { correlations, covariances, means, scales } = standardized(sums);
    let open = Array.from({ length: covariances.columns }, (_, output) => output);
    for (let step = 0; step < RIDGE_STRENGTHS.length && open.length > 0; step++) {
      const lower = cholesky(withRidge(correlations, RIDGE_STRENGTHS[step]));
      if (!lower) return;
      const solution = solveCholesky(lower, covariances);
      open = open.filter((output) => {
        const slopes = columnOf(solution, output).map((slope, j) => slope * scales[j]);
        const intercept = sums.cross.data[output] / sums.gram.data[0] - dot(slopes, means);
        return visit(output, step, Float64Array.of(intercept, ...slopes));
      });
    }
  },
};
