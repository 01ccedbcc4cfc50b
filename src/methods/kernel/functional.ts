// Control functionals (Oates, Girolami and Chopin, 2017) and their semi-exact form (South et al., 2022).

import type { Draws, SteinInputs } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import {
  boolean,
  type Check,
  integer,
  invalid,
  nonNegative,
  oneOf,
  positive,
  readOptions,
} from '../../core/input/options.js';
import { checkLimit, LIMITS } from '../../core/limits.js';
import { joinColumns, zeros } from '../../core/matrix.js';
import { columnBasis } from '../../linalg/streamed.js';
import { scaled, sum } from '../../linalg/vectors.js';
import { reviewGradients } from '../../uncertainty/checks/trust.js';
import type { Profile } from '../../wasm/kernel.js';
import type { Method } from '../method.js';
import { unlessCollapsed } from '../regression/method.js';
import { steinBasis, steinFamily } from '../regression/stein.js';
import { steinInputs, unlessTruncated } from '../stein-inputs.js';
import { KERNEL_CHECKS, type KernelMethod, type KernelOptions, kernelMethod } from './method.js';
import { buildModel, checkLandmarks, requireNodes } from './model.js';
import { nodesOf, range } from './nodes.js';
import type { Space } from './space.js';
import { asGiven, standardized } from './standardize.js';

export interface FunctionalOptions extends KernelOptions {
  /** Default 'matern'. */
  kernel?: Profile | 'damped';
  /** The a of the damped kernel. Default 0.1. */
  damping?: number;
  /** Of the Stein operator. Default 1. */
  order?: 1 | 2;
  /** Make the rule exact on Stein polynomials up to this degree. Default 0. */
  degree?: number;
  /** Fit on this share of the points and average the corrected values of the rest, which is unbiased. */
  split?: number | 'optimal';
  /** For the optimal split: how many derivatives the integrand and the density both have. Default 2. */
  smoothness?: number;
  /** Give the estimate a standard normal prior, as the original paper does. It biases the estimate towards zero. */
  shrink?: boolean;
  /** Centre the coordinates, measure each in its own standard deviations, and remove their correlations. Default true. */
  standardize?: boolean;
}

const share: Check<number | 'optimal'> = (value, name) => {
  if (value === 'optimal' || (typeof value === 'number' && value > 0 && value <= 1)) return value;
  throw invalid(name, value, "a number above 0 and at most 1, or 'optimal'");
};

const CHECKS = {
  ...KERNEL_CHECKS,
  kernel: oneOf('gaussian', 'matern', 'rationalQuadratic', 'damped'),
  damping: nonNegative,
  order: oneOf(1, 2),
  degree: integer(0),
  split: share,
  smoothness: positive,
  shrink: boolean,
  standardize: boolean,
};

function requireConsistent({ kernel, damping, order, split, smoothness }: FunctionalOptions): void {
  if (damping !== undefined && kernel !== 'damped') {
    throw invalid('functional.damping', damping, "none unless kernel is 'damped'");
  }
  if (smoothness !== undefined && split !== 'optimal') {
    throw invalid('functional.smoothness', smoothness, "none unless split is 'optimal'");
  }
  if (kernel === 'damped' && order === 2) throw invalid('functional.order', order, "1 with the kernel 'damped'");
}

/** The rows to fit on. The optimal share is ν / (1 + ν), with ν = 2 · smoothness / d. */
function fittedRows({ split = 1, smoothness = 2 }: FunctionalOptions, n: number, dimension: number): number {
  if (split === 1) return n;
  const fraction = split === 'optimal' ? (2 * smoothness) / (2 * smoothness + dimension) : split;
  const count = Math.floor(fraction * n + 1e-9);
  if (n - count >= 2) return count;
  const message = `functional.split leaves ${n - count} of ${n} points to average; it must leave at least 2.`;
  throw new LowvarError('TOO_FEW_POINTS', message);
}

/** One part of a split may have no weight but what underflows. */
function normalized(weights: Float64Array): Float64Array {
  const floored = weights.map((weight) => weight + 1e-300);
  return scaled(floored, 1 / sum(floored));
}

function steinSpace(inputs: SteinInputs, weights: Float64Array, options: FunctionalOptions): Omit<Space, 'trend'> {
  const { kernel = 'matern', order = 1, damping = 0.1, standardize = true } = options;
  return {
    ...(standardize ? standardized : asGiven)(inputs, weights),
    kernel: { profile: kernel === 'damped' ? 'gaussian' : kernel, order },
    damping: kernel === 'damped' ? damping : 0,
    // The damped kernel's exponent is −r² / (2ℓ²).
    stretch: kernel === 'damped' ? Math.SQRT2 : 1,
  };
}

const controlsOf = ({ degree = 0 }: FunctionalOptions) => steinFamily({ degree });

/** Refuses what cannot work, and returns the number of controls. */
function checkSize(options: FunctionalOptions, n: number, dimension: number): number {
  const controls = controlsOf(options).count(dimension);
  checkLimit('The number of controls', controls, LIMITS.penalizedControls, 'Use a lower degree.');
  const remedy = "Use a lower degree, or the method 'stein'.";
  checkLimit('The number of points times controls', n * controls, LIMITS.kernelControlEntries, remedy);
  const count = fittedRows(options, n, dimension);
  requireNodes(count, controls, 'functional');
  checkLandmarks(options.landmarks, count);
  return controls;
}

function* build(options: FunctionalOptions, draws: Draws) {
  const { degree = 0, standardize, landmarks, shrink } = options;
  const inputs = steinInputs(draws, 'functional');
  const controls = checkSize(options, draws.n, inputs.points.columns);
  const count = fittedRows(options, draws.n, inputs.points.columns);
  if (count < draws.n && (draws.strata || draws.grid)) {
    const message =
      'functional.split needs the last points to be a sample on their own, which those of strata or a grid are not. Leave split out.';
    throw new LowvarError('UNSUPPORTED', message);
  }
  const nodes = nodesOf(joinColumns([inputs.points, inputs.gradients]), draws, count);
  requireNodes(nodes.rows.length, controls, 'functional');
  const space = {
    ...steinSpace(inputs, normalized(draws.weights.subarray(0, count)), options),
    trend:
      degree > 0
        ? steinBasis(inputs, draws.weights, { degree, standardize })
        : columnBasis(zeros(draws.n, 0), { constant: true }),
  };
  const rest =
    count < draws.n
      ? { rows: range(draws.n).subarray(count), weights: normalized(draws.weights.subarray(count)) }
      : undefined;
  const model = yield* buildModel(space, nodes, { landmarks, shrink, rest, seed: draws.seed });
  return { model, warnings: yield* reviewGradients(inputs, draws) };
}

export function functionalMethod(options: FunctionalOptions): KernelMethod {
  const { kernel = 'matern' } = options;
  return {
    ...options,
    name: 'functional',
    build: (draws) => build(options, draws),
    untuned: { lengthScale: kernel === 'matern' ? 4 : 2, nugget: 1e-4 },
    describe: (best) => ({ kernel, kernelSteinDiscrepancy: best.discrepancy }),
  };
}

/** Control variates from a kernel: like `stein` it needs only the gradient of the log target, but fits any smooth shape. */
export function functional(options: FunctionalOptions = {}): Method {
  const checked = readOptions(options, CHECKS, 'functional');
  requireConsistent(checked);
  const method = unlessTruncated(unlessCollapsed(kernelMethod(functionalMethod(checked)), controlsOf(checked)));
  return { ...method, checkSize: (n, dimension) => checkSize(checked, n, dimension) };
}
