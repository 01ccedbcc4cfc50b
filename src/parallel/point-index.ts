import { hashOf } from '../core/hash.js';
import { type Matrix, rowOf } from '../core/matrix.js';

/** Finds rows of a matrix by their exact coordinates. Each row is found once, and equal rows in their order. */
export class PointIndex {
  unclaimed: number;
  readonly #points: Matrix;
  /** A linked list of rows for each hash, ended by −1. */
  readonly #heads: Int32Array;
  readonly #links: Int32Array;

  constructor(points: Matrix) {
    this.#points = points;
    this.unclaimed = points.rows;
    this.#heads = new Int32Array(2 ** Math.ceil(Math.log2(points.rows + 1))).fill(-1);
    this.#links = new Int32Array(points.rows);
    for (let row = points.rows - 1; row >= 0; row--) {
      const slot = this.#slotOf(rowOf(points, row));
      this.#links[row] = this.#heads[slot];
      this.#heads[slot] = row;
    }
  }

  /** The first unclaimed row that equals `point`, or −1. */
  claim(point: Float64Array): number {
    const slot = this.#slotOf(point);
    for (let row = this.#heads[slot], before = -1; row >= 0; before = row, row = this.#links[row]) {
      if (!this.#equals(row, point)) continue;
      if (before < 0) this.#heads[slot] = this.#links[row];
      else this.#links[before] = this.#links[row];
      this.unclaimed--;
      return row;
    }
    return -1;
  }

  /** Whether an unclaimed row equals `point`. */
  has(point: Float64Array): boolean {
    for (let row = this.#heads[this.#slotOf(point)]; row >= 0; row = this.#links[row]) {
      if (this.#equals(row, point)) return true;
    }
    return false;
  }

  #equals(row: number, point: Float64Array): boolean {
    const { data, columns } = this.#points;
    return point.every((x, j) => x === data[row * columns + j]);
  }

  #slotOf(point: Float64Array): number {
    return hashOf(point) & (this.#heads.length - 1);
  }
}
