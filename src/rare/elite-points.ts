// The points of all stages, weighted against the mixture of all their proposals.

import { asColumn, indexRange, type Matrix, selectEntries, selectRows, stackRows, zeros } from '../core/matrix.js';
import { mixtureLaw } from '../distributions/mixture.js';
import { sum } from '../linalg/vectors.js';
import { logRatios } from '../linalg/weights.js';
import type { Random } from '../random/random.js';
import type { Elite, Proposal } from './regions.js';
import type { Scorer } from './search.js';

/** The points above the current level. */
export class ElitePoints {
  level = -Infinity;
  points: Matrix;
  scores: Float64Array = new Float64Array(0);
  readonly #proposals: Proposal[] = [];
  readonly #counts: number[] = [];

  constructor(
    private readonly scorer: Scorer,
    private readonly standard: Proposal,
  ) {
    this.points = zeros(0, scorer.dimension);
  }

  /** Returns how many of the new points are above the level. They are the last rows. */
  add(proposal: Proposal, count: number, random: Random): number {
    const before = this.points.rows;
    const points = proposal.draw(random, count);
    this.#proposals.push(proposal);
    this.#counts.push(count);
    this.points = stackRows([this.points, points]);
    this.scores = stackRows([this.scores, this.scorer.at(points)].map(asColumn)).data;
    this.raise(this.level);
    return this.points.rows - before;
  }

  raise(level: number): void {
    const rows = indexRange(0, this.scores.length).filter((i) => this.scores[i] > level);
    [this.level, this.points, this.scores] = [level, selectRows(this.points, rows), selectEntries(this.scores, rows)];
  }

  /** The highest level, up to the threshold, with about `count` points above it. It is the old one on a plateau. */
  nextLevel(count: number): number {
    const sorted = this.scores.toSorted().reverse();
    const { threshold } = this.scorer;
    if (sorted[Math.ceil(count / 2)] > threshold) return threshold;
    const cut = sorted[Math.min(count, sorted.length - 1)];
    // Where scores tie at the cut, go above them if that leaves points enough to fit, and otherwise keep them all.
    const level = sorted[Math.min(count >> 1, 4)] > cut ? cut : sorted.find((score) => score < cut);
    return Math.min(threshold, level ?? this.level);
  }

  /** The weights add up to the probability of passing the level. */
  elite(): Elite {
    const logTotal = Math.log(sum(this.#counts));
    const mixed = mixtureLaw(this.#proposals, this.#counts).logDensities(this.points);
    const logWeights = logRatios(this.standard.logDensities(this.points), mixed).map((log) => log - logTotal);
    return { points: this.points, logWeights };
  }
}
