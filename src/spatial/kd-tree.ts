import { LowvarError } from '../core/errors.js';
import { isVector, type MatrixInput, readMatrix, requireSame } from '../core/input/arrays.js';
import { integer, invalid, oneOf, readOptions } from '../core/input/options.js';
import type { Matrix } from '../core/matrix.js';
import { keepTree, METRICS, type Metric, type Neighbors } from '../wasm/spatial.js';

export interface KdTreeOptions {
  /** Default `'euclidean'`. */
  metric?: Metric;
}

export const metricCheck = oneOf(...METRICS);

/** A power of two to divide by, exactly, so that squared distances neither overflow nor vanish. Nearly always 1. */
function safeUnit(data: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < data.length; i++) if (Math.abs(data[i]) > largest) largest = Math.abs(data[i]);
  const extreme = largest > 1e50 || (largest > 0 && largest < 1e-50);
  return extreme ? 2 ** Math.min(1023, Math.floor(Math.log2(largest))) : 1;
}

function inUnits(points: Matrix, unit: number): Matrix {
  return unit === 1 ? points : { ...points, data: points.data.map((x) => x / unit) };
}

/** Exact nearest neighbours in any dimension. The tree keeps its own copy of the points; there is nothing to free. */
export class KdTree {
  /** The number of points. */
  readonly size: number;
  readonly dimension: number;
  readonly #unit: number;
  readonly #search: (queries: Matrix, k: number) => Neighbors;

  constructor(points: MatrixInput, options?: KdTreeOptions) {
    const { metric = 'euclidean' } = readOptions(options, { metric: metricCheck }, '');
    const matrix = readMatrix(points, 'points');
    this.size = matrix.rows;
    this.dimension = matrix.columns;
    this.#unit = safeUnit(matrix.data);
    this.#search = keepTree(inUnits(matrix, this.#unit), metric);
  }

  /** The `k` nearest points to each row of `queries`. In two or more dimensions a flat array is a single query. */
  nearest(queries: MatrixInput, k = 1): Neighbors {
    const { size, dimension } = this;
    if (integer(1)(k, 'k') > size) throw invalid('k', k, `at most the number of points, ${size}`);
    let matrix = readMatrix(queries, 'queries');
    if (dimension > 1 && isVector(queries)) matrix = { data: matrix.data, rows: 1, columns: matrix.rows };
    requireSame(matrix.columns, dimension, `queries has ${matrix.columns} columns`, `points has ${dimension}`);

    const result = this.#search(inUnits(matrix, this.#unit), k);
    const { distances } = result;
    if (this.#unit !== 1) for (let i = 0; i < distances.length; i++) distances[i] *= this.#unit;
    const overflow = distances.indexOf(Infinity);
    if (overflow >= 0) {
      const row = Math.floor(overflow / k);
      throw new LowvarError('NOT_FINITE', `Row ${row} of queries is so far from the points that distances overflow.`);
    }
    return result;
  }
}
