// Bayesian Monte Carlo (Rasmussen and Ghahramani, 2003): the integral of a Gaussian process fitted to the values.

import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { readOptions, required } from '../../core/input/options.js';
import type { PolynomialFamily } from '../../core/law.js';
import { columnOf, joinColumns, type Matrix, zeros } from '../../core/matrix.js';
import { shiftColumns } from '../../linalg/moments.js';
import { columnBasis } from '../../linalg/streamed.js';
import { product } from '../../linalg/vectors.js';
import { normalCdf } from '../../random/special.js';
import { facesOf, reviewFaces } from '../../uncertainty/checks/singular-faces.js';
import { mapSpecial } from '../../wasm/special.js';
import { type Method, pointsOf } from '../method.js';
import { KERNEL_CHECKS, type KernelOptions, kernelMethod } from './method.js';
import { buildModel, requireNodes } from './model.js';
import { nodesOf } from './nodes.js';
import type { Space } from './space.js';

export type BayesianOptions = KernelOptions;

/** Of the uniform law with unit variance. */
const HALF_WIDTH = Math.sqrt(3);

/** For one coordinate of unit variance and k = exp(−(x − y)²/ℓ²): E k(X, y) at each y/ℓ, and E k(X, X′). */
const KERNEL_MEANS: Record<PolynomialFamily, (y: Float64Array, lengthScale: number) => [Float64Array, number]> = {
  hermite(y, lengthScale) {
    const share = 1 / (1 + 2 / lengthScale ** 2);
    const means = mapSpecial(
      'exp',
      y.map((entry) => -share * entry * entry),
    );
    return [means.map((mean) => Math.sqrt(share) * mean), 1 / Math.sqrt(1 + 4 / lengthScale ** 2)];
  },
  legendre(y, lengthScale) {
    const half = HALF_WIDTH / lengthScale;
    const [upper, lower] = [half, -half].map((end) =>
      mapSpecial(
        'normalCdf',
        y.map((entry) => Math.SQRT2 * (end - entry)),
      ),
    );
    const height = Math.sqrt(Math.PI) / (2 * half);
    const double =
      height * (2 * normalCdf(2 * Math.SQRT2 * half) - 1) + Math.expm1(-4 * half * half) / (4 * half * half);
    return [upper.map((entry, i) => height * (entry - lower[i])), double];
  },
};

function kernelMeans(families: PolynomialFamily[], centres: Matrix, lengthScale: number) {
  let kernels: Float64Array = new Float64Array(centres.rows).fill(1);
  let variance = 1;
  families.forEach((family, j) => {
    const [single, double] = KERNEL_MEANS[family](columnOf(centres, j), lengthScale);
    kernels = product(kernels, single);
    variance *= double;
  });
  return { kernels, variance };
}

function* build({ landmarks }: BayesianOptions, draws: Draws) {
  const points = pointsOf(draws, 'bayesian');
  const { standardForm } = required(draws.law, 'sample.distribution', "by the method 'bayesian'");
  if (!standardForm) {
    const message =
      "The method 'bayesian' needs a normal or uniform distribution, or one with independent coordinates. For others use 'functional'.";
    throw new LowvarError('UNSUPPORTED', message);
  }
  const { families } = standardForm;
  const centre = new Float64Array(families.length);
  const units = centre.map((_, j) => (families[j] === 'legendre' ? HALF_WIDTH : 1));
  const mapped = standardForm.apply(points);
  const standard = shiftColumns(mapped, centre, units);
  const nodes = nodesOf(standard, draws);
  requireNodes(nodes.rows.length, 0, 'bayesian');
  const space: Space = {
    kernel: { profile: 'gaussian', order: 0 },
    states: joinColumns([standard, zeros(draws.n, centre.length)]),
    centre,
    spread: Math.sqrt(centre.length),
    damping: 0,
    stretch: 1,
    trend: columnBasis(zeros(draws.n, 0), { constant: true }),
    means: (centres, lengthScale) => kernelMeans(families, centres, lengthScale),
  };
  const bounded = Array.from(families.keys()).filter((j) => families[j] === 'legendre');
  const faces = facesOf(mapped, nodes.rows, bounded);
  const model = yield* buildModel(space, nodes, { landmarks, seed: draws.seed });
  return { model, suspicions: (values: Float64Array) => reviewFaces(faces, values) };
}

/** Integrates a Gaussian-kernel fit of the values in closed form. It needs the distribution, but no gradients. */
export function bayesian(options: BayesianOptions = {}): Method {
  const checked = readOptions(options, KERNEL_CHECKS, 'bayesian');
  return kernelMethod({
    ...checked,
    name: 'bayesian',
    build: (draws) => build(checked, draws),
    untuned: { lengthScale: 1.5, nugget: 1e-4 },
    describe: (best, unit) => ({ posteriorStdDev: Math.sqrt(best.posteriorVariance) * unit }),
  });
}
