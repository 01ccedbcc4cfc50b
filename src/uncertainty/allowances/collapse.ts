// Where a few points hold nearly all the weight, the estimate is their value, and their own residuals vanish.
import type { Draws } from '../../core/draws.js';
import { effectiveSize, norm } from '../../linalg/vectors.js';

/** Plain limits: the effective points below which weights have collapsed, and the heaviest points that then show the spread. */
const [COLLAPSED_BELOW, WITNESSES] = [5, 30];

/** The heaviest rows, from the first, if the weights have collapsed. */
export function witnessesOf({ weights, weighted, n }: Pick<Draws, 'weights' | 'weighted' | 'n'>): number[] | undefined {
  if (!weighted || effectiveSize(weights) >= Math.min(COLLAPSED_BELOW, 1 + n / 8)) return undefined;
  return Array.from(weights.keys())
    .sort((a, b) => weights[b] - weights[a])
    .slice(0, WITNESSES);
}

/** The least standard error of such an estimate: the root mean square of those rows' residuals, over the root of the effective size. */
export function collapseError(residualAt: (row: number) => number, draws: Draws): number {
  const rows = witnessesOf(draws);
  return rows ? norm(Float64Array.from(rows, residualAt)) / Math.sqrt(rows.length * effectiveSize(draws.weights)) : 0;
}
