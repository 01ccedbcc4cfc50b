// A run that can be watched, stopped, saved and resumed.

import type { OnFailure, Question } from '../api/question.js';
import type { Design } from '../core/draws.js';
import { type ErrorCode, LowvarError } from '../core/errors.js';
import { inShape } from '../core/input/callbacks.js';
import type { Law } from '../core/law.js';
import { once } from '../core/lazy.js';
import { type Matrix, rowOf } from '../core/matrix.js';
import { Pending } from '../core/pending.js';
import { type Estimate, mapEstimates } from '../core/result.js';
import type { Milestone, Request } from '../core/work.js';
import { callsSpent } from '../distributions/calls.js';
import { Random } from '../random/random.js';
import type { Entry } from './appended.js';
import { Block } from './block.js';
import type { Driver, Evaluator } from './driver.js';
import { type Identity, mismatch, requireSameRun } from './identity.js';
import type { Lanes } from './integrands.js';
import { Journal } from './journal.js';
import { inLanes } from './pacer.js';
import { type Progress, REPORT_MS, Tracker, tell } from './progress.js';
import { type Attempt, attempts } from './resume.js';
import { plainMatrix, plainNumbers, type Resumed, type SavedRun } from './saved-run.js';
import { sampleOf, snapshotOf } from './snapshot.js';
import type { AwaitedTarget } from './target.js';

/** What an asynchronous call rejects with once its options have been accepted. */
export interface RunError<Result = Estimate | Estimate[]> extends LowvarError {
  /** The work done, for `resume`. */
  readonly saved: SavedRun;
  /** The running estimate, if the run had `signal` or `onProgress` and came far enough. */
  readonly estimate?: Result;
}

/** Hears of each new evaluation as it comes in. `save` gives them all. */
export type Recorder = (entry: Entry, save: () => SavedRun) => void;

export interface Setup {
  question: Question<unknown>;
  /** The question afresh, perhaps for fewer evaluations. */
  pose(n?: number): Question<unknown>;
  /** Describing large options is slow, so it waits until a run is saved or resumed. */
  identify(): Identity;
  /** The answers are single estimates, like the running ones. */
  hasRunningEstimate: boolean;
  /** The evaluations that are reported are the target's calls. */
  isOfTarget: boolean;
  driver: Driver;
  target?: AwaitedTarget;
  integrand: Lanes;
  /** The question's law read a second time, so that calling it does not count in the diagnostics. Nothing if it cannot be called. */
  law(): Law | undefined;
  resume?: Resumed;
  retries?: number;
  isStrict?: boolean;
  onFailure?: OnFailure;
  onProgress?: (progress: Progress<unknown>) => unknown;
  record?: Recorder;
  /** Someone may want a running estimate. */
  watched: boolean;
}

/** How an attempt fails if its sampler or method does not suit it, as when its budget is too small for them. */
const UNSUITED: ErrorCode[] = ['TOO_FEW_POINTS', 'ZERO_WEIGHTS', 'INVALID_INPUT', 'UNSUPPORTED'];

/** A plain limit: a function that fails this often before it ever works is broken, and no run goes on past that. */
const MOST_FIRST_FAILURES = 32;

const neverWorked = ({ code, message, cause }: LowvarError) =>
  new LowvarError(code, `${message}\nNo evaluation has succeeded, so the run cannot go on.`, { cause });

export class LongRun implements Evaluator {
  readonly #setup: Setup;
  readonly #journal: Journal;
  readonly #identity: () => Identity;
  #tracker: Tracker;
  #attempt?: Attempt<unknown[]>;
  #design?: Design;
  #hasWorked: boolean;
  #timer?: ReturnType<typeof setTimeout>;
  #lateReport?: Promise<void>;
  #onReportFailed?: () => void;

