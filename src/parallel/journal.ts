// Every evaluation of a run, kept so that the run can be saved, and served again when a saved run is replayed.
import type { ResultShape } from '../core/input/callbacks.js';
import { type Matrix, rowOf, rowsWhere, selectRows, stackRows, zeros } from '../core/matrix.js';
import type { Block } from './block.js';
import { PointIndex } from './point-index.js';

export interface Evaluated {
  points: Matrix;
  values: Matrix;
}

/** Rows of a block that this run evaluated itself. Non-finite values are not kept, so a resumed run asks again. */
function freshRows(block: Block, restored?: Uint8Array): Evaluated {
  const { points, values } = block;
  const rows = rowsWhere(points.rows, (row) => block.isUsable(row) && !restored?.[row]);
  // Copies even of whole blocks, since the sampler may reuse what it passed and change what it got.
  const copy = (matrix: Matrix) => (rows ? selectRows(matrix, rows) : { ...matrix, data: matrix.data.slice() });
  return { points: copy(points), values: copy(values) };
}

export class Journal {
  readonly #earlier?: Evaluated;
  readonly #closed: Evaluated[] = [];
  #index?: PointIndex;
  #salvaging = false;
  #open?: { block: Block; restored?: Uint8Array };

  /** `earlier` holds the evaluations of the run that this one resumes. */
  constructor(earlier?: Evaluated) {
    this.#earlier = earlier;
    if (earlier) this.#closed.push(earlier);
    this.#index = earlier && new PointIndex(earlier.points);
  }

  /** Earlier evaluations that a faithful replay has yet to ask for. */
  get unused(): number {
    return this.#salvaging ? 0 : (this.#index?.unclaimed ?? 0);
  }

  /** Makes all the earlier evaluations available again, to a run that need not use them all. */
  salvage(): void {
    this.#salvaging = true;
    this.#index = this.#earlier && new PointIndex(this.#earlier.points);
  }

  /** Fills in the rows of `block` at which an earlier evaluation was made, and follows the rest. */
  open(block: Block, { scalar }: ResultShape): void {
    this.#open = { block };
    if (!this.#earlier || !this.#index?.unclaimed) return;
    const { values } = this.#earlier;
    for (let row = 0; row < block.points.rows; row++) {
      const found = this.#index.claim(rowOf(block.points, row));
      if (found >= 0) block.store(row, scalar ? values.data[found] : rowOf(values, found));
    }
    this.#open.restored = block.done.slice();
  }

  /** Ends a block that is complete. One that is not stays open, and results that come late still count. */
  close(): void {
    this.#closed.push(...this.#fresh());
    this.#open = undefined;
  }

  all(): Evaluated {
    const parts = [...this.#closed, ...this.#fresh()].filter(({ points }) => points.rows > 0);
    if (parts.length === 0) return { points: zeros(0, 0), values: zeros(0, 0) };
    return {
      points: stackRows(parts.map(({ points }) => points)),
      values: stackRows(parts.map(({ values }) => values)),
    };
  }

  #fresh(): Evaluated[] {
    return this.#open?.block.stored ? [freshRows(this.#open.block, this.#open.restored)] : [];
  }
}
