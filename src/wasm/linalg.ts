// Dense linear algebra on whole matrices.
import { type Matrix, rowRange, zeros } from '../core/matrix.js';
import { featureBuilder } from './basis.js';
import { withArena } from './core.js';
import { BLOCK_ROWS, forEachBlock, padded, putPacked, readStrided, takeStrided, writeStrided } from './layout.js';

/** `lower` · `lower`ᵀ is the matrix restricted to the variables `order`; the other variables depend on those. */
export interface Factor {
  lower: Matrix;
  order: Int32Array;
}

/** Reads only the upper triangle. A variable is dropped when at most `tolerance` of its square is left unexplained. */
export function factorize(matrix: Matrix, { pivoting, tolerance }: { pivoting: boolean; tolerance: number }): Factor {
  const size = matrix.rows;
  const stride = padded(size);
  return withArena((arena, kernels) => {
    const a = arena.zeros(stride * stride);
    const order = arena.integers(size);
    const scratch = arena.doubles(kernels.choleskyScratch(size));
    writeStrided(arena, matrix, a, stride);
    const rank = kernels.factorCholesky(a, size, stride, pivoting, tolerance, order, scratch);
    kernels.mirrorUpper(a, rank, stride, true);
    return { lower: takeStrided(arena, a, stride, rank, rank), order: arena.viewIntegers(order, rank).slice() };
  });
}

/** L⁻¹ · rhs. */
export function solveLower(lower: Matrix, rhs: Matrix): Matrix {
  const { rows: size, columns: count } = rhs;
  return withArena((arena, kernels) => {
    const vectors = putPacked(arena, rhs, 'columns');
    kernels.solvePacked(putPacked(arena, lower, 'rows'), size, vectors, count);
    const result = arena.doubles(size * count);
    kernels.unpack(vectors, count, size, result, 1, count);
    return takeStrided(arena, result, count, size, count);
  });
}

/** L⁻ᵀ · rhs. Read backwards, Lᵀ is lower triangular, so the same kernel serves. */
export function solveTransposed(lower: Matrix, rhs: Matrix): Matrix {
  const { rows: size, columns: count } = rhs;
  return withArena((arena, kernels) => {
    const reversed = arena.doubles(padded(size) ** 2);
    arena.scope(() => kernels.pack(arena.put(lower.data) + 8 * (size * size - 1), -1, -size, size, size, reversed));
    const vectors = arena.doubles(padded(size) * padded(count));
    const result = arena.put(rhs.data);
    const lastRow = result + 8 * (size - 1) * count;
    kernels.pack(lastRow, 1, -count, count, size, vectors);
    kernels.solvePacked(reversed, size, vectors, count);
    kernels.unpack(vectors, count, size, lastRow, 1, -count);
    return takeStrided(arena, result, count, size, count);
  });
}

/** a · b, streamed over the rows of `a`. */
export function multiply(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, b.columns);
  const stride = padded(b.columns);
  withArena((arena, kernels) => {
    const columns = putPacked(arena, b, 'columns');
    forEachBlock(a.rows, (start, end) =>
      arena.scope(() => {
        const rows = putPacked(arena, rowRange(a, start, end), 'rows');
        const product = arena.zeros(Math.min(BLOCK_ROWS, padded(a.rows)) * stride);
        kernels.multiplyPacked(rows, end - start, columns, b.columns, a.columns, 1, false, product, stride);
        readStrided(arena, product, stride, rowRange(result, start, end));
      }),
    );
  });
  return result;
}

/** (input − shifts) · axes for each block, side by side. All the inputs have one shape, and the axes are square. */
export function joinProducts(blocks: { input: Matrix; shifts: Float64Array; axes: Matrix }[]): Matrix {
  const { rows, columns } = blocks[0].input;
  const result = zeros(rows, blocks.length * columns);
  const stride = result.columns;
  withArena((arena, kernels) => {
    const scales = new Float64Array(columns).fill(1);
    const parts = blocks.map(({ input, shifts, axes }) => {
      const build = featureBuilder(arena, { kind: 'columns', shifts, scales, constant: false }, columns);
      return { input, build, packed: putPacked(arena, axes, 'columns') };
    });
    // A tile that overhangs a block only adds zeros to what follows it.
    const product = arena.doubles(BLOCK_ROWS * stride + 3);
    forEachBlock(rows, (start, end) => {
      arena.viewDoubles(product, BLOCK_ROWS * stride).fill(0);
      parts.forEach(({ input, build, packed }, k) => {
        const features = build(rowRange(input, start, end));
        const to = product + 8 * k * columns;
        kernels.multiplyPacked(features, end - start, packed, columns, columns, 1, false, to, stride);
      });
      readStrided(arena, product, stride, rowRange(result, start, end));
    });
  });
  return result;
}
