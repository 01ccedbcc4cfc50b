// The estimate itself: importance sampling from a proposal that no longer changes, so that it is unbiased.

import type { Matrix } from '../core/matrix.js';
import { logsWhere } from '../distributions/support.js';
import { logRatios } from '../linalg/weights.js';
import { mapOf, type Proposal } from '../proposals/components.js';
import type { Random } from '../random/random.js';
import { sobolPoints } from '../random/sobol.js';
import { standardLaw } from './proposals.js';
import { FAILED, type Scorer } from './scorer.js';

/** With 15 degrees of freedom, a 95% interval is 9% wider than if the variance were known. */
const REPLICATES = 16;
/** Points are made 2 MB at a time. */
const BLOCK_ENTRIES = 2 ** 18;
/** Past this, Φ(z) is within a hundred doubles of 1. */
const COARSE_BEYOND = 7.65;

export interface Tally {
  /** For each point: its score, and its log importance ratio if the score is above the floor or failed, or else −Infinity. */
  scores: Float64Array;
  logRatios: Float64Array;
  /** The same, at the points where a coarse coordinate is too far out to be trusted. */
  coarseLogRatios: number[];
  replicates: Int32Array;
}

/** Scores `n` scrambled Sobol points of the proposal, or of the standard normal law if there is none. */
export function sampleFinal(
  scorer: Scorer,
  proposal: Proposal | undefined,
  n: number,
  floor: number,
  coarse: number[],
  random: Random,
): Tally {
  const d = scorer.dimension;
  const standard = standardLaw(d);
  const map = mapOf(proposal ?? standard);
  const logRatiosAt = (points: Matrix) =>
    proposal ? logRatios(standard.logDensities(points), proposal.logDensities(points)) : new Float64Array(points.rows);
  const tally: Tally = {
    scores: new Float64Array(n),
    logRatios: new Float64Array(n),
    coarseLogRatios: [],
    replicates: new Int32Array(n),
  };
  const count = Math.min(n, REPLICATES);
  const blockRows = Math.ceil(BLOCK_ENTRIES / d);
  for (let r = 0, first = 0; r < count; r++) {
    const [size, seed] = [Math.ceil((n - r) / count), random.drawSeed()];
    tally.replicates.fill(r, first, first + size);
    for (let start = 0; start < size; start += blockRows) {
      const uniforms = sobolPoints(Math.min(blockRows, size - start), map.dimension, { seed, start });
      const points = map.apply(uniforms);
      const scores = scorer.at(points, proposal);
      tally.scores.set(scores, first + start);
      const counts = (i: number) => scores[i] > floor || scores[i] === FAILED;
      const logs = logsWhere(points, counts, logRatiosAt);
      tally.logRatios.set(logs, first + start);
      for (let i = 0; i < points.rows && coarse.length > 0; i++) {
        if (counts(i) && coarse.some((j) => points.data[i * d + j] > COARSE_BEYOND))
          tally.coarseLogRatios.push(logs[i]);
      }
    }
    first += size;
  }
  return tally;
}
