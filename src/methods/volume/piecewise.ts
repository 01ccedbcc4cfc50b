// A piecewise constant fit as a control variate: its integral, plus the mean residual at points that it has not seen.
import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { asColumn, columnOf, rowsWhere } from '../../core/matrix.js';
import { mergeNotes, type Notes } from '../../core/result.js';
import { columnMeans } from '../../linalg/moments.js';
import { dot, maxOf, scaled, sum } from '../../linalg/vectors.js';
import type { HiddenError } from '../../uncertainty/allowances/line.js';
import { foldsOf } from '../folds.js';
import { meanOutcome } from '../mean.js';
import type { Outcome, Rule } from '../method.js';

export interface Fold {
  seen: Int32Array;
  held: Int32Array;
}

/** A function whose height on each piece is the mean of the `seen` rows in it. */
export interface PiecewiseFit extends Fold {
  seenPieces: Int32Array;
  /** The piece that predicts each `held` row. Every row is held by exactly one fit. */
  heldPieces: Int32Array;
  /** The probability of each piece. One that holds no seen row has none. */
  masses: Float64Array;
  /** The standard error of Σ masses · heights, if the masses are not exact. */
  errorOf?(heights: Float64Array): number;
}

export interface PiecewiseControl extends Notes {
  method: string;
  fits: PiecewiseFit[];
  /** The masses of all fits come from the same points, so their errors add up and do not average out. */
  sharedError?: boolean;
  /** Residuals are correlated, as each point helps to predict others. This is the variance over their sum of squares. */
  inflation(values: Float64Array): number;
  hiddenError: HiddenError;
}

/** As many as the default has replicates, so that each fold can be a whole one. */
const FOLDS = 8;

/** Folds that are independent of each other, or nearly, and each of which represents the whole law. */
export function independentFolds(draws: Draws, method: string): Fold[] {
  const { n, replicates, strata, grid } = draws;
  const count = replicates ? maxOf(replicates) + 1 : FOLDS;
  if (strata || grid || count < 2) {
    const design = strata ? 'a stratified sample' : grid ? 'a grid' : 'a single replicate';
    const message = `The method '${method}' needs independent points, chains or several replicates, not ${design}.`;
    throw new LowvarError('UNSUPPORTED', `${message} Use the method 'mean' or 'voronoi', or the sampler 'random'.`);
  }
  return foldsOf(draws, Math.min(count, FOLDS)).map((held) => {
    const isHeld = new Uint8Array(n);
    for (const row of held) isHeld[row] = 1;
    return { held, seen: rowsWhere(n, (row) => !isHeld[row]) as Int32Array };
  });
}

function sizesOf({ seenPieces, masses }: PiecewiseFit): Float64Array {
  const sizes = new Float64Array(masses.length);
  for (let k = 0; k < seenPieces.length; k++) sizes[seenPieces[k]]++;
  return sizes;
}

function shareOf({ held }: PiecewiseFit, weights: Float64Array): number {
  let share = 0;
  for (let k = 0; k < held.length; k++) share += weights[held[k]];
  return share;
}

function weightsOf(fits: PiecewiseFit[], plain: Float64Array): Float64Array {
  const weights = plain.slice();
  for (const fit of fits) {
    const { seen, seenPieces, held, heldPieces, masses } = fit;
    const sizes = sizesOf(fit);
    const surplus = scaled(masses, fits.length === 1 ? 1 : shareOf(fit, plain));
    for (let k = 0; k < held.length; k++) surplus[heldPieces[k]] -= plain[held[k]];
    for (let k = 0; k < seen.length; k++) weights[seen[k]] += surplus[seenPieces[k]] / sizes[seenPieces[k]];
  }
  return weights;
}

function outcomeOf(control: PiecewiseControl, draws: Draws, values: Float64Array): Outcome {
  const { method, fits, sharedError } = control;
  const [mean] = columnMeans(asColumn(values), draws.weights);
  const corrected = new Float64Array(values.length);
  const errors = fits.map((fit) => {
    const { seen, seenPieces, held, heldPieces, masses } = fit;
    const sizes = sizesOf(fit);
    // Heights are measured from the plain mean, so that a large offset costs no accuracy.
    const heights = new Float64Array(masses.length);
    for (let k = 0; k < seen.length; k++) {
      heights[seenPieces[k]] += (values[seen[k]] - mean) / sizes[seenPieces[k]];
    }
    const integral = dot(masses, heights);
    for (let k = 0; k < held.length; k++) corrected[held[k]] = values[held[k]] - heights[heldPieces[k]] + integral;
    return shareOf(fit, draws.weights) * (fit.errorOf?.(heights) ?? 0);
  });
  const { value, influence } = meanOutcome(corrected, draws);
  const extraError = Math.hypot(...(sharedError ? [sum(errors)] : errors), control.hiddenError(values));
  return {
    method,
    value,
    influence: scaled(influence, Math.sqrt(control.inflation(values))),
    extraError,
    ...mergeNotes(control),
  };
}

export function piecewiseRule(control: PiecewiseControl, draws: Draws): Rule {
  return {
    weights: weightsOf(control.fits, draws.weights),
    *apply(values) {
      return Array.from({ length: values.columns }, (_, j) => outcomeOf(control, draws, columnOf(values, j)));
    },
  };
}
