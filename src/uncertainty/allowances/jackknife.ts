import type { Draws } from '../../core/draws.js';
import { sum } from '../../linalg/vectors.js';

/** The jackknife looks only as far as the last point, and a polynomial goes on straying beyond it. */
const BEYOND_LAST_POINT = 3;

/** The jackknife's bias. Even point sets all lack the same tail, so their spread does not show it. */
export function sharedBias(influence: Float64Array, { replicates, strata, grid }: Draws): number {
  return replicates || strata || grid ? BEYOND_LAST_POINT * Math.abs(sum(influence)) : 0;
}
