// A kernel matrix, built and factored inside the core. It is too large to copy about, so work on it runs in a scope.
import { LowvarError } from '../core/errors.js';
import { type Matrix, zeros } from '../core/matrix.js';
import { type Arena, type Pointer, withArena } from './core.js';
import { describeKernel, type Kernel, type Whitener } from './kernel.js';
import { padded, putPacked, takeStrided } from './layout.js';

/** Columns of L⁻¹ computed at a time. */
const INVERSE_BLOCK = 16;

/** Features whose variance is at most this many times their own part of it have a Gram matrix that factors well. */
const MOST_INFLATION = 100;

/** Where entry (i, j) of a triangle is, as in assembly/linalg/triangle.ts. */
const entryOf = (i: number, j: number) => ((i & ~3) >> 1) * ((i & ~3) + 4) + 4 * j + (i & 3);

/** L, where L · Lᵀ = K. It is valid until the job that received it returns. */
export class KernelFactor {
  readonly #arena: Arena;
  readonly #size: number;
  readonly #triangle: Pointer;

  constructor(arena: Arena, size: number, triangle: Pointer) {
    this.#arena = arena;
    this.#size = size;
    this.#triangle = triangle;
  }

  /** L⁻¹ · rhs. */
  solve(rhs: Matrix): Matrix {
    const size = padded(this.#size);
    return this.#onColumns(rhs, (x) =>
      this.#arena.kernels.solveTriangle(this.#triangle, size, 0, size, x, rhs.columns, size),
    );
  }

  /** L⁻ᵀ · rhs. */
  solveTransposed(rhs: Matrix): Matrix {
    const size = padded(this.#size);
    return this.#onColumns(rhs, (x) =>
      this.#arena.kernels.solveTriangleTransposed(this.#triangle, size, x, rhs.columns),
    );
  }

  /** The diagonal of K⁻¹. */
  inverseDiagonal(): Float64Array {
    const diagonal = new Float64Array(this.#size);
    for (let start = 0; start < this.#size; start += INVERSE_BLOCK) {
      const count = Math.min(INVERSE_BLOCK, this.#size - start);
      this.#arena.scope((arena, kernels) => {
        const norms = arena.doubles(INVERSE_BLOCK);
        kernels.squaredNormsPacked(this.#inverseColumns(start, count), count, this.#size, norms);
        diagonal.set(arena.viewDoubles(norms, count), start);
      });
    }
    return diagonal;
  }

  /** Rows and columns `start` up to `end` of K⁻¹. */
  inverseBlock(start: number, end: number): Matrix {
    const count = end - start;
    const stride = padded(count);
    return this.#arena.scope((arena, kernels) => {
      const columns = this.#inverseColumns(start, count);
      const block = arena.zeros(stride * stride);
      kernels.multiplyPacked(columns, count, columns, count, this.#size, 1, true, block, stride);
      kernels.mirrorUpper(block, count, stride, false);
      return takeStrided(arena, block, stride, count, count);
    });
  }

  /** A copy, for `withSavedFactor`. */
  save(): Float64Array {
    return this.#arena.viewDoubles(this.#triangle, this.#arena.kernels.triangleLength(padded(this.#size))).slice();
  }

  /**
   * L = T · Rᵀ, where T has the leading columns of L and Rᵀ has the others. T takes out what the kernels mostly share,
   * so whitening by it is as safe as by L, and far cheaper for a rough kernel. The size is a multiple of four.
   */
  split(): { whitener: Whitener; rest: Matrix } {
    const size = this.#size;
    const triangle = this.save();
    const needs = new Int32Array(size).map((_, i) => {
      let j = i;
      for (let room = MOST_INFLATION * triangle[entryOf(i, i)] ** 2; room >= 0 && j >= 0; j--) {
        room -= triangle[entryOf(i, j)] ** 2;
      }
      return j + 2;
    });
    // The few rows that need more are near copies of others, and add little to a fit.
    const lead = padded(needs.sort()[size - 1 - (size >> 4)]);
    const rest = zeros(size, size);
    for (let i = 0; i < size; i++) {
      rest.data[i * size + i] = 1;
      for (let j = lead; j <= i; j++) {
        rest.data[j * size + i] = triangle[entryOf(i, j)];
        triangle[entryOf(i, j)] = Number(i === j);
      }
    }
    return { whitener: { triangle, lead }, rest };
  }

