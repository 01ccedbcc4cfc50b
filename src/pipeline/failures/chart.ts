// Coordinates in which failed points are compared with the others.
import type { Interval, Law, PolynomialFamily } from '../../core/law.js';
import { type Matrix, rowOf } from '../../core/matrix.js';
import { uniformLaw } from '../../distributions/uniform.js';
import { isFiniteBox } from '../../samplers/points/domain.js';
import { axesOf } from '../outlying.js';

/** Where points come from. */
export interface Domain {
  law?: Law;
  bounds?: Interval[];
}

export interface Chart {
  families: PolynomialFamily[];
  apply(points: Matrix): Matrix;
  /** Values are predicted as multiples of this. */
  envelopeAt(points: Matrix): Float64Array;
}

/** The largest normal deviate of a probability that is not 0. */
const FURTHEST = 40;

/** The law's standard coordinates, or else ones that suit `known`. */
export function chartFor({ law, bounds }: Domain, known: Matrix): Chart {
  const standard = (bounds ? isFiniteBox(bounds) && uniformLaw(bounds) : law) || undefined;
  if (standard?.standardForm) {
    const { families, apply } = standard.standardForm;
    const confined = (z: Matrix) => ({
      ...z,
      data: z.data.map((x) => Math.max(-FURTHEST, Math.min(FURTHEST, x)) || 0),
    });
    return {
      families,
      apply: (points) => confined(apply(points)),
      envelopeAt: ({ rows }) => new Float64Array(rows).fill(1),
    };
  }
  const axes = axesOf(known).map(([lower, centre, upper], j) => ({
    // About a standard deviation, for normal points.
    at: (x: number) => (x - centre) / (0.74 * (upper - lower) || Math.abs(centre) || 1),
    isInfinite: bounds !== undefined && !isFiniteBox([bounds[j]]),
  }));
  const placed = (x: number, j: number) => (axes[j].isInfinite ? Math.asinh(axes[j].at(x)) : axes[j].at(x));
  // Along an infinite range, a stand-in must fall fast enough to have an integral.
  const decay = (product: number, x: number, j: number) => product / (axes[j].isInfinite ? 1 + axes[j].at(x) ** 2 : 1);
  return {
    families: axes.map(() => 'hermite'),
    apply: (points) => ({
      ...points,
      data: points.data.map((x, k) => placed(x, k % axes.length)),
    }),
    envelopeAt: (points) => new Float64Array(points.rows).map((_, i) => rowOf(points, i).reduce(decay, 1)),
  };
}
