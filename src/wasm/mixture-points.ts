import { type Matrix, rowRange, scatterRows, zeros } from '../core/matrix.js';
import { withArena } from './core.js';
import { type Ellipsoid, putShape } from './elliptical.js';
import { padded, takeStrided } from './layout.js';
import { multiply } from './linalg.js';

/** A component, and the part of the cube's first coordinate that it is drawn from. */
export interface Slab extends Ellipsoid {
  df: number;
  low: number;
  high: number;
  /** A rotation of the standard points. */
  axes?: Matrix;
}

const BLOCK_ENTRIES = 2 ** 15;

/** The images of points of the unit cube. The slabs cover it, and a Student one in d > 1 dimensions takes d + 1 columns. */
export function mixturePoints(slabs: Slab[], uniforms: Matrix): Matrix {
  const { columns } = uniforms;
  const d = slabs[0].mean.length;
  const result = zeros(uniforms.rows, d);
  const height = padded(Math.min(uniforms.rows, Math.ceil(BLOCK_ENTRIES / d)));
  withArena((arena, kernels) => {
    const shapes = slabs.map((slab) => putShape(arena, slab));
    const [block, points] = [arena.doubles(height * columns), arena.zeros(height * d)];
    const [rows, gammas, scratch] = [arena.integers(height), arena.doubles(height), arena.doubles(4 * d)];
    for (let start = 0; start < uniforms.rows; start += height) {
      const end = Math.min(uniforms.rows, start + height);
      arena.viewDoubles(block, height * columns).set(rowRange(uniforms, start, end).data);
      slabs.forEach(({ df, low, high, axes }, c) => {
        const count = kernels.drawComponent(block, end - start, columns, low, high, d, df, points, rows, gammas);
        const turned = axes && multiply(takeStrided(arena, points, d, count, d), axes);
        const data = arena.viewDoubles(points, count * d);
        if (turned) data.set(turned.data);
        kernels.colorPoints(points, count, ...shapes[c], scratch);
        scatterRows(rowRange(result, start, end), arena.viewIntegers(rows, count), { data, rows: count, columns: d });
      });
    }
  });
  return result;
}
