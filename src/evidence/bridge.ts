// Bridge sampling (Meng and Wong, 1996) with the bridge min(f, c · q): Z = E_q[min(w, c)] / E_f[min(1, c/w)] for w = f/q.
// The sample measures the bulk with bounded weights, and draws of the target measure what lies above the bound.
import { sum } from '../linalg/vectors.js';
import { logSumExp } from '../linalg/weights.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';

/** The rule of three, for chains of 8 particles each: so many particles' worth of mass may have had no visit. */
const UNVISITED = 3 * 8;

/**
 * Log weights whose mean is that estimate, given log w at draws of the target. Tempered particles are up to half too few
 * where their own model is thin, so `unseen`, a relative error, is half of the larger of the two views of the excess.
 */
export function bridged(
  logWeights: Float64Array,
  witnessed: Float64Array,
): { logWeights: Float64Array; unseen: number } {
  const bound = logWeights.toSorted()[Math.max(logWeights.length >> 1, logWeights.length - FEWEST_EFFECTIVE_POINTS)];
  if (bound === -Infinity) return { logWeights, unseen: 0 };
  const bounded = logWeights.map((log) => Math.min(log, bound));
  const logShare = Math.log(sum(witnessed.map((log) => Math.exp(Math.min(0, bound - log)))) / witnessed.length);
  return {
    logWeights: bounded.map((log) => log - logShare),
    unseen: Math.max(-logShare, logSumExp(logWeights) - logSumExp(bounded)) / 2 + UNVISITED / witnessed.length,
  };
}
