// Active learning of the limit state (Echard, Gayton and Lemaire, 2011): fit an emulator, score a batch of the points whose
// sign is least sure, and fit again. The sampler's search looks for regions that the emulator has no sign of.

import {
  asRow,
  fromRows,
  indexRange,
  joinVectors,
  rowOf,
  selectEntries,
  selectRows,
  stackRows,
} from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { dot, maxAbs, norm, scaled } from '../../linalg/vectors.js';
import type { Proposal } from '../../proposals/components.js';
import type { Random } from '../../random/random.js';
import { locateRegions, type Regions } from '../design-points.js';
import { backOffIn } from '../failures/back-off.js';
import { pinnedAt } from '../failures/pinned.js';
import { standardLaw } from '../proposals.js';
import { showRough } from '../running.js';
import { FAILED, hasOverflowed, type Scored, type Scorer } from '../scorer.js';
import { EXPLAINED, type Findings, searchRegions } from '../search.js';
import { adaptTo, Candidates, onEmulator } from './candidates.js';
import { missesAt } from './correction.js';
import { LimitState } from './limit-state.js';
import { type Observations, observe } from './warps.js';

/** A plain limit on the candidates of one round. */
export const CANDIDATES = 2048;
/** In standard deviations: a region that is so much further out than the nearest holds next to none of the probability. */
const BEYOND_NEAREST = 2;

export class Learner {
  /** Around the event that the emulator predicts. */
  candidates!: Candidates;
  /** What the search found, for the sampler to go on from. */
  findings?: Findings;
  /** Whether the design points that the search took from the emulator were as good as the score's own. */
  wasSure = false;
  rounds = 0;
  /** Calls at candidates, and calls of the search. */
  learnt = 0;
  searched = 0;
  /** To the scores alone, and with guesses where they failed. */
  #fitted!: LimitState;
  #state!: LimitState;
  /** Around all that may be in the event. */
  #hopeful!: Candidates;
  #starts: Float64Array[] = [];
  #discovered: Float64Array[] = [];
  /** Points that went looking for the event, and were not chosen among candidates. */
  readonly #scouts: Set<Scored>;
  /** The last batch's errors, in the standard errors that were predicted for them. */
  #surprise = Infinity;
  #usesOverflows = false;

  /** `record` is the scorer's, and holds the first points. */
  constructor(
    readonly scorer: Scorer,
    private readonly record: Scored[],
    private readonly random: Random,
  ) {
    this.#scouts = new Set(record);
  }

  /** Whether it has seen the event, predicted its last batch, and has few doubts anywhere. */
  get isSettled(): boolean {
    const isTested = this.#surprise < TUNING.rare.learning.surprise && this.scorer.nearestHit !== undefined;
    return isTested && this.candidates === this.#hopeful;
  }

  /** Whether the search found a region, about as near as any, that the emulator has not taken in. */
  get lacksRegion(): boolean {
    const anchors = this.findings?.anchors ?? [];
    const reach = Math.min(...anchors.map(norm)) + BEYOND_NEAREST / 2;
    const inside = this.#discovered.filter((z) => norm(z) < reach).map((z) => scaled(z, 1 + 1 / 2 / norm(z)));
    return inside.some((z) => this.#state.at(asRow(z))[0] <= 0);
  }

  /** Whether the emulator is sure that the margin at `z` does not have this sign. */
  #contradicts(z: Float64Array, sign: number): boolean {
    return -sign * this.#state.at(asRow(z))[0] > EXPLAINED * this.#state.stdErrorsAt(asRow(z))[0];
  }

