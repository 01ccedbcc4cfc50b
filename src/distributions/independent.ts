import type { Law } from '../core/law.js';
import { indexRange, joinColumns, joinVectors, type Matrix, rowOf, selectColumns, zeros } from '../core/matrix.js';
import { addInto, sum } from '../linalg/vectors.js';
import { totalCalls } from './calls.js';
import { fromAll } from './parts.js';
import { marginalsOf, seamsOf } from './transform.js';

export function splitColumns(matrix: Matrix, widths: number[]): Matrix[] {
  let end = 0;
  return widths.map((width) => {
    end += width;
    return selectColumns(matrix, indexRange(end - width, width));
  });
}

function blockDiagonal(blocks: Matrix[], size: number): Matrix {
  const result = zeros(size, size);
  let offset = 0;
  for (const block of blocks) {
    for (let i = 0; i < block.rows; i++) result.data.set(rowOf(block, i), (offset + i) * size + offset);
    offset += block.rows;
  }
  return result;
}

/** The laws side by side, independent of each other. It has each operation that all of them have. */
export function independentLaw(laws: Law[]): Law {
  if (laws.length === 1) return { ...laws[0], spec: undefined, names: undefined };
  const dimensions = laws.map((law) => law.dimension);
  const dimension = sum(dimensions);
  const sideBySide =
    (maps: ((block: Matrix) => Matrix)[], widths = dimensions) =>
    (matrix: Matrix) =>
      joinColumns(splitColumns(matrix, widths).map((block, c) => maps[c](block)));
  const starts = fromAll(laws, 'start');
  const moments = fromAll(laws, 'moments');
  const densities = fromAll(laws, 'logDensities');
  const gradients = fromAll(laws, 'gradients');
  const draws = fromAll(laws, 'draw');
  const maps = fromAll(laws, 'fromUniform');
  const forms = fromAll(laws, 'standardForm');
  return {
    dimension,
    support: laws.flatMap((law) => law.support),
    uniform: laws.every((law) => law.uniform),
    normalized: laws.every((law) => law.normalized),
    start: starts && joinVectors(starts),
    moments: moments && {
      mean: joinVectors(moments.map((part) => part.mean)),
      get covariance() {
        return blockDiagonal(
          moments.map((part) => part.covariance),
          dimension,
        );
      },
    },
    logDensities:
      densities &&
      ((points) => {
        const total = new Float64Array(points.rows);
        for (const [c, block] of splitColumns(points, dimensions).entries()) addInto(total, densities[c](block));
        return total;
      }),
    gradients: gradients && sideBySide(gradients),
    calls: totalCalls(laws),
    draw: draws && ((random, n) => joinColumns(draws.map((draw) => draw(random, n)))),
    fromUniform: maps && {
      dimension: sum(maps.map((map) => map.dimension)),
      marginals: maps.flatMap(marginalsOf),
      seams: maps.flatMap(seamsOf),
      discrete: maps.flatMap(({ discrete = [] }, c) =>
        discrete.map((block) => ({
          ...block,
          axes: block.axes.map((j) => j + sum(maps.slice(0, c).map((map) => map.dimension))),
          columns: block.columns.map((j) => j + sum(dimensions.slice(0, c))),
        })),
      ),
      apply: sideBySide(
        maps.map((map) => map.apply),
        maps.map((map) => map.dimension),
      ),
    },
    standardForm: forms && {
      families: forms.flatMap((form) => form.families),
      apply: sideBySide(forms.map((form) => form.apply)),
    },
  };
}
