// The far tails of the outputs, and the points that lie in them.
import { indexRange, type Matrix, selectEntries, selectRows } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import { exponentials } from '../linalg/vectors.js';
import type { Component } from '../proposals/components.js';
import type { Elite } from '../rare/regions.js';
import { sortWithRows } from '../wasm/sort.js';

/** The mass beyond a quantile, on the nearer side. */
export const tailOf = (p: number) => Math.min(p, 1 - p);

/** 1 for the upper tail, which the median counts to, and −1 for the lower. */
export const sideOf = (p: number) => (p < 0.5 ? -1 : 1);

export interface Tail {
  side: number;
  mass: number;
}

/** The tails to aim at. One that is not much heavier than another is served by that one's points. */
export function farTails(probabilities: number[]): Tail[] {
  const { farBelow, shared } = TUNING.summary;
  const tails: Tail[] = [];
  for (const p of probabilities.toSorted((a, b) => tailOf(a) - tailOf(b))) {
    const [side, mass] = [sideOf(p), tailOf(p)];
    if (mass < farBelow && !tails.some((other) => other.side === side && mass < shared * other.mass))
      tails.push({ side, mass });
  }
  return tails;
}

export interface Reached extends Elite {
  /** The points' scores are above this. */
  level: number;
  /** They hold no more than the tail's mass, unless ties prevent that. */
  isWhole: boolean;
}

/**
 * The points with the highest scores: those that hold `mass`, or else the `fewest` highest. The weights add up to 1.
 * Nothing if all scores are equal.
 */
export function highest(
  scores: Float64Array,
  { points, logWeights }: { points: Matrix; logWeights: Float64Array },
  mass: number,
  fewest: number,
): Reached | undefined {
  const { values, rows } = sortWithRows(scores);
  const weights = exponentials(selectEntries(logWeights, rows));
  let first = rows.length;
  for (let held = 0; first > 1 && held < mass; ) held += weights[--first];
  const isWhole = rows.length - first >= fewest;
  const cut = values[Math.max(1, Math.min(first, rows.length - fewest))];
  // A plateau at the cut is left out, unless nothing lies above it.
  const isTied = values.indexOf(cut) < values.lastIndexOf(cut) && values[rows.length - 1] > cut;
  const start = isTied ? values.lastIndexOf(cut) + 1 : values.indexOf(cut);
  if (start === 0) return undefined;
  const kept = indexRange(start, rows.length - start).map((place) => rows[place]);
  return {
    points: selectRows(points, kept),
    logWeights: selectEntries(logWeights, kept),
    level: values[start - 1],
    isWhole: isWhole && kept.length >= fewest / 2,
  };
}

/** One tail of one output, and what is known of it so far. */
export interface Aim extends Tail {
  output: number;
  reached?: Reached;
  regions: Component[];
}
