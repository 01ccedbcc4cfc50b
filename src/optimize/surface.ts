// A log density as a search sees it: something to be probed in unlikely places, where its formula may break down.

import { LowvarError } from '../core/errors.js';
import type { DensitiesAndGradients } from '../core/law.js';
import { joinVectors, type Matrix, rowOf, rowRange, transpose, zeros } from '../core/matrix.js';
import { awaiting, ifRepeated } from '../core/pending.js';
import { pause, type Work } from '../core/work.js';
import { ifAffordable } from '../distributions/calls.js';
import type { DensityLaw, LogDensities, Together } from '../distributions/pointwise.js';
import { gradientsWhere } from '../distributions/support.js';
import { factorOf } from '../linalg/ellipsoid.js';
import { withoutOverflow } from '../linalg/weights.js';
import type { Ellipsoid } from '../wasm/elliptical.js';
import { multiply } from '../wasm/linalg.js';

export interface Surface {
  dimension: number;
  /** −Infinity wherever there is no usable value. */
  logps(points: Matrix): Work<Float64Array>;
  /** NaN wherever there is no usable value. Without it, differences are taken. */
  gradients?(points: Matrix): Matrix;
  /** `logps` and `gradients` from one call, where that costs no more than the gradients alone. */
  both?(points: Matrix): Work<DensitiesAndGradients>;
}

/** A mode, or a point on the way to one: its local normal approximation, and the log density at its centre. */
export interface Mode extends Ellipsoid {
  logp: number;
}

/** A density as a search sees it: a probe may go where it fails. */
export interface ProbedDensity {
  dimension: number;
  logDensities: LogDensities;
  gradients?(points: Matrix): Matrix;
  logDensitiesAndGradients?: Together;
  calls?: DensityLaw['calls'];
  /** A time that a probe got no usable number. */
  failure?: LowvarError;
}

const isUnusable = (error: unknown): error is LowvarError =>
  error instanceof LowvarError && ['BAD_CALLBACK_RESULT', 'OUTSIDE_SUPPORT'].includes(error.code);
/** A batch that fails is tried again in blocks of this size, and a block that fails point by point. */
const TRIED_AT_ONCE = 32;

/** `compute` at each row, with NaN for the rows where it has no valid result. A callback that throws is still an error. */
function orNaN(
  density: ProbedDensity,
  compute: (points: Matrix) => Float64Array,
  points: Matrix,
  width: number,
): Float64Array {
  try {
    return compute(points);
  } catch (error) {
    if (!isUnusable(error)) throw error;
    const { failure } = density;
    density.failure = error;
    ifRepeated(() => {
      density.failure = failure;
    });
    if (points.rows === 1) return new Float64Array(width).fill(NaN);
    const size = points.rows > TRIED_AT_ONCE ? TRIED_AT_ONCE : 1;
    const blocks = Array.from({ length: Math.ceil(points.rows / size) }, (_, b) =>
      orNaN(density, compute, rowRange(points, b * size, Math.min(points.rows, (b + 1) * size)), width),
    );
    return joinVectors(blocks);
  }
}

/** Log densities, with NaN where the user's function returned something that is not one. */
export function probeDensity(density: ProbedDensity, points: Matrix): Float64Array {
  return usable(
    density,
    points,
    orNaN(density, (block) => density.logDensities(block, true), points, 1),
  );
}

function usable(density: ProbedDensity, points: Matrix, logs: Float64Array): Float64Array {
  let row = 0;
  while (row < logs.length && logs[row] < Infinity) row++;
  if (row === logs.length) return logs;
  // One call is repeated for its error.
  if (!density.failure) ifAffordable(() => orNaN(density, density.logDensities, rowRange(points, row, row + 1), 1));
  return logs.map((log) => (log < Infinity ? log : NaN));
}

function probeGradients(density: ProbedDensity, points: Matrix): Matrix {
  const compute = (block: Matrix) => (density as DensityLaw).gradients(block).data;
  return { ...points, data: orNaN(density, compute, points, points.columns) };
}

/** `probeDensity`, and `probeGradients` where that is finite: from one call, if the density has one for both. */
export function probeBoth(density: ProbedDensity, points: Matrix): DensitiesAndGradients {
  try {
    const both = density.logDensitiesAndGradients?.(points, true);
    if (both) return { values: usable(density, points, both.values), gradients: both.gradients };
  } catch (error) {
    if (!isUnusable(error)) throw error;
  }
  const values = probeDensity(density, points);
  return { values, gradients: gradientsWhere(points, values, (inside) => probeGradients(density, inside)) };
}

export function surfaceOf(density: ProbedDensity): Surface {
  function* both(points: Matrix) {
    yield* pause();
    const { values, gradients } = yield* awaiting(() => probeBoth(density, points));
    return { values: withoutOverflow(values), gradients };
  }
  return {
    dimension: density.dimension,
    *logps(points) {
      yield* pause();
      return withoutOverflow(yield* awaiting(() => probeDensity(density, points)));
    },
    gradients: density.gradients && ((points) => probeGradients(density, points)),
    both: density.logDensitiesAndGradients && both,
  };
}

/** The point that lies a share `t` of the way from one to the other. */
export function between(from: Float64Array, to: Float64Array, t: number): Float64Array {
  return from.map((x, j) => x + t * (to[j] - x));
}

/** The columns of the frame's factor, as rows. */
export function axesOf(frame: Ellipsoid): Matrix {
  return transpose(factorOf(frame));
}

/** centre + step · axis and centre − step · axis, for each row of `axes` in turn. */
export function bothWays(centre: Float64Array, axes: Matrix, stepOf: (axis: number) => number): Matrix {
  const d = centre.length;
  const points = zeros(2 * axes.rows, d);
  for (let a = 0; a < axes.rows; a++) {
    const step = stepOf(a);
    for (let j = 0; j < d; j++) {
      points.data[2 * a * d + j] = centre[j] + step * axes.data[a * d + j];
      points.data[(2 * a + 1) * d + j] = centre[j] - step * axes.data[a * d + j];
    }
  }
  return points;
}

/** The slopes along the frame's axes at each point, whose log densities are given. Differences are one-sided at an edge. */
export function* slopesAt(surface: Surface, frame: Ellipsoid, points: Matrix, logps: ArrayLike<number>): Work<Matrix> {
  const { gradients } = surface;
  if (gradients) return multiply(yield* awaiting(() => gradients(points)), factorOf(frame));
  const axes = axesOf(frame);
  const slopes = zeros(points.rows, points.columns);
  for (let i = 0; i < points.rows; i++) {
    const logp = logps[i];
    const step = Math.max(1e-4, 1e-7 * Math.sqrt(Math.abs(logp)));
    const around = yield* surface.logps(bothWays(rowOf(points, i), axes, () => step));
    for (let a = 0; a < axes.rows; a++) {
      const sides = [around[2 * a] - logp, logp - around[2 * a + 1]].filter(Number.isFinite);
      slopes.data[i * axes.rows + a] = sides.reduce((total, rise) => total + rise / sides.length / step, 0);
    }
  }
  return slopes;
}
