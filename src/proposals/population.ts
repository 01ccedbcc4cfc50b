// The points of all stages so far, and their importance weights.

import { joinVectors, type Matrix, selectEntries, selectRows, stackRows, zeros } from '../core/matrix.js';
import { logsWhere } from '../distributions/support.js';
import { shifted, sum } from '../linalg/vectors.js';
import { logRatios, logSumExp } from '../linalg/weights.js';
import { mixedLogs } from '../wasm/mixture.js';
import type { Proposal } from './components.js';

/** Each point is weighed against the proposal that it came from, or against the mixture of all proposals so far. */
export type Weighting = 'stage' | 'mixture';

/** Only a stage's density is needed again. */
type Stage = Pick<Proposal, 'logDensities' | 'moments'>;

export class Population {
  points: Matrix;
  /** Of the measure. */
  logDensities: Float64Array = new Float64Array(0);
  logWeights: Float64Array = new Float64Array(0);
  readonly stages: { proposal: Stage; n: number }[] = [];
  /** log Σ nₛ qₛ(x), over the stages s. */
  #logCoverage: Float64Array = new Float64Array(0);
  #logMeanWeight?: number;

  constructor(
    dimension: number,
    private readonly weighting: Weighting,
  ) {
    this.points = zeros(0, dimension);
  }

  add(proposal: Stage, points: Matrix, logDensities: Float64Array): void {
    this.#logMeanWeight = undefined;
    const last = this.stages.at(-1);
    if (last?.proposal === proposal) last.n += points.rows;
    else this.stages.push({ proposal, n: points.rows });
    const earlier = this.points;
    this.points = stackRows([earlier, points]);
    this.logDensities = joinVectors([this.logDensities, logDensities]);
    if (this.weighting === 'stage') {
      this.logWeights = joinVectors([this.logWeights, logRatios(logDensities, proposal.logDensities(points))]);
      return;
    }
    if (earlier.rows > 0)
      this.#logCoverage = mixedLogs([this.#logCoverage, proposal.logDensities(earlier)], [1, points.rows]);
    this.#logCoverage = joinVectors([this.#logCoverage, this.#coverageAt(points, logDensities)]);
    this.logWeights = shifted(logRatios(this.logDensities, this.#logCoverage), Math.log(this.drawn));
  }

  /** It estimates the log of the density's integral. */
  get logMeanWeight(): number {
    this.#logMeanWeight ??= logSumExp(this.logWeights) - Math.log(this.drawn);
    return this.#logMeanWeight;
  }

  /** Over all stages, whether or not they were kept. */
  get drawn(): number {
    return sum(this.stages.map(({ n }) => n));
  }

  /** Drops the other points, where the density has become zero. The weights of these stay right. */
  keep(rows: number[]): void {
    this.#logMeanWeight = undefined;
    this.points = selectRows(this.points, rows);
    this.logDensities = selectEntries(this.logDensities, rows);
    this.logWeights = selectEntries(this.logWeights, rows);
    this.#logCoverage = selectEntries(this.#logCoverage, rows);
  }

  /** It is left at −Infinity where the density is zero, which is most of a rare event's points. */
  #coverageAt(points: Matrix, logDensities: Float64Array): Float64Array {
    const sumOverStages = (positive: Matrix) =>
      mixedLogs(
        this.stages.map(({ proposal }) => proposal.logDensities(positive)),
        this.stages.map(({ n }) => n),
      );
    return logsWhere(points, (row) => logDensities[row] > -Infinity, sumOverStages);
  }
}
