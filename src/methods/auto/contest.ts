// The choice among methods for one integrand.
import { type ErrorBar, errorBar, reachOf } from '../../diagnostics/error-bar.js';
import { contradictsMean } from '../../diagnostics/trust.js';
import type { Draws } from '../../draws.js';
import { norm, product, scaled } from '../../linalg/vectors.js';
import type { Warning } from '../../result.js';
import { meanOutcome } from '../mean.js';
import type { Outcome } from '../method.js';
import type { Candidate } from './candidates.js';

/** Error bars are estimates too, so a more flexible method takes over only if its bar is narrower by this factor. */
export const CLEAR_GAIN = 0.9;
const RUNNERS_UP = 3;
/** In standard errors. Honest bars leave gaps of about 1, give or take. */
const TOLERATED_GAP = 1.25;

interface Entry {
  outcome: Outcome;
  settings: Candidate['settings'];
  bar: ErrorBar;
  /** What entries are compared by: the length of the 95% interval. */
  width: number;
}

export class Contest {
  readonly #entries: Entry[];
  readonly #rounding: number;
  readonly #warnings: Warning[] = [];
  #best: Entry;

  /** `gain` is what the first method to beat the plain mean must reach. */
  constructor(
    values: Float64Array,
    private readonly draws: Draws,
    private readonly gain: number,
  ) {
    this.#best = this.#enter(meanOutcome(values, draws), {});
    this.#entries = [this.#best];
    this.#rounding = 100 * Number.EPSILON * norm(product(values, draws.weights));
  }

  /** Nothing is left to gain. */
  get isExact(): boolean {
    const { width } = this.#best;
    return width <= this.#rounding || width <= 1e-12 * this.#entries[0].width;
  }

  /** Returns whether the outcome took the lead. */
  offer(outcome: Outcome, settings: Candidate['settings']): boolean {
    const [plain] = this.#entries;
    if (outcome.warnings?.some(({ code }) => code === 'CONTROL_MEAN_MISMATCH'))
      this.#warnings.push(...outcome.warnings);
    if (outcome.warnings?.length) return false;
    const entry = this.#enter(outcome, settings);
    const difference = outcome.value - plain.outcome.value;
    if (!this.draws.ownPoints && contradictsMean(difference, plain.bar, entry.bar.stdError, this.draws)) return false;
    this.#entries.push(entry);
    if (!(entry.width < (this.#best === plain ? this.gain : CLEAR_GAIN) * this.#best.width)) return false;
    this.#best = entry;
    return true;
  }

  get winner(): Outcome {
    const [plain] = this.#entries;
    const { outcome, settings } = this.#warnings.length > 0 ? plain : this.#best;
    const stretch = outcome === plain.outcome ? 1 : this.#stretch();
    const tried = this.#entries.map((entry) => ({
      method: entry.outcome.method,
      ...entry.settings,
      varianceReduction: (plain.bar.stdError / Math.max(entry.bar.stdError, this.#rounding)) ** 2 || 1,
    }));
    return {
      ...outcome,
      influence: scaled(outcome.influence, stretch),
      extraError: (outcome.extraError ?? 0) * stretch,
      diagnostics: { ...outcome.diagnostics, ...settings, tried },
      warnings: this.#warnings,
    };
  }

  /**
   * The narrowest of several bars is too narrow, and no bar sees past the last point. The runners-up measure both: the
   * winner's bar is stretched by as much as theirs prove too short when the winner is taken for the truth.
   */
  #stretch(): number {
    const best = this.#best;
    const others = this.#entries.slice(1).filter((entry) => entry !== best && entry.bar.stdError > this.#rounding);
    const gaps = others
      .sort((a, b) => a.width - b.width)
      .slice(0, RUNNERS_UP)
      .map(({ outcome, bar }) => (outcome.value - best.outcome.value) / bar.stdError);
    return Math.max(1, Math.hypot(...gaps) / Math.sqrt(gaps.length || 1) / TOLERATED_GAP);
  }

  #enter(outcome: Outcome, settings: Candidate['settings']): Entry {
    const widthOf = (bar: ErrorBar) => reachOf(bar, 0.95).reduce((below, above) => below + above) * bar.stdError;
    const bar = errorBar(outcome, this.draws);
    // A few replicates give so noisy a bar that the luckiest method would win. The bar of independent points steadies it.
    const steady = this.draws.replicates && widthOf(errorBar(outcome, { ...this.draws, replicates: undefined }));
    const width = steady ? Math.sqrt(steady) * Math.sqrt(widthOf(bar)) : widthOf(bar);
    return { outcome, settings, bar, width };
  }
}
