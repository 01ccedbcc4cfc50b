// A fit that looks exact has a bar near zero, yet under an unbounded law it has not seen the tails.
import type { Draws } from '../draws.js';
import { sum } from '../linalg/vectors.js';
import { effectiveLength } from './chains.js';
import { largest } from './pareto.js';

/** A variance reduction above this leaves residuals under a thousandth of the spread. */
export const LOOKS_EXACT = 1e6;
const EXCESSES = 10;

/**
 * What the mean would lose if the integrand stopped rising, or falling, just beyond the sample. The chance of lying
 * beyond it is at most −log(1 − level) times the weight of the outermost point, which at 95% is the rule of three.
 */
export function tailAllowance(values: Float64Array, { weights, chains, law, ownPoints }: Draws, level: number): number {
  const mayBeUnbounded = law ? !law.support.flat().every(Number.isFinite) : !ownPoints;
  if (!mayBeUnbounded) return 0;
  const count = Math.min(EXCESSES, values.length >> 1);
  const losses = [1, -1].map((sign) => {
    const [cutoff, ...top] = largest(values, count + 1, sign);
    const outermost = values.indexOf(sign * top[count - 1]);
    return (weights[outermost] * sum(top.map((value) => value - cutoff))) / count;
  });
  const time = chains ? Math.max(1, values.length / effectiveLength(values, chains)) : 1;
  return -Math.log1p(-level) * time * sum(losses);
}
