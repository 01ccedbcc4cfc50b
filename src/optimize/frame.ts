// The shape of a log density around a point, as a frame in which it looks like a standard normal.

import {
  asRow,
  diagonalMatrix,
  indexRange,
  type Matrix,
  rowOf,
  selectRows,
  stackRows,
  transpose,
  zeros,
} from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { cholesky, solveCholesky } from '../linalg/cholesky.js';
import { symmetricEigen } from '../linalg/eigen.js';
import { factorOf, reshaped, scaleOf } from '../linalg/ellipsoid.js';
import { shiftColumns } from '../linalg/moments.js';
import { multiply } from '../wasm/linalg.js';
import { axesOf, bothWays, type Mode, type Surface, slopesAt } from './surface.js';

/** A round changes a step up to 30-fold, so these reach widths of 1e±59. */
const WIDTH_ROUNDS = 40;
/** Second derivatives are averaged over this many standard deviations, which makes them proof against noise and kinks. */
const HESSIAN_STEP = 0.25;
/** A smaller curvature is lost in the error of the larger ones. The next round, in a better frame, will see it. */
const LEAST_CURVATURE = 1e-10;

/**
 * How far the density reaches along each row of `axes`, in multiples of that row: for a normal law, the standard
 * deviation. Found from second differences over about two of them, it also suits flat tops, cusps and walls.
 */
export function* widthsAlong(surface: Surface, { mean, logp }: Mode, axes: Matrix): Work<Float64Array> {
  const wanted = Math.max(4, 1e-8 * Math.abs(logp));
  const steps = new Float64Array(axes.rows).fill(Math.sqrt(wanted));
  const [short, long] = [new Float64Array(axes.rows), new Float64Array(axes.rows).fill(Infinity)];
  let open = indexRange(0, axes.rows);
  for (let round = 0; round < WIDTH_ROUNDS && open.length > 0; round++) {
    const trying = open;
    const logps = yield* surface.logps(bothWays(mean, selectRows(axes, trying), (k) => steps[trying[k]]));
    open = trying.filter((a, k) => {
      const rises = [logps[2 * k] - logp, logps[2 * k + 1] - logp].filter(Number.isFinite);
      const bend = rises.length === 0 ? Infinity : Math.abs(rises[0] + (rises[1] ?? rises[0]));
      (bend < wanted ? short : long)[a] = steps[a];
      const guess = steps[a] * Math.min(30, Math.max(1 / 30, Math.sqrt(wanted / bend)));
      const bracketed = short[a] > 0 && long[a] < Infinity;
      const close = Math.abs(Math.log(bend / wanted)) < 0.3;
      steps[a] = bracketed && !close ? Math.sqrt(short[a]) * Math.sqrt(long[a]) : guess;
      return !close && long[a] > 1.3 * short[a];
    });
  }
  return steps.map((step) => step / Math.sqrt(wanted));
}

/** The mode with each axis of its frame stretched to the width of the density along it. */
export function* rescaled(surface: Surface, mode: Mode): Work<Mode> {
  const widths = yield* widthsAlong(surface, mode, axesOf(mode));
  return { ...mode, factor: shiftColumns(factorOf(mode), new Float64Array(widths.length), widths).data };
}

/** Minus the Hessian in the frame's coordinates. An axis with no room for a difference keeps the frame's own curvature. */
function* curvatures(surface: Surface, mode: Mode, step: number): Work<Matrix> {
  const d = surface.dimension;
  const around = bothWays(mode.mean, axesOf(mode), () => step);
  const points = stackRows([around, asRow(mode.mean)]);
  const logps = [...(yield* surface.logps(around)), mode.logp];
  const inside = indexRange(0, points.rows).filter((i) => logps[i] > -Infinity);
  const heights = inside.map((i) => logps[i]);
  const slopes = yield* slopesAt(surface, mode, selectRows(points, inside), heights);
  const rows = indexRange(0, d).map((a) => {
    const ends = [2 * a, 2 * a + 1].map((i) => inside.indexOf(i));
    const span = step * ends.filter((end) => end >= 0).length;
    const [ahead, behind] = ends.map((end) => rowOf(slopes, end < 0 ? inside.length - 1 : end));
    return behind.map((slope, j) => (slope - ahead[j]) / span);
  });
  const result = zeros(d, d);
  for (let k = 0; k < d * d; k++) {
    const [a, b] = [Math.floor(k / d), k % d];
    const entry = (rows[a][b] + rows[b][a]) / 2;
    result.data[k] = Number.isFinite(entry) ? entry : Number(a === b);
  }
  return result;
}

/** The frame in which the curvature is 1 throughout, if it is positive. */
function laplaceFrame(mode: Mode, curvature: Matrix): Mode | undefined {
  const lower = cholesky(curvature);
  const zeroes = new Float64Array(curvature.rows);
  return lower && reshaped(mode, zeroes, solveCholesky(lower, diagonalMatrix(zeroes.map(() => 1))));
}

/**
 * A better frame at the same point, from the Hessian. Along a principal axis where the density is far from the
 * parabola that the Hessian predicts, or is not curved downwards, its measured width is used instead.
 */
export function* reframed(surface: Surface, mode: Mode): Work<Mode> {
  const d = surface.dimension;
  const curvature = yield* curvatures(surface, mode, HESSIAN_STEP);
  const origin = new Float64Array(d);
  const laplace = laplaceFrame(mode, curvature);
  const agrees = (width: number) => width > 2 / 3 && width < 1.5;
  if (laplace && (yield* widthsAlong(surface, laplace, axesOf(laplace))).every(agrees)) return laplace;

  const { values, vectors } = symmetricEigen(curvature);
  const guesses = values.map((value) => 1 / Math.sqrt(Math.max(Math.abs(value), LEAST_CURVATURE)));
  const stretch = (lengths: Float64Array) => shiftColumns(transpose(vectors), origin, lengths);
  const widths = yield* widthsAlong(surface, mode, multiply(transpose(stretch(guesses)), axesOf(mode)));
  const root = stretch(guesses.map((guess, a) => Math.min(1e6, Math.max(1e-6, guess * widths[a]))));
  return reshaped(mode, origin, multiply(root, transpose(root))) ?? mode;
}

/** The eigenvectors of the Hessian at the very point, as rows. */
export function* principalAxes(surface: Surface, mode: Mode): Work<Matrix> {
  const laplace = laplaceFrame(mode, yield* curvatures(surface, mode, HESSIAN_STEP / 50));
  return symmetricEigen(scaleOf(laplace ?? mode)).vectors;
}
