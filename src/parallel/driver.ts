// The asynchronous driver of `Work`: it rests between steps, shares jobs among workers, and obeys an abort.
import { LowvarError, messageOf } from '../core/errors.js';
import { type Check, type Checked, invalid } from '../core/input/options.js';
import type { Matrix } from '../core/matrix.js';
import type { Job, Milestone, Request, Work } from '../core/work.js';
import { inLanes, Pacer } from './pacer.js';
import { Pool, readWorkers, type WorkerPool } from './pool.js';
import { TASKS } from './tasks.js';

/** After an abort, how long evaluations under way may take to come in. */
const GRACE_MS = 200;

export interface DriverOptions {
  /** Stops the work, which then fails with the code `ABORTED`. */
  signal?: AbortSignal;
  /** How many workers to start for this call, or a pool from `workerPool`. The result does not depend on it. */
  workers?: number | WorkerPool;
}

const readSignal: Check<AbortSignal> = (value, name) => {
  if (typeof (value as AbortSignal | null)?.addEventListener === 'function') return value as AbortSignal;
  throw invalid(name, value, "an AbortSignal, such as an AbortController's signal");
};

export const DRIVER_CHECKS = { signal: readSignal, workers: readWorkers };

/** The steps that only work with an integrand has. */
export interface Evaluator {
  evaluate(request: Request): Promise<Matrix>;
  reached(milestone: Milestone): void;
}

/** Failures of the run itself. The pipeline must not catch them and try something else. */
const FATAL = ['ABORTED', 'WORKER_FAILED', 'SAVED_RUN_MISMATCH'];

/** One call's use of the event loop and of workers. */
export class Driver {
  readonly pacer = new Pacer();
  readonly #signal?: AbortSignal;
  readonly #workers?: number | Pool;
  #pool?: Pool;

  constructor({ signal, workers }: Checked<typeof DRIVER_CHECKS>) {
    this.#signal = signal;
    this.#workers = workers;
    if (workers) this.#pool = this.pool;
  }

  /** Without the option `workers`, asking for the pool starts one of the default size. */
  get pool(): Pool {
    this.#pool ??= this.#workers instanceof Pool ? this.#workers : new Pool(this.#workers);
    return this.#pool;
  }

  /** Settles as `body` does, or soon after an abort whatever `body` is waiting for. No worker stays busy after it. */
  async supervise<T>(body: () => Promise<T>): Promise<T> {
    const { pacer } = this;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let onAbort = () => {};
    const abandoned = new Promise<never>((_, reject) => {
      onAbort = () => {
        pacer.stopped = true;
        timer = setTimeout(() => reject(this.#aborted()), GRACE_MS);
      };
    });
    pacer.stopped = this.#signal?.aborted ?? false;
    this.#signal?.addEventListener('abort', onAbort);
    try {
      return await Promise.race([body(), abandoned]);
    } finally {
      pacer.stopped = pacer.over = true;
      clearTimeout(timer);
      this.#signal?.removeEventListener('abort', onAbort);
      if (this.#pool === this.#workers) this.#pool?.dismiss(pacer);
      else this.#pool?.close();
    }
  }

  /** The counterpart of `runSync`. */
  async run<T>(work: Work<T>, evaluator?: Evaluator): Promise<T> {
    const { pacer } = this;
    this.#requireRunning();
    let next = work.next();
    while (!next.done) {
      const step = next.value;
      if ('pause' in step) evaluator?.reached(step.pause);
      if (pacer.due) await pacer.rest();
      let answer: Matrix | undefined;
      try {
        this.#requireRunning();
        if ('job' in step) await this.#runJob(step.job);
        else if ('evaluate' in step) answer = await evaluator?.evaluate(step.evaluate);
        else if ('wait' in step) await step.wait.fetch();
        this.#requireRunning();
      } catch (error) {
        // An integrand that watches the same signal fails because of the abort.
        this.#requireRunning();
        if (error instanceof LowvarError && FATAL.includes(error.code)) throw error;
        next = work.throw(error);
        continue;
      }
      next = work.next(answer);
    }
    return next.value;
  }

  #aborted(): LowvarError {
    const cause = this.#signal?.reason;
    return new LowvarError('ABORTED', `The run was stopped by its signal: ${messageOf(cause)}`, { cause });
  }

  #requireRunning(): void {
    if (this.pacer.stopped) throw this.#aborted();
  }

  async #runJob(job: Job): Promise<void> {
    const { pacer } = this;
    if (this.#pool && job.count > 1 && TASKS.includes(job.task)) return this.#shareJob(job, this.#pool);
    for (let index = 0; index < job.count && !pacer.stopped; index++) {
      job.collect(job.task.run(job.input(index)), index);
      if (pacer.due) await pacer.rest();
    }
  }

  /** Outputs are collected in index order. Twice as many lanes as workers keep all busy, with few outputs held back. */
  #shareJob(job: Job, pool: Pool): Promise<void> {
    let started = 0;
    let collected: Promise<void> = Promise.resolve();
    const lane = async () => {
      while (started < job.count && !this.pacer.stopped) {
        const index = started++;
        const output = pool.ask({ task: job.task.name, input: job.input(index) }, this.pacer);
        collected = Promise.all([output, collected]).then(([value]) => job.collect(value, index));
        await collected;
      }
    };
    return inLanes(2 * pool.size, lane, () => {
      started = job.count;
    });
  }
}
