// A fit that looks exact has a bar near zero, yet the integrand may level off just beyond the values that were seen.
import type { Draws } from '../../core/draws.js';
import { scaled, sum } from '../../linalg/vectors.js';
import { rowsPerDraw } from '../chains.js';
import { fitTail, largest } from '../pareto.js';

/** A variance reduction above this leaves residuals under 3e-4 of the spread. */
export const LOOKS_EXACT = 1e7;
/** The mean of this many exponential excesses is known to about a third. */
const EXCESSES = 10;
/** Values with a lower Pareto shape have reached a bound of their own: normal ones give about −0.2, uniform ones −1. */
const BOUNDED_BELOW = -0.5;

/** At an end with no bound: `points` times the weight of the outermost point, times the mean excess. */
function lossInTail(values: Float64Array, weights: Float64Array, sign: number, points: number): number {
  const count = Math.min(EXCESSES, values.length >> 1);
  const [cutoff, ...top] = largest(values, count + 1, sign);
  const outermost = values.indexOf(sign * top[count - 1]);
  return (points * weights[outermost] * sum(top.map((value) => value - cutoff))) / count;
}

/** Towards a bound the excesses shrink, so only the outermost `points` tell: it is what a cap on those would cost. */
function lossAtBound(values: Float64Array, weights: Float64Array, sign: number, points: number): number {
  const [cutoff] = largest(values, Math.min(Math.ceil(points), values.length >> 1) + 1, sign);
  let loss = 0;
  for (let i = 0; i < values.length; i++) loss += weights[i] * Math.max(0, sign * values[i] - cutoff);
  return loss;
}

/**
 * What the mean would lose if the integrand stopped rising, or falling, just beyond the sample. The chance of lying
 * beyond it is at most that of −log(1 − level) points, which at 95% is the rule of three. A sampler that `isSearched`
 * has looked at the bounds itself.
 */
export function tailAllowance(values: Float64Array, draws: Draws, level: number, isSearched = false): number {
  const { weights, chains, law, ownPoints } = draws;
  const mayBeUnbounded = law ? !law.support.flat().every(Number.isFinite) : !ownPoints;
  const points = -Math.log1p(-level);
  let [inTails, atBounds] = [0, 0];
  for (const sign of [1, -1]) {
    const isOpen = mayBeUnbounded && (fitTail(scaled(values, sign))?.shape ?? 0) >= BOUNDED_BELOW;
    if (isOpen) inTails += lossInTail(values, weights, sign, points);
    // A cap and a floor move the mean in opposite ways.
    else if (!isSearched) atBounds = Math.max(atBounds, lossAtBound(values, weights, sign, points));
  }
  const loss = Math.max(inTails, atBounds);
  return loss > 0 ? rowsPerDraw(values, chains) * loss : 0;
}
