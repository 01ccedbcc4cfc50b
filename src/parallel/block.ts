import { LowvarError } from '../core/errors.js';
import { badResult, type ResultShape, ResultTable, type RowTest } from '../core/input/callbacks.js';
import { type Matrix, rowOf } from '../core/matrix.js';
import type { Request } from '../core/work.js';

export interface Handling {
  /** Rows are handed out in this order, or else from first to last. */
  order?: Int32Array;
  /** Further tries of a row that fails. */
  retries?: number;
  /** Not even a far row is excused, unless the run goes on past failures. */
  isStrict?: boolean;
  /** Once the run is stopped, a failure may be due to that, and is not held against its row. */
  pacer: { readonly stopped: boolean };
}

/** The points of one request for evaluations: which are yet to be handed out, and the results that have come in. */
export class Block {
  readonly points: Matrix;
  readonly done: Uint8Array;
  readonly isFar?: RowTest;
  /** A row that fails does not end the run. */
  readonly outlivesFailures: boolean;
  stored = 0;
  /** Called after each result, with the error if the row has failed. */
  onStore?: (row: number, error?: LowvarError) => void;
  readonly #table: ResultTable;
  readonly #handling: Handling;
  readonly #order?: Int32Array;
  readonly #failures = new Map<number, number>();
  #handedOut = 0;
  #returned: number[] = [];
  #settled = 0;
  #halted = false;

  constructor(
    request: Request,
    readonly shape: ResultShape,
    handling: Handling,
  ) {
    const { points } = request;
    this.isFar = request.isFar;
    this.outlivesFailures = request.onFailure !== undefined;
    this.points = points;
    this.done = new Uint8Array(points.rows);
    this.#table = new ResultTable(shape, points, request);
    this.#handling = handling;
    this.#order = handling.order;
  }

  get missing(): number {
    return this.points.rows - this.stored;
  }

  /** Only rows that are `done` mean anything. */
  get values(): Matrix {
    return this.#table.values;
  }

  get hasNonFinite(): boolean {
    return this.#table.hasNonFinite;
  }

  /** Whether a row is done, with finite values. */
  isUsable(row: number): boolean {
    if (this.done[row] !== 1 || !this.#table.hasNonFinite) return this.done[row] === 1;
    const { values } = this;
    return values.columns > 0 && rowOf(values, row).every(Number.isFinite);
  }

  /** A row to evaluate, or −1 if there are no more. */
  next(): number {
    if (this.#halted) return -1;
    if (this.#returned.length > 0) return this.#returned.pop() as number;
    while (this.#handedOut < this.points.rows) {
      const row = this.#order ? this.#order[this.#handedOut++] : this.#handedOut++;
      if (!this.done[row]) return row;
    }
    return -1;
  }

  /** Up to `count` rows to evaluate. */
  take(count: number): number[] {
    const rows: number[] = [];
    while (rows.length < count) {
      const row = this.next();
      if (row < 0) break;
      rows.push(row);
    }
    return rows;
  }

  giveBack(rows: number[]): void {
    this.#returned = this.#returned.concat(rows.toReversed());
  }

  halt(): void {
    this.#halted = true;
  }

  store(row: number, result: unknown): void {
    let error: LowvarError | undefined;
    try {
      // The table would excuse a result that is missing, without saying so.
      if (result === undefined) error = badResult(this.shape, rowOf(this.points, row), result);
      else this.#table.store(row, result);
    } catch (refusal) {
      if (!(refusal instanceof LowvarError && refusal.code === 'BAD_CALLBACK_RESULT')) throw refusal;
      if (!this.outlivesFailures && !this.#handling.retries) throw refusal;
      error = refusal;
    }
    if (!error && this.hasNonFinite && (this.outlivesFailures || this.#mayRetry(row))) {
      if (rowOf(this.values, row).some(Number.isNaN)) error = badResult(this.shape, rowOf(this.points, row), result);
    }
    if (error) this.fail(row, error);
    else this.#markDone(row);
  }

  /** Hands the row out again if it has tries left. Otherwise throws `error`, unless the row is excused. */
  fail(row: number, error: LowvarError): void {
    if (this.#handling.pacer.stopped) return;
    if (this.#mayRetry(row)) {
      this.#failures.set(row, (this.#failures.get(row) ?? 0) + 1);
      this.#returned.push(row);
      return;
    }
    const { retries, isStrict } = this.#handling;
    const message = `${error.message}\nThat was the last of ${(retries ?? 0) + 1} tries.`;
    const last = retries ? new LowvarError(error.code, message, { cause: error.cause }) : error;
    if (isStrict && !this.outlivesFailures) throw last;
    this.restore(row, last);
  }

  /** Takes a result or a failure as final. */
  restore(row: number, outcome: unknown): void {
    const error = outcome instanceof LowvarError ? outcome : undefined;
    if (error) this.#table.storeThrown(row, error);
    else this.#table.store(row, outcome);
    this.#markDone(row, error);
  }

  #mayRetry(row: number): boolean {
    return (this.#failures.get(row) ?? 0) < (this.#handling.retries ?? 0);
  }

  #markDone(row: number, error?: LowvarError): void {
    this.done[row] = 1;
    this.stored++;
    this.onStore?.(row, error);
  }

  /** Keeps every good result before it throws for the first bad one. */
  storeAll(rows: number[], results: ArrayLike<unknown>): void {
    let failure: unknown;
    for (let i = 0; i < results.length; i++) {
      try {
        this.store(rows[i], results[i]);
      } catch (error) {
        failure ??= error;
      }
    }
    if (failure) throw failure;
  }

  /** The longest start of `order` that is all done. Unlike the set of done rows, it does not favour quick points. */
  settledRows(): Int32Array {
    const order = this.#order ?? new Int32Array(0);
    while (this.#settled < order.length && this.done[order[this.#settled]]) this.#settled++;
    const settled = order.subarray(0, this.#settled);
    return this.#table.hasNonFinite ? settled.filter((row) => this.isUsable(row)) : settled;
  }
}
