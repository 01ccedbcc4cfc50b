// Regression control variates: the estimate is the intercept of a weighted least-squares fit of the integrand on
// controls of mean zero. With importance weights this is AISCV (Leluc, Portier, Segers and Zhuman, 2022).

import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import {
  asColumn,
  columnOf,
  difference,
  joinColumns,
  type Matrix,
  rowOf,
  selectEntries,
  zeros,
} from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { DEPENDENCE_TOLERANCE, pivotedCholesky, solveFactored } from '../../linalg/cholesky.js';
import { diagonalOf, type Response, standardizeResponse } from '../../linalg/moments.js';
import { type Basis, predict, type SumsOptions, weightedSums } from '../../linalg/streamed.js';
import { dot, maxOf, product, scaled } from '../../linalg/vectors.js';
import { sharedBias } from '../../uncertainty/allowances/jackknife.js';
import type { Sums } from '../../wasm/least-squares.js';
import { type Factor, solveLower, solveTransposed } from '../../wasm/linalg.js';
import { FEWEST_POINTS_TO_VALIDATE, isGridWithTails } from '../folds.js';
import type { Outcome, Rule } from '../method.js';
import { type Fold, heldOutFit, sumsByFold } from './held-out.js';
import { predictWithLeverages } from './leverages.js';

/** Feature 0 of `basis` is the constant; the others have mean zero under the target. */
export interface Controls {
  method: string;
  basis: Basis;
  /** The first controls, where they tend to work only all together, which a penalty would not discover. */
  core?: number;
  /** Tests that the controls do have mean zero. */
  review?(gram: Matrix): Work<Warning[]>;
  /** Adds any error in the controls' means, given the coefficient of each feature in the integrand's units. */
  complete?(outcome: Outcome, coefficients: Float64Array): Outcome;
}

/** All that a fit knows before it sees an integrand. */
interface Projection {
  factor: Factor;
  controls: number;
  /** The quadrature weights. */
  weights: Float64Array;
  leverages: Float64Array;
  warnings: Warning[];
}

export function requireFiniteGram(gram: Matrix): void {
  if (diagonalOf(gram).every(Number.isFinite)) return;
  throw new LowvarError('NOT_FINITE', 'The controls overflow at some points. Use a lower degree, or rescale them.');
}

/** Factors the Gram matrix on the controls and then the constant, which must survive. */
export function factorWithConstant(gram: Matrix): Factor {
  requireFiniteGram(gram);
  const { lower, order } = pivotedCholesky(
    gram,
    new Int32Array(gram.rows - 1).map((_, j) => j + 1),
  );
  const along = solveLower(lower, asColumn(selectEntries(rowOf(gram, 0), order)));
  const explained = along.data;
  const rest = gram.data[0] - dot(explained, explained);
  // Where the constant is a small difference of large controls, their rounding is all that is left of it.
  const slopes = solveTransposed(lower, along).data;
  const rounding = 30 * Number.EPSILON * dot(product(slopes, slopes), selectEntries(diagonalOf(gram), order));
  if (!(rest > DEPENDENCE_TOLERANCE * gram.data[0] + rounding)) {
    throw new LowvarError(
      'UNDEFINED_ESTIMATE',
      'The estimate is undefined: a combination of the controls is a non-zero constant at every point that has weight. Check their means, or use fewer controls or more points.',
    );
  }
  const rank = order.length;
  const extended = zeros(rank + 1, rank + 1);
  for (let i = 0; i < rank; i++) rowOf(extended, i).set(rowOf(lower, i));
  rowOf(extended, rank).set([...explained, Math.sqrt(rest)]);
  return { lower: extended, order: Int32Array.of(...order, 0) };
}

export function unitVector(size: number): Matrix {
  const vector = zeros(size, 1);
  vector.data[0] = 1;
  return vector;
}

/** One pass gives the weights, the leverages and, in columns 1 onwards, the fitted values. */
function* project({ basis, review }: Controls, draws: Draws, { gram, cross }: Sums) {
  const factor = factorWithConstant(gram);
  const coefficients = solveFactored(factor, cross);
  const dual = solveFactored(factor, unitVector(gram.rows));
  const { fitted, leverages } = yield* predictWithLeverages(
    basis,
    joinColumns([dual, coefficients]),
    factor,
    draws.weights,
  );
  const projection: Projection = {
    factor,
    controls: gram.rows - 1,
    weights: product(draws.weights, columnOf(fitted, 0)),
    leverages,
    warnings: review ? yield* review(gram) : [],
  };
  return { projection, coefficients, fitted };
}

/** `fitted` ends with a column for each integrand. */
export function residualsOf({ matrix, scales }: Response, fitted: Matrix, j: number): Float64Array {
  const residuals = columnOf(fitted, fitted.columns - matrix.columns + j);
  for (let i = 0; i < residuals.length; i++) {
    residuals[i] = (matrix.data[i * matrix.columns + j] - residuals[i]) / scales[j];
  }
  return residuals;
}

