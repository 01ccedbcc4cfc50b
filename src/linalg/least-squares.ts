import { LowvarError } from '../core/errors.js';
import {
  isVector,
  type MatrixInput,
  readMatrix,
  readRawMatrix,
  readVector,
  requireFinite,
  requireSame,
  type TableInput,
} from '../core/input/arrays.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { type Matrix, rowOf } from '../core/matrix.js';
import { runSync, type Work } from '../core/work.js';
import { pivotedCholesky, solveFactored } from './cholesky.js';
import { columnScales, diagonalOf } from './moments.js';
import { columnBasis, weightedSums } from './streamed.js';
import { addInto, maxOf, scaled, unitScale } from './vectors.js';

export interface LeastSquaresFit<Coefficients> {
  /** One for each column of the design; a column that the others span gets 0. */
  coefficients: Coefficients;
  rank: number;
}

/** If the other columns leave this share of each one's square unexplained, refining would gain about a digit of sixteen. */
const WELL_SEPARATED = 0.1;

function readWeights(input: unknown, rows: number): Float64Array {
  if (input === undefined) return new Float64Array(rows).fill(1);
  const weights = readVector(input, 'weights');
  requireSame(weights.length, rows, `weights has ${weights.length} entries`, `design has ${rows} rows`);
  const negative = weights.findIndex((weight) => weight < 0);
  if (negative >= 0) {
    throw new LowvarError(
      'INVALID_INPUT',
      `weights has ${weights[negative]} at row ${negative}; none may be negative.`,
    );
  }
  if (maxOf(weights) === 0) throw new LowvarError('ZERO_WEIGHTS', 'All weights are zero, so there is nothing to fit.');
  return scaled(weights, unitScale(maxOf(weights)));
}

/** The first column that holds one non-zero number throughout, or −1. */
function findIntercept({ data, rows, columns }: Matrix): number {
  for (let j = 0; j < columns; j++) {
    let i = 1;
    while (i < rows && data[i * columns + j] === data[j]) i++;
    if (i === rows && data[j] !== 0) return j;
  }
  return -1;
}

function* fit(design: Matrix, response: Matrix, weights: Float64Array): Work<LeastSquaresFit<Matrix>> {
  // With an intercept the other columns can be centred, which keeps a column like "year" apart from the constant.
  const intercept = findIntercept(design);
  const anchor = rowOf(design, weights.indexOf(maxOf(weights)));
  const shifts = anchor.map((value, j) => (intercept < 0 || j === intercept ? 0 : value));
  let scales: Float64Array = new Float64Array(design.columns).fill(1);
  let basis = columnBasis(design, { shifts });
  let sums = yield* weightedSums(basis, weights, { response, gram: true });
  // Bad or extreme entries show on the diagonal, which spares ordinary input a pass of its own.
  if (!diagonalOf(sums.gram).every((square) => square > 1e-200 && square < 1e200)) {
    scales = columnScales(requireFinite(design, 'design'), shifts);
    basis = columnBasis(design, { shifts, scales });
    sums = yield* weightedSums(basis, weights, { response, gram: true });
  }

  const factor = pivotedCholesky(sums.gram);
  const coefficients = solveFactored(factor, sums.cross);
  const squares = diagonalOf(sums.gram);
  if (diagonalOf(factor.lower).some((pivot, i) => pivot ** 2 < WELL_SEPARATED * squares[factor.order[i]])) {
    const { cross: defect } = yield* weightedSums(basis, weights, { response, coefficients });
    addInto(coefficients.data, solveFactored(factor, defect).data);
  }

  const { data, columns: outputs } = coefficients;
  for (let i = 0; i < data.length; i++) data[i] *= scales[Math.floor(i / outputs)];
  for (let i = 0; intercept >= 0 && i < data.length; i++) {
    data[intercept * outputs + (i % outputs)] -= (data[i] * shifts[Math.floor(i / outputs)]) / anchor[intercept];
  }
  return { coefficients, rank: factor.order.length };
}

/**
 * Minimises Σ weights[i] · (response[i] − design[i] · coefficients)². No intercept is added. A response with k columns
 * gives k columns of coefficients from one factorisation.
 */
export function weightedLeastSquares(
  design: MatrixInput,
  response: ArrayLike<number>,
  weights?: ArrayLike<number>,
): LeastSquaresFit<Float64Array>;
export function weightedLeastSquares(
  design: MatrixInput,
  response: TableInput,
  weights?: ArrayLike<number>,
): LeastSquaresFit<Matrix>;
export function weightedLeastSquares(
  design: MatrixInput,
  response: MatrixInput,
  weights?: ArrayLike<number>,
): LeastSquaresFit<Float64Array | Matrix> {
  const features = readRawMatrix(design, 'design');
  const targets = readMatrix(response, 'response');
  requireSame(targets.rows, features.rows, `response has ${targets.rows} rows`, `design has ${features.rows}`);
  checkLimit('The number of columns in design', features.columns, LIMITS.controls, 'Use fewer.');
  const { coefficients, rank } = runSync(fit(features, targets, readWeights(weights, features.rows)));
  return { coefficients: isVector(response) ? coefficients.data : coefficients, rank };
}