  #observations(): Observations {
    const { record } = this;
    const { nearestHit, dimension: d, threshold } = this.scorer;
    const [points, scores] = [
      stackRows(record.map((part) => part.points)),
      joinVectors(record.map((part) => part.scores)),
    ];
    // A score that overflowed has only a sign, and is left out as long as all such agree with the emulator.
    const all = indexRange(0, scores.length);
    const isWrong = (i: number) =>
      hasOverflowed(scores[i]) && this.#contradicts(rowOf(points, i), Math.sign(scores[i]));
    this.#usesOverflows ||= this.rounds > 0 && all.some(isWrong);
    const scored = all.filter((i) => scores[i] !== FAILED && (this.#usesOverflows || !hasOverflowed(scores[i])));
    // Once there are other points enough, scouts far beyond the event only strain the fit.
    const reach = nearestHit ? Math.hypot(norm(nearestHit) + TUNING.rare.learning.reach, Math.sqrt(d) / 2) : Infinity;
    const isScout = record.flatMap((part) => Array.from(part.scores, () => this.#scouts.has(part)));
    const near = scored.filter((i) => !isScout[i] || norm(rowOf(points, i)) < reach);
    const rows = near.length >= 3 * (d + 2) ? near : scored;
    const margins = selectEntries(scores, rows).map((score) => score - threshold);
    const largest = maxAbs(margins.filter((_, k) => !hasOverflowed(scores[rows[k]])));
    return observe(
      selectRows(points, rows),
      margins.map((margin) => Math.max(-largest, Math.min(largest, margin))),
    );
  }

  *refit(): Work<void> {
    const { dimension: d } = this.scorer;
    const { hope, settled } = TUNING.rare.learning;
    const observed = this.#observations();
    const first = yield* this.rounds === 0 ? LimitState.of(observed) : this.#fitted.refitted(observed);
    this.#fitted = yield* first.improved(this.rounds++);
    const { history, failures, threshold } = this.scorer;
    const state = history && failures.length > 0 ? yield* pinnedAt(failures, this.#fitted, observed) : this.#fitted;
    this.#state = state;
    if (history) history.emulated = (points) => state.at(points).map((value) => threshold + state.warp.invert(value));
    const candidatesFor = (hope: number) => {
      const { proposal = standardLaw(d), starts } = adaptTo(this.#state, d, hope, this.random);
      this.#starts = starts;
      return this.draw(proposal, CANDIDATES);
    };
    this.#hopeful = candidatesFor(hope);
    this.candidates = this.#hopeful.doubt(this.#hopeful.masses) < settled ? this.#hopeful : candidatesFor(0);
    const { mass, masses, logScale } = this.candidates;
    const [value, unsure] = [mass, dot(masses, this.candidates.risks())].map((own) => own * Math.exp(logScale));
    // The candidates' own count leaves an error too.
    yield* showRough(this.scorer, value, Math.hypot(unsure, value / Math.sqrt(CANDIDATES)), 'bayesian');
  }

  /** Candidates whose standard errors allow for the last surprise. */
  draw(proposal: Proposal, size: number): Candidates {
    const caution = this.rounds > 1 ? Math.max(1, Math.min(TUNING.rare.learning.surprise, this.#surprise)) : 1;
    return new Candidates(this.#state, proposal, size, caution, this.random);
  }

  /** The emulator's design points. */
  regions(): Regions {
    const { nearest, holdsOrigin } = onEmulator(
      this.scorer.dimension,
      (points) => this.#state.at(points),
      (scorer) => locateRegions(scorer, this.#starts, Infinity, true),
    );
    return { holdsOrigin, nearest: nearest.filter((z) => norm(z) < norm(nearest[0]) + BEYOND_NEAREST) };
  }

  /** While the emulator is unsure where the event is, half of a batch explores. Later it takes in the design points. */
  *addBatch(size: number): Work<void> {
    const { candidates, scorer, random } = this;
    const hopeful = this.#hopeful;
    const others =
      hopeful === candidates
        ? this.regions().nearest.slice(0, size >> 3)
        : hopeful.leastSure(size >> 1, hopeful.masses, random).map((i) => rowOf(hopeful.points, i));
    const stakes = hopeful === candidates ? candidates.masses : candidates.stakes;
    const chosen = candidates.leastSure(size - others.length, stakes, random);
    const backOff = scorer.history && scorer.failures.length > 0 ? backOffIn(this.record) : () => undefined;
    const moved = chosen.map((i) => backOff(rowOf(candidates.points, i)));
    const rows = chosen.filter((_, k) => !moved[k]);
    const rest = [...moved.filter((z) => z !== undefined), ...others.map((z) => backOff(z) ?? z)];
    const scores = yield* scorer.explore(stackRows([selectRows(candidates.points, rows), ...rest.map(asRow)]));
    this.learnt += size;
    this.#surprise = norm(missesAt(candidates, rows, scores, scorer)) / Math.sqrt(rows.length || 1);
    yield* this.refit();
  }

  /** Looks where the emulator is sure of safety, and learns from what it found if that is a new region. */
  *search(budget: { usual: number; most: number }): Work<void> {
    const { scorer, record } = this;
    const state = this.#state;
    const { nearest, holdsOrigin } = this.regions();
    const [begun, recorded] = [scorer.spent, record.length];
    const marginAt = (z: Float64Array) => state.at(asRow(z))[0];
    const atOrigin = marginAt(new Float64Array(scorer.dimension));
    const clues = {
      centres: [],
      first: nearest.map((point) => ({ point })),
      distance: Math.max(1, nearest.length > 0 ? norm(nearest[0]) : 0),
      nearness: (z: Float64Array) => 1 - marginAt(z) / atOrigin,
      missAt: (z: Float64Array, score: number) =>
        (state.warp.apply(score - scorer.threshold) - marginAt(z)) / state.stdErrorsAt(asRow(z))[0],
    };
    this.findings = yield* searchRegions(scorer, clues, holdsOrigin ? { usual: 0, most: 0 } : budget, this.random);
    this.searched = scorer.spent - begun;
    this.wasSure = this.candidates.doubt() < TUNING.rare.learning.sure;
    this.#discovered = this.findings.anchors.slice(nearest.length);
    if (this.#discovered.length === 0) {
      record.length = recorded;
      return;
    }
    for (const part of record.slice(recorded)) this.#scouts.add(part);
    this.#surprise = Infinity;
    yield* this.refit();
  }

  /** Whether the score is jagged over a tiny step, by a fair part of the emulator's error. It takes three calls. */
  *isNoisy(): Work<boolean> {
    const { scorer, candidates } = this;
    const steps = [-1e-3, 0, 1e-3].map((step) => scaled(rowOf(candidates.points, 0), 1 + step));
    const scores = yield* scorer.explore(fromRows(steps));
    if (scorer.history && scorer.failedRows.length > 0) return false;
    const [below, middle, above] = scores.map((score) => this.#state.warp.apply(score - scorer.threshold));
    return Math.abs(above + below - 2 * middle) > candidates.stdErrors[0] / 100;
  }
}
