// The directions along which a net should be most even.
import { asColumn, fromRows, indexRange, joinColumns, type Matrix, selectRows } from '../core/matrix.js';
import { weightedLeastSquares } from '../linalg/least-squares.js';
import type { Component } from '../proposals/components.js';
import { extendBasis } from '../uncertainty/joint/factors.js';
import { sortWithRows } from '../wasm/sort.js';
import { mapSpecial } from '../wasm/special.js';

/** With fewer points for each coefficient, a fitted slope is mostly noise. */
const POINTS_PER_INPUT = 3;

/** The slope of the scores among the `count` highest, if those are enough. Normal scores of ranks stand in for heavy tails. */
export function slopeAmong(scores: Float64Array, points: Matrix, count: number): Float64Array[] {
  const rows = sortWithRows(scores).rows.slice(-count);
  if (rows.length < POINTS_PER_INPUT * (points.columns + 1)) return [];
  const ranks = Float64Array.from(rows, (_, rank) => (rank + 0.5) / rows.length);
  const design = joinColumns([asColumn(new Float64Array(rows.length).fill(1)), selectRows(points, rows)]);
  return [weightedLeastSquares(design, mapSpecial('normalQuantile', ranks)).coefficients.subarray(1)];
}

/** Turns a law's net so that its first coordinates, which are the most even, follow the `leading` directions. */
export function turned(component: Component, leading: Float64Array[]): Component {
  const d = component.mean.length;
  const basis: Float64Array[] = [];
  const own = indexRange(0, d).map((j) => new Float64Array(d).fill(1, j, j + 1));
  for (const direction of [...leading, ...own]) if (basis.length < d) extendBasis(basis, direction);
  return { ...component, axes: fromRows(basis) };
}
