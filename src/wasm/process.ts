// A Gaussian process over a linear trend: its restricted likelihood with two derivatives, and its predictions.
import { type Matrix, rowRange, zeros } from '../core/matrix.js';
import { type Arena, type Pointer, withArena } from './core.js';
import { BLOCK_ROWS, forEachBlock, padded, takeStrided, writeStrided } from './layout.js';

/** Each kernel's `curve` in assembly/emulator/correlation.ts. */
const CURVES = { gaussian: -1, matern52: 1 / 3, matern32: 0 };

export type ProcessKernel = keyof typeof CURVES;

/** Points, a row each, in units of the length scales. */
export interface Centres {
  kernel: ProcessKernel;
  points: Matrix;
}

function putCentres(arena: Arena, { data, rows, columns }: Matrix): Pointer {
  const stride = padded(rows);
  const centres = arena.zeros(columns * stride);
  const view = arena.viewDoubles(centres, columns * stride);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) view[j * stride + i] = data[i * columns + j];
  return centres;
}

/** The correlations of each point with the centres. With `coefficients`, only their sum weighted by those. */
export function correlations(centres: Centres, points: Matrix, coefficients?: Float64Array): Matrix {
  const { rows: n, columns: d } = centres.points;
  const stride = padded(n);
  const result = zeros(points.rows, coefficients ? 1 : n);
  withArena((arena, kernels) => {
    const from = putCentres(arena, centres.points);
    const [block, sums, vector] = [arena.doubles(BLOCK_ROWS * stride), arena.doubles(BLOCK_ROWS), arena.zeros(stride)];
    if (coefficients) arena.viewDoubles(vector, n).set(coefficients);
    forEachBlock(points.rows, (start, end) =>
      arena.scope(() => {
        const rows = end - start;
        const own = arena.put(rowRange(points, start, end).data);
        kernels.correlate(CURVES[centres.kernel], own, rows, d, from, stride, false, block);
        if (coefficients) kernels.projectRows(block, rows, stride, vector, false, sums);
        const part = coefficients ? arena.viewDoubles(sums, rows) : takeStrided(arena, block, stride, rows, n).data;
        result.data.set(part, start * result.columns);
      }),
    );
  });
  return result;
}

/** As `correlationMeans` in the core. */
export function correlationMeans(
  kernel: ProcessKernel,
  centres: Float64Array,
  { end, decay }: { end: number; decay: number },
  rule: Matrix,
): Float64Array {
  return withArena((arena, kernels) => {
    const means = arena.put(centres);
    kernels.correlationMeans(CURVES[kernel], means, centres.length, end, decay, arena.put(rule.data), rule.rows);
    return arena.viewDoubles(means, centres.length).slice();
  });
}

/**
 * With K = LLᵀ the correlations plus the nugget, and B the trend's terms and then the values as rows, B L⁻ᵀ = RᵀU for
 * orthonormal rows U. Q is K⁻¹ less its part along the trend.
 */
export interface SolvedProcess {
  /** −2 × the log restricted likelihood at the best variance, up to a constant. */
  loss: number;
  /** In the log of each inverse length scale, and last of the nugget. */
  gradient: Float64Array;
  /** The average information (Gilmour, Thompson and Cullis, 1995), which stands for the Hessian. */
  information: Matrix;
  /** R, U L⁻¹ and the diagonal of Q. */
  triangle: Matrix;
  duals: Matrix;
  precisions: Float64Array;
}

