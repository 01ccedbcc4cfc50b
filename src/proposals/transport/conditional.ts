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
} from '../../core/matrix.js';
import { runSync } from '../../core/work.js';
import { cholesky, pivotedCholesky, solveCholesky, solveFactored } from '../../linalg/cholesky.js';
import { columnMeans, diagonalOf, shiftColumns, weightedMoments } from '../../linalg/moments.js';
import { columnBasis, weightedSums } from '../../linalg/streamed.js';
import { addInto, dot, effectiveSize, maxOf, product, scaled } from '../../linalg/vectors.js';
import { multiply } from '../../wasm/linalg.js';
import { conditionalLaws, type Features, type Form, withFeatures } from '../../wasm/transport.js';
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
  const sizes = multiply(centred, precision);
  for (let k = 0; k < sizes.data.length; k++) sizes.data[k] = Math.abs(sizes.data[k]);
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

/** Least squares on some `columns`, from a Gram matrix whose last row is the response's. */
function regress(gram: Matrix, columns = indexRange(0, gram.rows - 1)) {
  const count = gram.rows - 1;
  const factor = pivotedCholesky(gram, columns);
  const coefficients = solveFactored(factor, asColumn(rowOf(gram, count).subarray(0, count))).data;
  /** The squares that each coefficient alone saves. */
  const savings = () =>
    diagonalOf(solveFactored(factor, identity(count))).map((variance, j) => coefficients[j] ** 2 / variance);
  return { coefficients, savings };
}

/** Where a flare may level off, in deviations of its driver, as a group's spread does once its data outweigh its prior. */
const KNOTS = Float64Array.of(0, 2);
/** The deviations of the driver over which a knot is smoothed. */
const KNOT_WIDTH = 3;
/** A plain limit. */
const SCORING_STEPS = 5;

/** A normal law for the target given the rest, by reweighted least squares for its mean and scoring for its log spread. */
function fitForm({ points, weights }: Cloud, form: Form, centres: Features, spreads: Features, selects = true) {
  const { target, flare } = form;
  const { rows: n, columns: d } = points;
  const response = columnOf(points, target);
  const rates = new Float64Array(spreads.count);
  const [squares, errors, shares, precisions] = indexRange(0, 4).map(() => new Float64Array(n).fill(1));
  /** Leaves the squared residuals, in units of the spread, in `squares`. */
  const fitMean = (columns?: number[]) => {
    for (let i = 0; i < n; i++) shares[i] = weights[i] * precisions[i];
    const fit = regress(centres.gram(response, shares), columns);
    centres.combine(fit.coefficients, squares);
    for (let i = 0; i < n; i++) squares[i] = precisions[i] * (response[i] - squares[i]) ** 2;
    const variance = dot(weights, squares);
    rates[0] += Math.log(variance) / 2;
    return { ...fit, variance };
  };
  let fit = fitMean();
  for (let step = 0; step < SCORING_STEPS && flare !== undefined; step++) {
    // Midway between Newton's step and Fisher's, it is bounded whether the spread is too small or too large.
    const { variance } = fit;
    for (let i = 0; i < n; i++) {
      errors[i] = (squares[i] - variance) / (squares[i] + variance);
      shares[i] = weights[i] * (squares[i] / variance + 1);
    }
    addInto(rates, regress(spreads.gram(errors, shares)).coefficients);
    spreads.exponentiate(scaled(rates, -2), precisions);
    // A coefficient that is only noise would miss a neck far narrower than any point has yet been in.
    const savings = selects && step === SCORING_STEPS - 1 ? fit.savings() : undefined;
    const least = savings ? (SIGNIFICANT_SQUARE * variance) / effectiveSize(weights) : 0;
    fit = fitMean(
      savings && indexRange(0, centres.count).filter((j) => j === target || j > d || !(savings[j] <= least)),
    );
  }
  return { ...fit, form, rates, likelihood: -dot(weights, spreads.combine(rates, squares)) };
}

function stepOf(form: Form, coefficients: Float64Array, rates: Float64Array): Step {
  return (points, logs, forward) => {
    const { data, columns: d } = points;
    const { means, widths, logWidths } = conditionalLaws(points, form, coefficients, rates);
    for (let i = 0, k = form.target; i < means.length; i++, k += d) {
      data[k] = forward ? (data[k] - means[i]) / widths[i] : means[i] + data[k] * widths[i];
      logs[i] -= logWidths[i];
    }
  };
}

/** A step with every coordinate in its mean. Any `scale` bends that mean and sets its spread. */
export function scaledStep(cloud: Cloud, target: number, scale?: number): Step {
  const form = { target, bend: scale, flare: scale, limit: FLARE_LIMIT, knots: new Float64Array(0), knotWidth: 1 };
  const fit = withFeatures(cloud.points, form, (centres, spreads) => fitForm(cloud, form, centres, spreads, false));
  return stepOf(form, fit.coefficients, fit.rates);
}

/** The step that a lead suggests, with knots if they are worth their parameters by Akaike's criterion. */
export function conditionalStep(cloud: Cloud, { target, bend, ...lead }: Lead): Step {
  const fitWith = (knots: Float64Array, flare?: number, partner?: number) => {
    const form = { target, bend, flare, partner, limit: FLARE_LIMIT, knots, knotWidth: KNOT_WIDTH };
    return withFeatures(cloud.points, form, (centres, spreads) => fitForm(cloud, form, centres, spreads));
  };
  const plain = fitWith(new Float64Array(0), lead.flare);
  const flare = lead.flare ?? bend;
  const savings = plain.savings();
  const others = indexRange(0, cloud.points.columns).filter((j) => j !== target && j !== flare);
  const [partner] = others.sort((a, b) => (savings[b] || 0) - (savings[a] || 0));
  const knotted = fitWith(KNOTS, flare, partner);
  const gain = (knotted.likelihood - plain.likelihood) * effectiveSize(cloud.weights);
  const { form, coefficients, rates } = gain > 3 * KNOTS.length ? knotted : plain;
  return stepOf(form, coefficients, rates);
}
