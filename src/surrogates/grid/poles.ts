// Tests for poles on the boundary of the cube. Residuals would seldom show what an interpolant misses there.
import { columnOf, fromRows, type Matrix } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import type { Grid } from './grid.js';

/** Distances from a face. From one to the next, a smooth function's steps shrink by 32, and those of a logarithm not at all. */
const APPROACH = [2 ** -6, 2 ** -11, 2 ** -16];
/** Noise often passes for a pole on the approach, but keeps one direction all the way here once in 360. */
const LONG_APPROACH = [...APPROACH, 2 ** -21, 2 ** -26, 2 ** -31];
export const POLE_TEST_COST = 2 * APPROACH.length;

/** A row of values for each of the `gaps`. */
function valuesAlong(grid: Grid, gaps: number[], pointAt: (gap: number) => Float64Array): Work<Matrix> {
  grid.spent += gaps.length;
  return grid.f(fromRows(gaps.map(pointAt)));
}

/** Whether the values grow without bound at the points that `pointAt` gives for ever smaller gaps. */
function* growsWithoutBound(grid: Grid, pointAt: (gap: number) => Float64Array): Work<boolean> {
  const values = yield* valuesAlong(grid, APPROACH, pointAt);
  return grid.scales.some((scale, output) => {
    const [far, near, nearest] = columnOf(values, output);
    const step = Math.abs(nearest - near);
    return !(2 * step <= Math.abs(near - far) || scale * step <= Math.sqrt(Number.EPSILON));
  });
}

/** The way from the grid's anchor to a face: 2j for the low end of axis j, 2j + 1 for the high end. */
function towards(grid: Grid, face: number): (gap: number) => Float64Array {
  const anchor = Float64Array.from(grid.axes, ({ nodes }) => nodes[0].uniform);
  return (gap) => anchor.with(face >> 1, face & 1 ? 1 - gap : gap);
}

/** Whether a face of a uniform axis may have a pole. */
export function* hasPole(grid: Grid, j: number): Work<boolean> {
  if (!grid.axes[j].isUniform) return false;
  return (
    (yield* growsWithoutBound(grid, towards(grid, 2 * j))) || (yield* growsWithoutBound(grid, towards(grid, 2 * j + 1)))
  );
}

/** The same for the corner or edge where the faces meet that `point` is within a quarter of. */
export function* hasPoleBeside(grid: Grid, point: Float64Array): Work<boolean> {
  const isNear = (u: number, j: number) => grid.axes[j].isUniform && Math.min(u, 1 - u) < 1 / 4;
  if (point.filter(isNear).length < 2) return false;
  return yield* growsWithoutBound(grid, (gap) =>
    point.map((u, j) => (isNear(u, j) ? Math.abs(Math.round(u) - gap) : u)),
  );
}

/** Whether an output surely grows without bound at a face. */
export function* isSingularFace(grid: Grid, face: number): Work<boolean> {
  const values = yield* valuesAlong(grid, LONG_APPROACH, towards(grid, face));
  return grid.scales.some((_, output) => {
    const column = columnOf(values, output);
    const steps = column.subarray(1).map((value, k) => value - column[k]);
    // The first step may still be that of the smooth part.
    return steps.every((step, k) => (k === 0 ? step !== 0 : step / steps[k - 1] > (k > 1 ? 1 / 2 : 0)));
  });
}
