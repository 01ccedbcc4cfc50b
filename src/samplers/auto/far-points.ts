// The default sampler may go further out than any sample would. An integrand is entitled to refuse such points.
import type { RowTest } from '../../core/input/callbacks.js';
import { type Matrix, rowOf } from '../../core/matrix.js';

/** A sample of the default size has a point this near to a face of the cube once in six runs. */
const FAR = 2e-5;

export const isFarOut = (uniform: number): boolean => Math.min(uniform, 1 - uniform) < FAR;

export const farInCube =
  (uniforms: Matrix): RowTest =>
  (row) =>
    rowOf(uniforms, row).some(isFarOut);
