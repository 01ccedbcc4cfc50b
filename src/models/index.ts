export { type LinearRegressionOptions, linearRegression } from './linear.js';
export { logisticRegression } from './logistic.js';
export type { Posterior, RegressionOptions } from './posterior.js';
