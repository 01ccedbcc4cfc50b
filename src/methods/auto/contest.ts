// The choice among methods for one integrand.

import type { Draws } from '../../core/draws.js';
import { type ErrorCode, LowvarError } from '../../core/errors.js';
import type { Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { addInto, dot, norm, product, scaled, sum } from '../../linalg/vectors.js';
import { contradictsMean } from '../../uncertainty/checks/trust.js';
import { type ErrorBar, errorBar, reachOf } from '../../uncertainty/error-bar.js';
import { meanOutcome } from '../mean.js';
import type { Outcome } from '../method.js';
import type { Candidate } from './candidates.js';

/** Error bars are estimates too, so a more flexible method takes over only if its bar is narrower by this factor. */
export const CLEAR_GAIN = 0.9;
/** Methods whose bars are within this factor of the leader's are its peers. */
const PEERS_WITHIN = 2;
/** So many of the leader's own family test its bar. */
const RUNNERS_UP = 3;
/** In standard errors. Honest bars leave gaps of about 1, give or take. */
const TOLERATED_GAP = 1.25;

interface Entry {
  method: string;
  settings: Candidate['settings'];
  value: number;
  bar: ErrorBar;
  /** What entries are compared by: the standard error, raised where it is itself uncertain. */
  penalizedError: number;
  /** Kept only while the entry is a peer of the leader, since it is as long as the sample. */
  outcome?: Outcome;
}

function penalizedErrorOf(bar: ErrorBar): number {
  return bar.stdError * Math.sqrt(sum(reachOf(bar, 0.95)) / 4);
}

export class Contest {
  readonly #plain: Outcome;
  readonly #entries: Entry[];
  readonly #rounding: number;
  #warnings: Warning[] = [];
  #leader: Entry;

  /** `gain` is what a method must reach to replace the plain mean. */
  constructor(
    values: Float64Array,
    private readonly draws: Draws,
    private readonly gain: number,
  ) {
    this.#plain = meanOutcome(values, draws);
    this.#entries = [this.#enter(this.#plain, {})];
    this.#leader = this.#entries[0];
    this.#rounding = 10 * Number.EPSILON * norm(product(values, draws.weights));
  }

  /** Whether the error is below `share` of the plain mean's, or nothing more can be gained. */
  isSettled(share = 1e-12): boolean {
    const floor = Math.max(this.#rounding, share * this.#entries[0].penalizedError);
    return this.#leader.penalizedError <= floor || this.#warnings.length > 0;
  }

  /** Returns whether the outcome took the lead. */
  offer(outcome: Outcome, settings: Candidate['settings']): boolean {
    const [plain] = this.#entries;
    const { warnings = [] } = outcome;
    this.#warnings = warnings.filter(({ code }) => code === 'CONTROL_MEAN_MISMATCH');
    if (warnings.length > 0) return false;
    const entry = this.#enter(outcome, settings);
    const difference = entry.value - plain.value;
    if (!this.draws.ownPoints && contradictsMean(difference, plain.bar, entry.bar.stdError, this.draws)) return false;
    this.#entries.push(entry);
    const leader = this.#leader;
    if (entry.penalizedError < (leader === plain ? this.gain : CLEAR_GAIN) * leader.penalizedError)
      this.#leader = entry;
    for (const other of this.#entries)
      if (other.penalizedError > PEERS_WITHIN * this.#leader.penalizedError) other.outcome = undefined;
    return this.#leader === entry;
  }

  /**
   * The leader, averaged with its peers. A sample that lacks a tail flatters the methods that suffer most from the lack,
   * so the narrowest bar alone is a biased judge. So is stacking on the held-out residuals.
   */
  get result(): Outcome {
    const entries = this.#entries;
    const leader = this.#leader;
    const tried = entries.map(({ method, settings, bar }) => ({
      method,
      ...settings,
      varianceReduction: (entries[0].bar.stdError / Math.max(bar.stdError, this.#rounding)) ** 2 || 1,
    }));
    if (leader === entries[0] || this.#warnings.length > 0) {
      return { ...this.#plain, diagnostics: { tried }, warnings: this.#warnings };
    }
    const merits = Float64Array.from(entries, (entry, i) => {
      if (entry === leader) return 1;
      return i > 0 && entry.outcome ? (leader.penalizedError / entry.penalizedError) ** 4 : 0;
    });
    const shares = scaled(merits, 1 / sum(merits));
    const gaps = Float64Array.from(entries, ({ value }) => value - leader.value);
    const shift = dot(shares, gaps);
    const scatter = norm(gaps.map((gap, i) => (gap - shift) * Math.sqrt(shares[i])));
    // Averaging cancels part of the scatter. With few points, having chosen at all flatters the bar.
    const stretch = Math.hypot(this.#shortfall(), scatter / 2 / leader.bar.stdError || 0) * (1 + 10 / this.draws.n);
    const influence = new Float64Array(this.draws.n);
    let extraError = 0;
    entries.forEach(({ outcome }, i) => {
      if (!outcome || shares[i] === 0) return;
      addInto(influence, scaled(outcome.influence, shares[i] * stretch));
      extraError += (outcome.extraError ?? 0) * shares[i] * stretch;
    });
    const outcome = leader.outcome as Outcome;
    const withShares = tried.map((entry, i) => ({ ...entry, share: shares[i] }));
    const diagnostics = { ...outcome.diagnostics, ...leader.settings, tried: withShares };
    return { ...outcome, value: leader.value + shift, influence, extraError, diagnostics };
  }

  /** The factor by which the runners-up's bars are too short, if the leader is right. Its own is likely to be as short. */
  #shortfall(): number {
    const leader = this.#leader;
    const gaps = this.#entries
      .filter((entry) => entry !== leader && entry.method === leader.method && entry.bar.stdError > this.#rounding)
      .sort((a, b) => a.penalizedError - b.penalizedError)
      .slice(0, RUNNERS_UP)
      .map(({ value, bar }) => (value - leader.value) / bar.stdError);
    return Math.max(1, Math.hypot(...gaps) / Math.sqrt(gaps.length || 1) / TOLERATED_GAP);
  }

  #enter(outcome: Outcome, settings: Candidate['settings']): Entry {
    const bar = errorBar(outcome, this.draws);
    // A few replicates give so noisy a bar that the luckiest method would win. The bar of independent points steadies it.
    const steady =
      this.draws.replicates && penalizedErrorOf(errorBar(outcome, { ...this.draws, replicates: undefined }));
    const penalizedError = steady ? Math.sqrt(steady) * Math.sqrt(penalizedErrorOf(bar)) : penalizedErrorOf(bar);
    return { method: outcome.method, settings, value: outcome.value, bar, penalizedError, outcome };
  }
}

/** A candidate that fails in one of these ways does not suit the sample. */
const UNSUITED: ErrorCode[] = ['UNDEFINED_ESTIMATE', 'TOO_FEW_POINTS', 'NOT_FINITE', 'UNSUPPORTED', 'LIMIT_EXCEEDED'];

/** A candidate's outcomes, or none. */
export function* ifSuited(fit: Work<Outcome[]>): Work<Outcome[]> {
  try {
    return yield* fit;
  } catch (error) {
    if (error instanceof LowvarError && UNSUITED.includes(error.code)) return [];
    throw error;
  }
}
