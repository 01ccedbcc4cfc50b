// A change of variables that flattens singular faces: u = wᵃ/(wᵃ + (1 − w)ᵇ) in each coordinate. With a = 2 it makes
// 1/√u analytic and log u bounded, and its Jacobian is bounded, so no part of the cube is starved.

import { type Matrix, zeros } from '../../../core/matrix.js';
import type { Warning } from '../../../core/result.js';
import { maxAbs } from '../../../linalg/vectors.js';
import type { Domain } from '../../points/domain.js';
import type { FullImage } from './transform.js';

/** A share of the integral this large, this near to the last place that doubles resolve, suggests more beyond it. */
const UNRESOLVED = { share: 2e-3, power: 0.8 };

export const OUT_OF_REACH: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'Part of the integral lies closer to a bound, or further out, than the points reach, and it may diverge. Check that it is finite; if so, raise n or substitute so that the singular end is at 0.',
};

/** By multiplication, which every engine rounds alike. */
export function raised(base: number, power: number): number {
  let result = base;
  for (let k = 1; k < power; k++) result *= base;
  return result;
}

/** `powers` has one entry for each face. */
export const warpBy = (powers: number[]) => ({
  apply({ data, rows, columns }: Matrix, baseComplements?: Matrix): FullImage {
    const [uniforms, complements] = [zeros(rows, columns), zeros(rows, columns)];
    const jacobians = new Float64Array(rows).fill(1);
    for (let i = 0, k = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++, k++) {
        const [w, a, b] = [data[k], powers[2 * j], powers[2 * j + 1]];
        const v = baseComplements ? baseComplements.data[k] : 1 - w;
        const low = raised(w, a);
        const high = raised(v, b);
        uniforms.data[k] = low / (low + high);
        complements.data[k] = high / (low + high);
        if (a + b > 2) jacobians[i] *= uniforms.data[k] * complements.data[k] * (a / w + b / v);
      }
    }
    return { uniforms, complements, jacobians };
  },
});

/** A warning if the sizes of the points' contributions pile up where a face can no longer be approached. */
export function unresolvedMass(domain: Domain, uniforms: Matrix, complements: Matrix, sizes: Float64Array): Warning[] {
  const { resolution, dimension } = domain;
  const scale = maxAbs(sizes);
  let [total, beyond] = [0, 0];
  for (let i = 0; i < sizes.length; i++) {
    const gaps = (face: number) => (face & 1 ? complements : uniforms).data[i * dimension + (face >> 1)];
    total += Math.abs(sizes[i]) / scale;
    if (resolution.some((least, face) => gaps(face) < least ** UNRESOLVED.power)) beyond += Math.abs(sizes[i]) / scale;
  }
  return beyond > UNRESOLVED.share * total ? [OUT_OF_REACH] : [];
}

/** Whether a peak with these widths inside the cube spans too few floating-point numbers along some axis. */
export function isUnresolved({ resolution }: Domain, widths: Float64Array): boolean {
  const spacing = (j: number) => Math.max(Number.EPSILON, resolution[2 * j], resolution[2 * j + 1]);
  return widths.some((width, j) => width < spacing(j) ** UNRESOLVED.power);
}

/** The powers of the mildest warp of these faces. */
export const squaring = (faces: number[], { dimension }: Domain): number[] =>
  Array.from({ length: 2 * dimension }, (_, face) => (faces.includes(face) ? 2 : 1));
