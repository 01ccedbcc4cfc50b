import { positive, readOptions, required } from '../core/input/options.js';
import { asColumn, type Matrix } from '../core/matrix.js';
import { runSync } from '../core/work.js';
import { weightedLeastSquares } from '../linalg/least-squares.js';
import { shiftColumns } from '../linalg/moments.js';
import { columnBasis, weightedSums } from '../linalg/streamed.js';
import { dot, scaled } from '../linalg/vectors.js';
import { multiply } from '../wasm/linalg.js';
import { type Posterior, posterior, REGRESSION_CHECKS, type RegressionOptions, readRegression } from './posterior.js';

export interface LinearRegressionOptions extends RegressionOptions {
  /** The standard deviation of the errors. */
  noise: number;
}

/** The posterior of θ where response = features · θ + normal errors. A call costs O(d²), however many rows there are. */
export function linearRegression(options: LinearRegressionOptions): Posterior {
  const read = readOptions(options, { ...REGRESSION_CHECKS, noise: positive }, 'linearRegression');
  const { features, response, prior } = readRegression(read, 'linearRegression');
  const noise = required(read.noise, 'linearRegression.noise');
  const { rows, columns: d } = features;

  // The log likelihood is a quadratic. Expanded about the least-squares fit, it has no large terms that cancel.
  const { coefficients: fit } = weightedLeastSquares(features, response);
  const residuals = multiply(features, asColumn(fit)).data.map((fitted, i) => response[i] - fitted);
  const precisions = new Float64Array(rows).fill(1 / (noise * noise));
  const sums = weightedSums(columnBasis(features), precisions, { gram: true, response: asColumn(residuals) });
  const { gram, cross } = runSync(sums);
  const standard = scaled(residuals, 1 / noise);
  const peak = -dot(standard, standard) / 2 - rows * Math.log(noise * Math.sqrt(2 * Math.PI));

  const slopesAt = (offsets: Matrix) => {
    const slopes = multiply(offsets, gram);
    for (let k = 0; k < slopes.data.length; ) {
      for (let j = 0; j < d; j++, k++) slopes.data[k] = cross.data[j] - slopes.data[k];
    }
    return slopes;
  };
  const logDensities = (points: Matrix) => {
    const offsets = shiftColumns(points, fit);
    const slopes = slopesAt(offsets).data;
    const logs = new Float64Array(points.rows);
    for (let i = 0, k = 0; i < logs.length; i++) {
      let rise = 0;
      for (let j = 0; j < d; j++, k++) rise += offsets.data[k] * (cross.data[j] + slopes[k]);
      logs[i] = peak + rise / 2;
    }
    return logs;
  };
  return posterior(prior, { logDensities, gradients: (points) => slopesAt(shiftColumns(points, fit)) }, fit);
}