/** The jackknife: the change in the estimate from leaving out each point. */
function leaveOneOut({ weights, leverages }: Projection, residuals: Float64Array): Float64Array {
  for (let i = 0; i < weights.length; i++) residuals[i] *= weights[i] / Math.max(1 - leverages[i], 1e-6);
  return residuals;
}

/** Residuals of the fitted points understate the error, and held-out ones overstate it, though by less for a flexible fit. */
function leaveRunsOut({ weights }: Projection, residuals: Float64Array, heldOut: Float64Array): Float64Array {
  return heldOut.map((residual, i) => (weights[i] * (3 * residual + residuals[i])) / 4);
}

interface LeastSquaresFit {
  projection: Projection;
  coefficients: Matrix;
  fitted: Matrix;
  /** For chains, predictions from other runs of the chain. */
  heldOut?: Matrix;
}

function outcomes({ method, complete }: Controls, response: Response, fit: LeastSquaresFit, draws: Draws): Outcome[] {
  const { projection, coefficients, fitted, heldOut } = fit;
  const { weights, leverages, factor, controls, warnings } = projection;
  const parameters = factor.order.length - 1;
  const diagnostics = {
    controls: parameters,
    droppedControls: controls - parameters,
    maxLeverage: Math.min(1, maxOf(leverages)),
  };
  return Array.from(response.means, (mean, j) => {
    const residuals = residualsOf(response, fitted, j);
    // The weighted residuals sum to zero but for rounding, so adding them is a step of iterative refinement.
    const value = mean + coefficients.data[j] / response.scales[j] + dot(weights, residuals);
    const influence = heldOut
      ? leaveRunsOut(projection, residuals, residualsOf(response, heldOut, j))
      : leaveOneOut(projection, residuals);
    const outcome = {
      method,
      value,
      influence,
      extraError: sharedBias(influence, draws),
      parameters,
      diagnostics,
      warnings,
    };
    return complete?.(outcome, scaled(columnOf(coefficients, j), 1 / response.scales[j])) ?? outcome;
  });
}

/**
 * A state of a chain has neighbours so like it that leaving it out alone hides overfitting, and so has an
 * antithetic point, or one on the rim of a grid. There whole runs, replicates or shells are left out, and the sums are kept by fold.
 */
function* gather(basis: Basis, draws: Draws, options: SumsOptions): Work<{ whole: Sums; folds: Fold[] }> {
  const isPaired = draws.replicates && !draws.nets && !draws.weighted;
  if ((draws.chains || isPaired || isGridWithTails(draws)) && draws.n >= FEWEST_POINTS_TO_VALIDATE)
    return yield* sumsByFold(basis, draws, options);
  return { whole: yield* weightedSums(basis, draws.weights, options), folds: [] };
}

function factorsWithout(whole: Sums, folds: Fold[]): Factor[] {
  return folds.map(({ held }) => pivotedCholesky(difference(whole.gram, held.gram)));
}

function* predictRuns(whole: Sums, folds: Fold[], factors: Factor[]): Work<Matrix | undefined> {
  const coefficients = folds.map(({ held }, f) => solveFactored(factors[f], difference(whole.cross, held.cross)));
  return folds.length > 0 ? yield* heldOutFit(folds, coefficients) : undefined;
}

/** The paper's Algorithm 1: regress the integrands, in two passes over the points. */
export function* directFit(controls: Controls, draws: Draws, values: Matrix): Work<Outcome[]> {
  const response = standardizeResponse(values, draws.weights);
  const { whole, folds } = yield* gather(controls.basis, draws, { response: response.matrix, gram: true });
  const fit = yield* project(controls, draws, whole);
  const heldOut = yield* predictRuns(whole, folds, factorsWithout(whole, folds));
  return outcomes(controls, response, { ...fit, heldOut }, draws);
}

/** The paper's Algorithm 2: weights from one regression that serves every integrand. */
export function* regressionRule(controls: Controls, draws: Draws): Work<Rule> {
  const { basis } = controls;
  const grams = yield* gather(basis, draws, { gram: true });
  const { projection, fitted } = yield* project(controls, draws, grams.whole);
  const { factor } = projection;
  const factors = factorsWithout(grams.whole, grams.folds);

  // The weights should integrate the constant to 1 and each control to 0. Refine once on what is left over.
  const { cross: integrals } = yield* weightedSums(basis, draws.weights, { response: fitted });
  const defect = asColumn(integrals.data.map((integral, j) => (j === 0 ? 1 : 0) - integral));
  const { fitted: correction } = yield* predict(basis, solveFactored(factor, defect));
  projection.weights = projection.weights.map((weight, i) => weight + draws.weights[i] * correction.data[i]);

  return {
    weights: projection.weights,
    *apply(values) {
      const response = standardizeResponse(values, draws.weights);
      const { whole, folds } = yield* gather(basis, draws, { response: response.matrix });
      const coefficients = solveFactored(factor, whole.cross);
      const { fitted } = yield* predict(basis, coefficients);
      const heldOut = yield* predictRuns(whole, folds, factors);
      return outcomes(controls, response, { projection, coefficients, fitted, heldOut }, draws);
    },
  };
}
