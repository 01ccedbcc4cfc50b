// The coordinates in which a Stein kernel measures distance. `weights` cover the first rows, those that are fitted.

import type { SteinInputs } from '../../core/draws.js';
import { joinColumns, type Matrix, rowRange, transpose } from '../../core/matrix.js';
import { cholesky } from '../../linalg/cholesky.js';
import { columnSpreads, shiftColumns, weightedMoments } from '../../linalg/moments.js';
import { effectiveSize, norm } from '../../linalg/vectors.js';
import { multiply, solveLower } from '../../wasm/linalg.js';
import type { Space } from './space.js';

type Geometry = Pick<Space, 'states' | 'centre' | 'spread'>;

/** With fewer points for each coordinate, sample correlations are mostly noise. */
const POINTS_TO_DECORRELATE = 10;

function flooredSpreads(points: Matrix, weights: Float64Array) {
  // The floor gives every axis some spread even when one point holds all the weight.
  const floored = weights.map((weight) => weight + 1e-12 / weights.length);
  return columnSpreads(rowRange(points, 0, weights.length), floored);
}

export function asGiven({ points, gradients }: SteinInputs, weights: Float64Array): Geometry {
  const { means, deviations } = flooredSpreads(points, weights);
  return { states: joinColumns([points, gradients]), centre: means, spread: norm(deviations) || 1 };
}

/** A radial kernel suits a round cloud. With correlations L · Lᵀ, the points go to L⁻¹x and so the gradients to Lᵀs. */
export function standardized(inputs: SteinInputs, weights: Float64Array): Geometry {
  const { means, deviations } = flooredSpreads(inputs.points, weights);
  const centre = new Float64Array(means.length);
  const units = deviations.map((deviation) => deviation || 1);
  const inverses = units.map((unit) => 1 / unit);
  const points = shiftColumns(inputs.points, means, inverses);
  const gradients = shiftColumns(inputs.gradients, centre, units);
  const enough = effectiveSize(weights) >= POINTS_TO_DECORRELATE * centre.length - 0.5;
  const lower = enough && cholesky(weightedMoments(rowRange(points, 0, weights.length), weights).covariance);
  const blocks = lower
    ? [transpose(solveLower(lower, transpose(points))), multiply(gradients, lower)]
    : [points, gradients];
  return { states: joinColumns(blocks), centre, spread: Math.sqrt(centre.length) };
}
