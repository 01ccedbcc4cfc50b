// When to tell the user how a run is going, and what to say.
import { LowvarError, messageOf } from '../errors.js';
import type { Estimate } from '../result.js';
import type { WholeDesign } from '../work.js';
import type { Block } from './block.js';
import { FEWEST_POINTS, runningEstimates } from './running-estimate.js';
import type { SavedRun } from './saved-run.js';

export interface Progress<Result = Estimate | Estimate[]> {
  /** Of the integrand so far, a saved run's included. */
  evaluations: number;
  /** The most that there will be. */
  n: number;
  /** The running estimate, once there is one. In the last report it is the result. */
  estimate?: Result;
  /** The work done up to the moment of the call, for `resume`. */
  save(): SavedRun;
}

const REPORT_MS = 100;
/** A run too quick for the clock still reports this often. */
const REPORTS = 20;
/** Past this many points a running estimate waits for a tenth more, so that all of them cost O(n). */
const CHEAP_POINTS = 2000;

export class Tracker {
  evaluations = 0;
  #estimates?: Estimate[];
  #partial?: { block: Block; whole: WholeDesign; used: number };
  #reported = { evaluations: 0, time: -Infinity };
  #news = false;

  constructor(
    private readonly n: number,
    private readonly level: number,
  ) {}

  /** A report should not wait for the clock. */
  get urgent(): boolean {
    return this.#news || this.evaluations - this.#reported.evaluations >= this.n / REPORTS;
  }

  /** Running estimates come from this block until a round ends. */
  follow(block: Block, whole: WholeDesign): void {
    this.#partial = { block, whole, used: 0 };
  }

  endRound(estimates: Estimate[]): void {
    this.#estimates = estimates;
    this.#partial = undefined;
    this.#news = true;
  }

  /** Unless `latest`, they may lag a little behind the evaluations. */
  estimates(latest: boolean): Estimate[] | undefined {
    if (!this.#partial) return this.#estimates;
    const { block, whole, used } = this.#partial;
    const subset = block.settledRows();
    const enough = Math.max(FEWEST_POINTS, latest || used < CHEAP_POINTS ? used + 1 : 1.1 * used);
    if (subset.length >= enough) {
      this.#estimates = runningEstimates(whole, block.values, subset, this.level);
      this.#partial.used = subset.length;
    }
    return this.#estimates;
  }

  /** Whether to report now. If so, the report is taken as made. */
  claimReport(): boolean {
    const { evaluations } = this;
    const time = performance.now();
    const late = evaluations > this.#reported.evaluations && time - this.#reported.time >= REPORT_MS;
    if (!late && !this.urgent) return false;
    this.#reported = { evaluations, time };
    this.#news = false;
    return true;
  }
}

export async function tell(onProgress: (progress: Progress) => unknown, progress: Progress): Promise<void> {
  try {
    await onProgress(progress);
  } catch (cause) {
    throw new LowvarError('CALLBACK_FAILED', `onProgress threw: ${messageOf(cause)}`, { cause });
  }
}
