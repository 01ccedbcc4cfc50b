// A law on a box, moved to the whole space by a log or logit map of each bounded coordinate.

import type { Interval } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import type { DensityLaw } from './pointwise.js';
import { interior, unbounded } from './support.js';

/** The map from a free coordinate y to a bounded one x. */
interface Axis {
  index: number;
  free(x: number): number;
  bounded(y: number): number;
  slope(x: number): number;
  logSlope(y: number): number;
  logSlopeDerivative(y: number): number;
}

function axisOf([low, high]: Interval, index: number): Axis {
  const [first, last] = interior([low, high]);
  const inside = (x: number) => Math.min(last, Math.max(first, x));
  if (low === -Infinity || high === Infinity) {
    const [end, sign] = high === Infinity ? [low, 1] : [high, -1];
    return {
      index,
      free: (x) => Math.log(sign * (x - end)),
      bounded: (y) => inside(end + sign * Math.exp(y)),
      slope: (x) => x - end,
      logSlope: (y) => y,
      logSlopeDerivative: () => 1,
    };
  }
  const width = high - low;
  const logWidth = Math.log(width);
  return {
    index,
    free: (x) => Math.log((x - low) / (high - x)),
    bounded: (y) => inside(y < 0 ? low + width / (1 + Math.exp(-y)) : high - width / (1 + Math.exp(y))),
    slope: (x) => (x - low) * ((high - x) / width),
    logSlope: (y) => logWidth - Math.abs(y) - 2 * Math.log1p(Math.exp(-Math.abs(y))),
    logSlopeDerivative: (y) => -Math.tanh(y / 2),
  };
}

export interface Unconstrained {
  /** The law of the free coordinates. It has the same normalising constant. */
  law: DensityLaw;
  /** Back to the box, never onto a face. `logJacobians` is the free log density less the original one. */
  constrain(free: Matrix): { points: Matrix; logJacobians: Float64Array };
  /** The way there. A coordinate on a bound has no free counterpart, and is moved well inside. */
  release(point: Float64Array): Float64Array;
}

export function unconstrained(law: DensityLaw): Unconstrained {
  const { dimension: d, logDensitiesAndGradients: together } = law;
  const axes = law.support.flatMap((ends, j) => (ends.some(Number.isFinite) ? [axisOf(ends, j)] : []));

  function release(point: Float64Array) {
    const position = point.slice();
    for (const { index, free } of axes) {
      const y = free(point[index]);
      position[index] = Number.isFinite(y) ? y : 0;
    }
    return position;
  }

  function constrain(free: Matrix) {
    const data = axes.length > 0 ? free.data.slice() : free.data;
    const logJacobians = new Float64Array(free.rows);
    for (const { index, bounded, logSlope } of axes) {
      for (let i = 0, k = index; i < free.rows; i++, k += d) {
        // A point that has overflowed stands for nothing.
        data[k] = bounded(free.data[k]);
        logJacobians[i] += Math.abs(data[k]) < Number.MAX_VALUE ? logSlope(free.data[k]) : -Infinity;
      }
    }
    return { points: { ...free, data }, logJacobians };
  }

  function freeGradients(gradients: Matrix, points: Matrix, free: Matrix): Matrix {
    const data = gradients.data.slice();
    for (const { index, slope, logSlopeDerivative } of axes) {
      for (let k = index; k < data.length; k += d) {
        data[k] = data[k] * slope(points.data[k]) + logSlopeDerivative(free.data[k]);
      }
    }
    return { ...free, data };
  }

  if (axes.length === 0) return { law, constrain, release };
  return {
    constrain,
    release,
    law: {
      dimension: d,
      support: unbounded(d),
      normalized: law.normalized,
      calls: law.calls,
      start: law.start && release(law.start),
      logDensities(free: Matrix, isProbe?: boolean) {
        const { points, logJacobians } = constrain(free);
        return law.logDensities(points, isProbe).map((log, i) => log + logJacobians[i]);
      },
      gradients(free) {
        const { points } = constrain(free);
        return freeGradients(law.gradients(points), points, free);
      },
      logDensitiesAndGradients:
        together &&
        ((free: Matrix, isProbe?: boolean) => {
          const { points, logJacobians } = constrain(free);
          const { values, gradients } = together(points, isProbe);
          return {
            values: values.map((log, i) => log + logJacobians[i]),
            gradients: freeGradients(gradients, points, free),
          };
        }),
    },
  };
}
