// The mean of each point's kernel along each coordinate, under the standard uniform or normal law.
import type { PolynomialFamily } from '../../core/law.js';
import { once } from '../../core/lazy.js';
import { asColumn, columnOf, type Matrix, zeros } from '../../core/matrix.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { dot, scaled } from '../../linalg/vectors.js';
import { correlationMeans, type ProcessKernel } from '../../wasm/process.js';
import { recurrence } from '../polynomial/recurrence.js';

/** Enough for a normal density over 17 deviations, to rounding. */
const NODES = 48;
/** The normal law has 2e-17 of its mass beyond this. */
const NORMAL_REACH = 8.5;

/** Gauss's rule on [0, 1], a node and a weight in each row (Golub and Welsch, 1969). */
const gaussRule = once(() => {
  const [steps, jacobi, rule] = [recurrence('legendre', NODES), zeros(NODES, NODES), zeros(NODES, 2)];
  for (let k = 1; k < NODES; k++)
    jacobi.data[k * (NODES + 1) - 1] = jacobi.data[k * (NODES + 1) - NODES] = 1 / steps[2 * k - 2];
  const { values, vectors } = symmetricEigen(jacobi);
  for (let k = 0; k < NODES; k++) rule.data.set([(1 + values[k]) / 2, vectors.data[k * NODES] ** 2], 2 * k);
  return rule;
});

/** `points` are the standard coordinates times `inverseScales`. */
export function kernelMeans(
  kernel: ProcessKernel,
  points: Matrix,
  inverseScales: ArrayLike<number>,
  families: PolynomialFamily[],
): Float64Array[] {
  return families.map((family, j) => {
    const unit = inverseScales[j];
    const isNormal = family === 'hermite';
    const law = isNormal ? { end: NORMAL_REACH * unit, decay: 0.5 / unit ** 2 } : { end: unit, decay: 0 };
    const means = correlationMeans(kernel, columnOf(points, j), law, gaussRule());
    return scaled(means, 1 / unit / (isNormal ? Math.sqrt(2 * Math.PI) : 2));
  });
}

/** The mean of the kernel between two independent points. Two normal ones differ by √2 times a third. */
export function doubleKernelMean(
  kernel: ProcessKernel,
  inverseScales: ArrayLike<number>,
  families: PolynomialFamily[],
): number {
  const [nodes, weights] = [0, 1].map((k) => columnOf(gaussRule(), k));
  return families.reduce((total, family, j) => {
    const unit = inverseScales[j];
    if (family === 'hermite') return total * kernelMeans(kernel, zeros(1, 1), [Math.SQRT2 * unit], [family])[0][0];
    return total * dot(weights, kernelMeans(kernel, asColumn(scaled(nodes, unit)), [unit], [family])[0]);
  }, 1);
}
