// The estimate itself: importance sampling from a proposal that no longer changes, so that it is unbiased.

import { type Matrix, rowOf, stackRows } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { logsWhere } from '../distributions/support.js';
import { logRatios } from '../linalg/weights.js';
import { mapOf, type Proposal } from '../proposals/components.js';
import type { Random } from '../random/random.js';
import { sobolPoints } from '../random/sobol.js';
import type { NormalSpace } from './normal-space.js';
import { standardLaw } from './proposals.js';
import { FAILED, type Scorer } from './scorer.js';

/** With 15 degrees of freedom, a 95% interval is 9% wider than if the variance were known. */
const REPLICATES = 16;
/** Points are made 2 MB at a time. */
const BLOCK_ENTRIES = 2 ** 18;
/** Past this, Φ(z) is within a hundred doubles of 1. */
const COARSE_BEYOND = 7.65;

export const isCoarse = (z: Float64Array, { coarse }: NormalSpace) => coarse.some((j) => z[j] > COARSE_BEYOND);

export interface Tally {
  /** For each point: its score, and its log importance ratio if the score is above the floor or failed, or else −Infinity. */
  scores: Float64Array;
  logRatios: Float64Array;
  /** The same, at the points where a coarse coordinate is too far out to be trusted. */
  coarseLogRatios: number[];
  replicates: Int32Array;
  failedRows: number[];
}

/** Scrambled Sobol points of the proposal, or of the standard normal law if there is none. */
export class FinalStage {
  #tally: Tally = {
    scores: new Float64Array(0),
    logRatios: new Float64Array(0),
    coarseLogRatios: [],
    replicates: new Int32Array(0),
    failedRows: [],
  };
  readonly #seeds: number[];

  constructor(
    private readonly scorer: Scorer,
    private readonly proposal: Proposal | undefined,
    private readonly floor: number,
    random: Random,
  ) {
    this.#seeds = Array.from({ length: REPLICATES }, () => random.drawSeed());
  }

  /** Takes each replicate further, until they have `n` points in all. */
  *growTo(n: number): Work<Tally> {
    const { scorer, proposal, floor } = this;
    const before = this.#tally;
    const standard = standardLaw(scorer.dimension);
    const logRatiosAt = (points: Matrix) =>
      proposal
        ? logRatios(standard.logDensities(points), proposal.logDensities(points))
        : new Float64Array(points.rows);
    const { coarseLogRatios, failedRows } = before;
    const tally = {
      ...before,
      scores: new Float64Array(n),
      logRatios: new Float64Array(n),
      replicates: new Int32Array(n),
    };
    for (const key of ['scores', 'logRatios', 'replicates'] as const) tally[key].set(before[key]);
    const map = mapOf(proposal ?? standard);
    const blockRows = Math.ceil(BLOCK_ENTRIES / scorer.dimension);
    const sizeAt = (total: number, r: number) => Math.ceil((total - r) / REPLICATES);
    let [first, end] = [before.scores.length, before.scores.length];
    const waiting: Matrix[] = [];
    for (const [r, seed] of this.#seeds.entries()) {
      for (let start = sizeAt(before.scores.length, r), size = sizeAt(n, r); start < size; start += blockRows) {
        const rows = Math.min(blockRows, size - start);
        waiting.push(sobolPoints(rows, map.dimension, { seed, start }));
        tally.replicates.fill(r, end, end + rows);
        end += rows;
        // Short replicates are scored together.
        if (end < n && end - first < blockRows) continue;
        const points = map.apply(stackRows(waiting.splice(0)));
        const scores = yield* scorer.at(points, proposal);
        for (const row of scorer.failedRows) failedRows.push(first + row);
        const counts = (i: number) => scores[i] > floor || scores[i] === FAILED;
        const logs = logsWhere(points, counts, logRatiosAt);
        tally.scores.set(scores, first);
        tally.logRatios.set(logs, first);
        for (let i = 0; i < points.rows && scorer.space.coarse.length > 0; i++) {
          if (counts(i) && isCoarse(rowOf(points, i), scorer.space)) coarseLogRatios.push(logs[i]);
        }
        first = end;
      }
    }
    this.#tally = tally;
    return tally;
  }
}
