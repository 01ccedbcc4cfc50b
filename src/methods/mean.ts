import type { Draws } from '../core/draws.js';
import { boolean, readOptions } from '../core/input/options.js';
import { readColumn } from '../core/matrix.js';
import { collapseError } from '../uncertainty/allowances/collapse.js';
import { plainMean } from '../uncertainty/contributions.js';
import { smoothWeights } from '../uncertainty/pareto.js';
import type { Outcome, Untuned } from './method.js';

export interface MeanOptions {
  /** Replace the largest importance weights by a fitted Pareto tail: less variance for a little bias. */
  paretoSmoothing?: boolean;
}

export function meanOutcome(values: Float64Array, draws: Draws, weights = draws.weights): Outcome {
  const outcome = { method: 'mean' as const, ...plainMean(values, draws, weights) };
  // A weight that has underflowed leaves no trace of its value in the influence.
  if (!(draws.weighted && weights.includes(0))) return outcome;
  return {
    ...outcome,
    extraError: collapseError((row) => (weights[row] > 0 ? 0 : values[row] - outcome.value), draws),
  };
}

/** A method that reads nothing but the values, and only sums them, can work on a condensed sample. */
export type Averaging = { onlyAverages?: boolean };

/** The plain average, self-normalised where there are weights. */
export function mean(options: MeanOptions = {}): Untuned & Averaging {
  const { paretoSmoothing } = readOptions(options, { paretoSmoothing: boolean }, 'mean');
  return {
    onlyAverages: true,
    takesRatios: !paretoSmoothing,
    *rule(draws) {
      const weights = paretoSmoothing && draws.weighted ? smoothWeights(draws.weights) : draws.weights;
      return {
        weights,
        *apply(values) {
          return Array.from({ length: values.columns }, (_, j) => meanOutcome(readColumn(values, j), draws, weights));
        },
      };
    },
  };
}
