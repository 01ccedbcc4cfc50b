import { nextTurn } from './platform.js';

/** The longest that a run keeps the thread, where it has the choice. */
const SLICE_MS = 10;

/** Tells a run when to give the event loop a turn, and whether it has been stopped. */
export class Pacer {
  /** The run has ended or been aborted: start nothing more. */
  stopped = false;
  /** The caller has been answered: what is still under way is of no use. */
  over = false;
  /** Runs before each rest. */
  beforeRest?: () => unknown;
  #deadline = performance.now() + SLICE_MS;
  #resting?: Promise<void>;

  get due(): boolean {
    return performance.now() > this.#deadline;
  }

  /** Makes a rest due now. */
  hurry(): void {
    this.#deadline = -1;
  }

  /** Callers that overlap share one rest. */
  rest(): Promise<void> {
    this.#resting ??= this.#rest().finally(() => {
      this.#resting = undefined;
    });
    return this.#resting;
  }

  async #rest(): Promise<void> {
    if (!this.stopped) await this.beforeRest?.();
    await nextTurn();
    this.#deadline = performance.now() + SLICE_MS;
  }
}

/**
 * Runs `count` copies of `lane` side by side. After a failure `halt` is called, and the first error is thrown only when
 * the others have finished what they had begun.
 */
export async function inLanes(count: number, lane: () => Promise<void>, halt: () => void): Promise<void> {
  const errors: unknown[] = [];
  const fail = (error: unknown) => {
    errors.push(error);
    halt();
  };
  await Promise.all(Array.from({ length: count }, () => lane().catch(fail)));
  if (errors.length > 0) throw errors[0];
}
