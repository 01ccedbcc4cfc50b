// Polynomial controls for replicates of an even point set, with the terms chosen for each integrand.

import type { Draws } from '../../core/draws.js';
import { columnOf } from '../../core/matrix.js';
import { type Corrected, correctColumns } from '../../surrogates/polynomial/correct.js';
import { beyondPlainBar, crossFitAllowance } from '../../uncertainty/allowances/cross-fit.js';
import { probedError } from '../../uncertainty/allowances/unseen-tails.js';
import { meanOutcome } from '../mean.js';
import { type Method, type Outcome, pointsOf } from '../method.js';

/** The plain mean misses what the probes found in the tails too, unless that is only what the fit foresaw, or its own swing. */
function withTails(plain: Outcome, j: number, { controls, tailError = 0 }: Corrected, draws: Draws): Outcome {
  const { tailProbes, n } = draws;
  if (!tailProbes) return plain;
  const deviations = columnOf(tailProbes.values, j).map((value) => value - plain.value);
  const unforeseen = Math.min(probedError([deviations], tailProbes, 1, n), controls > 0 ? tailError : Infinity);
  return { ...plain, extraError: beyondPlainBar(plain, unforeseen, draws) };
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
      outcomes[j] = better(withTails(outcomes[j], j, corrected, draws), corrected, draws);
    });
    return outcomes;
  },
};
