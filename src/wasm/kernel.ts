// Kernels as features for streamed least squares.
import type { Matrix } from '../core/matrix.js';
import type { Arena, Pointer } from './core.js';
import { BLOCK_ROWS, padded } from './layout.js';

/** In the order of `Profile` in assembly/kernel/stein.ts. */
const PROFILES = ['gaussian', 'rationalQuadratic', 'matern'] as const;

export type Profile = (typeof PROFILES)[number];

/** A kernel at unit length scale. It reads points as rows of d coordinates, d gradients and an amplitude. */
export interface Kernel {
  profile: Profile;
  /** Of the Stein operator; 0 is the bare Gaussian kernel. */
  order: 0 | 1 | 2;
}

/** A saved triangle T that is the identity after its first `lead` columns. */
export interface Whitener {
  triangle: Float64Array;
  lead: number;
}

/** The kernel at each centre, then the `extra` input columns that follow the point. */
export interface KernelRecipe {
  kind: 'kernel';
  kernel: Kernel;
  centres: Matrix;
  extra: number;
  /** To get T⁻¹ times the kernels. The centres come in fours. */
  whitener?: Whitener;
}

/** The first three arguments of the core's kernel functions. */
export function describeKernel(
  { profile, order }: Kernel,
  points: Matrix,
): [profile: number, order: number, d: number] {
  return [PROFILES.indexOf(profile), order, (points.columns - 1) / 2];
}

export function bindKernelFeatures(arena: Arena, recipe: KernelRecipe, inputs: Pointer, features: Pointer) {
  const { kernels } = arena;
  const { kernel, centres, extra, whitener } = recipe;
  const columns = centres.columns + extra;
  const width = padded(centres.rows + extra);
  const packed = arena.doubles(BLOCK_ROWS * padded(columns));
  const centreRows = arena.put(centres.data);
  const triangle = arena.put(whitener?.triangle);
  return (rows: number) => {
    kernels.pack(inputs, columns, 1, rows, columns, packed);
    kernels.kernelFeatures(...describeKernel(kernel, centres), packed, rows, extra, centreRows, centres.rows, features);
    if (whitener) kernels.solveTriangle(triangle, centres.rows, 0, whitener.lead, features, rows, width);
  };
}
