// The mean of an interpolant, which is known, plus the average of what it leaves of the integrand.

import type { Draws, SurrogateControl } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { oneOf, readOptions } from '../core/input/options.js';
import { indexRange, type Matrix, readColumn } from '../core/matrix.js';
import type { SurrogateKind } from '../core/result.js';
import { transientCopy } from '../core/transient.js';
import { addMultiple, maxAbs } from '../linalg/vectors.js';
import { unseenResidual } from '../uncertainty/allowances/unseen-tails.js';
import { reviewValues } from '../uncertainty/checks/review.js';
import { plainMean } from '../uncertainty/contributions.js';
import type { Method, Outcome } from './method.js';

export interface SurrogateOptions {
  /** Default 'piecewise' in one dimension, and otherwise whichever of the others does better at held-out points. */
  interpolant?: SurrogateKind;
}

export function surrogateOutcome(control: SurrogateControl, draws: Draws, values: Matrix, j: number): Outcome {
  const residuals = transientCopy(readColumn(values, j));
  addMultiple(residuals, -1, readColumn(control.values, j));
  const { value, influence } = plainMean(residuals, draws);
  // Nothing tests the residuals of nets before this. One that towers over the rest may be the foot of a missed peak.
  const isVisible = draws.nets && maxAbs(influence) > control.extraErrors[j];
  const unseen = draws.nets ? unseenResidual(influence) : 0;
  const extraError = Math.hypot(control.extraErrors[j], unseen);
  return {
    method: control.method ?? 'surrogate',
    value: control.means[j] + value,
    influence,
    extraError,
    cancelling: Math.hypot(control.probedErrors?.[j] ?? 0, unseen) / extraError || 0,
    sawTails: true,
    isReviewed: true,
    ...(isVisible && reviewValues(influence, { ...draws, weighted: false })),
  };
}

/** An interpolant at nodes of its own choosing as the control variate, even where the default would not use one. */
export function surrogate(options: SurrogateOptions = {}): Method {
  const checks = { interpolant: oneOf('piecewise', 'sparse', 'tensorTrain') };
  const { interpolant } = readOptions(options, checks, 'surrogate');
  return {
    takesRatios: true,
    takesSurrogate: interpolant ?? 'any',
    *fit(draws, values) {
      const control = draws.surrogate;
      if (!control) {
        throw new LowvarError(
          'UNSUPPORTED',
          "The method 'surrogate' has no interpolant: it must call the integrand at points of its own choosing, and get finite values. Use the method 'auto'.",
        );
      }
      return indexRange(0, values.columns).map((j) => surrogateOutcome(control, draws, values, j));
    },
  };
}
