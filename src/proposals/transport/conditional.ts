// Steps that straighten one coordinate given the others: its mean may bend with the square of one (a banana), and its
// spread may grow exponentially with one (a funnel).
import {
  asColumn,
  columnOf,
  diagonalMatrix,
  indexRange,
  joinColumns,
  type Matrix,
  rowOf,
  selectColumns,
  selectRows,
  transpose,
} from '../../core/matrix.js';
import { runSync } from '../../core/work.js';
import { cholesky, pivotedCholesky, solveCholesky, solveFactored } from '../../linalg/cholesky.js';
import { columnMeans, diagonalOf, shiftColumns, weightedMoments } from '../../linalg/moments.js';
import { columnBasis, weightedSums } from '../../linalg/streamed.js';
import { dot, effectiveSize, maxOf, product } from '../../linalg/vectors.js';
import { multiply } from '../../wasm/linalg.js';
import type { Cloud } from '../em.js';
import type { Step } from './map.js';

/** A step worth trying. Gains are in log likelihood for each point. */
export interface Lead {
  target: number;
  /** The coordinate whose square moves the target's mean, and the one that sets its spread. */
  bend?: number;
  flare?: number;
  gain: number;
}

/** Coordinates have unit variance. Past this the spread grows no more, so that far draws do not overflow. */
const FLARE_LIMIT = 6;
/** Of a coefficient over its standard error. */
const SIGNIFICANT_SQUARE = 16;

const limited = (y: number) => Math.max(-FLARE_LIMIT, Math.min(FLARE_LIMIT, y));
const squared = (matrix: Matrix): Matrix => ({ ...matrix, data: product(matrix.data, matrix.data) });

/** For each coordinate, the other two that explain the most, where they are expected to gain more than `least`. */
export function findLeads({ points, weights }: Cloud, least: number): Lead[] {
  const d = points.columns;
  const [linear, squares] = [indexRange(0, d), indexRange(d, d)];
  const { mean, covariance } = weightedMoments(joinColumns([points, squared(points)]), weights);
  const block = (rows: number[], columns: number[]) => selectColumns(selectRows(covariance, rows), columns);
  const lower = covariance.data.every(Number.isFinite) && cholesky(block(linear, linear));
  if (!lower) return [];
  const precision = solveCholesky(lower, diagonalMatrix(new Float64Array(d).fill(1)));
  const cross = block(squares, linear);
  const slopes = multiply(cross, precision);
  const leftOver = diagonalOf(block(squares, squares)).map(
    (variance, k) => variance - dot(rowOf(cross, k), rowOf(slopes, k)),
  );

  // Row j of the precision matrix gives the residual of coordinate j on the others, up to a factor.
  const centred = shiftColumns(points, mean.subarray(0, d));
  const residuals = multiply(centred, precision);
  const sizes = { ...residuals, data: residuals.data.map(Math.abs) };
  const typicalSizes = columnMeans(sizes, weights);
  const trends = transpose(runSync(weightedSums(columnBasis(centred), weights, { response: sizes })).cross);

  const variances = diagonalOf(covariance);
  const leads = linear.map((target): Lead => {
    const best = (gainOf: (k: number) => number) => {
      const gains = linear.map((k) => (k === target ? 0 : gainOf(k) || 0));
      const gain = maxOf(gains);
      return gain > least ? { source: gains.indexOf(gain), gain } : { gain: 0 };
    };
    const own = precision.data[target * (d + 1)];
    const bend = best((k) => Math.log1p(rowOf(slopes, k)[target] ** 2 / (leftOver[k] * own)) / 2);
    const flare = best((k) => (rowOf(trends, target)[k] / typicalSizes[target]) ** 2 / variances[k]);
    return { target, bend: bend.source, flare: flare.source, gain: bend.gain + flare.gain };
  });
  return leads.filter(({ gain }) => gain > 0).sort((a, b) => b.gain - a.gain);
}

/** The likeliest c when residuals have a spread proportional to exp(c · driver). The problem is convex. */
function growthRate(residuals: Float64Array, drivers: Float64Array, weights: Float64Array, guess: number): number {
  const centre = dot(drivers, weights);
  let rate = guess;
  for (let step = 0; step < 4; step++) {
    let [total, first, second] = [0, 0, 0];
    for (let i = 0; i < weights.length; i++) {
      const offset = drivers[i] - centre;
      const term = weights[i] * residuals[i] * residuals[i] * Math.exp(-2 * rate * offset);
      total += term;
      first += term * offset;
      second += term * offset * offset;
    }
    const shift = first / total;
    rate += Math.max(-0.5, Math.min(0.5, shift / (2 * (second / total - shift * shift)))) || 0;
  }
  return rate;
}

/** Least squares on some `columns`. `explained` is what each alone saves, as a share of the squares that remain. */
function regress(design: Matrix, response: Float64Array, weights: Float64Array, columns?: number[]) {
  const { gram, cross } = runSync(
    weightedSums(columnBasis(design), weights, { gram: true, response: asColumn(response) }),
  );
  const factor = pivotedCholesky(gram, columns);
  const solution = solveFactored(factor, cross);
  const residuals = multiply(design, solution).data.map((fit, i) => response[i] - fit);
  const remaining = dot(weights, product(residuals, residuals));
  const variances = diagonalOf(solveFactored(factor, diagonalMatrix(new Float64Array(gram.rows).fill(1))));
  const explained = solution.data.map((coefficient, j) => coefficient ** 2 / (variances[j] * remaining));
  return { coefficients: solution.data, residuals, explained };
}

/** The step that a lead suggests, fitted by reweighted least squares. */
export function conditionalStep({ points, weights }: Cloud, { target, bend, flare }: Lead): Step {
  const d = points.columns;
  const response = columnOf(points, target);
  // The target's own column makes way for the intercept.
  const others = { ...points, data: points.data.map((y, k) => (k % d === target ? 1 : y)) };
  const design = bend === undefined ? others : joinColumns([others, squared(selectColumns(points, [bend]))]);
  const drivers = flare === undefined ? new Float64Array(points.rows) : columnOf(points, flare).map(limited);
  let rate = 0;
  const precisions = () => weights.map((weight, i) => weight * Math.exp(-2 * rate * drivers[i]));
  let { coefficients, residuals } = regress(design, response, weights);
  const refit = (columns?: number[]) => {
    if (flare !== undefined) rate = growthRate(residuals, drivers, weights, rate);
    const fit = regress(design, response, precisions(), columns);
    ({ coefficients, residuals } = fit);
    return fit.explained;
  };
  if (flare !== undefined) {
    refit();
    refit();
    // A coefficient that is only noise would miss a neck far narrower than any point has yet been in.
    const size = effectiveSize(weights);
    const explained = refit();
    refit(indexRange(0, design.columns).filter((j) => j === target || explained[j] * size > SIGNIFICANT_SQUARE));
  }
  const logSpread = Math.log(dot(precisions(), product(residuals, residuals))) / 2;

  return ({ data, rows }, logs, forward) => {
    for (let i = 0, row = 0; i < rows; i++, row += d) {
      let centre = bend === undefined ? 0 : coefficients[d] * data[row + bend] ** 2;
      for (let j = 0; j < d; j++) centre += coefficients[j] * (j === target ? 1 : data[row + j]);
      const log = logSpread + (flare === undefined ? 0 : rate * limited(data[row + flare]));
      const y = data[row + target];
      data[row + target] = forward ? (y - centre) * Math.exp(-log) : centre + y * Math.exp(log);
      logs[i] -= log;
    }
  };
}
