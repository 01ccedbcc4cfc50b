// The points of all stages so far, and their importance weights.

import { joinVectors, type Matrix, selectEntries, selectRows, stackRows, zeros } from '../core/matrix.js';
import { logsWhere } from '../distributions/support.js';
import { sum } from '../linalg/vectors.js';
import { logRatios } from '../linalg/weights.js';
import type { Proposal } from './components.js';

/** Each point is weighed against the proposal that it came from, or against the mixture of all proposals so far. */
export type Weighting = 'stage' | 'mixture';

/** logs ← log(exp(logs) + count · exp(more)). */
function accumulate(logs: Float64Array, more: Float64Array, count: number): void {
  const logCount = Math.log(count);
  for (let i = 0; i < logs.length; i++) {
    const term = more[i] + logCount;
    const [low, high] = term < logs[i] ? [term, logs[i]] : [logs[i], term];
    logs[i] = low > high - 40 ? high + Math.log1p(Math.exp(low - high)) : high;
  }
}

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

  constructor(
    dimension: number,
    private readonly weighting: Weighting,
  ) {
    this.points = zeros(0, dimension);
  }

  add(proposal: Stage, points: Matrix, logDensities: Float64Array): void {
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
    if (earlier.rows > 0) accumulate(this.#logCoverage, proposal.logDensities(earlier), points.rows);
    this.#logCoverage = joinVectors([this.#logCoverage, this.#coverageAt(points, logDensities)]);
    const logDrawn = Math.log(this.drawn);
    this.logWeights = logRatios(this.logDensities, this.#logCoverage).map((log) => log + logDrawn);
  }

  /** Over all stages, whether or not they were kept. */
  get drawn(): number {
    return sum(this.stages.map(({ n }) => n));
  }

  /** Drops the other points, where the density has become zero. The weights of these stay right. */
  keep(rows: number[]): void {
    this.points = selectRows(this.points, rows);
    this.logDensities = selectEntries(this.logDensities, rows);
    this.logWeights = selectEntries(this.logWeights, rows);
    this.#logCoverage = selectEntries(this.#logCoverage, rows);
  }

  /** It is left at −Infinity where the density is zero, which is most of a rare event's points. */
  #coverageAt(points: Matrix, logDensities: Float64Array): Float64Array {
    const sumOverStages = (positive: Matrix) => {
      const logs = new Float64Array(positive.rows).fill(-Infinity);
      for (const { proposal, n } of this.stages) accumulate(logs, proposal.logDensities(positive), n);
      return logs;
    };
    return logsWhere(points, (row) => logDensities[row] > -Infinity, sumOverStages);
  }
}
