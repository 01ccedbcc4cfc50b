// Guesses of the score where it failed: a plane through the nearest points at which it did not.

import { asRow, indexRange, type Matrix, rowOf, selectEntries, selectRows } from '../../core/matrix.js';
import { columnMeans } from '../../linalg/moments.js';
import { dot, evenWeights, norm, plus, shifted, sum } from '../../linalg/vectors.js';
import { keepTree } from '../../wasm/spatial.js';
import { likeliestLogarithm, nearSize, planesOver, squashing, UNWARPED, type Warp } from '../emulated/warps.js';

/** Neighbours for each coefficient of a plane. */
const NEIGHBOURS = 3;
/** A plain limit on time: with more inputs, the points of one request share a plane. */
const MOST_INPUTS = 64;

/** A margin, less `caution` times the error of the fit. */
type Guess = (caution: number) => number;
type Plane = (z: Float64Array, caution: number) => number;

/** Of the margins themselves, their asinh or their `logarithm`, whichever a plane explains best. */
function planeThrough(points: Matrix, margins: Float64Array, logarithm: Warp): Plane {
  const freedom = points.rows - points.columns - 1;
  if (freedom < 2 || margins.every((margin) => margin === margins[0])) return () => margins[0];
  const [planeOf, centre] = [planesOver(points), columnMeans(points, evenWeights(points.rows))];
  const fits = [squashing(nearSize(margins)), UNWARPED, logarithm].map((warp) => {
    const values = margins.map(warp.apply);
    const [plane, mean] = [planeOf(values), sum(values) / values.length];
    return { ...plane, warp, mean, unexplained: plane.error / norm(shifted(values, -mean)) };
  });
  const { warp, mean, slope, error } = fits.reduce((best, next) => (next.unexplained < best.unexplained ? next : best));
  return (z, caution) => warp.invert(mean + dot(slope, plus(z, centre, -1)) - (caution * error) / Math.sqrt(freedom));
}

/** The margin, score − threshold, at each row of `failed`, from those at `points`. */
export function guessMargins(points: Matrix, margins: Float64Array, failed: Matrix): Guess[] {
  const k = Math.min(points.rows, NEIGHBOURS * (points.columns + 1));
  const isShared = points.columns > MOST_INPUTS;
  const queries = isShared ? asRow(columnMeans(failed, evenWeights(failed.rows))) : failed;
  const { indices } = keepTree(points, 'euclidean')(queries, k);
  const logarithm = likeliestLogarithm(points, margins);
  const planes = indexRange(0, queries.rows).map((i) => {
    const rows = indices.subarray(i * k, (i + 1) * k);
    return planeThrough(selectRows(points, rows), selectEntries(margins, rows), logarithm);
  });
  return indexRange(0, failed.rows).map((i) => (caution) => planes[isShared ? 0 : i](rowOf(failed, i), caution));
}
