// Stand-ins at the failed rows of a finished design, and the mass that those rows stand for.
import type { Design } from '../../core/draws.js';
import { columnOf, indexRange, type Matrix, rowOf, scatterRows, selectEntries, zeros } from '../../core/matrix.js';
import { maxAbs, scaled, sum } from '../../linalg/vectors.js';
import { weightsOf } from '../outlying.js';
import type { Filled } from './gaps.js';
import type { Prediction } from './predictor.js';

/** Writes the prediction into `rows` of `values`, and describes each column. */
export function fillRows(design: Design, values: Matrix, rows: number[], prediction?: Prediction): Filled[] {
  const errors = zeros(values.rows, values.columns);
  if (prediction) {
    scatterRows(values, rows, prediction.values);
    scatterRows(errors, rows, prediction.errors);
  }
  const weights = scaled(weightsOf(design), design.volume ?? 1).map(Math.abs);
  return indexRange(0, values.columns).map((j) => ({
    weights,
    // A row of no weight may hold anything.
    values: columnOf(values, j).map((value, i) => (weights[i] > 0 ? value : 0)),
    errors: columnOf(errors, j),
    correlation: prediction?.clustering ?? 0,
  }));
}

/** The share of `rows` in the design's weight. An infinite range has no volume to share, so there the `values` count too. */
export function massOf(design: Design, rows: number[], values?: Matrix): number {
  const sizes = weightsOf(design).map(
    (weight, i) => weight && Math.abs(weight) * (values ? maxAbs(rowOf(values, i)) : 1),
  );
  return sum(selectEntries(sizes, rows)) / sum(sizes) || 0;
}
