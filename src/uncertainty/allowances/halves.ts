// The error of a rule that interpolates, from the same rule on halves of the sample: their spread shows the noise, and
// their drift from the whole shows the bias.
import { norm, sum } from '../../linalg/vectors.js';
import { studentQuantile } from '../../random/special.js';
import { independent } from '../error-bar.js';

/** Two fewer than the seven splits, which gives the deviation of Student's law and so allows for their being few. */
const NOISE_DIVISOR = 5;

/**
 * `drifts` are the halves' estimates less the whole's, with complementary halves one after the other. The bias is
 * Richardson's extrapolation at the rate n^−`biasRate`, or `measuredBias` if that is larger.
 */
export function halvesError(drifts: number[], biasRate: number, measuredBias: number): number {
  const pairs = drifts.length / 2 || 1;
  const extrapolated = sum(drifts) / (2 * pairs) / (2 ** biasRate - 1);
  const bias = Math.max(Math.abs(extrapolated), Math.abs(measuredBias));
  const gaps = new Float64Array(drifts.length / 2).map((_, pair) => (drifts[2 * pair] - drifts[2 * pair + 1]) / 2);
  return Math.hypot(bias, norm(gaps) / Math.sqrt(NOISE_DIVISOR));
}

/** An error that rests on a few of the terms is poorly known. This is Student's 95% quantile for it, over the normal one. */
export function widening(terms: Float64Array): number {
  return studentQuantile(0.975, independent(terms, Infinity).degreesOfFreedom) / 1.96;
}
