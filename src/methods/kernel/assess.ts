// How wrong a kernel estimate may be, judged from held-out residuals e. Leaving out a group of nodes moves the estimate
// by exactly Σ weight · e over the group, so these terms are a jackknife that refits, at no cost.

import { columnOf } from '../../core/matrix.js';
import { dot, product, sum } from '../../linalg/vectors.js';
import type { Fit } from './model.js';
import type { Nodes } from './nodes.js';

export interface Assessment {
  /** The expected squared error. */
  variance: number;
  /** For comparing fits: the variance, raised where few groups vouch for it and it may be small by luck. */
  score: number;
  /** weight · e at each node. */
  terms: Float64Array;
}

/** (t / z)² ≈ 1 + DOUBT / df for Student's and the normal 95% quantiles, at the few degrees of freedom that matter. */
const DOUBT = 8;

function groupTotals(terms: Float64Array, { ends }: Nodes): Float64Array {
  return ends ? Float64Array.from(ends, (end, g) => sum(terms.subarray(ends[g - 1] ?? 0, end))) : terms;
}

/**
 * The jackknife misses what lies beyond the last point, and an interpolant's error is mostly there. That error is a bias
 * which shrinks as points are added, so it shows in the sum of the terms and in the mean residual. The square of a sum
 * already holds the variance of its terms, so the measures are rivals, and the largest counts.
 */
export function assess(fit: Fit, output: number, nodes: Nodes): Assessment {
  const residuals = columnOf(fit.residuals, output);
  const terms = product(fit.weights, residuals);
  const totals = groupTotals(terms, nodes);
  const squares = product(totals, totals);
  const jackknife = sum(squares);
  const plain = groupTotals(product(nodes.shares, residuals), nodes);
  const variance = Math.max(jackknife, sum(totals) ** 2, dot(plain, plain), sum(plain) ** 2);
  // Satterthwaite's degrees of freedom, inverted.
  const concentration = jackknife > 1e-140 ? (dot(squares, squares) / jackknife ** 2 - 1 / totals.length) / 2 : 0;
  return { variance, score: variance * (1 + DOUBT * concentration), terms };
}
