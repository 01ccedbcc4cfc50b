import { type Matrix, zeros } from '../core/matrix.js';
import { type Arena, type Kernels, type Pointer, withArena } from './core.js';

/** A centre and the lower Cholesky factor of a scale matrix: d × d and row-major, or only its d diagonal entries. */
export interface Ellipsoid {
  mean: Float64Array;
  factor: Float64Array;
}

const BLOCK = 8192;

type Shape = [d: number, mean: Pointer, factor: Pointer, diagonal: boolean];
type BlockKernel = (kernels: Kernels, block: Pointer, n: number, shape: Shape, scratch: Pointer, logs: Pointer) => void;

export function putShape(arena: Arena, { mean, factor }: Ellipsoid): Shape {
  return [mean.length, arena.put(mean), arena.put(factor), factor.length === mean.length];
}

/** Streams `points` through a kernel that works in place, and gathers the rows or the log densities that it leaves. */
function stream(ellipsoid: Ellipsoid, points: Matrix, gather: 'rows' | 'logs', kernel: BlockKernel): Matrix {
  const { data, rows, columns: d } = points;
  const result = zeros(rows, gather === 'rows' ? d : 1);
  const blockRows = 4 * Math.ceil(Math.min(rows, BLOCK / d) / 4);
  withArena((arena, kernels) => {
    const shape = putShape(arena, ellipsoid);
    const block = arena.doubles(blockRows * d);
    const logs = arena.doubles(blockRows);
    const scratch = arena.doubles(4 * d);
    for (let start = 0; start < rows; start += blockRows) {
      const n = Math.min(blockRows, rows - start);
      const view = arena.viewDoubles(block, blockRows * d);
      view.set(n === rows ? data : data.subarray(start * d, (start + n) * d));
      // Leftover bytes in the spare lanes could be subnormal numbers, which are slow.
      view.fill(0, n * d);
      kernel(kernels, block, n, shape, scratch, logs);
      result.data.set(arena.viewDoubles(gather === 'rows' ? block : logs, n * result.columns), start * result.columns);
    }
  });
  return result;
}

function densityKernel(df: number, output: number): BlockKernel {
  return (kernels, block, n, shape, scratch, logs) =>
    kernels.ellipticalDensities(block, n, ...shape, df, output, scratch, logs);
}

/** mean + L z for each row z. */
export function color(ellipsoid: Ellipsoid, points: Matrix): Matrix {
  return stream(ellipsoid, points, 'rows', (kernels, block, n, shape, scratch) =>
    kernels.colorPoints(block, n, ...shape, scratch),
  );
}

/** L⁻¹(x − mean) for each row x. */
export function whiten(ellipsoid: Ellipsoid, points: Matrix): Matrix {
  return stream(ellipsoid, points, 'rows', densityKernel(Infinity, 1));
}

/** Student log densities less their value at the mean. An infinite `df` gives the normal law. */
export function ellipticalLogs(ellipsoid: Ellipsoid, df: number, points: Matrix): Float64Array {
  return stream(ellipsoid, points, 'logs', densityKernel(df, 0)).data;
}

export function ellipticalGradients(ellipsoid: Ellipsoid, df: number, points: Matrix): Matrix {
  return stream(ellipsoid, points, 'rows', densityKernel(df, 2));
}
