// Arithmetic on importance weights, which stay logarithms until they are normalised.
import { effectiveSize, maxOf, normalizeLogWeights, scaled, valuesAbove } from './vectors.js';

/** log(a / b) from the two logarithms. It is −Infinity wherever a is zero, even if b is. */
export function logRatios(above: Float64Array, below: Float64Array): Float64Array {
  const ratios = new Float64Array(above.length);
  for (let i = 0; i < ratios.length; i++) {
    // A proposal's density can underflow at its own draw only where that draw has overflowed.
    ratios[i] = above[i] > -Infinity && below[i] > -Infinity ? above[i] - below[i] : -Infinity;
  }
  return ratios;
}

/** Replaces Infinity and NaN by −Infinity, in place. */
export function withoutOverflow(logs: Float64Array): Float64Array {
  for (let i = 0; i < logs.length; i++) if (!(logs[i] < Infinity)) logs[i] = -Infinity;
  return logs;
}

export function logSumExp(logs: Float64Array): number {
  const largest = maxOf(logs);
  if (!Number.isFinite(largest)) return largest;
  let total = 0;
  for (let i = 0; i < logs.length; i++) total += Math.exp(logs[i] - largest);
  return largest + Math.log(total);
}

/**
 * Normalised weights, raised to the largest power up to 1 that leaves them worth `fewest` points (or half of those that
 * have weight). Such weights stand for a law part of the way from the proposal to the target, which can be fitted even
 * when one point holds nearly all the true weight. At least one logarithm must be finite.
 */
export function temperedWeights(logWeights: Float64Array, fewest: number): { weights: Float64Array; power: number } {
  const at = (power: number) => ({
    weights: normalizeLogWeights(power === 1 ? logWeights : scaled(logWeights, power)),
    power,
  });
  const whole = at(1);
  if (effectiveSize(whole.weights) >= fewest) return whole;
  const wanted = Math.min(fewest, valuesAbove(logWeights, -Infinity).length / 2);
  if (effectiveSize(whole.weights) >= wanted) return whole;
  // The power can be as small as the log weights are large, so the search is on its logarithm.
  let [low, high] = [-64, 0];
  while (high - low > 0.25) {
    const middle = (low + high) / 2;
    if (effectiveSize(at(2 ** middle).weights) >= wanted) low = middle;
    else high = middle;
  }
  return at(2 ** low);
}

/** Systematic resampling of `count` rows, with repeats. `offset` lies between 0 and 1. */
export function resampledRows(weights: Float64Array, count: number, offset: number): number[] {
  const rows: number[] = [];
  for (let i = 0, held = offset; i < weights.length; i++)
    for (held += weights[i] * count; held >= 1; held--) rows.push(i);
  return rows;
}

/** Up to `count` distinct rows, evenly spaced through the weight, so that they are typical of the weighted law. */
export function typicalRows(weights: Float64Array, count: number): number[] {
  const rows: number[] = [];
  for (let i = 0, held = 0.5; i < weights.length; i++) {
    held += weights[i] * count;
    if (held >= 1) rows.push(i);
    held -= Math.floor(held);
  }
  return rows;
}

/**
 * Normalised weights; if they are worth fewer than `fewest` points, that many of the largest are made equal. Unlike
 * tempering, this never lends weight to a point that deserves none. At least one logarithm must be finite.
 */
export function clippedWeights(logWeights: Float64Array, fewest: number): { weights: Float64Array; clipped: boolean } {
  const weights = normalizeLogWeights(logWeights);
  if (effectiveSize(weights) >= fewest) return { weights, clipped: false };
  const sorted = valuesAbove(logWeights, -Infinity).sort();
  const ceiling = sorted[Math.max(sorted.length >> 1, sorted.length - fewest)];
  return { weights: normalizeLogWeights(logWeights.map((log) => Math.min(log, ceiling))), clipped: true };
}
