import { smoothWeights } from '../diagnostics/pareto.js';
import type { Draws, Structure } from '../draws.js';
import { boolean, readOptions } from '../input/options.js';
import { columnMeans } from '../linalg/moments.js';
import { asColumn, readColumn } from '../matrix.js';
import type { Outcome, Untuned } from './method.js';

export interface MeanOptions {
  /** Replace the largest importance weights by a fitted Pareto tail: less variance for a little bias. */
  paretoSmoothing?: boolean;
}

export function meanOutcome(
  values: Float64Array,
  draws: Structure & Pick<Draws, 'weights'>,
  weights = draws.weights,
): Outcome {
  const [value] = columnMeans(asColumn(values), weights);
  const influence = new Float64Array(values.length);
  // With equal weights the root is Bessel's correction. Groups of points get theirs from the error bar.
  const grouped = draws.replicates ?? draws.strata ?? draws.grid;
  for (let i = 0, weight = 0, root = 1; i < values.length; i++) {
    if (!grouped && weights[i] !== weight) root = Math.sqrt(Math.max(1 - weights[i], Number.EPSILON));
    weight = weights[i];
    influence[i] = (weight * (values[i] - value)) / root;
  }
  return { method: 'mean', value, influence };
}

/** The plain average, self-normalised where there are weights. */
export function mean(options: MeanOptions = {}): Untuned {
  const { paretoSmoothing } = readOptions(options, { paretoSmoothing: boolean }, 'mean');
  return {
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
