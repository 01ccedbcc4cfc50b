// Maximising a log density: BFGS in the coordinates of a frame, and the frame renewed from the Hessian until both settle.
import { asRow, identity, type Matrix, rowOf } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { factorOf, logVolume } from '../linalg/ellipsoid.js';
import { dot, scaled } from '../linalg/vectors.js';
import { multiply } from '../wasm/linalg.js';
import { reframed, rescaled } from './frame.js';
import { type Mode, type Surface, slopesAt } from './surface.js';

/** A normal log density is this far below its peak at 0.014 deviations from it. */
const NEGLIGIBLE_GAIN = 1e-4;
/** Plain limits on a line search and on the renewals of a frame. A trial changes the step up to tenfold. */
const MOST_TRIALS = 30;
const MOST_FRAMES = 6;

/** For the many small products here, a plain loop is quicker than a call into the core. */
function times(matrix: Matrix, vector: Float64Array): Float64Array {
  return vector.map((_, i) => dot(rowOf(matrix, i), vector));
}

/** Most trials of a quasi-Newton step are kept, so a gradient that comes with the value is worth having. */
function* trialAt(surface: Surface, point: Float64Array): Work<{ logp: number; gradient?: Matrix }> {
  if (!point.every(Number.isFinite)) return { logp: -Infinity };
  if (!surface.both) return { logp: (yield* surface.logps(asRow(point)))[0] };
  const { values, gradients } = yield* surface.both(asRow(point));
  return { logp: values[0], gradient: gradients };
}

/** A step along `direction` that rises, near the best on the line. `slope` is the rate of rise at the start. */
function* lineSearch(surface: Surface, from: Mode, direction: Float64Array, slope: number) {
  let best: { step: number; gradient?: Matrix } & Pick<Mode, 'mean' | 'logp'> = {
    step: 0,
    mean: from.mean,
    logp: from.logp,
  };
  let step = 1;
  for (let trial = 0; trial < MOST_TRIALS; trial++) {
    const mean = from.mean.map((x, j) => x + step * direction[j]);
    const { logp, gradient } = yield* trialAt(surface, mean);
    const improved = logp > best.logp;
    if (improved) best = { step, mean, logp, gradient };
    else if (best.step > 0) break;
    // Where the parabola through what is known peaks, as a multiple of this step.
    const shortfall = 1 - (logp - from.logp) / (slope * step);
    const ratio = shortfall > 0 ? 0.5 / shortfall : Infinity;
    if (improved && ratio > 0.8 && ratio < 1.25) break;
    step *= Math.min(8, Math.max(0.1, ratio));
  }
  return best;
}

/** The BFGS update of an inverse Hessian, after a move that made the slope fall by `fall`. */
function learnCurvature(inverse: Matrix, move: Float64Array, fall: Float64Array): void {
  const curvature = dot(move, fall);
  if (!(curvature > 1e-12 * Math.sqrt(dot(move, move) * dot(fall, fall)))) return;
  const predicted = times(inverse, fall);
  const boost = 1 + dot(fall, predicted) / curvature;
  const { data, rows: d } = inverse;
  for (let i = 0; i < d; i++) {
    for (let j = 0; j < d; j++) {
      data[i * d + j] += (boost * move[i] * move[j] - move[i] * predicted[j] - predicted[i] * move[j]) / curvature;
    }
  }
}

/** Ascends from the centre of the frame, which it keeps. Undefined as soon as it comes to a point that `isKnown`. */
export function* ascend(surface: Surface, start: Mode, isKnown?: (point: Mode) => boolean): Work<Mode | undefined> {
  const d = surface.dimension;
  const inverse = identity(d);
  let here = start;
  let last: { move: Float64Array; slopes: Float64Array; gradient?: Matrix } | undefined;
  for (let iteration = 0, stalls = 0; iteration < 60 + 6 * d && stalls < 3; iteration++) {
    if (isKnown?.(here)) return undefined;
    const { data: slopes } = last?.gradient
      ? multiply(last.gradient, factorOf(start))
      : yield* slopesAt(surface, start, asRow(here.mean), [here.logp]);
    if (last) {
      const fall = last.slopes.map((slope, j) => slope - slopes[j]);
      learnCurvature(inverse, last.move, fall);
    }
    const heading = times(inverse, slopes);
    const slope = dot(heading, slopes);
    if (!(slope > 1e-12 && slope < Infinity)) break;
    const { step, mean, logp, gradient } = yield* lineSearch(surface, here, times(factorOf(start), heading), slope);
    if (step === 0) break;
    stalls = logp - here.logp < NEGLIGIBLE_GAIN ? stalls + 1 : 0;
    here = { ...here, mean, logp };
    last = { move: scaled(heading, step), slopes, gradient };
  }
  return isKnown?.(here) ? undefined : here;
}

/** From a point near a mode to the mode, with the frame of its Hessian. */
export function* settle(surface: Surface, start: Mode): Work<Mode> {
  let mode = start;
  for (let round = 0; round < MOST_FRAMES; round++) {
    const scaledFrame = yield* rescaled(surface, mode);
    const framed = yield* reframed(surface, scaledFrame);
    mode = (yield* ascend(surface, framed)) as Mode;
    // A frame that was badly out of shape gave an inexact Hessian.
    const reshaping = Math.abs(logVolume(framed) - logVolume(scaledFrame));
    if (mode.logp - framed.logp < 0.01 && (reshaping < 5 || round > 1)) break;
  }
  return mode;
}
