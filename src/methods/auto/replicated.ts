// Polynomial controls for replicates of an even point set, with the terms chosen for each integrand.

import type { Draws, Reference } from '../../core/draws.js';
import { asColumn, columnOf, indexRange, joinColumns } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { type Corrected, correctColumns } from '../../surrogates/polynomial/correct.js';
import { crossFitAllowance } from '../../uncertainty/allowances/cross-fit.js';
import { leapError } from '../../uncertainty/allowances/unseen-tails.js';
import { meanOutcome } from '../mean.js';
import { type Method, type Outcome, pointsOf } from '../method.js';
import { plainRatioFit, proposalControls } from '../regression/under-proposal.js';
import { CLEAR_GAIN, Contest, ifSuited } from './contest.js';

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

/** Values whose mean is that of an output: its own, or what a polynomial leaves of them. */
interface Version {
  output: number;
  values: Float64Array;
  extraError: number;
}

/** Where the points are aimed at a peak: for each output, the best of `outcomes` and of plain ratios with the proposal's controls. */
function* withPlainRatios(
  outcomes: Outcome[],
  versions: Version[],
  references: Reference[],
  draws: Draws,
): Work<Outcome[]> {
  const values = joinColumns(versions.map((version) => asColumn(version.values)));
  const contests = outcomes.map((outcome, j) => {
    const contest = new Contest(versions[j].values, draws, CLEAR_GAIN);
    if (outcome.method !== 'mean') contest.offer(outcome, {});
    return contest;
  });
  for (const { degree, basis } of proposalControls(references, pointsOf(draws, 'controls').columns)) {
    if (contests.every((contest) => contest.isSettled())) break;
    for (const [k, fit] of (yield* ifSuited(plainRatioFit(basis(), references[0].ratios, draws, values))).entries()) {
      const { output, extraError } = versions[k];
      contests[output].offer({ ...fit, extraError: Math.hypot(fit.extraError ?? 0, extraError) }, { degree });
    }
  }
  return contests.map(({ result }) => result);
}

/** For replicates of a law with orthogonal polynomials. */
export const replicatedPolynomial: Method = {
  *fit(draws, values) {
    const outcomes = indexRange(0, values.columns).map((j) => meanOutcome(columnOf(values, j), draws));
    const references = draws.references?.();
    const isAimed = references?.[0].isLaw;
    const versions = indexRange(0, isAimed ? values.columns : 0).map((j) => ({
      output: j,
      values: columnOf(values, j),
      extraError: 0,
    }));
    yield* correctColumns({ ...draws, points: pointsOf(draws, 'polynomial') }, values, (corrected, j) => {
      outcomes[j] = better(withLeaps(outcomes[j], j, corrected, draws), corrected, draws);
      // A polynomial takes away the background of a peak.
      if (isAimed && corrected.controls > 0) versions.push({ ...corrected, output: j });
    });
    return isAimed ? yield* withPlainRatios(outcomes, versions, references, draws) : outcomes;
  },
};
