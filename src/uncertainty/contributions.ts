// What a method must say about its error. `errorBar` turns it into a standard error, and `reachOf` that into an interval.

import type { Draws, Structure } from '../core/draws.js';
import { asColumn } from '../core/matrix.js';
import { transientCopy } from '../core/transient.js';
import { columnMeans } from '../linalg/moments.js';

export interface Contributions {
  /**
   * Each point's estimated share of the error, such as weight × held-out residual. Their sum is taken to vary as the
   * estimate does; the error bar allows for chains, replicates and strata.
   */
  influence: Float64Array;
  /** A standard error that no residual shows, added in quadrature. The folder `allowances` has its formulas. */
  extraError?: number;
  /**
   * The share of `extraError`, in quadrature, that cancels where the residuals of two outputs do. Default 0.
   * Nothing is assumed about how the rest is correlated.
   */
  cancelling?: number;
  /** The terms are held-out residuals of a fit to all the points, so replicates and strata do not make them cancel. */
  isUngrouped?: boolean;
  /** Parameters fitted besides the mean; each costs a degree of freedom. */
  parameters?: number;
  /** The fit was tested in the law's tails, and `extraError` holds what that showed. */
  sawTails?: boolean;
}

/** Turns values into their weighted deviations from `mean`. With equal weights the root is Bessel's correction. */
function weighDeviations(values: Float64Array, weights: Float64Array, mean: number, corrects: boolean): void {
  for (let i = 0, weight = 0, root = 1; i < values.length; i++) {
    if (corrects && weights[i] !== weight) root = Math.sqrt(Math.max(1 - weights[i], Number.EPSILON));
    weight = weights[i];
    values[i] = (weight * (values[i] - mean)) / root;
  }
}

export function plainMean(
  values: Float64Array,
  draws: Structure & Pick<Draws, 'weights'>,
  weights = draws.weights,
): Contributions & { value: number } {
  const value = columnMeans(asColumn(values), weights)[0];
  const influence = transientCopy(values);
  // Groups of points get their correction from the error bar.
  weighDeviations(influence, weights, value, !(draws.replicates ?? draws.strata ?? draws.grid));
  return { value, influence };
}
