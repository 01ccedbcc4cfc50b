import type { SteinInputs } from '../../core/draws.js';
import { boolean, integer, invalid, listOf, readOptions } from '../../core/input/options.js';
import { joinColumns, type Matrix, selectColumns, transpose } from '../../core/matrix.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { diagonalOf, shiftColumns, weightedMoments } from '../../linalg/moments.js';
import type { Basis } from '../../linalg/streamed.js';
import { addInto, maxOf } from '../../linalg/vectors.js';
import { recurrence } from '../../surrogates/polynomial/recurrence.js';
import { reviewGradients } from '../../uncertainty/checks/trust.js';
import type { Terms } from '../../wasm/basis.js';
import { joinProducts } from '../../wasm/linalg.js';
import type { Method } from '../method.js';
import { steinInputs, unlessTruncated } from '../stein-inputs.js';
import { type ControlFamily, REGRESSION_CHECKS, type RegressionOptions, regressionMethod } from './method.js';
import { countTerms, listTerms } from './terms.js';

export interface SteinOptions extends RegressionOptions {
  /** The total degree of the polynomials that the operator is applied to. Default 2. */
  degree?: number;
  /** Use polynomials in these coordinates only, counted from 0. */
  coordinates?: ArrayLike<number>;
  /**
   * Measure each coordinate in its own standard deviations, so that units do not matter. By default only when the
   * deviations differ more than 10,000-fold; otherwise the operator is the textbook one.
   */
  standardize?: boolean;
}

const WIDEST_RAW_RATIO = 1e4;
/** Beyond this an eigendecomposition costs more than the fit. */
const MOST_ROTATED_COORDINATES = 200;

function limitsOf(dimension: number, degree: number) {
  return { dimension, degree, totalDegree: degree, interactions: degree };
}

/**
 * Whitening keeps the Gram matrix well conditioned, but must not change the span of the controls. A rotation leaves the
 * Laplacian alone, and stretching principal axis c by 1/σ_c is undone by the weight κ_c = 1/σ_c² in the operator.
 */
function whiten(
  { points, gradients }: SteinInputs,
  weights: Float64Array,
  standardize: boolean | undefined,
  rotate: boolean,
) {
  // The floor on the weights gives every axis some spread even when one point holds all the weight.
  const floored = new Float64Array(weights.length).fill(1e-12 / weights.length);
  addInto(floored, weights);
  const { mean: centre, covariance } = weightedMoments(points, floored);
  const size = points.columns;
  const deviations = diagonalOf(covariance).map((variance) => Math.sqrt(variance) || 1);
  const largest = maxOf(deviations);
  const inOwnUnits = standardize ?? deviations.some((deviation) => deviation * WIDEST_RAW_RATIO < largest);
  const units = deviations.map((deviation) => (inOwnUnits ? deviation : largest));
  covariance.data = covariance.data.map((entry, i) => entry / units[Math.floor(i / size)] / units[i % size]);

  const rotated = rotate && size <= MOST_ROTATED_COORDINATES ? symmetricEigen(covariance) : undefined;
  const spreads = (rotated?.values ?? diagonalOf(covariance)).map((variance) => Math.sqrt(Math.max(variance, 1e-24)));
  // Coordinates are divided by their units and spreads, and gradients are multiplied by them.
  const blocks = [
    { input: points, shifts: centre, power: -1 },
    { input: gradients, shifts: new Float64Array(size), power: 1 },
  ];
  const scale = ({ input, shifts, power }: (typeof blocks)[0]) =>
    shiftColumns(
      input,
      shifts,
      units.map((unit, c) => (unit * spreads[c]) ** power),
    );
  const axesFor = (vectors: Matrix, power: number) => {
    const axes = transpose(vectors);
    axes.data = axes.data.map((entry, i) => entry * (units[Math.floor(i / size)] * spreads[i % size]) ** power);
    return axes;
  };
  return {
    inputs: rotated
      ? joinProducts(blocks.map((block) => ({ ...block, axes: axesFor(rotated.vectors, block.power) })))
      : joinColumns(blocks.map(scale)),
    kappas: spreads.map((spread) => spread ** -2),
  };
}

export interface SteinSettings {
  degree: number;
  standardize?: boolean;
  /** Keep the user's axes, so that a sparse fit can single out coordinates. */
  keepAxes?: boolean;
}

/** The constant, then Δφ + ∇φ · gradient for the polynomials φ up to a total degree, in order of degree, or for the `chosen` ones. */
export function steinBasis(given: SteinInputs, weights: Float64Array, settings: SteinSettings, chosen?: Terms): Basis {
  const { degree, standardize, keepAxes } = settings;
  const { inputs, kappas } = whiten(given, weights, standardize, !keepAxes);
  const terms = chosen ?? listTerms(limitsOf(kappas.length, degree));
  return {
    recipe: { kind: 'stein', terms, kappas, recurrence: Float64Array.from(recurrence('hermite', degree)) },
    inputs,
  };
}

export function steinFamily(settings: SteinSettings, coordinates?: number[]): ControlFamily {
  return {
    count: (dimension) => countTerms(limitsOf(coordinates?.length ?? dimension, settings.degree)),
    build(draws) {
      const all = steinInputs(draws, 'stein');
      const { columns } = all.points;
      if (coordinates?.some((c, i) => c >= columns || coordinates.indexOf(c) < i)) {
        throw invalid('stein.coordinates', coordinates, `distinct coordinates from 0 to ${columns - 1}`);
      }
      const inputs = coordinates
        ? { points: selectColumns(all.points, coordinates), gradients: selectColumns(all.gradients, coordinates) }
        : all;
      return {
        method: 'stein',
        basis: steinBasis(inputs, draws.weights, settings),
        core: settings.degree > 1 ? inputs.points.columns : undefined,
        review: () => reviewGradients(inputs, draws),
      };
    },
  };
}

/** Zero-variance control variates: they need only the gradient of the log target. */
export function stein(options: SteinOptions = {}): Method {
  const checks = { degree: integer(1), coordinates: listOf(integer(0)), standardize: boolean, ...REGRESSION_CHECKS };
  const { degree = 2, coordinates, standardize, penalty } = readOptions(options, checks, 'stein');
  const family = steinFamily({ degree, standardize, keepAxes: penalty === 'lasso' }, coordinates);
  return unlessTruncated(regressionMethod(family, penalty));
}
