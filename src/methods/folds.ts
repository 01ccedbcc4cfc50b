import type { Draws } from '../core/draws.js';
import { maxOf } from '../linalg/vectors.js';

/** The customary number. Each fit then sees four fifths of the points. */
export const FOLDS = 5;
export const FEWEST_POINTS_TO_VALIDATE = 2 * FOLDS;

/**
 * The rows of each validation fold. Points that depend on each other stay together, or a fit would be tested on what it
 * has already seen: chains are cut into long runs, and replicates are dealt out whole.
 */
export function foldsOf({ n, chains, replicates }: Draws, most = FOLDS): Int32Array[] {
  const count = Math.min(most, n);
  const whole = replicates && maxOf(replicates) + 1 >= count;
  const folds = Array.from({ length: count }, (): number[] => []);
  for (let row = 0; row < n; row++) {
    folds[chains ? Math.floor((row * count) / n) : (whole ? replicates[row] : row) % count].push(row);
  }
  return folds.map((rows) => Int32Array.from(rows));
}
