// Changes of variables that make a target look normal, built from steps that each have a closed-form inverse.
import { addInto } from '../../../linalg/vectors.js';
import { type Matrix, transpose } from '../../../matrix.js';
import { color, type Ellipsoid, whiten } from '../../../wasm/elliptical.js';
import { multiply } from '../../../wasm/linalg.js';
import { logVolume, type Proposal } from '../components.js';

/** Both directions work in place, and add to `logs` the log determinant of the forward map, towards the normal. */
export interface Step {
  forward(points: Matrix, logs: Float64Array): void;
  backward(points: Matrix, logs: Float64Array): void;
}

export type Warp = Step[];

export interface Warped {
  points: Matrix;
  /** The log density before the warp, less that after it. */
  logs: Float64Array;
}

function through(steps: Step[], direction: keyof Step, given: Matrix): Warped {
  const points = steps.length > 0 ? { ...given, data: given.data.slice() } : given;
  const logs = new Float64Array(points.rows);
  for (const step of steps) step[direction](points, logs);
  return { points, logs };
}

export const warp = (steps: Warp, points: Matrix) => through(steps, 'forward', points);
export const unwarp = (steps: Warp, points: Matrix) => through(steps.toReversed(), 'backward', points);

/** To the whitened coordinates of a frame. */
export function whitening(frame: Ellipsoid): Step {
  const logDeterminant = -logVolume(frame);
  const by = (map: typeof whiten) => (points: Matrix, logs: Float64Array) => {
    points.data.set(map(frame, points).data);
    addInto(logs, new Float64Array(points.rows).fill(logDeterminant));
  };
  return { forward: by(whiten), backward: by(color) };
}

/** To the coordinates along the orthonormal rows of `axes`. */
export function rotation(axes: Matrix): Step {
  const by = (matrix: Matrix) => (points: Matrix) => points.data.set(multiply(points, matrix).data);
  return { forward: by(transpose(axes)), backward: by(axes) };
}

/** The log density of points whose warp follows `law`. */
export function warpedDensity(steps: Warp, law: Proposal): Pick<Proposal, 'logDensities'> {
  return {
    logDensities(given) {
      const { points, logs } = warp(steps, given);
      addInto(logs, law.logDensities(points));
      // A point that overflows on the way is out of the law's reach.
      return steps.length > 0 ? logs.map((log) => (log < Infinity ? log : -Infinity)) : logs;
    },
  };
}
