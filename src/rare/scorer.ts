// The score in normal space. Proposals go far beyond where the distribution has mass, and the user's model may make no
// sense there. So where next to no mass lies, a score that throws or is NaN counts as outside the event.
// A run that goes on past failures takes them anywhere, and guesses the score there.

import type { LowvarError } from '../core/errors.js';
import { badResult, type ResultShape, type RowTest } from '../core/input/callbacks.js';
import { once } from '../core/lazy.js';
import { type Matrix, rowOf, selectRows } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import { evaluateIntegrand, type Work } from '../core/work.js';
import { dot, maxAbs, norm } from '../linalg/vectors.js';
import { logRatios } from '../linalg/weights.js';
import { SLIGHT_WEIGHT } from '../pipeline/outlying.js';
import type { Proposal } from '../proposals/components.js';
import { normalCdf } from '../random/special.js';
import { isFarOut } from '../samplers/auto/far-points.js';
import { mapSpecial } from '../wasm/special.js';
import { History } from './failures/history.js';
import type { NormalSpace } from './normal-space.js';
import { standardLaw } from './proposals.js';

/** The score of a point at which the user's function failed. No other is as low. */
export const FAILED = -Infinity;

/** An infinite score is kept as the largest number of its sign. */
export const hasOverflowed = (score: number) => Math.abs(score) === Number.MAX_VALUE;

/** The mass of the half-space beyond a point. If the region where the score works is convex, as much lies outside it. */
export const massBeyond = (z: Float64Array) => normalCdf(-norm(z));

/** A bound on the mass of all points that are as far out as this one, by their distance or by their largest coordinate. */
export function massAsFarOut(z: Float64Array): number {
  const [logChiSquareTail] = mapSpecial('logUpperTail', [Math.log(dot(z, z) / 2)], z.length / 2);
  return Math.min(Math.exp(logChiSquareTail), 2 * z.length * normalCdf(-maxAbs(z)));
}

export interface Scored {
  points: Matrix;
  scores: Float64Array;
}

export interface Failure {
  point: Float64Array;
  error: LowvarError;
  /** The score that it was given. */
  score: number;
  /** A bound on the mass of all points that are as unusual. */
  rarity: number;
  /** It is one of a whole stage of draws from a proposal. */
  isDrawn: boolean;
}

/** How the rows of one request came about. */
interface Origin {
  isFar: RowTest;
  /** The importance ratio of a draw, or else the mass beyond the point. */
  stakeAt(row: number): number;
  isSample?: boolean;
  drawnFrom?: Proposal;
}

const finite = (score: number) => Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, score));

export class Scorer {
  readonly dimension: number;
  readonly shape: ResultShape;
  /** Calls so far, and those of them that failed. */
  spent = 0;
  readonly failures: Failure[] = [];
  /** The rows that failed in the latest request. */
  failedRows: number[] = [];
  /** Kept only by a run that goes on past failures. */
  readonly history?: History;
  /** The log of the probability that is being estimated: that of the level reached so far. */
  logMass = 0;
  /** No failure at a point of a search ends the run. */
  excusesSearch = false;
  /** While it is set, it collects every point with its score, and no guess. */
  record?: Scored[];
  #nearestHit?: Float64Array;
  #nearestGuess?: Float64Array;

  constructor(
    readonly space: NormalSpace,
    readonly threshold: number,
    outlivesFailures = false,
  ) {
    this.dimension = space.dimension;
    this.shape = { name: 'The score', inputs: space.names, scalar: true, length: 1 };
    if (outlivesFailures) this.history = new History(threshold);
  }

  get switches(): Float64Array[] {
    return this.space.switches ?? [];
  }

  /** The point of the event that is nearest the origin, of all that were scored, or else of all that were guessed. */
  get nearestHit(): Float64Array | undefined {
    return this.#nearestHit ?? this.#nearestGuess;
  }

