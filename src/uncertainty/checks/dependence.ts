import type { Draws } from '../../core/draws.js';
import { mergeNotes, type Notes } from '../../core/result.js';
import { reviewChains } from './review.js';
import { reviewOrder } from './serial-correlation.js';
import { reviewAtoms } from './unmet-atoms.js';

/**
 * Reviews rows that may depend on each other, as those of a chain or of the user's own sample can, or that may lack a value of a discrete input. `influence` is that of the
 * plain mean of `values`, and the last argument has what the method reported.
 */
export function reviewDependence(
  values: Float64Array,
  influence: Float64Array,
  draws: Draws,
  { interpolates, averaged }: { interpolates?: boolean; averaged?: Float64Array },
): Notes {
  return mergeNotes(
    interpolates ? {} : reviewOrder(values, influence, draws),
    reviewChains(averaged ?? values, draws),
    reviewAtoms(draws),
  );
}
