// A call inside a region of failures teaches nothing. One towards its edge gives the nearest value that can be had.

import { asRow, joinVectors, rowOf, stackRows } from '../../core/matrix.js';
import { between } from '../../optimize/surface.js';
import { keepTree } from '../../wasm/spatial.js';
import { FAILED, type Scored } from '../scorer.js';

/** If the two recorded points nearest to `z` both failed, it gives the point halfway to the nearest that did not. */
export function backOffIn(record: Scored[]): (z: Float64Array) => Float64Array | undefined {
  const points = stackRows(record.map((part) => part.points));
  const scores = joinVectors(record.map((part) => part.scores));
  const search = keepTree(points, 'euclidean');
  return (z) => {
    const { indices } = search(asRow(z), points.rows);
    const place = indices.findIndex((row) => scores[row] !== FAILED);
    return place >= 2 ? between(z, rowOf(points, indices[place]), 1 / 2) : undefined;
  };
}
