// Meng and Wong's (1996) bridge between a target f and a reference q. With ℓ = log(f/q) and the logistic function σ,
// Z = K · E_q[σ(ℓ − log K)] / E_f[σ(log K − ℓ)] for any K. The variance is least at K = Z · n_q/n_f.
import type { Draws } from '../core/draws.js';
import type { Warning } from '../core/result.js';
import { dot, exponentials, maxOf, plus, product, scaled, sum } from '../linalg/vectors.js';
import { logSumExp } from '../linalg/weights.js';
import { rowsPerDraw } from '../uncertainty/chains.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';
import { FALSE_ALARMS } from '../uncertainty/checks/trust.js';
import { errorBar, reachOf } from '../uncertainty/error-bar.js';

/** Draws of the target or of the reference, with ℓ at each. */
export interface Side {
  draws: Draws;
  logRatios: Float64Array;
}

export interface Bridge {
  logK: number;
  /** The independent points, of either side, that lie where the other side has mass. */
  overlap: number;
}

const logLogistic = (x: number) => Math.min(x, 0) - Math.log1p(Math.exp(-Math.abs(x)));

/** The logarithms of what a side averages. `sign` is 1 for the reference, and −1 for the target. */
export const logTermsOf = (logRatios: Float64Array, logK: number, sign: number) =>
  logRatios.map((log) => logLogistic(sign * (log - logK)));

const logMeanOf = ({ draws }: Side, logs: Float64Array) => logSumExp(plus(logs, draws.weights.map(Math.log)));

/** Any K is right, so it need not be known closely. */
const LOG_K_TOLERANCE = 1e-3;

export function optimalBridge(target: Side, reference: Side): Bridge {
  const { weights, chains } = target.draws;
  const logSize = -Math.log(dot(weights, weights) * rowsPerDraw(target.logRatios, chains));
  const logOverlap = (logK: number) =>
    Math.log(reference.draws.n) + logMeanOf(reference, logTermsOf(reference.logRatios, logK, 1));
  const isTooLow = (logK: number) =>
    logOverlap(logK) > logSize + logMeanOf(target, logTermsOf(target.logRatios, logK, -1));
  let [logK, step] = [dot(weights, target.logRatios), 1];
  const direction = isTooLow(logK) ? 1 : -1;
  for (; isTooLow(logK + direction * step) === direction > 0; step *= 2) logK += direction * step;
  for (logK += (direction * step) / 2, step /= 4; step > LOG_K_TOLERANCE; step /= 2)
    logK += isTooLow(logK) ? step : -step;
  return { logK, overlap: Math.exp(logOverlap(logK)) };
}

/** The mean of ℓ under the law between the two sides, as one of them sees it. */
function middleOf({ draws, logRatios }: Side, logK: number, sign: number) {
  const logs = logTermsOf(logRatios, logK, sign);
  const terms = product(exponentials(logs, maxOf(logs)), draws.weights);
  const shares = scaled(terms, 1 / sum(terms));
  const gaps = logRatios.map((log, i) => (shares[i] > 0 ? log - logK : 0));
  const value = dot(shares, gaps);
  const bar = errorBar({ influence: gaps.map((gap, i) => shares[i] * (gap - value)) }, draws);
  return { value, reach: Math.max(...reachOf(bar, 1 - FALSE_ALARMS.usersInput)) * bar.stdError };
}

/**
 * Reasons to distrust a bridge, and a standard error for them.
 *
 * Both sides must see the same mean of ℓ between them (Bennett, 1976). Draws of another law p make the gap about
 * twice the divergence of p from the target, and the estimate too low by about that divergence.
 * Where the sides hardly overlap, all that is known is that importance sampling tends to fall short of Z and its reciprocal
 * form to exceed it.
 */
export function reviewBridge(target: Side, reference: Side, { logK, overlap }: Bridge) {
  const [own, other] = [middleOf(target, logK, -1), middleOf(reference, logK, 1)];
  const gap = Math.abs(own.value - other.value);
  const warnings: Warning[] = [];
  if (overlap < FEWEST_EFFECTIVE_POINTS) {
    const message = `The draws and the law that was fitted to them have only ${overlap.toPrecision(2)} independent points in common. Use more draws, and check that they are of this target.`;
    const span = logMeanOf(reference, reference.logRatios) + logMeanOf(target, scaled(target.logRatios, -1));
    warnings.push({ code: 'FEW_EFFECTIVE_POINTS', message });
    return { warnings, doubt: Math.max(gap, Math.abs(span) / 2) };
  }
  if (gap <= Math.hypot(own.reach, other.reach) + 1e3 * Number.EPSILON * Math.abs(logK)) return { warnings, doubt: 0 };
  const message =
    "The draws do not follow the target's density. Check that they come from the same model and data, in the same coordinates, and that their sampler has converged.";
  warnings.push({ code: 'SAMPLE_MISMATCH', message });
  return { warnings, doubt: gap };
}
