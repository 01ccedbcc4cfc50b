import { invalid } from '../core/input/options.js';
import type { Interval } from '../core/law.js';
import { diagonalMatrix, type Matrix, zeros } from '../core/matrix.js';
import { mapSpecial } from '../wasm/special.js';
import { type DensityLaw, publish } from './pointwise.js';
import { interior, isInside, readBox } from './support.js';
import { transformed } from './transform.js';
import type { BuiltInDistribution } from './types.js';

/** A column at a time is several times faster than a row at a time, within rows that fit the cache. */
const SCALED_ROWS = 128;

/** `side` holds the low end, the width, and the least and the most that a point may be. */
function scaleColumn(data: Float64Array, start: number, end: number, step: number, side: Float64Array): void {
  const low = side[0];
  const width = side[1];
  const least = side[2];
  const most = side[3];
  for (let k = start; k < end; k += step) {
    const x = low + width * data[k];
    data[k] = x > least && x < most ? x : side[x > least ? 3 : 2];
  }
}

function scaleToBox(bounds: Interval[], uniforms: Matrix, spare?: boolean): Matrix {
  const { rows, columns } = uniforms;
  const data = spare ? uniforms.data : uniforms.data.slice();
  const sides = bounds.map((ends) => Float64Array.of(ends[0], ends[1] - ends[0], ...interior(ends)));
  for (let start = 0; start < rows; start += SCALED_ROWS) {
    const end = Math.min(rows, start + SCALED_ROWS) * columns;
    for (let j = 0; j < columns; j++) scaleColumn(data, start * columns + j, end, columns, sides[j]);
  }
  return { data, rows, columns };
}

/** The uniform law on a finite box. Its draws never lie on a face. */
export function uniformLaw(bounds: Interval[]): DensityLaw & ReturnType<typeof transformed> {
  const dimension = bounds.length;
  const widths = bounds.map(([low, high]) => high - low);
  const mean = Float64Array.from(bounds, ([low, high]) => low / 2 + high / 2);
  const logVolume = mapSpecial('log', widths).reduce((total, term) => total + term);
  const spec = { type: 'uniform', dimension, bounds };
  return {
    dimension,
    spec,
    support: bounds,
    uniform: true,
    normalized: true,
    start: mean,
    moments: {
      mean,
      get covariance() {
        return diagonalMatrix(widths.map((width) => (width * width) / 12));
      },
    },
    logDensities: (points) =>
      new Float64Array(points.rows).map((_, i) => (isInside(bounds, points, i) ? 0 - logVolume : -Infinity)),
    gradients: ({ rows }) => zeros(rows, dimension),
    ...transformed(dimension, (uniforms, spare) => scaleToBox(bounds, uniforms, spare)),
    cdf: dimension > 1 ? undefined : (xs) => xs.map((x) => Math.min(1, Math.max(0, (x - bounds[0][0]) / widths[0]))),
    standardForm: {
      families: bounds.map(() => 'legendre'),
      apply({ data, rows }) {
        const standard = zeros(rows, dimension);
        for (let k = 0; k < data.length; ) {
          for (let j = 0; j < dimension; j++, k++) standard.data[k] = (2 * (data[k] - mean[j])) / widths[j];
        }
        return standard;
      },
    },
  };
}

/** The uniform distribution on a finite box: `[[low, high], …]`, or `[low, high]` in one dimension. */
export function uniform(bounds: ArrayLike<ArrayLike<number>> | ArrayLike<number>): BuiltInDistribution<'uniform'> {
  const box = readBox(bounds, 'uniform.bounds');
  box.forEach(([low, high], j) => {
    if (high - low === Infinity) throw invalid(`uniform.bounds[${j}]`, [low, high], 'an interval of finite length');
  });
  return publish({ type: 'uniform', dimension: box.length, bounds: box }, uniformLaw(box));
}
