// What the regression models share: reading the data, and joining a likelihood to a prior.

import { type MatrixInput, readMatrix, readVector, requireSame } from '../core/input/arrays.js';
import { type Checked, required } from '../core/input/options.js';
import type { Interval } from '../core/law.js';
import { joinVectors, type Matrix } from '../core/matrix.js';
import { independentLaw } from '../distributions/independent.js';
import { type DensityLaw, densityOf } from '../distributions/pointwise.js';
import { readTarget } from '../distributions/read-law.js';
import { gradientsWhere } from '../distributions/support.js';
import type { Density, Distribution } from '../distributions/types.js';
import { addInto } from '../linalg/vectors.js';

export interface RegressionOptions {
  /** One row for each observation. No intercept is added: for one, include a column of ones. */
  features: MatrixInput;
  response: ArrayLike<number>;
  /** Of the coefficients. One of a single dimension applies to each of them independently. */
  prior: Distribution;
}

/** A target whose density is prior × likelihood with all their constants, so that its integral is the evidence. */
export interface Posterior extends Density {
  dimension: number;
  start: number[];
  support: Interval[];
}

export type Likelihood = Pick<DensityLaw, 'logDensities' | 'gradients' | 'logDensitiesAndGradients'>;

export const REGRESSION_CHECKS = { features: readMatrix, response: readVector, prior: readTarget };

export function readRegression(read: Checked<typeof REGRESSION_CHECKS>, owner: string) {
  const features = required(read.features, `${owner}.features`);
  const response = required(read.response, `${owner}.response`);
  const { rows, columns } = features;
  requireSame(response.length, rows, `${owner}.response has ${response.length} entries`, `features has ${rows} rows`);
  const given = required(read.prior, `${owner}.prior`);
  const prior = given.dimension === 1 ? (independentLaw(new Array(columns).fill(given)) as DensityLaw) : given;
  const got = `${owner}.prior has dimension ${prior.dimension}`;
  requireSame(prior.dimension, columns, got, `features has ${columns} columns`);
  return { features, response, prior };
}

/** It starts from `guess` or from the prior's own start, whichever is the more probable. */
export function posterior(prior: DensityLaw, likelihood: Likelihood, guess: Float64Array): Posterior {
  const { dimension, support } = prior;
  const logDensities = (points: Matrix) => {
    const logs = likelihood.logDensities(points);
    addInto(logs, prior.logDensities(points));
    return logs;
  };
  const gradients = (points: Matrix) => {
    const slopes = likelihood.gradients(points);
    addInto(slopes.data, prior.gradients(points).data);
    return slopes;
  };
  const together = likelihood.logDensitiesAndGradients;
  const logDensitiesAndGradients =
    together &&
    ((points: Matrix) => {
      const both = together(points);
      const logs = prior.logDensities(points);
      addInto(both.values, logs);
      // A prior has a gradient only where it has mass.
      const slopes = gradientsWhere(points, logs, prior.gradients);
      addInto(both.gradients.data, slopes.data);
      return both;
    });
  const starts = [guess, prior.start ?? guess];
  const logs = logDensities({ data: joinVectors(starts), rows: 2, columns: dimension });
  // On the edge of a bounded prior the density may be infinite, or have no gradient.
  const inside = support.every(([low, high], j) => guess[j] > low && guess[j] < high);
  return {
    dimension,
    start: Array.from(starts[inside && logs[0] > logs[1] ? 0 : 1]),
    support: support.map(([low, high]) => [low, high]),
    ...densityOf({ dimension, support, normalized: false, logDensities, gradients, logDensitiesAndGradients }),
  };
}
