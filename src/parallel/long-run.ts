// A run that can be watched, stopped, saved and resumed.

import type { Design } from '../core/draws.js';
import { type ErrorCode, LowvarError } from '../core/errors.js';
import { inShape, type ResultShape } from '../core/input/callbacks.js';
import type { Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import type { Milestone, Request } from '../core/work.js';
import type { Plan } from '../pipeline/plan.js';
import { Random } from '../random/random.js';
import { Block } from './block.js';
import type { Driver, Evaluator } from './driver.js';
import { describeDensity, describeOptions, digestOf, mismatch, requireSameRun } from './identity.js';
import type { Lanes } from './integrands.js';
import { Journal } from './journal.js';
import { inLanes } from './pacer.js';
import { type Progress, Tracker, tell } from './progress.js';
import { type Attempt, attempts } from './resume.js';
import { plainMatrix, plainSample, type Resumed, SAVED_RUN_VERSION, type SavedRun } from './saved-run.js';

/** What `integrateAsync` and `expectationAsync` reject with once their options have been accepted. */
export interface RunError<Result = Estimate | Estimate[]> extends LowvarError {
  /** The work done, for `resume`. */
  readonly saved: SavedRun;
  /** The running estimate, if the run had `signal` or `onProgress` and came far enough. */
  readonly estimate?: Result;
}

type Result = Estimate | Estimate[] | Record<string, Estimate>;

export interface Setup {
  plan: Plan;
  driver: Driver;
  integrand: Lanes;
  shape: ResultShape;
  /** The options that decide the result, as the user gave them. */
  options: object;
  /** The plan's law read a second time, so that calling it does not count in the diagnostics. */
  law?: Law;
  resume?: Resumed;
  onProgress?: (progress: Progress<Result>) => unknown;
  /** Someone may want a running estimate. */
  watched: boolean;
}

/** How an attempt fails if its sampler or method does not suit it, as when its budget is too small for them. */
const UNSUITED: ErrorCode[] = ['TOO_FEW_POINTS', 'ZERO_WEIGHTS', 'INVALID_INPUT', 'UNSUPPORTED'];

/** The user's code may be what broke the run. The evaluations are still worth having. */
function unlessItThrows<T>(describe: () => T): T | undefined {
  try {
    return describe();
  } catch {
    return undefined;
  }
}

export class LongRun implements Evaluator {
  readonly #setup: Setup;
  readonly #journal: Journal;
  #tracker: Tracker;
  #attempt?: Attempt;
  #design?: Design;

  constructor(setup: Setup) {
    const { plan, shape, resume, options, law } = setup;
    this.#setup = setup;
    this.#tracker = new Tracker(plan.n, plan.level);
    if (resume) requireSameRun(resume, plan.seed, describeOptions(options), { law, region: plan.region });
    const earlier = resume?.points && resume.values && { points: resume.points, values: resume.values };
    if (earlier) Object.assign(shape, { scalar: resume.scalar, names: resume.names, length: earlier.values.columns });
    this.#journal = new Journal(earlier, resume?.nonFinite);
  }

  async finish(): Promise<Result> {
    const { driver, onProgress } = this.#setup;
    const report = (estimate?: Result) => {
      const progress = { evaluations: this.#journal.evaluations, n: this.#setup.plan.n, save: () => this.#save() };
      return onProgress && tell(onProgress, { ...progress, estimate });
    };
    if (onProgress) driver.pacer.beforeRest = () => this.#tracker.claimReport() && report(this.#estimate(false));
    try {
      return await driver.supervise(async () => {
        const result = this.#inShape([await this.#firstThatFits()].flat());
        await report(result);
        return result;
      });
    } catch (error) {
      // Getters, so that they cost nothing unless asked for, stay out of logs, and take in results that come late.
      throw Object.defineProperties(error, {
        saved: { get: () => this.#save(), configurable: true },
        estimate: { get: () => this.#estimate(true), configurable: true },
      });
    }
  }

  reached({ design, values, estimates }: Milestone): void {
    this.#design = design ?? this.#design;
    if (design && values) {
      const rows = new Int32Array(design.n).map((_, row) => row);
      this.#tracker.follow({ whole: { design }, values: () => values, subset: () => rows });
    }
    if (!estimates) return;
    this.#tracker.endRound(estimates);
    if (this.#setup.onProgress) this.#setup.driver.pacer.hurry();
  }

  async evaluate(request: Request): Promise<Matrix> {
    const { points, whole } = request;
    const { plan, shape, integrand, driver, watched, onProgress, resume } = this.#setup;
    const tracker = this.#tracker;
    // The first rows of a design may all lie in one corner. Taken in random order, any number of them stand for it.
    const order =
      whole && watched ? new Random(plan.seed + (plan.seed > 0 ? -1 : 1)).permutation(points.rows) : undefined;
    const block = new Block(request, shape, order);
    const journal = this.#journal;
    journal.open(block, shape);
    if (resume && block.missing > 0) {
      const isOnCourse = this.#fits || journal.lacksOnlyNonFinite(block, request);
      if (!isOnCourse || journal.evaluations + block.missing > plan.n)
        throw mismatch('the same options now lead to other points.');
    }
    tracker.evaluations = journal.evaluations;
    if (whole && order) tracker.follow({ whole, values: () => block.values, subset: () => block.settledRows() });
    block.onStore = () => {
      tracker.evaluations++;
      if (onProgress && tracker.urgent) driver.pacer.hurry();
    };
    const lanes = Math.min(integrand.lanes, block.missing);
    await inLanes(
      lanes,
      () => integrand.drain(block),
      () => block.halt(),
    );
    if (block.missing === 0) journal.close();
    return block.values;
  }

  /** Whether the attempt under way has used all the saved evaluations that it must, to stay within n. */
  get #fits(): boolean {
    return this.#journal.unused === 0;
  }

  async #firstThatFits(): Promise<Estimate | Estimate[]> {
    const { plan, shape, driver, resume } = this.#setup;
    let failure: unknown;
    for (const attempt of attempts(plan, shape, this.#journal, resume)) {
      this.#journal.rewind(attempt.spare);
      [this.#attempt, this.#design, this.#tracker] = [attempt, undefined, new Tracker(plan.n, plan.level)];
      try {
        const result = await driver.run(attempt.work, this);
        if (!attempt.fallsShort?.([result].flat())) return resume ? this.#counted(result) : result;
      } catch (error) {
        if (!resume || !this.#callsForAnother(error, attempt)) throw error;
        failure = error;
      }
    }
    throw failure;
  }

  #callsForAnother(error: unknown, attempt: Attempt): boolean {
    if (!(error instanceof LowvarError)) return false;
    if (error.code === 'SAVED_RUN_MISMATCH') return true;
    return UNSUITED.includes(error.code) && (!this.#fits || attempt.keeps?.budget !== undefined);
  }

  /** Saved evaluations count whether or not they were used. */
  #counted(result: Estimate | Estimate[]): Estimate | Estimate[] {
    const count = (estimate: Estimate) => ({ ...estimate, n: Math.max(estimate.n, this.#journal.evaluations) });
    return Array.isArray(result) ? result.map(count) : count(result);
  }

  #inShape(estimates: Estimate[]): Result {
    return inShape(this.#setup.shape, estimates) as Result;
  }

  #estimate(latest: boolean): Result | undefined {
    const estimates = this.#tracker.estimates(latest);
    return estimates && this.#inShape(estimates);
  }

  #sample(): SavedRun['sample'] {
    const { n, problem } = this.#setup.plan;
    const design = this.#design;
    // A surrogate is not saved. Without it a design is worth less than a fresh start with more points.
    if (!design || (design.surrogate && n - this.#journal.evaluations > design.n)) return undefined;
    return plainSample(design, problem.law);
  }

  #save(): SavedRun {
    const { plan, shape, options, law, resume } = this.#setup;
    const { points, values } = this.#journal.all();
    // Until an attempt fits, the saved evaluations belong to the run as it was saved.
    const attempt = this.#fits ? this.#attempt : undefined;
    const { budget, sample = attempt && this.#sample() } = (attempt ? attempt.keeps : resume) ?? {};
    const listsNonFinite = this.#fits || resume?.nonFinite;
    const logDensities = unlessItThrows(() => describeDensity(law, points));
    const digest = unlessItThrows(() => digestOf({ law, region: plan.region }, points));
    return {
      version: SAVED_RUN_VERSION,
      seed: plan.seed,
      options: describeOptions(options),
      points: plainMatrix(points),
      values: plainMatrix(values),
      scalar: shape.scalar ?? false,
      ...(shape.names && { names: [...shape.names] }),
      ...(logDensities && { logDensities }),
      ...(digest && { digest }),
      ...(listsNonFinite && { nonFinite: plainMatrix(this.#journal.nonFinitePoints()) }),
      ...(budget && { budget }),
      ...(sample && { sample }),
    };
  }
}
