// What a run that goes on past failures remembers: the latest scores, to guess the missing ones from, and the proposals
// that it drew from, to weigh the failed points against.

import { indexRange, joinVectors, type Matrix, selectEntries, selectRows, stackRows } from '../../core/matrix.js';
import { shifted, sum } from '../../linalg/vectors.js';
import { logRatios } from '../../linalg/weights.js';
import type { Proposal } from '../../proposals/components.js';
import { mixedLogs } from '../../wasm/mixture.js';
import { standardLaw } from '../proposals.js';
import { guessMargins } from './stand-ins.js';

/** A plain limit on the points that are kept of one request, and of those before it. */
const KEPT = 2048;

export class History {
  /** An emulator of the score, while the run has one. */
  emulated?: (points: Matrix) => Float64Array;
  /** The latest that was drawn from. */
  proposal?: Proposal;
  /** Calls that scored no higher than the threshold. */
  misses = 0;
  readonly #recent: { points: Matrix; scores: Float64Array }[] = [];
  readonly #drawn = new Map<Proposal, number>();

  constructor(private readonly threshold: number) {}

  /** The scores are NaN where they failed. */
  add(points: Matrix, scores: Float64Array, drawnFrom?: Proposal): void {
    const recent = this.#recent;
    while (sum(recent.slice(1).map((part) => part.scores.length)) >= KEPT) recent.shift();
    const rows = indexRange(0, Math.min(KEPT, points.rows)).filter((row) => !Number.isNaN(scores[row]));
    if (rows.length > 0) recent.push({ points: selectRows(points, rows), scores: selectEntries(scores, rows) });
    for (const score of scores) if (score <= this.threshold) this.misses++;
    if (drawnFrom) this.#drawn.set(drawnFrom, (this.#drawn.get(drawnFrom) ?? 0) + points.rows);
  }

  get scores(): Float64Array {
    return joinVectors(this.#recent.map((part) => part.scores));
  }

  /** Each is lowered by its `caution`, in errors of the fit. It is −Infinity while no score is known. */
  guess(failed: Matrix, cautions: number[]): Float64Array {
    if (this.emulated) return this.emulated(failed);
    if (this.#recent.length === 0) return new Float64Array(failed.rows).fill(-Infinity);
    const points = stackRows(this.#recent.map((part) => part.points));
    const guesses = guessMargins(points, shifted(this.scores, -this.threshold), failed);
    return Float64Array.from(guesses, (guess, i) => this.threshold + guess(cautions[i]));
  }

  /**
   * The log of the mass that a draw at each point stands for, among all draws so far (Veach and Guibas, 1995).
   * `instead` has laws to take in the place of some proposals, or none to leave them out.
   */
  logMasses(points: Matrix, instead = new Map<Proposal, Proposal | undefined>()): Float64Array {
    const stages = [...this.#drawn].filter(([proposal]) => !instead.has(proposal) || instead.get(proposal));
    const coverage = mixedLogs(
      stages.map(([proposal]) => (instead.get(proposal) ?? proposal).logDensities(points)),
      stages.map(([, count]) => count),
    );
    return logRatios(standardLaw(points.columns).logDensities(points), coverage);
  }
}