  /** At draws from a proposal, or `areChosen` among them. All points whose importance ratio is below r together hold a mass below r. */
  at(normals: Matrix, proposal?: Proposal, areChosen = false): Work<Float64Array> {
    const standard = once(() => standardLaw(this.dimension));
    const logs = once(() =>
      logRatios(standard().logDensities(normals), (proposal ?? standard()).logDensities(normals)),
    );
    const stakeAt = (row: number) => Math.exp(logs()[row]);
    if (this.history) this.history.proposal = proposal;
    return this.#call(normals, {
      isFar: (row) => this.#isSlight(Math.min(stakeAt(row), massAsFarOut(rowOf(normals, row)))),
      stakeAt,
      isSample: true,
      drawnFrom: this.history && !areChosen ? (proposal ?? standard()) : undefined,
    });
  }

  /** At points of a search, which are no sample. */
  explore(normals: Matrix): Work<Float64Array> {
    const stakeAt = (row: number) => massBeyond(rowOf(normals, row));
    return this.#call(normals, {
      isFar: (row) => this.excusesSearch || isFarOut(stakeAt(row)) || this.#isSlight(stakeAt(row)),
      stakeAt,
    });
  }

  #isSlight(mass: number): boolean {
    return mass < SLIGHT_WEIGHT * Math.exp(this.logMass);
  }

  #nearestOf(normals: Matrix, scores: Float64Array, nearest?: Float64Array): Float64Array | undefined {
    let least = nearest ? dot(nearest, nearest) : Infinity;
    for (let row = 0; row < scores.length; row++) {
      if (!(scores[row] > this.threshold)) continue;
      const point = rowOf(normals, row);
      if (dot(point, point) < least) [nearest, least] = [point.slice(), dot(point, point)];
    }
    return nearest;
  }

  /**
   * One wrong guess at a point of great weight would outweigh the event. So a plane's guess is lowered the more, the heavier its
   * point, and the heaviest draws stay outside the event.
   */
  #guess(history: History, normals: Matrix, rows: number[], { stakeAt, isSample }: Origin): Float64Array {
    const { usualStake, mostStake } = TUNING.rare.failures;
    const stakes = rows.map((row) => Math.exp(Math.log(stakeAt(row)) - this.logMass));
    const failed = selectRows(normals, rows);
    const cautions = stakes.map((stake) => Math.max(0, Math.log2(stake / usualStake)));
    const guesses = history.guess(failed, cautions).map((guess, k) => {
      const ceiling = isSample && !history.emulated && stakes[k] > mostStake ? this.threshold : Infinity;
      return guess > FAILED ? finite(Math.min(guess, ceiling)) : FAILED;
    });
    this.#nearestGuess = this.#nearestOf(failed, guesses, this.#nearestGuess);
    return guesses;
  }

  *#call(normals: Matrix, origin: Origin): Work<Float64Array> {
    const { history } = this;
    const { isFar, stakeAt, isSample, drawnFrom } = origin;
    this.spent += normals.rows;
    const points = this.space.apply(normals);
    const errors = new Map<number, LowvarError>();
    const keep = (row: number, error: LowvarError) => errors.set(row, error);
    const excuses = history ? { onFailure: keep } : { isFar, onThrow: keep };
    const { data: scores } = yield* evaluateIntegrand({ points, isOutlying: () => true, ...excuses });
    const rows: number[] = [];
    for (let row = 0; row < scores.length; row++) {
      // A score that overflows is still on one side of the threshold.
      scores[row] = finite(scores[row]);
      if (Number.isNaN(scores[row])) rows.push(row);
    }
    this.failedRows = rows;
    this.#nearestHit = this.#nearestOf(normals, scores, this.#nearestHit);
    history?.add(normals, scores, drawnFrom);
    this.record?.push({ points: normals, scores: scores.map((score) => (Number.isNaN(score) ? FAILED : score)) });
    const guesses = history && rows.length > 0 ? this.#guess(history, normals, rows, origin) : [];
    for (const [k, row] of rows.entries()) {
      const error = errors.get(row) ?? badResult(this.shape, rowOf(points, row), Number.NaN);
      if (!history && !isFar(row)) throw error;
      scores[row] = guesses[k] ?? FAILED;
      const point = rowOf(normals, row).slice();
      const rarity = Math.min(isSample ? stakeAt(row) : 1, massAsFarOut(point));
      this.failures.push({ point, error, score: scores[row], rarity, isDrawn: drawnFrom !== undefined });
    }
    return scores;
  }
}
