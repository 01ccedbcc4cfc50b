// Every evaluation of a run, kept so that the run can be saved, and served again when a saved run is replayed.
import { type ErrorCode, LowvarError } from '../core/errors.js';
import { inShape } from '../core/input/callbacks.js';
import {
  copyOf,
  fromRows,
  type Matrix,
  rowOf,
  rowRange,
  rowsWhere,
  selectRows,
  stackRows,
  zeros,
} from '../core/matrix.js';
import type { Request } from '../core/work.js';
import type { Failure } from './appended.js';
import type { Block } from './block.js';
import { PointIndex } from './point-index.js';

export interface Evaluated {
  points: Matrix;
  values: Matrix;
}

function joined(blocks: Matrix[]): Matrix {
  const filled = blocks.filter(({ rows }) => rows > 0);
  return filled.length > 0 ? stackRows(filled) : zeros(0, 0);
}

export const joinEvaluated = (parts: Evaluated[]): Evaluated => ({
  points: joined(parts.map(({ points }) => points)),
  values: joined(parts.map(({ values }) => values)),
});

export class Journal {
  readonly #finite: Evaluated[] = [];
  /** These values are not saved, so a resumed run asks for them again, but only once. */
  readonly #nonFinite: Evaluated[] = [];
  readonly #savedNonFinite?: { points: Matrix; index: PointIndex };
  /** Those of them that a run went on past, by their points. They are saved, since later points depend on them. */
  readonly #failures = new Map<string, Failure>();
  #closedRows = 0;
  #served?: { values: Matrix; index: PointIndex; spare: number; reused: number };
  #open?: { block: Block; restored?: Uint8Array; restoredRows: number };

  /** `earlier` holds the evaluations of the run that this one resumes, and `nonFinite` the points that it left out. */
  constructor(earlier?: Evaluated, nonFinite?: Matrix, failures: Failure[] = []) {
    if (earlier) this.#finite.push(earlier);
    this.#closedRows = earlier?.points.rows ?? 0;
    this.#savedNonFinite = nonFinite && { points: nonFinite, index: new PointIndex(nonFinite) };
    if (!earlier || failures.length === 0) return;
    const values = zeros(failures.length, earlier.values.columns);
    values.data.fill(Number.NaN);
    this.#nonFinite.push({ points: fromRows(failures.map(({ point }) => Float64Array.from(point))), values });
    this.#closedRows += failures.length;
    for (const failure of failures) this.noteFailure(failure);
  }

  get failures(): Failure[] {
    return [...this.#failures.values()];
  }

  get failureCount(): number {
    return this.#failures.size;
  }

  noteFailure(failure: Failure): void {
    this.#failures.set(failure.point.join(), failure);
  }

  /** Saved evaluations and new ones. */
  get evaluations(): number {
    return this.#closedRows + (this.#open ? this.#open.block.stored - this.#open.restoredRows : 0);
  }

  /** Evaluations from before the last `rewind` that are not spare, and have not been asked for since. */
  get unused(): number {
    if (!this.#served) return this.#closedRows;
    const { index, spare, reused } = this.#served;
    return index.unclaimed - (spare - reused);
  }

  /** The spare evaluations that have been asked for since the last `rewind`. */
  get reused(): number {
    return this.#served?.reused ?? 0;
  }

  /** Starts a replay, to which every evaluation so far is available. It need not use the first `spare` of them. */
  rewind(spare: number): void {
    this.close();
    const { points, values } = joinEvaluated([...this.#finite, ...this.#nonFinite]);
    this.#served = { values, index: new PointIndex(points), spare: Math.min(spare, points.rows), reused: 0 };
  }

  /** Fills in the rows of `block` at which an earlier evaluation was made, and follows the rest. */
  open(block: Block): void {
    const { shape } = block;
    this.close();
    if (this.#served?.index.unclaimed) {
      const { values, index, spare } = this.#served;
      for (let row = 0; row < block.points.rows; row++) {
        const found = index.claim(rowOf(block.points, row));
        if (found < 0) continue;
        if (found < spare) this.#served.reused++;
        const failure = Number.isNaN(values.data[found * values.columns])
          ? this.#failures.get(rowOf(block.points, row).join())
          : undefined;
        if (failure) block.restore(row, new LowvarError(failure.code as ErrorCode, failure.message));
        else block.restore(row, shape.scalar ? values.data[found] : inShape(shape, rowOf(values, found)));
      }
    }
    this.#open = { block, restored: block.stored > 0 ? block.done.slice() : undefined, restoredRows: block.stored };
  }

  /** Whether all that a block just opened lacks are values that the saved run left out for not being finite. */
  lacksOnlyNonFinite(block: Block, { isOutlying }: Request): boolean {
    const listed = this.#savedNonFinite?.index;
    // Where a saved run has no list, they are taken to be the outlying points of a block that it knows in part.
    const wasLeftOut = (row: number) =>
      listed ? listed.has(rowOf(block.points, row)) : block.stored > 0 && isOutlying?.(row);
    return block.done.every((done, row) => done || wasLeftOut(row));
  }

  /** Ends the open block. Until then, results that come late still count. */
  close(): void {
    this.#finite.push(...this.#fresh(true));
    this.#nonFinite.push(...this.#fresh(false));
    this.#closedRows = this.evaluations;
    this.#open = undefined;
  }

  /** The evaluations with finite values. */
  all(): Evaluated {
    return joinEvaluated([...this.#finite, ...this.#fresh(true)]);
  }

  /** The first `count` of those. */
  first(count: number): Evaluated {
    const { points, values } = this.all();
    const rows = Math.min(count, points.rows);
    return { points: rowRange(points, 0, rows), values: rowRange(values, 0, rows) };
  }

  nonFinitePoints(): Matrix {
    const points = joined([...this.#nonFinite, ...this.#fresh(false)].map((part) => part.points));
    if (!this.#savedNonFinite) return points;
    const { points: saved, index } = this.#savedNonFinite;
    const rows = rowsWhere(points.rows, (row) => !index.has(rowOf(points, row)));
    return joined([saved, rows ? selectRows(points, rows) : points]);
  }

  /** Rows of the open block that this run evaluated itself: those with finite values, or the others. */
  #fresh(finite: boolean): Evaluated[] {
    if (!this.#open || this.#open.block.stored === this.#open.restoredRows) return [];
    const { block, restored } = this.#open;
    if (!finite && !block.hasNonFinite) return [];
    const { points, values, done } = block;
    const rows = rowsWhere(points.rows, (row) => done[row] === 1 && !restored?.[row] && block.isUsable(row) === finite);
    // Copies even of whole blocks, since the sampler may reuse what it passed and change what it got.
    const copy = (matrix: Matrix) => (rows ? selectRows(matrix, rows) : copyOf(matrix));
    return [{ points: copy(points), values: copy(values) }];
  }
}
