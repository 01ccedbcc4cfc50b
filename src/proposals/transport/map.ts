// Changes of variables that make a target look normal, built from steps that each have a closed-form inverse.

import { copyOf, type Matrix, selectColumns, transpose } from '../../core/matrix.js';
import { transformed } from '../../distributions/transform.js';
import { logVolume } from '../../linalg/ellipsoid.js';
import { addInto } from '../../linalg/vectors.js';
import { withoutOverflow } from '../../linalg/weights.js';
import { color, type Ellipsoid, whiten } from '../../wasm/elliptical.js';
import { multiply } from '../../wasm/linalg.js';
import { mapOf, type Proposal } from '../components.js';

/** It works in place, either way, and adds to `logs` the log determinant of the forward map, towards the normal. */
export type Step = (points: Matrix, logs: Float64Array, forward: boolean) => void;

export type TransportMap = Step[];

export interface Transported {
  points: Matrix;
  /** The log density before the transport map, less that after it. */
  logs: Float64Array;
}

export function transport(steps: TransportMap, given: Matrix, forward = true): Transported {
  const points = steps.length > 0 ? copyOf(given) : given;
  const logs = new Float64Array(points.rows);
  for (const step of steps) step(points, logs, forward);
  return { points, logs };
}

/** To the whitened coordinates of a frame. */
export function whitening(frame: Ellipsoid): Step {
  const logDeterminant = -logVolume(frame);
  return (points, logs, forward) => {
    points.data.set((forward ? whiten : color)(frame, points).data);
    for (let i = 0; i < logs.length; i++) logs[i] += logDeterminant;
  };
}

/** To the coordinates along the orthonormal rows of `axes`. */
export function rotation(axes: Matrix): Step {
  return (points, _, forward) => points.data.set(multiply(points, forward ? transpose(axes) : axes).data);
}

/** A step that is fitted to these columns, and changes the last of them. */
export function onColumns(columns: number[], step: Step): Step {
  const count = columns.length;
  return (points, logs, forward) => {
    const some = selectColumns(points, columns);
    step(some, logs, forward);
    for (let i = 0, k = columns[count - 1]; i < points.rows; i++, k += points.columns)
      points.data[k] = some.data[(i + 1) * count - 1];
  };
}

/** The law of points whose transport map follows `law`. */
export function transportedLaw(steps: TransportMap, law: Proposal): Proposal {
  if (steps.length === 0) return law;
  const { dimension, apply } = mapOf(law);
  return {
    dimension: law.dimension,
    support: law.support,
    normalized: true,
    logDensities(given) {
      const { points, logs } = transport(steps, given);
      addInto(logs, law.logDensities(points));
      // A point that overflows on the way is out of the law's reach.
      return withoutOverflow(logs);
    },
    ...transformed(dimension, (uniforms) => transport(steps.toReversed(), apply(uniforms), false).points),
  };
}
