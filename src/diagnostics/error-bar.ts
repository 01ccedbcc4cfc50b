// The standard error of a sum of per-point contributions, for each way in which points can depend on each other.
import type { Draws } from '../draws.js';
import { dot, maxAbs, maxOf, norm, sum, unitScale } from '../linalg/vectors.js';
import type { Outcome } from '../methods/method.js';
import { summarizeChains } from './chains.js';
import { gridError } from './grid.js';

export interface ErrorBar {
  stdError: number;
  /** How well `stdError` itself is known, as the degrees of freedom of a Student law. */
  degreesOfFreedom: number;
}

/** Satterthwaite's rule: about n for normal terms, and near 2 when one term dominates. */
function degreesFromKurtosis(terms: Float64Array): number {
  const scale = unitScale(maxAbs(terms));
  let squares = 0;
  let fourths = 0;
  for (let i = 0; i < terms.length; i++) {
    const square = (terms[i] * scale) ** 2;
    squares += square;
    fourths += square * square;
  }
  const spread = fourths - squares ** 2 / terms.length;
  return spread > 0 ? (2 * squares ** 2) / spread : Infinity;
}

function independent(terms: Float64Array, freedom: number): ErrorBar {
  return { stdError: norm(terms), degreesOfFreedom: Math.min(freedom, degreesFromKurtosis(terms)) };
}

export function totalsByLabel(terms: Float64Array, labels: Int32Array): Float64Array {
  const totals = new Float64Array(maxOf(labels) + 1);
  for (let i = 0; i < terms.length; i++) totals[labels[i]] += terms[i];
  return totals;
}

function acrossReplicates(influence: Float64Array, weights: Float64Array, labels: Int32Array): ErrorBar {
  const totals = totalsByLabel(influence, labels);
  const shares = totalsByLabel(weights, labels);
  // One replicate, or one that holds all the weight, shows no spread. The independent bar is then the cautious one.
  if (maxOf(shares) > 0.999) return independent(influence, influence.length - 1);
  const overall = sum(totals);
  const deviations = totals.map((total, j) => (total - shares[j] * overall) / Math.sqrt(1 - shares[j]));
  return independent(deviations, 1 / dot(shares, shares) - 1);
}

function withinStrata(influence: Float64Array, labels: Int32Array): ErrorBar {
  const totals = totalsByLabel(influence, labels);
  const sizes = totalsByLabel(new Float64Array(labels.length).fill(1), labels);
  const deviations = influence.map((term, i) => {
    const size = sizes[labels[i]];
    return size === 1 ? term : (term - totals[labels[i]] / size) * Math.sqrt(size / (size - 1));
  });
  return independent(deviations, sum(sizes.map((size) => Math.max(1, size - 1))));
}

function alongChains(influence: Float64Array, lengths: number[], freedom: number): ErrorBar {
  const { stdError, degreesOfFreedom } = independent(influence, freedom);
  const time = influence.length / summarizeChains(influence, lengths).effectiveSampleSize;
  // Summing autocorrelations over a window costs about as many draws for each degree of freedom as the window is long.
  return { stdError: stdError * Math.sqrt(time), degreesOfFreedom: degreesOfFreedom / Math.max(1, 2 * time - 1) };
}

function samplingError({ influence, parameters = 0 }: Outcome, draws: Draws): ErrorBar {
  const freedom = draws.n - 1 - parameters;
  if (draws.chains) return alongChains(influence, draws.chains, freedom);
  if (draws.replicates) return acrossReplicates(influence, draws.weights, draws.replicates);
  if (draws.strata) return withinStrata(influence, draws.strata);
  const discretization = draws.grid && gridError(influence, draws.grid);
  return discretization === undefined
    ? independent(influence, freedom)
    : { stdError: discretization, degreesOfFreedom: freedom };
}

export function errorBar(outcome: Outcome, draws: Draws): ErrorBar {
  const sampling = samplingError(outcome, draws);
  const stdError = Math.hypot(sampling.stdError, outcome.extraError ?? 0);
  const degrees = sampling.degreesOfFreedom * (sampling.stdError > 0 ? (stdError / sampling.stdError) ** 4 : 1);
  return { stdError, degreesOfFreedom: Math.max(1, Math.min(degrees, draws.n - 1)) };
}
