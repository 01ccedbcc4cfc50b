// Bridge sampling (Meng and Wong, 1996) with the bridge min(f, c · q): Z = E_q[min(w, c)] / E_f[min(1, c/w)] for w = f/q.
// The sample measures the bulk with bounded weights, and draws of the target measure what lies above the bound.
import { sum } from '../linalg/vectors.js';
import { logSumExp } from '../linalg/weights.js';
import { CHAIN_STATES } from '../proposals/tempering/model.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';

/** A region that none of c chains visited may hold 3/c of the mass (the rule of three). This is that, in particles. */
const UNVISITED = 3 * CHAIN_STATES;

/**
 * Log weights whose mean is that estimate, given log w at draws of the target. The sample and those draws each measure
 * the share of Z above the bound. `unseen`, a relative error, is half of the larger measure, since tempering can leave
 * only half as many particles as it should where its own model is thin.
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
