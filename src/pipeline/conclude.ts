// The last step of the pipeline: from a method's outcomes to estimates with intervals, diagnostics and warnings.

import { alignValues } from '../core/align.js';
import type { Design, Draws } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { type Law, volumeOf } from '../core/law.js';
import { type Matrix, readColumn } from '../core/matrix.js';
import { type Estimate, mergeNotes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { meanOutcome } from '../methods/mean.js';
import type { Outcome } from '../methods/method.js';
import { isFiniteBox } from '../samplers/points/domain.js';
import type { Problem } from '../samplers/sampler.js';
import { LOOKS_EXACT, tailAllowance } from '../uncertainty/allowances/exact-fits.js';
import { differenceError, placementError, roundingError } from '../uncertainty/allowances/rounding.js';
import { reviewDependence } from '../uncertainty/checks/dependence.js';
import { reviewTail } from '../uncertainty/checks/heavy-tails.js';
import { reviewValues, reviewWeights } from '../uncertainty/checks/review.js';
import { contradictsMean } from '../uncertainty/checks/trust.js';
import { omittedOf } from '../uncertainty/condensed.js';
import { errorBar, reachOf } from '../uncertainty/error-bar.js';
import { errorOf, scaledTerms, withCarried } from '../uncertainty/joint/carried.js';
import { JointErrors } from '../uncertainty/joint/joint-errors.js';
import { labelRun } from '../uncertainty/joint/sources.js';

export const DEFAULT_LEVEL = 0.95;

export function requireTwoPoints({ n }: Draws): void {
  if (n < 2) throw new LowvarError('TOO_FEW_POINTS', `An error bar needs at least 2 points with weight; got ${n}.`);
}

/** Tells an integral over a box from a mean, so that either can serve as the mean of a control in a later run. */
const volumeFact = (volume: number, law?: Law) => (volume === 1 && volumeOf(law) === 1 ? undefined : { volume });

/** The same from the bounds, since a sampler on a line keeps the length in its factors. */
export function boxVolume({ volume = 1 }: Design, { bounds, law }: Problem) {
  if (!(bounds && isFiniteBox(bounds))) return volumeFact(1, law);
  return volumeFact(bounds.reduce((total, [low, high]) => total * (high - low), Math.sign(volume)));
}

/** As `conclude`. A run over a box has no chains and draws its own points, so it needs no `reviewRows`. */
export function* concludeWith(
  reviewRows: typeof reviewDependence | undefined,
  design: Design,
  draws: Draws,
  rawValues: Matrix,
  fit: (values: Matrix) => Work<Outcome[]>,
  level: number,
): Work<Estimate[]> {
  const values = alignValues(rawValues, draws, 'values');
  const outcomes = yield* fit(values);
  const volume = design.volume ?? 1;
  const copies = draws.origin?.copies;
  const weightNotes = reviewWeights(draws);
  const gradientError = outcomes.some(({ method }) => method !== 'mean') ? differenceError(draws) : 0;
  // Only the default samplers build surrogates.
  const isSearched = design.isSearched || draws.surrogate !== undefined;
  const joint = new JointErrors(draws, outcomes.length, level, Math.sign(volume));

  const estimates = outcomes.map((outcome, j): Estimate => {
    const column = readColumn(values, j);
    const omitted = omittedOf(draws, j, outcome.value);
    const rounding =
      roundingError(column, draws, outcome, gradientError) + placementError(outcome.influence, draws, omitted.size);
    const bar = errorBar(outcome, draws);
    const error = Math.hypot(bar.stdError, rounding);
    const mean = outcome.method === 'mean' ? outcome : meanOutcome(column, draws);
    const plain = mean === outcome ? bar : errorBar(mean, draws);
    const varianceReduction = error > 0 ? (Math.hypot(plain.stdError, rounding) / error) ** 2 : 1;
    const value = outcome.value * volume;
    const stdError = error * Math.abs(volume);
    const isExempt = outcome.sawTails || design.knownInTails?.[j] || outcome.averaged || outcome.interpolates;
    // Symmetric points make the plain mean of a linear function exact, with no fit at all.
    const looksExact = varianceReduction > LOOKS_EXACT || bar.stdError < rounding;
    const allowance = looksExact && !isExempt ? tailAllowance(column, draws, level, isSearched) : 0;
    const [below, above] = reachOf(bar, level).map((reach) => reach * error + allowance);
    const ends = [outcome.value - below, outcome.value + above].map((end) => end * volume + 0);
    if (!ends.every(Number.isFinite)) {
      throw new LowvarError('NOT_FINITE', `The estimate of output ${j} overflows. Divide the integrand by a constant.`);
    }
    const notes = mergeNotes(
      design,
      weightNotes,
      copies && { diagnostics: { distinctPoints: draws.n } },
      reviewRows?.(column, mean.influence, draws, outcome),
      outcome.isReviewed ? {} : reviewValues(outcome.averaged ?? column, draws),
      // A fit that leaves almost nothing has caught the tail too.
      varianceReduction < 1e8 && !(outcome.isReviewed && !draws.nets)
        ? reviewTail(mean.influence, (outcome.interpolates ? mean : outcome).influence, draws, omitted)
        : {},
      outcome,
      { diagnostics: { degreesOfFreedom: bar.degreesOfFreedom, varianceReduction } },
      { diagnostics: volumeFact(volume, draws.law) },
      allowance > 0 ? { diagnostics: { tailAllowance: allowance * Math.abs(volume) } } : {},
    );
    const trusted = notes.warnings.length === 0 && !outcome.averaged && !outcome.interpolates && !outcome.isReviewed;
    const slack = Math.hypot(error, 1e3 * rounding, outcome.carried ? errorOf(outcome.carried).stdError : 0);
    if (trusted && contradictsMean(outcome.value - mean.value, plain, slack, draws)) {
      const message = `The estimate is too far from the plain mean, ${mean.value * volume}, for both to be right. Check what the method takes on trust (the distribution, gradients or means of controls), or use a simpler one.`;
      notes.warnings.push({ code: 'UNRELIABLE_FIT', message });
    }
    joint.add(outcome, error, rounding);
    return {
      // Adding zero turns the −0 of reversed bounds into 0.
      value: value + 0,
      stdError,
      interval: [Math.min(...ends), Math.max(...ends)],
      n: copies?.parts.length ?? draws.n,
      method: outcome.method,
      warnings: notes.warnings,
      diagnostics: notes.diagnostics,
    };
  });
  const isAveraged = outcomes.some(({ averaged }) => averaged);
  // Surrogates, tail probes and conditional means belong to the outputs as they are, and serve no combination of them.
  if (!(draws.surrogate || draws.tailProbes || isAveraged)) yield* joint.refit(values, outcomes, fit);
  // A conditional mean gives the same result from a table as from the points, so they are left out of its label.
  const label = labelRun(design, isAveraged ? { ...draws, points: undefined } : draws, values, estimates);
  return joint.attach(estimates, label).map((estimate, j) => {
    const { carried } = outcomes[j];
    return carried ? withCarried(estimate, scaledTerms(carried, volume), level) : estimate;
  });
}

/** Applies `fit` to the values, which have a row for each point of the design, and gives each column its estimate. */
export function conclude(
  design: Design,
  draws: Draws,
  values: Matrix,
  fit: (values: Matrix) => Work<Outcome[]>,
  level: number,
): Work<Estimate[]> {
  return concludeWith(reviewDependence, design, draws, values, fit, level);
}
