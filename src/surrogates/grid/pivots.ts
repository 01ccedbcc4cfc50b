// The LU factors of the matrix of a cross interpolation's pivots, in the order in which they were chosen.

export class Pivots {
  /** Row p of the unit lower factor, before its diagonal; column p of the upper factor, down to its diagonal. */
  readonly #lower: number[][] = [];
  readonly #upper: number[][] = [];

  /** Borders the matrix with a row and a column, which meet in `corner`. */
  add(row: number[], column: number[], corner: number): void {
    const [lower, upper] = [this.#divideRow(row), this.#divideColumn(column)];
    this.#lower.push(lower);
    this.#upper.push([...upper, lower.reduce((left, entry, p) => left - entry * upper[p], corner)]);
  }

  /** P⁻¹ · column. */
  solveColumn(column: number[]): number[] {
    const x = this.#divideColumn(column);
    for (let p = x.length - 1; p >= 0; p--) {
      x[p] /= this.#upper[p][p];
      for (let q = 0; q < p; q++) x[q] -= this.#upper[p][q] * x[p];
    }
    return x;
  }

  /** row · P⁻¹. */
  solveRow(row: number[]): number[] {
    const x = this.#divideRow(row);
    for (let p = x.length - 1; p > 0; p--) for (let q = 0; q < p; q++) x[q] -= this.#lower[p][q] * x[p];
    return x;
  }

  /** L⁻¹ · column. */
  #divideColumn(column: number[]): number[] {
    const x = column.slice();
    for (let p = 1; p < x.length; p++) for (let q = 0; q < p; q++) x[p] -= this.#lower[p][q] * x[q];
    return x;
  }

  /** row · U⁻¹. */
  #divideRow(row: number[]): number[] {
    const x = row.slice();
    for (let p = 0; p < x.length; p++) {
      for (let q = 0; q < p; q++) x[p] -= this.#upper[p][q] * x[q];
      x[p] /= this.#upper[p][p];
    }
    return x;
  }
}
