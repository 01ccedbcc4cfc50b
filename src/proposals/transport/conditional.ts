// Steps that straighten one coordinate given the others: its mean may bend with the square of one (a banana), and its
// spread may grow exponentially with one (a funnel).
import {
  asColumn,
  columnOf,
  identity,
  indexRange,
  isAllFinite,
  joinColumns,
  type Matrix,
  rowOf,
  selectColumns,
  selectRows,
  transpose,
  zeros,
} from '../../core/matrix.js';
import { runSync } from '../../core/work.js';
import { cholesky, pivotedCholesky, solveCholesky, solveFactored } from '../../linalg/cholesky.js';
import { columnMeans, diagonalOf, shiftColumns, weightedMoments } from '../../linalg/moments.js';
import { columnBasis, weightedSums } from '../../linalg/streamed.js';
import { addInto, dot, effectiveSize, maxOf, product, scaled } from '../../linalg/vectors.js';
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
/** A coefficient is kept if it is four standard errors from zero. */
const SIGNIFICANT_SQUARE = 16;

const limited = (y: number) => Math.max(-FLARE_LIMIT, Math.min(FLARE_LIMIT, y));
const squared = (matrix: Matrix): Matrix => ({ ...matrix, data: product(matrix.data, matrix.data) });

/** For each coordinate, the other two that explain the most, where they are expected to gain more than `least`. */
export function findLeads({ points, weights }: Cloud, least: number): Lead[] {
  const d = points.columns;
  const [linear, squares] = [indexRange(0, d), indexRange(d, d)];
  const { mean, covariance } = weightedMoments(joinColumns([points, squared(points)]), weights);
  const block = (rows: number[], columns: number[]) => selectColumns(selectRows(covariance, rows), columns);
  const lower = isAllFinite(covariance.data) && cholesky(block(linear, linear));
  if (!lower) return [];
  const precision = solveCholesky(lower, identity(d));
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

/** Least squares on some `columns`. `explained` is what each alone saves, as a share of the squares that remain. */
function regress(design: Matrix, response: Float64Array, weights: Float64Array, columns?: number[]) {
  const { gram, cross } = runSync(
    weightedSums(columnBasis(design), weights, { gram: true, response: asColumn(response) }),
  );
  const factor = pivotedCholesky(gram, columns);
  const solution = solveFactored(factor, cross);
  const residuals = multiply(design, solution).data.map((fit, i) => response[i] - fit);
  const remaining = dot(weights, product(residuals, residuals));
  const variances = diagonalOf(solveFactored(factor, identity(gram.rows)));
  const explained = solution.data.map((coefficient, j) => coefficient ** 2 / (variances[j] * remaining));
  return { coefficients: solution.data, residuals, explained };
}

/** Where a flare may level off, in deviations of its driver, as a group's spread does once its data outweigh its prior. */
const KNOTS = [0, 2];
/** The deviations of the driver over which a knot is smoothed. */
const KNOT_WIDTH = 3;
/** A plain limit. */
const SCORING_STEPS = 5;

interface Form extends Lead {
  knots: number[];
  /** The coordinate whose pull on the mean changes at the knots. */
  partner?: number;
}

/** The columns that a step's mean and log spread are linear in. */
function featuresOf({ data, rows, columns: d }: Matrix, { target, bend, flare, knots, partner }: Form) {
  const [centres, spreads] = [zeros(rows, d + 1 + 2 * knots.length), zeros(rows, 2 + knots.length)];
  for (let i = 0, c = 0, s = 0; i < rows; i++) {
    const row = i * d;
    // The target's own column makes way for the intercept.
    for (let j = 0; j < d; j++) centres.data[c++] = j === target ? 1 : data[row + j];
    centres.data[c++] = bend === undefined ? 0 : data[row + bend] ** 2;
    const driver = flare === undefined ? 0 : limited(data[row + flare]);
    spreads.data[s++] = 1;
    spreads.data[s++] = driver;
    for (const knot of knots) {
      // A smooth step and a smooth hinge. Away from the knot they are exactly linear, so their noise stays out of a neck.
      const way = Math.max(0, Math.min(1, (driver - knot) / KNOT_WIDTH + 0.5));
      const rise = way * way * (3 - 2 * way);
      spreads.data[s++] = Math.max(0, driver - knot - KNOT_WIDTH / 2) + (KNOT_WIDTH * way * way) / 2;
      centres.data[c++] = rise;
      centres.data[c++] = partner === undefined ? 0 : data[row + partner] * rise;
    }
  }
  return { centres, spreads };
}

/** A normal law for the target given the rest, by reweighted least squares for its mean and scoring for its log spread. */
function fitForm({ points, weights }: Cloud, form: Form) {
  const { target, flare } = form;
  const d = points.columns;
  const response = columnOf(points, target);
  const { centres, spreads } = featuresOf(points, form);
  const rates = new Float64Array(spreads.columns);
  const logSpreads = () => multiply(spreads, asColumn(rates)).data;
  let fit = regress(centres, response, weights);
  let precisions: Float64Array = weights.map(() => 1);
  /** Fits the constant of the spread, and returns the squared residuals in units of the spread. */
  const rescale = () => {
    const squares = product(precisions, product(fit.residuals, fit.residuals));
    const variance = dot(weights, squares);
    rates[0] += Math.log(variance) / 2;
    return scaled(squares, 1 / variance);
  };
  for (let step = 0; step < SCORING_STEPS && flare !== undefined; step++) {
    // Midway between Newton's step and Fisher's, it is bounded whether the spread is too small or too large.
    const squares = rescale();
    const errors = squares.map((square) => (square - 1) / (square + 1));
    const shares = weights.map((weight, i) => weight * (squares[i] + 1));
    addInto(rates, regress(spreads, errors, shares).coefficients);
    precisions = logSpreads().map((log) => Math.exp(-2 * log));
    // A coefficient that is only noise would miss a neck far narrower than any point has yet been in.
    const least = step === SCORING_STEPS - 1 ? SIGNIFICANT_SQUARE / effectiveSize(weights) : -1;
    const kept = indexRange(0, centres.columns).filter((j) => j === target || j > d || !(fit.explained[j] <= least));
    fit = regress(centres, response, product(weights, precisions), kept);
  }
  rescale();
  const { coefficients, explained } = fit;
  const step: Step = (given, logs, forward) => {
    const features = featuresOf(given, form);
    const means = multiply(features.centres, asColumn(coefficients)).data;
    const widths = multiply(features.spreads, asColumn(rates)).data;
    for (let i = 0, k = target; i < given.rows; i++, k += d) {
      const [y, log] = [given.data[k], widths[i]];
      given.data[k] = forward ? (y - means[i]) * Math.exp(-log) : means[i] + y * Math.exp(log);
      logs[i] -= log;
    }
  };
  return { step, explained, likelihood: -dot(weights, logSpreads()) };
}

/** The step that a lead suggests, with knots if they are worth their parameters by Akaike's criterion. */
export function conditionalStep(cloud: Cloud, lead: Lead): Step {
  const plain = fitForm(cloud, { ...lead, knots: [] });
  const flare = lead.flare ?? lead.bend;
  const others = indexRange(0, cloud.points.columns).filter((j) => j !== lead.target && j !== flare);
  const [partner] = others.sort((a, b) => (plain.explained[b] || 0) - (plain.explained[a] || 0));
  const knotted = fitForm(cloud, { ...lead, flare, knots: KNOTS, partner });
  const gain = (knotted.likelihood - plain.likelihood) * effectiveSize(cloud.weights);
  return (gain > 3 * KNOTS.length ? knotted : plain).step;
}
