// The target as chains see it: declared bounds are sent to infinity by a log or logit map, so that no step can cross one.
import type { DensityLaw } from '../../distributions/pointwise.js';
import { type Axis, boundedAxes } from '../../distributions/unconstrained.js';
import { LowvarError } from '../../errors.js';
import { type Matrix, selectRows, zeros } from '../../matrix.js';

/** A position in the free coordinates, with what is known there. */
export interface Spot {
  position: Float64Array;
  /** The log density: −Infinity outside the support, and NaN where the target gave no usable number. */
  level: number;
  gradient: Float64Array;
}

export function spotAt(position: Float64Array): Spot {
  return { position, level: NaN, gradient: new Float64Array(position.length) };
}

export function copySpot(from: Spot, to: Spot): Spot {
  for (let j = 0; j < from.position.length; j++) {
    to.position[j] = from.position[j];
    to.gradient[j] = from.gradient[j];
  }
  to.level = from.level;
  return to;
}

const isBadNumber = (error: unknown): error is LowvarError =>
  error instanceof LowvarError && (error.code === 'BAD_CALLBACK_RESULT' || error.code === 'OUTSIDE_SUPPORT');

export class Surface {
  readonly dimension: number;
  /** The latest time that the target gave no usable number. */
  failure?: LowvarError;
  readonly #axes: Axis[];
  /** By number of rows. Laws keep no hold on their input, and allocation would cost more than a cheap density. */
  readonly #batches: Matrix[] = [];

  constructor(readonly law: DensityLaw) {
    this.dimension = law.dimension;
    this.#axes = boundedAxes(law.support);
  }

  /** A coordinate on a bound has no free counterpart, and is moved well inside. */
  freed(point: Float64Array): Float64Array {
    const position = point.slice();
    for (const { index, free } of this.#axes) {
      const y = free(point[index]);
      position[index] = Number.isFinite(y) ? y : 0;
    }
    return position;
  }

  /** Turns positions, and the gradients at them, into the user's coordinates, in place. */
  restore({ data, columns }: Matrix, gradients?: Matrix): void {
    for (const { index, bounded, slope, logSlopeDerivative } of this.#axes) {
      for (let k = index; k < data.length; k += columns) {
        const y = data[k];
        data[k] = bounded(y);
        if (gradients) gradients.data[k] = (gradients.data[k] - logSlopeDerivative(y)) / slope(data[k]);
      }
    }
  }

  /** Fills in levels, and gradients if asked. Trajectories that blow up visit absurd places, so NaN is not an error. */
  measure(spots: Spot[], withGradients: boolean): void {
    try {
      this.#measure(spots, withGradients);
    } catch (error) {
      if (!isBadNumber(error)) throw error;
      this.failure = error;
      if (spots.length === 1) spots[0].level = NaN;
      else for (const spot of spots) this.measure([spot], withGradients);
    }
  }

  levelsAt(positions: Float64Array[]): number[] {
    const spots = positions.map(spotAt);
    if (spots.length > 0) this.measure(spots, false);
    return spots.map(({ level }) => level);
  }

  #measure(spots: Spot[], withGradients: boolean): void {
    const { law, dimension: d } = this;
    this.#batches[spots.length] ??= zeros(spots.length, d);
    const points = this.#batches[spots.length];
    for (let i = 0; i < spots.length; i++) for (let j = 0; j < d; j++) points.data[i * d + j] = spots[i].position[j];
    this.restore(points);
    const levels = law.logDensities(points);
    const rows: number[] = [];
    for (let i = 0; i < spots.length; i++) {
      const spot = spots[i];
      spot.level = levels[i] < Infinity ? levels[i] : NaN;
      for (const { index, logSlope } of this.#axes) spot.level += logSlope(spot.position[index]);
      if (withGradients && spot.level > -Infinity) rows.push(i);
    }
    if (rows.length === 0) return;
    const { data } = law.gradients(rows.length === spots.length ? points : selectRows(points, rows));
    for (let i = 0; i < rows.length; i++) {
      const { position, gradient } = spots[rows[i]];
      for (let j = 0; j < d; j++) gradient[j] = data[i * d + j];
      for (const { index: j, slope, logSlopeDerivative } of this.#axes) {
        gradient[j] = gradient[j] * slope(points.data[rows[i] * d + j]) + logSlopeDerivative(position[j]);
      }
    }
  }
}
