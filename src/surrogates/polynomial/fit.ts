// A least-squares polynomial that grows by the terms that its residuals call for.
import type { PolynomialFamily } from '../../core/law.js';
import type { Matrix } from '../../core/matrix.js';
import { addMultiple, dot, effectiveSize, scaled, sum } from '../../linalg/vectors.js';
import { type SparseBasis, sweep } from '../../wasm/sweep.js';
import { limitsFor, withCandidates } from './candidates.js';
import { basisOf, constantTerm, include, type Term } from './term-tree.js';

export interface Observations {
  /** In standard form. */
  inputs: Matrix;
  values: Float64Array;
  weights: Float64Array;
}

/** Its mean is `coefficients[0]`. */
export interface Polynomial {
  basis: SparseBasis;
  coefficients: Float64Array;
}

/** The squared coefficient, in units of its sampling variance, that a candidate of each tier needs to enter. */
const TO_ENTER = [0, 4, 12];
/** With p terms on n points, noise in the coefficients adds about p/(n − p) to the variance: here a third. */
const POINTS_PER_TERM = 4;
/** Terms times steps that one solve may spend, beyond the fewest steps. */
const SOLVE_BUDGET = 1500;
const FEWEST_STEPS = 6;

export function weightedSquares(values: Float64Array, weights: Float64Array, centre = 0): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += weights[i] * (values[i] - centre) ** 2;
  return total;
}

/**
 * Improves the coefficients in place by conjugate gradients, and returns the mean squared residual. The terms are
 * orthonormal and the points even, so the Gram matrix is near the identity and a few steps do.
 */
function solve(fit: Polynomial, { inputs, weights }: Observations, residuals: Float64Array, gradient: Float64Array) {
  const { basis, coefficients } = fit;
  const steps = Math.min(coefficients.length, Math.max(FEWEST_STEPS, SOLVE_BUDGET / coefficients.length));
  const past: { direction: Float64Array; image: Float64Array; curvature: number }[] = [];
  let loss = weightedSquares(residuals, weights);
  for (let idle = 0; past.length < steps && idle < (coefficients.length < 50 ? 3 : 1); ) {
    const direction = gradient.slice();
    for (const step of past) addMultiple(direction, -dot(direction, step.image) / step.curvature, step.direction);
    const { residuals: change, products: image } = sweep(basis, direction, { inputs, weights });
    // With no values, the sweep gives minus the Gram matrix times the direction, so this is negative.
    const curvature = dot(direction, image);
    if (!(curvature < 0)) break;
    const length = -dot(direction, gradient) / curvature;
    addMultiple(coefficients, length, direction);
    addMultiple(residuals, length, change);
    addMultiple(gradient, length, image);
    past.push({ direction, image, curvature });
    const before = loss;
    loss = weightedSquares(residuals, weights);
    if (loss < 1e-32) break;
    idle = loss > 0.97 * before ? idle + 1 : 0;
  }
  return loss;
}

/** Values should be centred and of size about 1. Each call of `grow` tries `count` candidates and refits. */
export function growingFit(observations: Observations, families: PolynomialFamily[]) {
  const data = { ...observations, weights: scaled(observations.weights, 1 / sum(observations.weights)) };
  const size = effectiveSize(data.weights);
  const room = size / POINTS_PER_TERM;
  const limits = limitsFor(families, size);
  const polynomialOf = (list: Term[]): Polynomial => {
    const coefficients = new Float64Array(list.length);
    for (let t = 0; t < list.length; t++) coefficients[t] = list[t].coefficient;
    return { basis: basisOf(list, families), coefficients };
  };
  const terms = [constantTerm()];
  let loss = weightedSquares(data.values, data.weights);

  function grow(count: number): Polynomial & { residuals: Float64Array } {
    const likely = Math.min(count / 4, 0.75 * room);
    const { list: tried, ends } = withCandidates(terms, Math.max(loss, 1e-40), limits, likely, count);
    const { basis, coefficients } = polynomialOf(tried);
    const { residuals, products, squares } = sweep(basis, coefficients, data, true);
    const merits = products.map((pull, t) => {
      const needed = TO_ENTER[ends.findIndex((end) => t < end)];
      return needed > 0 ? pull ** 2 / (squares[t] + 1e-35) / needed : Number.MAX_VALUE;
    });
    const ranked = tried.map((_, t) => t).filter((t) => t >= terms.length && merits[t] > 1);
    ranked.sort((a, b) => merits[b] - merits[a]);
    const most = Math.min(room, terms.length + count / 2);
    const pulls = new Map(tried.map((term, t) => [term, products[t]]));
    for (const t of ranked) if (terms.length < most) include(terms, tried[t]);

    const fit = polynomialOf(terms);
    const gradient = Float64Array.from(terms, (term) => pulls.get(term) as number);
    loss = solve(fit, data, residuals, gradient);
    for (let t = 0; t < terms.length; t++) terms[t].coefficient = fit.coefficients[t];
    return { ...fit, residuals };
  }
  return { terms, grow };
}
