// From the means that make up a normalising constant to the estimate of its logarithm.
import type { Draws } from '../core/draws.js';
import type { Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Notes } from '../core/result.js';
import type { Work } from '../core/work.js';
import type { Candidate } from '../methods/auto/candidates.js';
import { CLEAR_GAIN, Contest, ifSuited } from '../methods/auto/contest.js';
import { applyMethod, type Outcome } from '../methods/method.js';

/**
 * The mean of positive values, by ever larger sets of controls while they gain. A fit that is not positive has no
 * logarithm, so the plain mean then stands in.
 */
export function* positiveMean(draws: Draws, values: Matrix, candidates: Candidate[]): Work<Outcome[]> {
  const contest = new Contest(values.data, draws, CLEAR_GAIN);
  for (const { method, settings } of candidates) {
    for (const outcome of yield* ifSuited(applyMethod(method, draws, values))) contest.offer(outcome, settings);
    if (contest.isSettled()) break;
  }
  const { result } = contest;
  return [result.value > 0 ? result : new Contest(values.data, draws, CLEAR_GAIN).result];
}

/** Z is e^`shift` times `mean`, over any `divisor`. The two are independent. */
export interface Quotient extends Notes {
  shift: number;
  mean: Estimate;
  divisor?: Estimate;
  /** How many times rounding is magnified in the density that the target is compared with. */
  conditioning: number;
  /** A standard error of log Z that no spread of the terms shows, such as for mass where no point went. */
  unseen: number;
}

export function logEstimate(quotient: Quotient, law: Law, seed: number): Estimate {
  const { shift, mean, divisor, conditioning, unseen } = quotient;
  const prior = law.reviewPriors?.();
  const value = shift + Math.log(mean.value / (divisor?.value ?? 1)) - (prior?.logMass ?? 0);
  const hidden = 4 * Number.EPSILON * (Math.abs(value) + conditioning) + unseen;
  const reach = (part: Estimate | undefined, end: number) => (part ? part.interval[end] / part.value - 1 : 0);
  const [below, above] = [0, 1].map((end) => Math.hypot(reach(mean, end), reach(divisor, 1 - end), 2 * hidden));
  const notes = mergeNotes(quotient, divisor ?? mean, { warnings: mean.warnings });
  const { logEvidence: _, ...diagnostics } = notes.diagnostics;
  return {
    ...mean,
    value,
    stdError: Math.hypot(mean.stdError / mean.value, divisor ? divisor.stdError / divisor.value : 0, hidden),
    interval: [value - below, value + above],
    // Equal weights mean a perfect proposal.
    warnings: [...(prior?.warnings ?? []), ...notes.warnings.filter(({ code }) => code !== 'NO_VARIATION')],
    diagnostics: { ...diagnostics, seed, ...(law.calls && { targetCalls: { ...law.calls } }) },
  };
}
