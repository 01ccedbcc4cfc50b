// A fit that looks exact has a bar near zero, yet under an unbounded law it has not seen the tails.
import type { Draws } from '../draws.js';
import { scaled, sum } from '../linalg/vectors.js';
import { effectiveLength } from './chains.js';
import { fitTail, largest } from './pareto.js';

/** A variance reduction above this leaves residuals under 3e-4 of the spread. */
export const LOOKS_EXACT = 1e7;
const EXCESSES = 10;
/** Values with a lower Pareto shape have reached a bound of their own: normal ones give about −0.2, uniform ones −1. */
const BOUNDED_BELOW = -0.5;

/**
 * What the mean would lose if the integrand stopped rising, or falling, just beyond the sample. The chance of lying
 * beyond it is at most −log(1 − level) times the weight of the outermost point, which at 95% is the rule of three.
 */
export function tailAllowance(values: Float64Array, { weights, chains, law, ownPoints }: Draws, level: number): number {
  const mayBeUnbounded = law ? !law.support.flat().every(Number.isFinite) : !ownPoints;
  if (!mayBeUnbounded) return 0;
  const count = Math.min(EXCESSES, values.length >> 1);
  const losses = [1, -1].map((sign) => {
    if ((fitTail(scaled(values, sign))?.shape ?? 0) < BOUNDED_BELOW) return 0;
    const [cutoff, ...top] = largest(values, count + 1, sign);
    const outermost = values.indexOf(sign * top[count - 1]);
    return (weights[outermost] * sum(top.map((value) => value - cutoff))) / count;
  });
  const time = chains ? Math.max(1, values.length / effectiveLength(values, chains)) : 1;
  return -Math.log1p(-level) * time * sum(losses);
}
