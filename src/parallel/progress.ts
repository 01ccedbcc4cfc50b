// When to tell the user how a run is going, and what to say.
import { LowvarError, messageOf } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import type { WholeDesign } from '../core/work.js';
import { FEWEST_POINTS, runningEstimates } from './running-estimate.js';
import type { SavedRun } from './saved-run.js';

export interface Progress<Result = Estimate | Estimate[]> {
  /** Of the integrand so far, a saved run's included. */
  evaluations: number;
  /** The most that there will be. */
  n: number;
  /** The running estimate, once there is one. In the last report it is the result. */
  estimate?: Result;
  /** Of a summary or of indices, which have no running estimate: the running mean of each output. */
  means?: Estimate[];
  /** The evaluations that have failed, in a run that goes on past them. */
  failures: number;
  /** Of a target's functions so far. For evidence they are the `evaluations` too. */
  targetCalls: number;
  /** The work done up to the moment of the call, for `resume`. */
  save(): SavedRun;
}

export const REPORT_MS = 100;
/** A run too quick for the clock still reports this often. */
const REPORTS = 20;
/** A running estimate is renewed when the points have doubled, or after this many times its own cost. */
const PATIENCE = 10;

/** Some of a design's values: those at the rows that `subset` gives. */
interface Sampled {
  whole: WholeDesign;
  values(): Matrix;
  subset(): Int32Array;
}

export class Tracker {
  evaluations = 0;
  targetCalls = 0;
  #estimates?: Estimate[];
  #sampled?: Sampled;
  #renewal = { points: 0, time: 0 };
  #inRounds = false;
  #reported = { evaluations: 0, targetCalls: 0, time: -Infinity };
  #news = false;

  constructor(
    private readonly n: number,
    private readonly level: number,
  ) {}

  /** A report should not wait for the clock. */
  get urgent(): boolean {
    return this.#news || this.evaluations - this.#reported.evaluations >= this.n / REPORTS;
  }

  get isBehind(): boolean {
    return this.evaluations > this.#reported.evaluations || this.targetCalls > this.#reported.targetCalls;
  }

  /** Running estimates come from `sampled` until a round has ended. */
  follow(sampled: Sampled): void {
    if (!this.#inRounds) this.#sampled = sampled;
  }

  endRound(estimates: Estimate[]): void {
    this.#estimates = estimates;
    this.#sampled = undefined;
    this.#inRounds = true;
    this.#news = true;
  }

  /** Unless `latest`, they may lag a little behind the evaluations. */
  estimates(latest: boolean): Estimate[] | undefined {
    if (!this.#sampled) return this.#estimates;
    const { whole, values, subset } = this.#sampled;
    const [rows, start] = [subset(), performance.now()];
    const { points, time } = this.#renewal;
    const wanted = latest || start >= time || rows.length >= 2 * points;
    if (wanted && rows.length > Math.max(points, FEWEST_POINTS - 1)) {
      this.#estimates = runningEstimates(whole, values(), rows, this.level);
      this.#renewal = { points: rows.length, time: start + PATIENCE * (performance.now() - start) };
    }
    return this.#estimates;
  }

  /** Whether to report now. If so, the report is taken as made. */
  claimReport(): boolean {
    const { evaluations, targetCalls } = this;
    const time = performance.now();
    const late = this.isBehind && time - this.#reported.time >= REPORT_MS;
    if (!late && !this.urgent) return false;
    this.#reported = { evaluations, targetCalls, time };
    this.#news = false;
    return true;
  }
}

export async function tell<Report>(onProgress: (progress: Report) => unknown, progress: Report): Promise<void> {
  try {
    await onProgress(progress);
  } catch (cause) {
    throw new LowvarError('CALLBACK_FAILED', `onProgress threw: ${messageOf(cause)}`, { cause });
  }
}
