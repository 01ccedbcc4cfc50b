import type { Draws } from '../core/draws.js';
import { maxOf } from '../linalg/vectors.js';

/** The customary number. Each fit then sees four fifths of the points. */
export const FOLDS = 5;
export const FEWEST_POINTS_TO_VALIDATE = 2 * FOLDS;

/**
 * How many cells lie between each of the first `count` points of a grid and its nearest face. The outermost points all
 * stand in for each other, so the error beyond them shows only when they are all left out.
 */
export function shellsOf(cells: number[], count: number): Int32Array {
  return new Int32Array(count).map((_, row) => {
    let [rest, depth] = [row, count];
    for (const side of cells.toReversed()) {
      depth = Math.min(depth, rest % side, side - 1 - (rest % side));
      rest = Math.floor(rest / side);
    }
    return depth;
  });
}

/** Whether the points are a grid of at least two shells, with the tails of a law beyond it. */
export const isGridWithTails = ({ grid, law }: Draws): boolean =>
  Boolean(grid?.every((side) => side > 2) && law?.support.flat().some((end) => !Number.isFinite(end)));

/**
 * The rows of each validation fold. Points that depend on each other stay together, or a fit would be tested on what it
 * has already seen: chains are cut into long runs, and replicates and shells are dealt out whole.
 */
export function foldsOf(draws: Draws, most = FOLDS): Int32Array[] {
  const { n, chains, replicates, grid = [] } = draws;
  const shells = isGridWithTails(draws) ? shellsOf(grid, n) : undefined;
  const count = Math.min(most, shells ? maxOf(shells) + 1 : n);
  const groups = shells ?? (replicates && maxOf(replicates) + 1 >= count ? replicates : undefined);
  const folds = Array.from({ length: count }, (): number[] => []);
  for (let row = 0; row < n; row++) {
    folds[chains ? Math.floor((row * count) / n) : (groups ? groups[row] : row) % count].push(row);
  }
  return folds.map((rows) => Int32Array.from(rows));
}
