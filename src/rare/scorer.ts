// The score in normal space. Proposals go far beyond where the distribution has mass, and the user's model may make no
// sense there. So where next to no mass lies, a score that throws or is NaN counts as outside the event.

import type { LowvarError } from '../core/errors.js';
import { badResult, type ResultShape, type RowTest } from '../core/input/callbacks.js';
import { once } from '../core/lazy.js';
import { type Matrix, rowOf } from '../core/matrix.js';
import { evaluateIntegrand, type Work } from '../core/work.js';
import { dot, maxAbs, norm } from '../linalg/vectors.js';
import { logRatios } from '../linalg/weights.js';
import { SLIGHT_WEIGHT } from '../pipeline/outlying.js';
import type { Proposal } from '../proposals/components.js';
import { normalCdf } from '../random/special.js';
import { isFarOut } from '../samplers/auto/far-points.js';
import { mapSpecial } from '../wasm/special.js';
import type { NormalSpace } from './normal-space.js';
import { standardLaw } from './proposals.js';

/** The score of a point at which the user's function failed. No other is as low. */
export const FAILED = -Infinity;

/** An infinite score is kept as the largest number of its sign. */
export const hasOverflowed = (score: number) => Math.abs(score) === Number.MAX_VALUE;

/** The mass of the half-space beyond a point. If the region where the score works is convex, as much lies outside it. */
const massBeyond = (normals: Matrix, row: number) => normalCdf(-norm(rowOf(normals, row)));

/** A bound on the mass of all points that are as far out as this one, by their distance or by their largest coordinate. */
function massAsFarOut(z: Float64Array): number {
  const [logChiSquareTail] = mapSpecial('logUpperTail', [Math.log(dot(z, z) / 2)], z.length / 2);
  return Math.min(Math.exp(logChiSquareTail), 2 * z.length * normalCdf(-maxAbs(z)));
}

export interface Scored {
  points: Matrix;
  scores: Float64Array;
}

export class Scorer {
  readonly dimension: number;
  readonly shape: ResultShape;
  /** Calls so far, and those of them that failed. */
  spent = 0;
  failures = 0;
  /** The largest mass beyond a point that failed, and the error there. */
  worstFailure?: { mass: number; error: LowvarError };
  /** The log of the probability that is being estimated: that of the level reached so far. */
  logMass = 0;
  /** The point of the event that is nearest the origin, of all that were scored. */
  nearestHit?: Float64Array;
  /** While it is set, it collects every point with its score. */
  record?: Scored[];

  constructor(
    readonly space: NormalSpace,
    readonly threshold: number,
  ) {
    this.dimension = space.dimension;
    this.shape = { name: 'The score', inputs: space.names, scalar: true, length: 1 };
  }

  get switches(): Float64Array[] {
    return this.space.switches ?? [];
  }

  /** At draws from a proposal. All points whose importance ratio is below r together hold a mass below r. */
  at(normals: Matrix, proposal?: Proposal): Work<Float64Array> {
    const logs = once(() => {
      const standard = standardLaw(this.dimension);
      return logRatios(standard.logDensities(normals), (proposal ?? standard).logDensities(normals));
    });
    return this.#call(normals, (row) =>
      this.#isSlight(Math.min(Math.exp(logs()[row]), massAsFarOut(rowOf(normals, row)))),
    );
  }

  /** At points of a search, which are no sample. */
  explore(normals: Matrix): Work<Float64Array> {
    return this.#call(normals, (row) => {
      const mass = massBeyond(normals, row);
      return isFarOut(mass) || this.#isSlight(mass);
    });
  }

  #isSlight(mass: number): boolean {
    return mass < SLIGHT_WEIGHT * Math.exp(this.logMass);
  }

  *#call(normals: Matrix, isFar: RowTest): Work<Float64Array> {
    this.spent += normals.rows;
    const points = this.space.apply(normals);
    const thrown = new Map<number, LowvarError>();
    const onThrow = (row: number, error: LowvarError) => thrown.set(row, error);
    const { data: scores } = yield* evaluateIntegrand({ points, isFar, onThrow, isOutlying: () => true });
    let least = this.nearestHit ? dot(this.nearestHit, this.nearestHit) : Infinity;
    for (let row = 0; row < scores.length; row++) {
      // A score that overflows is still on one side of the threshold.
      scores[row] = Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, scores[row]));
      if (scores[row] > this.threshold) {
        const point = rowOf(normals, row);
        if (dot(point, point) < least) [this.nearestHit, least] = [point.slice(), dot(point, point)];
      }
      if (!Number.isNaN(scores[row])) continue;
      const error = () => thrown.get(row) ?? badResult(this.shape, rowOf(points, row), Number.NaN);
      if (!isFar(row)) throw error();
      scores[row] = FAILED;
      this.failures++;
      const mass = massBeyond(normals, row);
      if (mass > (this.worstFailure?.mass ?? -1)) this.worstFailure = { mass, error: error() };
    }
    this.record?.push({ points: normals, scores });
    return scores;
  }
}
