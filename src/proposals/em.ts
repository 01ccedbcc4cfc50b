// Fitting a mixture to weighted points by expectation-maximisation (Cappé, Douc, Guillin, Marin and Robert, 2008), with
// each component shrunk towards its old shape by as much of the change as noise can explain.

import { isAllFinite, type Matrix, rowsWhere, selectEntries, selectRows } from '../core/matrix.js';
import { pause, type Work } from '../core/work.js';
import { cholesky } from '../linalg/cholesky.js';
import { reshaped } from '../linalg/ellipsoid.js';
import { diagonalOf, weightedMoments } from '../linalg/moments.js';
import { dot, maxOf, scaled, sum } from '../linalg/vectors.js';
import type { Ellipsoid } from '../wasm/elliptical.js';
import { type Moments, termMoments } from '../wasm/mixture.js';
import { type Component, termsOf, withTotalWeight } from './components.js';

/** Points with weights that sum to 1. */
export interface Cloud {
  points: Matrix;
  weights: Float64Array;
}

export interface FitOptions {
  iterations?: number;
  /** Fit the shapes as well as the centres. Default true. */
  shapes?: boolean;
  /** Stretch each shape along the move of its centre, which speeds up a long journey. */
  stretch?: boolean;
  /** The independent draws that a point is worth, where points depend on each other. Default 1. */
  worth?: number;
}

/** Without the points that are too light to matter, which may be far enough away to overflow. */
export function pruned({ points, weights }: Cloud): Cloud {
  const least = 1e-9 * maxOf(weights);
  const rows = rowsWhere(weights.length, (i) => weights[i] > least);
  if (!rows) return { points, weights };
  const kept = selectEntries(weights, rows);
  return { points: selectRows(points, rows), weights: scaled(kept, 1 / sum(kept)) };
}

/** The fewest effective points that a fit should rest on. With fewer, the weights are tempered. */
export function fewestToFit(dimension: number): number {
  return 20 + 2 * dimension;
}

/** The normal law with the cloud's moments, unless the cloud is flat or has overflowed. */
export function normalOf({ points, weights }: Cloud): Ellipsoid | undefined {
  const { mean, covariance } = weightedMoments(points, weights);
  const lower = isAllFinite(covariance.data) && cholesky(covariance);
  return lower ? { mean, factor: lower.data } : undefined;
}

/**
 * Moments in the old component's whitened coordinates, worth `size` points, pulled towards no change of centre and
 * towards a mere change of size: always enough to keep the shape regular and, if `denoise`, by the James–Stein amount.
 */
function shrunk(centre: Float64Array, scale: Matrix, size: number, denoise: boolean) {
  const d = centre.length;
  const trace = sum(diagonalOf(scale));
  const squares = dot(scale.data, scale.data);
  const explained = (noise: number, change: number) => (denoise && noise > 0 ? noise / Math.max(noise, change) : 0);
  const pull = Math.max(d / (d + size), explained((trace ** 2 + squares) / size, squares - trace ** 2 / d));
  const variance = (size * (trace / d) + 1) / (size + 1);
  const data = scaled(scale.data, 1 - pull);
  for (let j = 0; j < d; j++) data[j * (d + 1)] += pull * variance;
  return { centre: scaled(centre, 1 - explained(trace / size, dot(centre, centre))), scale: { ...scale, data } };
}

function addOuterProduct({ data, rows }: Matrix, vector: Float64Array): void {
  for (let k = 0; k < data.length; k++) data[k] += vector[Math.floor(k / rows)] * vector[k % rows];
}

/** The M-step of one component. */
export interface Update {
  /** Its moments are taken in the whitened coordinates of this. */
  frame: Ellipsoid;
  /** Undefined drops the component. */
  next(moments: Moments, isLast: boolean): Component | undefined;
}

/** `updateOf` gives the M-step of each component of `start`. If a step would drop them all, it is not taken. */
export function* expectationMaximization(
  start: Component[],
  { points, weights }: Cloud,
  iterations: number,
  updateOf: (first: Component) => Update,
): Work<Component[]> {
  let fits = start.map((component) => ({ component, update: updateOf(component) }));
  for (let left = iterations - 1; left >= 0; left--) {
    const terms = termsOf(fits.map(({ component }) => component));
    const moments = termMoments(
      terms,
      fits.map(({ update }) => update.frame),
      points,
      weights,
    );
    const next = fits.flatMap(({ update }, c) => {
      const component = update.next(moments[c], left === 0);
      return component ? [{ component, update }] : [];
    });
    if (next.length > 0) fits = next;
    yield* pause();
  }
  return fits.map(({ component }) => component);
}

/** The mixture refitted to the cloud, with weights that sum to 1. Components that account for no point are dropped. */
export function* fitMixture(start: Component[], whole: Cloud, options: FitOptions = {}): Work<Component[]> {
  const { iterations = 5, shapes = true, stretch = false, worth = 1 } = options;
  const fit = yield* expectationMaximization(start, pruned(whole), iterations, (anchor) => ({
    frame: anchor,
    next({ weight, size, mean, covariance }, isLast) {
      if (!(weight > 1e-12)) return undefined;
      const { centre, scale } = shrunk(mean, covariance, worth * size, isLast);
      if (stretch && isLast) addOuterProduct(scale, centre);
      const moved = reshaped(anchor, centre, scale) ?? anchor;
      return { ...moved, factor: (shapes ? moved : anchor).factor, weight };
    },
  }));
  return withTotalWeight(fit, 1);
}
