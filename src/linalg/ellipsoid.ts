// A centre and a Cholesky factor. Shapes change only in their own whitened coordinates, so no condition number is squared.

import { isVector, readMatrix } from '../core/input/arrays.js';
import {
  asColumn,
  asRow,
  diagonalMatrix,
  difference,
  isAllFinite,
  type Matrix,
  rowOf,
  transpose,
} from '../core/matrix.js';
import { color, type Ellipsoid, ellipticalLogs } from '../wasm/elliptical.js';
import { multiply } from '../wasm/linalg.js';
import { mapSpecial } from '../wasm/special.js';
import { cholesky } from './cholesky.js';
import { symmetricEigen } from './eigen.js';
import { diagonalOf } from './moments.js';
import { norm, scaled, sum } from './vectors.js';

export function factorOf({ mean, factor }: Ellipsoid): Matrix {
  return factor.length === mean.length
    ? diagonalMatrix(factor)
    : { data: factor, rows: mean.length, columns: mean.length };
}

/** The covariance of a normal component, or the scale matrix of a Student one. */
export function scaleOf(ellipsoid: Ellipsoid): Matrix {
  return multiply(factorOf(ellipsoid), transpose(factorOf(ellipsoid)));
}

export function logVolume(ellipsoid: Ellipsoid): number {
  return sum(mapSpecial('log', diagonalOf(factorOf(ellipsoid))));
}

export function axisAligned(mean: Float64Array, widths: ArrayLike<number>): Ellipsoid {
  return { mean, factor: diagonalMatrix(widths).data };
}

/** From a covariance or scale matrix as a built-in distribution lists it. */
export function ellipsoidOf(mean: number[], spread: number[] | number[][]): Ellipsoid {
  const scale = isVector(spread) ? diagonalMatrix(spread) : readMatrix(spread, 'scale');
  const lower = cholesky(scale) ?? diagonalMatrix(diagonalOf(scale).map((variance) => Math.sqrt(variance) || 1));
  return { mean: Float64Array.from(mean), factor: lower.data };
}

export function widened<Shape extends Ellipsoid>(shape: Shape, ratio: number): Shape {
  return { ...shape, factor: scaled(shape.factor, ratio) };
}

/** The shape made `ratio` times as long along one of its semi-axes. */
export function stretchedAlong<Shape extends Ellipsoid>(shape: Shape, axis: Float64Array, ratio: number): Shape {
  const scale = difference(scaleOf(shape), multiply(asColumn(scaled(axis, 1 - ratio ** 2)), asRow(axis)));
  return { ...shape, factor: cholesky(scale)?.data ?? shape.factor };
}

export function longestAxis(shape: Ellipsoid): Float64Array {
  const { values, vectors } = symmetricEigen(scaleOf(shape));
  return scaled(rowOf(vectors, 0), Math.sqrt(values[0]));
}

/** The shape with the given centre and scale matrix in the whitened coordinates of `frame`, if that is a shape. */
export function reshaped<Shape extends Ellipsoid>(
  frame: Shape,
  centre: Float64Array,
  scale: Matrix,
): Shape | undefined {
  const lower = isAllFinite(scale.data) && cholesky(scale);
  if (!lower) return undefined;
  const shape = { ...frame, mean: color(frame, asRow(centre)).data, factor: multiply(factorOf(frame), lower).data };
  return Number.isFinite(logVolume(shape) + sum(shape.mean)) ? shape : undefined;
}

/** Squared Mahalanobis distances from the centre. */
export function squaredRadii(ellipsoid: Ellipsoid, points: Matrix): Float64Array {
  return scaled(ellipticalLogs(ellipsoid, Infinity, points), -2);
}

/** How many times longer each row of the factor is than its pivot: 1 for a coordinate that is free of the earlier ones. */
export function entanglements(ellipsoid: Ellipsoid): Float64Array {
  const factor = factorOf(ellipsoid);
  return diagonalOf(factor).map((pivot, j) => norm(rowOf(factor, j)) / pivot);
}