/** Nothing if K is singular in floating point, or if the loss is not below `ceiling`. */
export function solveProcess(
  { kernel, points }: Centres,
  nugget: number,
  termsAndValues: Matrix,
  ceiling = Infinity,
): SolvedProcess | undefined {
  const { rows: n, columns: d } = points;
  const [stride, count] = [padded(n), termsAndValues.rows];
  const [square, freedom] = [stride * stride, n - count + 1];
  return withArena((arena, kernels) => {
    const view = (pointer: Pointer, length = stride) => arena.viewDoubles(pointer, length);
    const rowAt = (rows: Pointer, i: number) => rows + 8 * i * stride;
    const diagonalOf = (matrix: Pointer) => {
      const entries = view(matrix, square);
      return new Float64Array(n).map((_, i) => entries[i * (stride + 1)]);
    };
    const [centres, kernelMatrix] = [putCentres(arena, points), arena.zeros(square)];
    kernels.correlate(CURVES[kernel], arena.put(points.data), n, d, centres, stride, true, kernelMatrix);
    const [factor, lower] = [arena.doubles(square), arena.doubles(square)];
    const entries = view(factor, square);
    entries.set(view(kernelMatrix, square));
    for (let i = 0; i < n; i++) entries[i * (stride + 1)] += nugget;
    const scratch = arena.doubles(kernels.choleskyScratch(n));
    if (kernels.factorCholesky(factor, n, stride, false, nugget / (2 + 2 * nugget), arena.integers(n), scratch) < n)
      return undefined;
    kernels.pack(factor, 1, stride, n, n, lower);

    /** Replaces each row by L⁻¹ times it. */
    function whiten(rows: Pointer, many: number): void {
      const packed = arena.doubles(padded(many) * stride);
      kernels.pack(rows, stride, 1, many, n, packed);
      kernels.solvePacked(lower, n, packed, many);
      view(rows, many * stride).fill(0);
      kernels.unpack(packed, many, n, rows, stride, 1);
    }
    const [basis, triangle] = [arena.zeros(count * stride), arena.zeros(count * count)];
    writeStrided(arena, termsAndValues, basis, stride);
    whiten(basis, count);
    let loss = diagonalOf(factor).reduce((total, pivot) => total + 2 * Math.log(pivot), 0);
    for (let t = 0; t < count; t++) {
      const [row, pivot] = [rowAt(basis, t), triangle + 8 * t * (count + 1)];
      kernels.projectRows(row, 1, stride, row, false, pivot);
      const length = Math.sqrt(view(pivot, 1)[0]) || Number.MIN_VALUE;
      view(pivot, 1)[0] = length;
      const own = view(row);
      for (let i = 0; i < n; i++) own[i] /= length;
      kernels.projectRows(rowAt(row, 1), count - t - 1, stride, row, true, pivot + 8);
      loss += 2 * Math.log(length) * (t < count - 1 ? 1 : freedom);
    }
    if (!(loss < ceiling)) return undefined;

    const [inverse, precision, duals] = [arena.zeros(square), arena.zeros(square), arena.zeros(padded(count) * stride)];
    kernels.invertFactored(lower, n, inverse, precision);
    const packed = arena.doubles(padded(Math.max(count, d + 1)) * stride);
    kernels.pack(basis, stride, 1, count, n, packed);
    kernels.multiplyPacked(packed, count, inverse, n, n, 1, false, duals, stride);
    kernels.pack(duals, 1, stride, n, count - 1, packed);
    kernels.multiplyPacked(packed, n, packed, n, count - 1, -1, true, precision, stride);
    const precisions = diagonalOf(precision);

    const last = rowAt(duals, count - 1);
    const [traces, images, products] = [arena.zeros(d + 1), arena.zeros((d + 1) * stride), arena.doubles(d + 1)];
    kernels.correlationSlopes(CURVES[kernel], n, d, centres, stride, kernelMatrix, precision, last, traces, images);
    view(traces, d + 1)[d] = nugget * precisions.reduce((total, entry) => total + entry);
    view(rowAt(images, d)).set(view(last).map((entry) => nugget * entry));
    kernels.projectRows(images, d + 1, stride, last, false, products);
    const pulls = view(products, d + 1);
    const gradient = view(traces, d + 1).map((trace, j) => trace - freedom * pulls[j]);
    whiten(images, d + 1);
    for (let t = 0; t < count; t++) kernels.projectRows(images, d + 1, stride, rowAt(basis, t), true, products);
    const information = arena.zeros(padded(d + 1) ** 2);
    kernels.pack(images, stride, 1, d + 1, n, packed);
    kernels.multiplyPacked(packed, d + 1, packed, d + 1, n, freedom, false, information, padded(d + 1));
    return {
      loss,
      gradient,
      information: takeStrided(arena, information, padded(d + 1), d + 1, d + 1),
      triangle: takeStrided(arena, triangle, count, count, count),
      duals: takeStrided(arena, duals, stride, count, n),
      precisions,
    };
  });
}
