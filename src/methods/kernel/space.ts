// What a kernel method knows of the draws: where they are, which kernel compares them, and which functions it fits freely.

import { type Matrix, zeros } from '../../core/matrix.js';
import type { Basis } from '../../linalg/streamed.js';
import type { Kernel } from '../../wasm/kernel.js';

export interface Space {
  kernel: Kernel;
  /** A row for each draw: d coordinates, then d gradients. */
  states: Matrix;
  /** Where the points are densest, and their root mean square distance from there. */
  centre: Float64Array;
  spread: number;
  /** The kernel is divided by 1 + damping · ‖x‖² in each argument. */
  damping: number;
  /** The length scale that the core sees, over the user's. */
  stretch: number;
  /** The constant, then any controls, with a row for each draw. */
  trend: Basis;
  /** For a kernel whose mean is not zero: its integral at each of `centres`, and its double integral. */
  means?(centres: Matrix, lengthScale: number): { kernels: Float64Array; variance: number };
}

/**
 * The given rows as the kernel reads them. The length scale ℓ is taken out of the coordinates, which multiplies gradients
 * by ℓ and each operator by 1/ℓ^order. A damping factor w(x) comes out of the operator as a gradient greater by ∇log w.
 */
export function kernelPoints(space: Space, rows: Int32Array, givenScale: number): Matrix {
  const lengthScale = givenScale * space.stretch;
  const { states, centre, damping, kernel } = space;
  const d = centre.length;
  const points = zeros(rows.length, 2 * d + 1);
  const amplitude = lengthScale ** -kernel.order;
  rows.forEach((row, i) => {
    const [from, to] = [row * 2 * d, i * (2 * d + 1)];
    let divisor = 1;
    for (let j = 0; damping > 0 && j < d; j++) divisor += damping * states.data[from + j] ** 2;
    for (let j = 0; j < d; j++) {
      const x = states.data[from + j];
      points.data[to + j] = (x - centre[j]) / lengthScale;
      points.data[to + d + j] = (states.data[from + d + j] - (2 * damping * x) / divisor) * lengthScale;
    }
    points.data[to + 2 * d] = amplitude / divisor;
  });
  return points;
}

/** The squared distance of each of `rows` from the centre. */
export function squaredDistances({ states, centre }: Space, rows: Int32Array): Float64Array {
  return Float64Array.from(rows, (row) => {
    let total = 0;
    for (let j = 0; j < centre.length; j++) total += (states.data[row * states.columns + j] - centre[j]) ** 2;
    return total;
  });
}

/** −φ′(0) and φ″(0) for the kernel as a function φ of the squared distance. */
function derivativesAtZero({ profile, order }: Kernel): [slope: number, bend: number] {
  if (profile === 'matern') return order === 1 ? [5 / 6, 25 / 12] : [9 / 14, 81 / 140];
  return [1, profile === 'gaussian' ? 1 : 2];
}

/** The weighted mean of the kernel matrix's diagonal, which is the unit of the nugget. */
export function meanDiagonal(kernel: Kernel, { data, rows, columns }: Matrix, weights: Float64Array): number {
  const d = (columns - 1) / 2;
  const [slope, bend] = derivativesAtZero(kernel);
  const [base, perGradient] = [
    [1, 0],
    [2 * d * slope, 1],
    [4 * d * (d + 2) * bend, 2 * slope],
  ][kernel.order];
  let total = 0;
  for (let i = 0; i < rows; i++) {
    let squares = 0;
    for (let j = d; j < 2 * d; j++) squares += data[i * columns + j] ** 2;
    total += weights[i] * (base + perGradient * squares) * data[i * columns + 2 * d] ** 2;
  }
  return total;
}
