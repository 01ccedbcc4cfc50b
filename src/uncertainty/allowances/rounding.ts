// The errors of arithmetic, which are all that an exact rule has.
import type { Draws } from '../../core/draws.js';
import { asRow, rowOf } from '../../core/matrix.js';
import { maxOf, sum } from '../../linalg/vectors.js';

/**
 * The relative error of gradients by central differences, or 0 if there are none. It is smooth, so no residual shows it.
 * The best step, and with it the error, grows with the size of the log density, which is taken at the heaviest point.
 */
export function differenceError({ law, points, weights }: Draws): number {
  if (!points || !law?.calls?.differences || law.calls.gradient) return 0;
  const logp = law.differenced?.(asRow(rowOf(points, weights.indexOf(maxOf(weights)))))[0] ?? 0;
  return Math.max(3e-9, 6e-10 * Math.cbrt(logp * logp));
}

/**
 * In a box far from 0, rounding moves the points by a share of its sides. That changes the estimate by about as much of
 * the residuals' mean size if they jump, and by less if they are smooth. `omitted` is the size of those not listed.
 */
export function placementError(influence: Float64Array, { law }: Draws, omitted: number): number {
  const offsets = law?.uniform ? law.support.map(([low, high]) => Math.max(0, low, -high) / (high - low)) : [];
  const share = (Number.EPSILON / 2) * sum(offsets);
  return share && share * influence.reduce((size, term) => size + Math.abs(term), omitted);
}

/** What rounding in the values, their sum and the gradients can amount to. It is the whole error of an exact rule. */
export function roundingError(
  values: Float64Array,
  { weights, relativeErrors }: Draws,
  { method, value }: { method: string; value: number },
  gradientError: number,
): number {
  let size = 0;
  let spread = 0;
  for (let i = 0; i < values.length; i++) {
    size += weights[i] * Math.abs(values[i]) * (4 * Number.EPSILON + (relativeErrors ? relativeErrors[i] : 0));
    spread += weights[i] * Math.abs(values[i] - value);
  }
  return size + (method === 'mean' ? 0 : gradientError * spread);
}
