// A large sample of replicates, cut down to what the plain mean's error bar and warnings read: the sum over each run of a
// replicate, the first values, and the largest and smallest values. pipeline/condense.ts builds it.
import type { Draws } from '../core/draws.js';
import { norm, sum } from '../linalg/vectors.js';

/** Each replicate is cut into this many runs, which are nets too. */
export const RUNS = 16;

export interface Condensed {
  /** Points in the whole sample. */
  n: number;
  /** So many rows are single points, in their order. Each later row is the mean of other points of one run. */
  singles: number;
  /** For each row: its replicate times `RUNS`, plus its run. */
  runs: Int32Array;
  /** For each output, a sample of the values that the means stand for. */
  bulk: Float64Array[];
}

/** What the `Draws` of a condensed sample have that its design cannot say. */
export interface CondensedExtras {
  weights: Float64Array;
  condensed: Condensed;
}

export type CondensedDraws = Draws & { condensed?: Condensed };

/** The contributions that are not among the single points: how many, their norm, and the sum of their sizes. */
export interface Omitted {
  count: number;
  norm: number;
  size: number;
}

export const NONE_OMITTED: Omitted = { count: 0, norm: 0, size: 0 };

type Weighted = Pick<CondensedDraws, 'weights' | 'condensed'>;

export const singlesOf = (terms: Float64Array, { condensed }: Weighted) => terms.subarray(0, condensed?.singles);

/** For the deviations of the output `j` from `mean`. */
export function omittedOf({ condensed, weights }: Weighted, j: number, mean: number): Omitted {
  if (!condensed) return NONE_OMITTED;
  const { n, singles, bulk } = condensed;
  const [count, { length }] = [n - singles, bulk[j]];
  const share = sum(weights.subarray(singles)) / length;
  const sizes = bulk[j].map((value) => share * Math.abs(value - mean));
  return { count, norm: norm(sizes) * Math.sqrt(length / (count || 1)), size: sum(sizes) };
}