  #inverseColumns(start: number, count: number): Pointer {
    const size = padded(this.#size);
    const columns = this.#arena.zeros(padded(count) * size);
    const view = this.#arena.viewDoubles(columns, padded(count) * size);
    for (let v = 0; v < count; v++) view[(v & ~3) * size + 4 * (start + v) + (v & 3)] = 1;
    this.#arena.kernels.solveTriangle(this.#triangle, size, start & ~3, size, columns, count, size);
    return columns;
  }

  #onColumns(rhs: Matrix, transform: (packed: Pointer) => void): Matrix {
    return this.#arena.scope((arena, kernels) => {
      const packed = putPacked(arena, rhs, 'columns');
      transform(packed);
      const result = arena.doubles(rhs.data.length);
      kernels.unpack(packed, rhs.columns, rhs.rows, result, 1, rhs.columns);
      return takeStrided(arena, result, rhs.columns, rhs.rows, rhs.columns);
    });
  }
}

export interface KernelMatrix {
  kernel: Kernel;
  points: Matrix;
  /** Added to the diagonal. */
  noise: Float64Array;
  /** Weights w, for which the job also gets wᵀKw without the noise. */
  weights?: Float64Array;
}

/** `values`, then `filler` up to `length`. */
function putExtended(arena: Arena, values: ArrayLike<number>, length: number, filler: number): Pointer {
  const pointer = arena.doubles(length);
  arena.viewDoubles(pointer, length).fill(filler).set(values);
  return pointer;
}

/**
 * Factors the matrix that `fill` writes, plus `noise` on the diagonal. Rounding can leave it slightly indefinite, so the
 * diagonal is raised by a few rounding errors, and by more if the factorisation still fails.
 */
function factorFilled(arena: Arena, noise: Float64Array, fill: (triangle: Pointer) => void): KernelFactor {
  const { kernels } = arena;
  const size = padded(noise.length);
  // The spare rows are zero, and noise 1 makes them an identity.
  const diagonal = putExtended(arena, noise, size, 1);
  const triangle = arena.doubles(kernels.triangleLength(size));
  for (let jitter = 4 * size * Number.EPSILON; jitter < 100; jitter *= 100) {
    fill(triangle);
    kernels.raiseDiagonal(triangle, size, 1 + jitter, diagonal);
    if (kernels.factorTriangle(triangle, size)) return new KernelFactor(arena, noise.length, triangle);
  }
  throw unusable();
}

function unusable(): LowvarError {
  const remedy = 'Check the gradients, and use a lengthScale near the spread of the points.';
  return new LowvarError('NOT_FINITE', `The kernel matrix overflows or vanishes. ${remedy}`);
}

export function withKernelFactor<T>(
  { kernel, points, noise, weights }: KernelMatrix,
  job: (factor: KernelFactor, quadraticForm: number) => T,
): T {
  const size = padded(points.rows);
  return withArena((arena, kernels) => {
    const rows = putExtended(arena, points.data, size * points.columns, 0);
    const vector = putExtended(arena, weights ?? [], size, 0);
    const packed = putPacked(arena, points, 'rows');
    let form = 0;
    const factor = factorFilled(arena, noise, (triangle) => {
      kernels.kernelTriangle(...describeKernel(kernel, points), packed, rows, size, triangle);
      form = kernels.quadraticForm(triangle, size, vector);
      if (!Number.isFinite(form)) throw unusable();
    });
    return job(factor, form);
  });
}

/** (gram + penalty · prior)⁻¹ · rhs. */
export function solveRidge({ data, rows: size }: Matrix, penalty: number, prior: Matrix, rhs: Matrix): Matrix {
  const added = prior.data;
  return withArena((arena, kernels) => {
    const factor = factorFilled(arena, new Float64Array(size), (triangle) => {
      const view = arena.viewDoubles(triangle, kernels.triangleLength(padded(size))).fill(0);
      for (let i = 0; i < size; i++) {
        for (let k = i * size, to = entryOf(i, 0); k <= i * size + i; k++, to += 4) {
          view[to] = data[k] + penalty * added[k];
        }
      }
    });
    return factor.solveTransposed(factor.solve(rhs));
  });
}

export function withSavedFactor<T>(saved: Float64Array, size: number, job: (factor: KernelFactor) => T): T {
  return withArena((arena) => job(new KernelFactor(arena, size, arena.put(saved))));
}
