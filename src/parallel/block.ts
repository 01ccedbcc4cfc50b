import type { LowvarError } from '../core/errors.js';
import { type ResultShape, ResultTable, type RowTest } from '../core/input/callbacks.js';
import { type Matrix, rowOf } from '../core/matrix.js';
import type { Request } from '../core/work.js';

/** The points of one request for evaluations: which are yet to be handed out, and the results that have come in. */
export class Block {
  readonly points: Matrix;
  readonly done: Uint8Array;
  readonly isFar?: RowTest;
  stored = 0;
  /** Called after each result. */
  onStore?: () => void;
  readonly #table: ResultTable;
  readonly #order?: Int32Array;
  #handedOut = 0;
  #returned: number[] = [];
  #settled = 0;
  #halted = false;

  /** Rows are handed out in `order`, or else from first to last. */
  constructor(request: Request, shape: ResultShape, order?: Int32Array) {
    const { points } = request;
    this.isFar = request.isFar;
    this.points = points;
    this.done = new Uint8Array(points.rows);
    this.#table = new ResultTable(shape, points, request);
    this.#order = order;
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
    this.#table.store(row, result);
    this.#markDone(row);
  }

  /** Throws `error`, unless the row is far out. */
  storeThrown(row: number, error: LowvarError): void {
    this.#table.storeThrown(row, error);
    this.#markDone(row);
  }

  #markDone(row: number): void {
    this.done[row] = 1;
    this.stored++;
    this.onStore?.();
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
