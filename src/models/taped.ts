// A log density on a tape, as a target. The library finds its batch operations, and trusts its gradient.
import { badResult } from '../core/input/callbacks.js';
import type { DensitiesAndGradients, Interval } from '../core/law.js';
import { isAllFinite, type Matrix, rowOf, rowRange } from '../core/matrix.js';
import { differenceGradients } from '../distributions/differences.js';
import { type DensityLaw, densityOf, lawBehind, readRow, type Together } from '../distributions/pointwise.js';
import { unbounded } from '../distributions/support.js';
import type { Density, ValueAndGradient } from '../distributions/types.js';
import { withoutOverflow } from '../linalg/weights.js';
import { compileDensity } from '../tape/compile.js';
import type { Scalar, Tape } from '../tape/tape.js';

interface TapedOptions {
  /** The first inputs of the tape, which are all that the density reads. */
  dimension: number;
  start?: ArrayLike<number>;
  support?: Interval[];
  /** A value of NaN or +Infinity means that the point is outside the support, and is no error. */
  rejectsNaN?: boolean;
}

/** A larger log density is rounded to whole numbers, so its differences say nothing. */
const LARGEST_DIFFERENCED = 1 / Number.EPSILON;

export function tapedLaw(
  tape: Tape,
  output: Scalar,
  { dimension, support, rejectsNaN }: TapedOptions,
): DensityLaw & { logDensitiesAndGradients: Together } {
  const compiled = compileDensity(tape, output, dimension);
  const differenced = differenceGradients((points) => withoutOverflow(compiled.logDensities(points)));

  function checked(values: Float64Array, points: Matrix, isProbe?: boolean): Float64Array {
    for (let row = 0; row < values.length; row++) {
      if (values[row] < Infinity) continue;
      const shape = { name: 'target.logDensity', scalar: true, length: 1, allowMinusInfinity: true };
      if (rejectsNaN) values[row] = -Infinity;
      else if (!isProbe) throw badResult(shape, rowOf(points, row), values[row]);
    }
    return values;
  }

  function logDensitiesAndGradients(points: Matrix, isProbe?: boolean): DensitiesAndGradients {
    const { values, gradients } = compiled.logDensitiesAndGradients(points);
    // The chain rule may meet 0 · ∞ where the density is smooth, as in 1 / (1 + exp(x)) for x = 1000.
    for (let row = isAllFinite(gradients.data) ? points.rows : 0; row < points.rows; row++) {
      const gradient = rowOf(gradients, row);
      if (Math.abs(values[row]) < LARGEST_DIFFERENCED && !isAllFinite(gradient))
        gradient.set(differenced(rowRange(points, row, row + 1)).data);
    }
    return { values: checked(values, points, isProbe), gradients };
  }

  return {
    dimension,
    support: support ?? unbounded(dimension),
    normalized: false,
    logDensities: (points: Matrix, isProbe?: boolean) => checked(compiled.logDensities(points), points, isProbe),
    gradients: (points) => logDensitiesAndGradients(points, true).gradients,
    logDensitiesAndGradients,
  };
}

export interface TapedTarget extends Density, Pick<TapedOptions, 'dimension' | 'start' | 'support'> {
  logDensityAndGradient(x: ArrayLike<number> | number): ValueAndGradient & { gradient: Float64Array };
}

export function tapedTarget(tape: Tape, output: Scalar, options: TapedOptions): TapedTarget {
  const { rejectsNaN: _, ...fields } = options;
  const law = tapedLaw(tape, output, options);
  const logDensityAndGradient = (x: unknown) => {
    const { values, gradients } = law.logDensitiesAndGradients(readRow(law, x));
    return { value: values[0], gradient: gradients.data };
  };
  lawBehind.set(logDensityAndGradient, law);
  return { ...fields, ...densityOf(law), logDensityAndGradient };
}
