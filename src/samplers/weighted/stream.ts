// Points from proposals that may change as a run goes on.

import { LowvarError } from '../../core/errors.js';
import { oneOf } from '../../core/input/options.js';
import { indexRange, type Matrix, selectColumns } from '../../core/matrix.js';
import type { Proposal } from '../../proposals/components.js';
import type { Random } from '../../random/random.js';
import { type Layout, replicatedPoints } from '../points/replicates.js';

export type PointKind = 'random' | 'sobol';

export const readPointKind = oneOf('random', 'sobol');

export interface PointStream {
  /** `n` more points. */
  next(proposal: Proposal, n: number): Matrix;
  /** The labels of all the points so far. */
  replicates?: Int32Array;
}

/**
 * Each Sobol replicate runs on through every proposal, so that once they stop changing it is one long net. A later
 * proposal that is no image of the first one's cube gets independent draws, which leave the replicates independent.
 */
export function pointStream(kind: PointKind, first: Proposal, random: Random, layout: Layout): PointStream {
  if (kind === 'random') return { next: (proposal, n) => proposal.draw(random, n) };
  if (!first.fromUniform) {
    const message = "points is 'sobol', but the proposal has no fromUniform or quantile. Give it one, or use 'random'.";
    throw new LowvarError('UNSUPPORTED', message);
  }
  // A Student law takes one coordinate more than it has.
  const columns = Math.max(first.dimension + 1, first.fromUniform.dimension);
  const cube = replicatedPoints(columns, random, layout);
  const stream: PointStream = {
    next({ fromUniform: map, draw }, n) {
      const { uniforms, replicates } = cube.extend((stream.replicates?.length ?? 0) + n);
      stream.replicates = replicates;
      if (!map || map.dimension > columns) return draw(random, n);
      return map.apply(map.dimension === columns ? uniforms : selectColumns(uniforms, indexRange(0, map.dimension)));
    },
  };
  return stream;
}
