// What a method must say about its error. `errorBar` turns it into a standard error, and `reachOf` that into an interval.

import type { Draws, Structure } from '../core/draws.js';
import { asColumn } from '../core/matrix.js';
import { transient } from '../core/transient.js';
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
  /** Parameters fitted besides the mean; each costs a degree of freedom. */
  parameters?: number;
  /** The fit was tested in the law's tails, and `extraError` holds what that showed. */
  sawTails?: boolean;
}

export function plainMean(
  values: Float64Array,
  draws: Structure & Pick<Draws, 'weights'>,
  weights = draws.weights,
): Contributions & { value: number } {
  const [value] = columnMeans(asColumn(values), weights);
  const influence = transient(values.length);
  // With equal weights the root is Bessel's correction. Groups of points get theirs from the error bar.
  const grouped = draws.replicates ?? draws.strata ?? draws.grid;
  for (let i = 0, weight = 0, root = 1; i < values.length; i++) {
    if (!grouped && weights[i] !== weight) root = Math.sqrt(Math.max(1 - weights[i], Number.EPSILON));
    weight = weights[i];
    influence[i] = (weight * (values[i] - value)) / root;
  }
  return { value, influence };
}
