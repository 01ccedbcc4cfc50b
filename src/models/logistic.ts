import { invalid, readOptions } from '../core/input/options.js';
import type { Matrix } from '../core/matrix.js';
import { logisticSums } from '../wasm/logistic.js';
import { type Posterior, posterior, REGRESSION_CHECKS, type RegressionOptions, readRegression } from './posterior.js';

/** The posterior of θ where each response is 1 with probability 1/(1 + exp(−features · θ)), and otherwise 0. */
export function logisticRegression(options: RegressionOptions): Posterior {
  const read = readOptions(options, REGRESSION_CHECKS, 'logisticRegression');
  const { features, response, prior } = readRegression(read, 'logisticRegression');
  const bad = response.findIndex((label) => label !== 0 && label !== 1);
  if (bad >= 0) throw invalid(`logisticRegression.response[${bad}]`, response[bad], '0 or 1');

  // 1 − σ(s) = σ(−s), so a response of 0 only turns its row round.
  const d = features.columns;
  const signed = { ...features, data: features.data.map((x, k) => (response[Math.floor(k / d)] ? x : -x)) };
  const likelihood = {
    logDensities: (points: Matrix) => logisticSums(signed, points, false).logs,
    gradients: (points: Matrix) => logisticSums(signed, points, true).gradients,
    logDensitiesAndGradients(points: Matrix) {
      const { logs, gradients } = logisticSums(signed, points, true);
      return { values: logs, gradients };
    },
  };
  return posterior(prior, likelihood, new Float64Array(d));
}
