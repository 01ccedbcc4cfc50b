// Polynomial controls for replicates of an even point set, with the terms chosen for each integrand.

import type { Draws } from '../../core/draws.js';
import { columnOf } from '../../core/matrix.js';
import { type Corrected, correctColumns } from '../../surrogates/polynomial/correct.js';
import { crossFitAllowance } from '../../uncertainty/allowances/cross-fit.js';
import { leapError } from '../../uncertainty/allowances/unseen-tails.js';
import { meanOutcome } from '../mean.js';
import { type Method, type Outcome, pointsOf } from '../method.js';

/** The plain mean misses a jump in the tails too. A leap that only the fit's residuals show is the fit's own swing. */
function withLeaps(plain: Outcome, j: number, fit: Corrected, { tailProbes, n }: Draws): Outcome {
  if (!tailProbes) return plain;
  const deviations = columnOf(tailProbes.values, j).map((value) => value - plain.value);
  return { ...plain, extraError: Math.min(leapError(deviations, tailProbes, n), fit.leapError ?? Infinity) };
}

function better(plain: Outcome, corrected: Corrected, draws: Draws): Outcome {
  const { values, controls } = corrected;
  if (controls === 0) return plain;
  const fitted = meanOutcome(values, draws);
  const allowance = crossFitAllowance(plain, fitted, corrected, draws);
  return allowance ? { ...fitted, ...allowance, method: 'polynomial', diagnostics: { controls } } : plain;
}

/** For replicates of a law with orthogonal polynomials. */
export const replicatedPolynomial: Method = {
  *fit(draws, values) {
    const outcomes = Array.from({ length: values.columns }, (_, j) => meanOutcome(columnOf(values, j), draws));
    yield* correctColumns({ ...draws, points: pointsOf(draws, 'polynomial') }, values, (corrected, j) => {
      outcomes[j] = better(withLeaps(outcomes[j], j, corrected, draws), corrected, draws);
    });
    return outcomes;
  },
};
