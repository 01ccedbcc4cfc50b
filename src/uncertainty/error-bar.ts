// The standard error of a sum of per-point contributions, for each way in which points can depend on each other.

import type { Draws } from '../core/draws.js';
import { transient } from '../core/transient.js';
import { dot, maxAbs, maxOf, norm, sum, totalsByLabel, unitScale } from '../linalg/vectors.js';
import { normalQuantile, studentQuantile } from '../random/special.js';
import { collapseError } from './allowances/collapse.js';
import { gridError } from './allowances/grid.js';
import { jumpError } from './allowances/jumps.js';
import { effectiveLength } from './chains.js';
import { NONE_OMITTED } from './condensed.js';
import type { Contributions } from './contributions.js';
import { withShrinkage } from './nested-run.js';

export interface ErrorBar {
  stdError: number;
  /** How well `stdError` itself is known, as the degrees of freedom of a Student law. */
  degreesOfFreedom: number;
  /** Of the estimate, from −1 to 1. */
  skewness: number;
  /** What `degreesOfFreedom` would be if the contributions were normal. */
  freedom: number;
}

/**
 * A sample understates its own skewness and kurtosis, and does so most when it lacks the tail and its mean is off. The
 * corrections for both are therefore taken at this multiple of their textbook size.
 */
const UNDERSTATEMENT = 2;

/** The sums of the second, third and fourth powers of the scaled terms. */
function powerSums(terms: Float64Array, scale: number, squares: number) {
  let cubes = 0;
  let fourths = 0;
  for (let i = 0; i < terms.length; i++) {
    const term = terms[i] * scale;
    const square = term * term;
    squares += square;
    cubes += square * term;
    fourths += square * square;
  }
  return { squares, cubes, fourths };
}

export function independent(terms: Float64Array, freedom: number, omitted = NONE_OMITTED): ErrorBar {
  const scale = unitScale(maxAbs(terms));
  // Omitted terms are small, and count only in the variance.
  const { squares, cubes, fourths } = powerSums(terms, scale, (omitted.norm * scale) ** 2);
  if (!(squares > 0)) return { stdError: norm(terms), degreesOfFreedom: freedom, skewness: 0, freedom };
  // Satterthwaite's rule: normal terms keep their freedom, and one dominant term leaves almost none.
  const excessKurtosis = Math.max(0, fourths / squares ** 2 - 3 / (terms.length + omitted.count));
  return {
    stdError: Math.sqrt(squares) / scale,
    degreesOfFreedom: Math.min(freedom, Math.max(2, 1 / (1 / freedom + (UNDERSTATEMENT * excessKurtosis) / 2))),
    skewness: cubes / squares ** 1.5,
    freedom,
  };
}

/** Linear in the contributions, and with squares that add up to their variance; and the degrees of freedom of that sum. */
type Terms = [terms: Float64Array, freedom: number];

export function acrossReplicates(influence: Float64Array, weights: Float64Array, labels: Int32Array): Terms {
  const totals = totalsByLabel(influence, labels);
  const shares = totalsByLabel(weights, labels);
  // One replicate, or one that holds all the weight, shows no spread. The independent bar is then the cautious one.
  if (maxOf(shares) > 0.999) return [influence, influence.length - 1];
  const overall = sum(totals);
  const deviations = totals.map((total, j) => (total - shares[j] * overall) / Math.sqrt(1 - shares[j]));
  return [deviations, 1 / dot(shares, shares) - 1];
}

/** Writes each term's deviation from the mean of its stratum, with Bessel's correction. Returns their freedom. */
function deviate(terms: Float64Array, labels: Int32Array, totals: Float64Array, sizes: Float64Array, to: Float64Array) {
  for (let i = 0; i < terms.length; i++) {
    const size = sizes[labels[i]];
    to[i] = size === 1 ? terms[i] : (terms[i] - totals[labels[i]] / size) * Math.sqrt(size / (size - 1));
  }
  let freedom = 0;
  for (let h = 0; h < sizes.length; h++) freedom += Math.max(1, sizes[h] - 1);
  return freedom;
}

export function withinStrata(influence: Float64Array, labels: Int32Array): Terms {
  const deviations = transient(influence.length);
  const sizes = totalsByLabel(undefined, labels);
  return [deviations, deviate(influence, labels, totalsByLabel(influence, labels), sizes, deviations)];
}

function alongChains(influence: Float64Array, lengths: number[], freedom: number): ErrorBar {
  const { stdError, degreesOfFreedom, skewness } = independent(influence, freedom);
  const time = influence.length / effectiveLength(influence, lengths);
  // Summing autocorrelations over a window costs about as many draws for each degree of freedom as the window is long.
  const thinned = (degrees: number) => Math.max(Math.min(2, freedom), degrees / Math.max(1, 2 * time - 1));
  return {
    stdError: stdError * Math.sqrt(time),
    degreesOfFreedom: thinned(degreesOfFreedom),
    freedom: thinned(freedom),
    skewness: Math.max(-1, Math.min(1, skewness * Math.sqrt(time))),
  };
}

function withJumps(bar: ErrorBar, influence: Float64Array, draws: Draws): ErrorBar {
  const floor = jumpError(influence, draws);
  return floor > bar.stdError ? { ...bar, stdError: floor, skewness: (bar.skewness * bar.stdError) / floor } : bar;
}

function samplingError({ influence, parameters = 0, isUngrouped }: Contributions, draws: Draws): ErrorBar {
  const freedom = draws.n - 1 - parameters;
  if (isUngrouped) return independent(influence, freedom);
  if (draws.chains) return alongChains(influence, draws.chains, freedom);
  if (draws.livePoints) return independent(withShrinkage(influence, draws.livePoints), freedom);
  if (draws.replicates)
    return withJumps(independent(...acrossReplicates(influence, draws.weights, draws.replicates)), influence, draws);
  if (draws.strata) return withJumps(independent(...withinStrata(influence, draws.strata)), influence, draws);
  const discretization = draws.grid && gridError(influence, draws.grid);
  return discretization === undefined
    ? independent(influence, freedom)
    : { stdError: discretization, degreesOfFreedom: freedom, skewness: 0, freedom };
}

export function errorBar(contributions: Contributions, draws: Draws): ErrorBar {
  const sampling = samplingError(contributions, draws);
  const { influence, extraError = 0 } = contributions;
  const least = collapseError((row) => (draws.weights[row] > 0 ? influence[row] / draws.weights[row] : 0), draws);
  const stdError = Math.max(Math.hypot(sampling.stdError, extraError), least);
  // Gentler than Welch's rule, under which adding an error can shorten the interval.
  const share = sampling.stdError > 0 ? sampling.stdError / stdError : 1;
  return {
    stdError,
    freedom: Math.max(1, sampling.freedom),
    degreesOfFreedom: Math.max(1, Math.min(sampling.degreesOfFreedom / share, draws.n - 1)),
    skewness: sampling.skewness * share,
  };
}

/**
 * How far an interval reaches below and above the value, in standard errors: Student's quantile, and on the side of the
 * long tail the Cornish–Fisher term as well.
 */
export function reachOf({ degreesOfFreedom, skewness }: ErrorBar, level: number): [below: number, above: number] {
  const p = (1 + level) / 2;
  const reach = studentQuantile(p, degreesOfFreedom);
  const skewed = (UNDERSTATEMENT * skewness * (2 * normalQuantile(p) ** 2 + 1)) / 6;
  return [reach + Math.max(0, -skewed), reach + Math.max(0, skewed)];
}
