// How wrong a kernel estimate may be, judged from held-out residuals e. Leaving out a group of nodes moves the estimate
// by exactly Σ weight · e over the group, so these terms are a jackknife that refits, at no cost.

import { dot, product, sum } from '../../linalg/vectors.js';

/** The plain weights of the nodes and, where nodes depend on each other, where each group of them ends. */
interface Groups {
  shares: Float64Array;
  ends?: number[];
}

export interface Assessment {
  /** The expected squared error. */
  variance: number;
  /** For comparing fits: the variance, raised where few groups vouch for it and it may be small by luck. */
  loss: number;
  /** weight · e at each node. */
  terms: Float64Array;
}

/** (t / z)² ≈ 1 + STUDENT_EXCESS / df for Student's and the normal 95% quantiles, at the few degrees of freedom that matter. */
const STUDENT_EXCESS = 8;

function groupTotals(terms: Float64Array, { ends }: Groups): Float64Array {
  return ends ? Float64Array.from(ends, (end, g) => sum(terms.subarray(ends[g - 1] ?? 0, end))) : terms;
}

/**
 * The jackknife misses what lies beyond the last point, and an interpolant's error is mostly there. That error is a bias
 * which shrinks as points are added, so it shows in the sum of the terms and in the mean residual. The square of a sum
 * already holds the variance of its terms, so the measures are rivals, and the largest counts.
 */
export function assess(weights: Float64Array, residuals: Float64Array, nodes: Groups): Assessment {
  const terms = product(weights, residuals);
  const totals = groupTotals(terms, nodes);
  const squares = product(totals, totals);
  const jackknife = sum(squares);
  const plain = groupTotals(product(nodes.shares, residuals), nodes);
  const variance = Math.max(jackknife, sum(totals) ** 2, dot(plain, plain), sum(plain) ** 2);
  // Satterthwaite's degrees of freedom, inverted.
  const concentration = jackknife > 1e-140 ? (dot(squares, squares) / jackknife ** 2 - 1 / totals.length) / 2 : 0;
  return { variance, loss: variance * (1 + STUDENT_EXCESS * concentration), terms };
}

type Trial = Omit<Assessment, 'terms'> & { value: number };

/** The average of the trials, weighted by 1/loss², and its expected squared error. */
export function blend({ trials, best }: { trials: Trial[]; best: Trial }): { value: number; variance: number } {
  const weights = trials.map(({ loss }) => (loss > best.loss ? (best.loss / loss) ** 2 : 1));
  const average = (of: (trial: Trial) => number) =>
    sum(trials.map((trial, i) => weights[i] * of(trial))) / sum(weights);
  const value = best.value + average((trial) => trial.value - best.value);
  return { value, variance: average((trial) => trial.variance + (trial.value - value) ** 2) };
}
