// Indices from runs that come in no pairs. What the fit leaves is known in size, but not in which interactions it lies.
import { columnOf, stackRows } from '../core/matrix.js';
import { plus } from '../linalg/vectors.js';
import { independent } from '../uncertainty/error-bar.js';
import { EFFECTS } from './expansion.js';
import type { Model } from './model.js';
import { type Analysis, confined, influenceOn, meanOf, neighborProducts, termsOf, varianceTermsOf } from './shares.js';

/** An input's own effect may hide in the residuals until it is this many standard errors of those products. */
const HIDDEN = 3;

export function heldOutAnalysis({ method, inflation, folds, unseen, size, tailBound, warnings }: Model): Analysis {
  const inputs = stackRows(folds.map((fold) => fold.inputs));
  const whole = varianceTermsOf(folds);
  const n = inputs.rows;
  // A leave-one-out residual helped to shape the expansion, so its cross term measures the error and cannot correct it.
  const correction = (crossed: Float64Array) => (inflation === undefined ? meanOf(crossed) : 0);
  const varianceTerms = plus(whole.squares, whole.crossed);
  const variance = meanOf(whole.exact) + meanOf(whole.squares) + correction(whole.crossed);
  const unexplained = meanOf(whole.squares) / variance;
  const left = (inflation ?? 1) ** 2 * unexplained;
  return {
    method,
    warnings,
    residuals: whole.residuals,
    diagnostics: { unexplainedShare: unexplained },
    shareOf(kind, j) {
      const effect = EFFECTS[kind](j);
      const { exact, crossed } = termsOf(folds, effect);
      const products = neighborProducts(whole.residuals, columnOf(inputs, j));
      const value = confined((meanOf(exact) + meanOf(products) + correction(crossed)) / variance);
      const bar = independent(influenceOn(value, plus(crossed, products), varianceTerms, variance), n - 1);
      const ofExpansion = 2 * Math.sqrt((value * (1 - value) * unseen) / variance / size);
      return {
        value,
        bar: { ...bar, stdError: Math.hypot((inflation ?? 1) * bar.stdError, ofExpansion) },
        doubt: (unseen + tailBound(effect, value)) / variance,
        unplaced: kind === 'total' ? left : left * (1 - value) * Math.min(1, HIDDEN / Math.sqrt(n)),
      };
    },
  };
}