  constructor(setup: Setup) {
    const { question, resume, law, onFailure, target, record } = setup;
    const { n, level, shape, problem } = question;
    this.#setup = setup;
    this.#identity = once(setup.identify);
    this.#tracker = new Tracker(n, level);
    if (resume) requireSameRun(resume, this.#identity(), { law: law(), region: problem.region });
    if (target) {
      target.requireUnchanged();
      target.listener = (entry) => {
        this.#tracker.targetCalls++;
        if (entry) record?.(entry, this.#save);
        if (entry) this.#reportSoon();
      };
    }
    const earlier = resume?.points && resume.values && { points: resume.points, values: resume.values };
    if (earlier) Object.assign(shape, { scalar: resume.scalar, names: resume.names, length: earlier.values.columns });
    this.#hasWorked = Boolean(earlier);
    this.#journal = new Journal(earlier, resume?.nonFinite, onFailure === 'continue' ? resume?.failed : []);
  }

  async finish(): Promise<unknown> {
    const { driver, onProgress, question, target, isOfTarget } = this.#setup;
    const report = (state: Pick<Progress<unknown>, 'estimate' | 'means'>) => {
      const { failureCount: failures } = this.#journal;
      const targetCalls = target?.calls ?? callsSpent(question.problem.law ?? {});
      const evaluations = isOfTarget ? targetCalls : this.#journal.evaluations;
      return (
        onProgress &&
        tell(onProgress, { evaluations, n: question.n, failures, targetCalls, save: this.#save, ...state })
      );
    };
    if (onProgress) driver.pacer.beforeRest = () => this.#tracker.claimReport() && report(this.#running(false));
    try {
      return await driver.supervise(async () => {
        const answers = await this.#answers();
        const estimate = inShape(this.#shape, answers);
        driver.pacer.stopped = true;
        clearTimeout(this.#timer);
        await this.#lateReport;
        await report({ estimate });
        return estimate;
      });
    } catch (error) {
      // Getters, so that they cost nothing unless asked for, stay out of logs, and take in results that come late.
      throw Object.defineProperties(error, {
        saved: { get: this.#save, configurable: true },
        estimate: { get: () => this.#running(true).estimate, configurable: true },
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
    const { question, driver, watched, resume, retries, isStrict } = this.#setup;
    const { seed, n } = question;
    const [tracker, journal] = [this.#tracker, this.#journal];
    // The first rows of a design may all lie in one corner. Taken in random order, any number of them stand for it.
    const order = whole && watched ? new Random(seed + (seed > 0 ? -1 : 1)).permutation(points.rows) : undefined;
    const block = new Block(request, this.#shape, { order, retries, isStrict, pacer: driver.pacer });
    journal.open(block);
    if (resume && block.missing > 0) {
      const isOnCourse = this.#fits || journal.lacksOnlyNonFinite(block, request);
      if (!isOnCourse || journal.evaluations + block.missing > n)
        throw mismatch('the same options now lead to other points.');
    }
    tracker.evaluations = journal.evaluations;
    if (whole && order) tracker.follow({ whole, values: () => block.values, subset: () => block.settledRows() });
    let failure: LowvarError | undefined;
    block.onStore = (row, error) => {
      if (block.outlivesFailures) failure ??= error;
      this.#stored(block, row, error);
    };
    await this.#drain(block);
    if (failure && this.#shape.length === undefined) throw neverWorked(failure);
    if (block.missing === 0) journal.close();
    return block.values;
  }

  async #drain(block: Block): Promise<void> {
    const { integrand } = this.#setup;
    this.#reportSoon();
    const halt = () => block.halt();
    this.#onReportFailed = halt;
    await inLanes(Math.min(integrand.lanes, block.missing), () => integrand.drain(block), halt);
    if (this.#lateReport) await this.#lateReport;
  }

  /** Evaluations that come close together share a report. A timer makes it, so that none waits for a slow one. */
  #reportSoon(): void {
    const { driver, onProgress } = this.#setup;
    const { pacer } = driver;
    if (!onProgress || this.#timer !== undefined || !this.#tracker.isBehind || pacer.stopped) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (!this.#tracker.isBehind || pacer.stopped) return;
      pacer.hurry();
      this.#lateReport = Promise.all([this.#lateReport, pacer.rest()]).then(() => this.#reportSoon());
      this.#lateReport.catch(this.#onReportFailed);
    }, REPORT_MS);
  }

  #stored(block: Block, row: number, error?: LowvarError): void {
    const { driver, onProgress, record } = this.#setup;
    const point = () => Array.from(rowOf(block.points, row));
    this.#tracker.evaluations++;
    if (onProgress && this.#tracker.urgent) driver.pacer.hurry();
    this.#reportSoon();
    if (!error || !block.outlivesFailures) {
      this.#hasWorked ||= !error;
      if (!record) return;
      const isUsable = !error && block.isUsable(row);
      record(
        isUsable ? ['values', point(), plainNumbers(rowOf(block.values, row))] : ['nonFinite', point()],
        this.#save,
      );
      return;
    }
    const { code, message } = error;
    this.#journal.noteFailure({ point: point(), code, message });
    record?.(['failed', point(), code, message], this.#save);
    if (!this.#hasWorked && this.#journal.failureCount >= MOST_FIRST_FAILURES) throw neverWorked(error);
  }

  get #shape() {
    return this.#setup.question.shape;
  }

  /** Whether the attempt under way has used all the saved evaluations that it must, to stay within n. */
  get #fits(): boolean {
    return this.#journal.unused === 0;
  }

  /** A target's value that is wanted outside `awaiting` is fetched, and the run is replayed from what it has kept. */
  async #answers(): Promise<unknown[]> {
    const setup = this.#setup;
    for (;;) {
      try {
        return await this.#firstThatFits();
      } catch (error) {
        if (!(error instanceof Pending)) throw error;
        await error.fetch();
        const question = setup.pose();
        Object.assign(question.shape, this.#shape);
        setup.question = question;
      }
    }
  }

  async #firstThatFits(): Promise<unknown[]> {
    const { question, driver, resume } = this.#setup;
    let failure: unknown;
    const pose = (n: number) => {
      const smaller = this.#setup.pose(n);
      this.#setup.question = { ...question, shape: Object.assign(smaller.shape, this.#shape) };
      return smaller;
    };
    for (const attempt of attempts(question, pose, this.#journal, resume)) {
      this.#journal.rewind(attempt.spare);
      [this.#attempt, this.#design, this.#tracker] = [attempt, undefined, new Tracker(question.n, question.level)];
      try {
        const answers = await driver.run(attempt.work, this);
        if (attempt.fallsShort?.(answers as Estimate[])) continue;
        // Saved evaluations count whether or not they were used.
        const count = (estimate: Estimate) => ({ ...estimate, n: Math.max(estimate.n, this.#journal.evaluations) });
        return resume ? mapEstimates(answers, count) : answers;
      } catch (error) {
        if (!resume || !this.#callsForAnother(error, attempt)) throw error;
        failure = error;
      }
    }
    throw failure;
  }

  #callsForAnother(error: unknown, attempt: Attempt<unknown[]>): boolean {
    if (!(error instanceof LowvarError)) return false;
    if (error.code === 'SAVED_RUN_MISMATCH') return true;
    return UNSUITED.includes(error.code) && (!this.#fits || attempt.keeps?.budget !== undefined);
  }

  #running(latest: boolean): Pick<Progress<unknown>, 'estimate' | 'means'> {
    const estimates = this.#tracker.estimates(latest);
    if (!this.#setup.hasRunningEstimate) return { estimate: undefined, means: estimates };
    return { estimate: estimates && inShape(this.#shape, estimates) };
  }

  readonly #save = (): SavedRun => {
    const { question, law, resume, target } = this.#setup;
    const journal = this.#journal;
    // Until an attempt fits, the saved evaluations belong to the run as it was saved.
    const attempt = this.#fits ? this.#attempt : undefined;
    const { budget, sample = attempt && sampleOf(question, journal, this.#design) } =
      (attempt ? attempt.keeps : resume) ?? {};
    const nonFinite = this.#fits || resume?.nonFinite ? plainMatrix(journal.nonFinitePoints()) : undefined;
    // The saved calls of a slow target are its check.
    const checked = (target?.isQuick ?? true) ? law() : undefined;
    return snapshotOf(this.#identity(), question, checked, journal, {
      nonFinite,
      budget,
      sample,
      target: target?.saved(),
    });
  };
}
