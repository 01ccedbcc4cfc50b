// The distribution function of weighted values, and its inverses.
import { firstWhere } from '../core/matrix.js';
import { sortWithRows } from '../wasm/sort.js';

export class EmpiricalLaw {
  readonly sorted: Float64Array;
  /** The row that each came from. */
  readonly rows: Int32Array;
  /** The weight of the values before each place, and at the end that of all. Equal weights are counted exactly. */
  readonly #before: Float64Array;
  readonly #total: number;

  /** The weights are positive. */
  constructor(values: Float64Array, weights: Float64Array) {
    const { values: sorted, rows } = sortWithRows(values);
    const before = new Float64Array(rows.length + 1);
    let isEven = true;
    for (let i = 0; i < rows.length; i++) isEven &&= weights[i] === weights[0];
    for (let i = 0; i < rows.length; i++) before[i + 1] = before[i] + (isEven ? 1 : weights[rows[i]]);
    [this.sorted, this.rows] = [sorted, rows];
    [this.#before, this.#total] = [before, before[rows.length]];
  }

  /** How many values lie below x, or with `inclusive` at or below it. */
  count(x: number, inclusive: boolean): number {
    const { sorted } = this;
    return firstWhere(sorted.length, (i) => (inclusive ? sorted[i] > x : sorted[i] >= x));
  }

  /** Their share of the weight. */
  mass(x: number, inclusive: boolean): number {
    return this.#before[this.count(x, inclusive)] / this.#total;
  }

  /**
   * Each value stands at its share of the other values' weight that lies below it, and lines join them. With equal weights
   * that is type 7 of Hyndman and Fan (1996), the default of R and NumPy.
   */
  quantile(p: number): number {
    const { sorted } = this;
    const positionOf = (i: number) => this.#before[i] / (this.#before[i] + (this.#total - this.#before[i + 1])) || 0;
    const next = firstWhere(sorted.length, (i) => positionOf(i) > p);
    if (next === 0 || next === sorted.length) return this.at(next);
    const share = (p - positionOf(next - 1)) / (positionOf(next) - positionOf(next - 1));
    const [low, high] = sorted.subarray(next - 1);
    return Math.min(high, Math.max(low, (1 - share) * low + share * high)) + 0;
  }

  /** The last place that has no more than the share p at or below it, or −1. */
  floor(p: number): number {
    return firstWhere(this.sorted.length, (i) => this.#before[i + 1] > p * this.#total) - 1;
  }

  /** The first place that has at least the share p below it, or one past the last. */
  ceiling(p: number): number {
    return firstWhere(this.sorted.length, (i) => this.#before[i] >= p * this.#total);
  }

  /** The value at a place, or at the nearest one. */
  at(place: number): number {
    return this.sorted[Math.max(0, Math.min(this.sorted.length - 1, place))] + 0;
  }
}
