// Bayesian Monte Carlo (Rasmussen and Ghahramani, 2003): the integral of a Gaussian process fitted to the values.

import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { readOptions, required } from '../../core/input/options.js';
import type { PolynomialFamily } from '../../core/law.js';
import { columnOf, joinColumns, type Matrix, zeros } from '../../core/matrix.js';
import { shiftColumns } from '../../linalg/moments.js';
import { columnBasis } from '../../linalg/streamed.js';
import { product, scaled } from '../../linalg/vectors.js';
import { doubleKernelMean, kernelMeans } from '../../surrogates/emulator/kernel-means.js';
import { facesOf, reviewFaces } from '../../uncertainty/checks/singular-faces.js';
import { errorBar } from '../../uncertainty/error-bar.js';
import { emulatedInputs, emulatedOutcomes } from '../emulated.js';
import { applyMethod, type Method, type Outcome, pointsOf } from '../method.js';
import { KERNEL_CHECKS, type KernelOptions, kernelMethod, reviewFit } from './method.js';
import { buildModel, requireNodes } from './model.js';
import { nodesOf, range } from './nodes.js';
import type { Space } from './space.js';

export type BayesianOptions = KernelOptions;

/** Of the uniform law with unit variance. */
const HALF_WIDTH = Math.sqrt(3);

function suspicionsAt(inputs: Matrix, rows: Int32Array, families: PolynomialFamily[]) {
  const bounded = Array.from(families.keys()).filter((j) => families[j] === 'legendre');
  const faces = facesOf(inputs, rows, bounded);
  return (values: Float64Array) => reviewFaces(faces, values);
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
    means(centres, lengthScale) {
      const inverseScales = scaled(units, 1 / lengthScale);
      return {
        kernels: kernelMeans('gaussian', centres, inverseScales, families).reduce((total, own) => product(total, own)),
        variance: doubleKernelMean('gaussian', inverseScales, families),
      };
    },
  };
  const model = yield* buildModel(space, nodes, { landmarks, seed: draws.seed });
  return { model, suspicions: suspicionsAt(mapped, nodes.rows, families) };
}

/**
 * Integrates a Gaussian process fitted to the values. It needs the distribution, but no gradients. A small sample gets the
 * emulator. Any other, and a rule or an option, gets a Gaussian kernel with one length scale.
 */
export function bayesian(options: BayesianOptions = {}): Method {
  const checked = readOptions(options, KERNEL_CHECKS, 'bayesian');
  const withOneScale = kernelMethod({
    ...checked,
    name: 'bayesian',
    build: (draws) => build(checked, draws),
    untuned: { lengthScale: 1.5, nugget: 1e-4 },
    describe: (best, unit) => ({ posteriorStdDev: Math.sqrt(best.posteriorVariance) * unit }),
  });
  if (Object.values(checked).some((option) => option !== undefined)) return withOneScale;
  return {
    rule: withOneScale.rule,
    emulates: true,
    *fit(draws, values) {
      const standard = emulatedInputs(draws, values.columns);
      if (!standard) return yield* applyMethod(withOneScale, draws, values);
      const suspicions = suspicionsAt(standard.inputs, range(draws.n), standard.families);
      return ((yield* emulatedOutcomes(draws, values)) as Outcome[]).map((outcome, j) => {
        const { stdError } = errorBar(outcome, draws);
        return { ...outcome, warnings: reviewFit({ suspicions }, stdError, columnOf(values, j), draws) };
      });
    },
  };
}
