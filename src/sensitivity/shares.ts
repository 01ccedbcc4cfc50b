// From estimates of variances to indices with intervals.
//
// With f = p + r for an expansion p, an effect's variance is that of p's part, plus twice the mean of that part times r,
// plus the same effect's variance in r. The first is exact, and the second needs no pairs of points (Klein, Lagnoux, Rochet
// and Nguyen, 2024). The third is at most the mean square of r.
import { asColumn, joinVectors } from '../core/matrix.js';
import type { Estimate, Notes } from '../core/result.js';
import { plus, product, scaled, shifted, sum } from '../linalg/vectors.js';
import { normalQuantile } from '../random/special.js';
import { ascendingRows } from '../spatial/sites.js';
import { type ErrorBar, reachOf } from '../uncertainty/error-bar.js';
import { type Effect, type IndexKind, VARYING } from './expansion.js';
import type { Fold } from './fit.js';

/** The index of one input. */
export interface Share {
  value: number;
  bar: ErrorBar;
  /** How far what no residual shows may move it either way. */
  doubt: number;
  /** The share of the variance that no fit explains, and that may all be this index's. */
  unplaced?: number;
}

/** All that is known of one output. */
export interface Analysis extends Notes {
  method: string;
  residuals: Float64Array;
  shareOf(kind: IndexKind, input: number): Share;
}

export const meanOf = (values: Float64Array) => sum(values) / values.length;

/** For each row of the folds: the variance of the effect in its expansion, and twice that effect times its residual. */
export function termsOf(folds: Fold[], effect: Effect): { exact: Float64Array; crossed: Float64Array } {
  const parts = folds.map(({ expansion }) => expansion.part(effect));
  return {
    exact: joinVectors(folds.map(({ residuals }, f) => new Float64Array(residuals.length).fill(parts[f].meanSquare))),
    crossed: joinVectors(folds.map(({ inputs, residuals }, f) => scaled(product(parts[f].at(inputs), residuals), 2))),
  };
}

/** The same for the whole variance, with the residuals about their mean and their squares. */
export function varianceTermsOf(folds: Fold[]) {
  const residuals = joinVectors(folds.map((fold) => shifted(fold.residuals, -meanOf(fold.residuals))));
  return { ...termsOf(folds, VARYING), residuals, squares: product(residuals, residuals) };
}

/** Each term's contribution to the error of `share`, the ratio of the two means, by the delta method. */
export function influenceOn(share: number, terms: Float64Array, varianceTerms: Float64Array, variance: number) {
  const excess = plus(terms, varianceTerms, -share);
  return scaled(shifted(excess, -meanOf(excess)), 1 / (variance * terms.length));
}

/** Each residual times the next along one input. Their mean is the variance of that input's effect (Gamboa and others, 2022). */
export function neighborProducts(residuals: Float64Array, along: Float64Array): Float64Array {
  const order = ascendingRows(asColumn(along));
  const products = new Float64Array(order.length);
  for (let i = 1; i < order.length; i++) products[order[i]] = residuals[order[i]] * residuals[order[i - 1]];
  return products;
}

export const confined = (value: number) => Math.min(1, Math.max(0, value));

/** Sums of squares carry the rounding of their many terms. */
const ROUNDING = 64 * Number.EPSILON;

export function estimateOf(
  { value, bar, doubt, unplaced = 0 }: Share,
  level: number,
): Pick<Estimate, 'value' | 'stdError' | 'interval'> {
  const error = bar.stdError + ROUNDING;
  const [below, above] = reachOf(bar, level).map((reach) => Math.hypot(reach * error, doubt));
  // A bound counts as the reach of a 95% interval. Nothing between 0 and 1 has a deviation above a half.
  const stdError = Math.min(0.5, Math.hypot(error, Math.hypot(doubt, unplaced) / normalQuantile(0.975)));
  return { value, stdError, interval: [confined(value - below), confined(value + above + unplaced)] };
}
