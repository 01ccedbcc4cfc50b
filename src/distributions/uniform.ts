import { invalid } from '../core/input/options.js';
import type { Interval } from '../core/law.js';
import { once } from '../core/lazy.js';
import { copyOf, diagonalMatrix, type Matrix, zeros } from '../core/matrix.js';
import { sum } from '../linalg/vectors.js';
import { type BoxSides, scaleToBox } from '../wasm/random.js';
import { mapSpecial } from '../wasm/special.js';
import { type DensityLaw, publish } from './pointwise.js';
import { interior, isInside, readBox } from './support.js';
import { uniformTails } from './tails.js';
import { transformed } from './transform.js';
import type { BuiltInDistribution } from './types.js';

export const sidesOf = (bounds: Interval[]): BoxSides =>
  new Float64Array(bounds.flatMap((ends) => [ends[0], ends[1] - ends[0], ...interior(ends)]));

function pointsInBox(sides: BoxSides, uniforms: Matrix, spare?: boolean): Matrix {
  const points = spare ? uniforms : copyOf(uniforms);
  scaleToBox(points, sides);
  return points;
}

/** The covariance is made only on demand, since a box may have thousands of sides. */
class BoxMoments {
  constructor(
    readonly mean: Float64Array,
    private readonly widths: number[],
  ) {}

  get covariance(): Matrix {
    return diagonalMatrix(this.widths.map((width) => (width * width) / 12));
  }
}

/** The uniform law on a finite box. Its draws never lie on a face. */
export function uniformLaw(bounds: Interval[]): DensityLaw & ReturnType<typeof transformed> {
  const dimension = bounds.length;
  const widths = bounds.map(([low, high]) => high - low);
  const mean = new Float64Array(bounds.map(([low, high]) => low / 2 + high / 2));
  const logVolume = once(() => sum(mapSpecial('log', widths)));
  const sides = once(() => sidesOf(bounds));
  const spec = { type: 'uniform', dimension, bounds };
  return {
    dimension,
    spec,
    support: bounds,
    uniform: true,
    normalized: true,
    start: mean,
    moments: new BoxMoments(mean, widths),
    logDensities: (points) =>
      new Float64Array(points.rows).map((_, i) => (isInside(bounds, points, i) ? 0 - logVolume() : -Infinity)),
    gradients: ({ rows }) => zeros(rows, dimension),
    ...transformed(dimension, (uniforms, spare) => pointsInBox(sides(), uniforms, spare)),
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
  const tails = box.length > 1 ? undefined : uniformTails(box[0]);
  return publish({ type: 'uniform', dimension: box.length, bounds: box }, { ...uniformLaw(box), tails });
}
