// A rare event's density is the standard normal one above a level of the score. Raising the level is its tempering rule.

import { indexRange, joinVectors, type Matrix, rowOf, selectEntries } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { exponentials, maxOf, shifted, sum, valuesAbove } from '../linalg/vectors.js';
import { AdaptiveSampler } from '../proposals/adaptive-sampler.js';
import type { Proposal } from '../proposals/components.js';
import type { Random } from '../random/random.js';
import { standardLaw } from './proposals.js';
import type { Elite } from './regions.js';
import type { Scorer } from './scorer.js';

/** The logarithms, with −Infinity wherever the score is not above `level`. */
export function whereAbove(logs: Float64Array, scores: Float64Array, level: number): Float64Array {
  const kept = logs.slice();
  for (let i = 0; i < kept.length; i++) if (!(scores[i] > level)) kept[i] = -Infinity;
  return kept;
}

export class ElitePoints {
  readonly sampler: AdaptiveSampler;
  readonly standard: Proposal;
  level = -Infinity;
  /** One for each point of the population. */
  #scores: Float64Array = new Float64Array(0);

  constructor(
    readonly scorer: Scorer,
    random: Random,
  ) {
    this.standard = standardLaw(scorer.dimension);
    this.sampler = new AdaptiveSampler(
      scorer.dimension,
      (points, proposal) => this.#evaluate(points, proposal),
      random,
    );
  }

  *#evaluate(points: Matrix, proposal: Proposal): Work<Float64Array> {
    const scores = yield* this.scorer.at(points, proposal);
    this.#scores = joinVectors([this.#scores, scores]);
    return whereAbove(this.standard.logDensities(points), scores, this.level);
  }

  /** How many of the points lie above the threshold. */
  get hits(): number {
    return valuesAbove(this.#scores, this.scorer.threshold).length;
  }

  /** What the points so far make of the event's probability. */
  get mass(): number {
    const { logWeights, drawn } = this.sampler.population;
    return sum(exponentials(whereAbove(logWeights, this.#scores, this.scorer.threshold))) / drawn;
  }

  /** The point with the highest score. */
  get highest(): Float64Array {
    return rowOf(this.sampler.population.points, this.#scores.indexOf(maxOf(this.#scores)));
  }

  /** The highest level, up to the threshold, with about `count` points above it. It is the old one on a plateau. */
  nextLevel(count: number): number {
    const sorted = valuesAbove(this.#scores, this.level).sort().reverse();
    const { threshold } = this.scorer;
    if (sorted[Math.ceil(count / 2)] > threshold) return threshold;
    const cut = sorted[Math.min(count, sorted.length - 1)];
    // Where scores tie at the cut, go above them if that leaves points enough to fit, and otherwise keep them all.
    const level = sorted[Math.min(count >> 1, 4)] > cut ? cut : sorted.find((score) => score < cut);
    return Math.min(threshold, level ?? this.level);
  }

  /** The points above `level`, in the order drawn. The others are dropped. The weights add up to its probability. */
  above(level: number): Elite {
    const { population } = this.sampler;
    const rows = indexRange(0, this.#scores.length).filter((i) => this.#scores[i] > level);
    population.keep(rows);
    [this.level, this.#scores] = [level, selectEntries(this.#scores, rows)];
    if (rows.length > 0) this.scorer.logMass = population.logMeanWeight;
    return { points: population.points, logWeights: shifted(population.logWeights, -Math.log(population.drawn)) };
  }
}
