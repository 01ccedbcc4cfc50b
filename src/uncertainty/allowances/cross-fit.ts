// What the spread of replicates does not show, once each half has been corrected by a polynomial fitted to the other.
import type { Draws } from '../../core/draws.js';
import { maxAbs } from '../../linalg/vectors.js';
import type { Contributions } from '../contributions.js';
import { errorBar } from '../error-bar.js';
import { gapFloor } from './jumps.js';

/** The halves share their fits' errors, and the smaller of two spreads is too small. This share of the spread allows for both. */
const SHARED_ERROR = 0.6;
/** Residuals often pile up at a face, where the next point might have been worth this many of the largest. */
const SPIKE = 2;
/** A fit that leaves more of the variance shows its error in the sample, and tail probes then overstate it about twofold. */
export const TESTED_BELOW = 1e-6;

export interface FitBounds {
  /** The share of the variance that the fit leaves. */
  unexplained: number;
  /** A bound on the share of the mean that the residuals may hide beyond the outermost points. */
  extraError: number;
  /** What the residuals at the tail probes, if there are any, would add to the mean. */
  tailError?: number;
  /** The part of that which comes from jumps, and which no sample's own residuals foretell. */
  leapError?: number;
}

/**
 * Undefined if the fit is no better than the plain mean. Nets already integrate much of what a polynomial explains, so a
 * closer fit need not be a better estimate: the spread of the replicates decides.
 */
export function crossFitAllowance(
  plain: Contributions,
  fitted: Contributions,
  { unexplained, extraError, tailError, leapError = 0 }: FitBounds,
  draws: Draws,
): Pick<Contributions, 'extraError' | 'cancelling' | 'sawTails'> | undefined {
  const sawTails = tailError !== undefined && unexplained < TESTED_BELOW;
  const beyond = Math.max(extraError, sawTails ? tailError : leapError);
  const [before, after] = [plain, { ...fitted, extraError: beyond }].map((own) => errorBar(own, draws).stdError);
  // No polynomial removes a jump, though it hides the gap that shows one.
  const jump = gapFloor(plain.influence);
  if (!(Math.max(after, jump) < before)) return undefined;
  const spike = Math.max(0, Math.max(jump, SPIKE * maxAbs(fitted.influence)) - after);
  const widened = (hidden: number) => Math.hypot(hidden, SHARED_ERROR * after, Math.min(spike, before / 2));
  // Outputs whose residuals cancel have fits that cancel, between the points too. Only the probes tell of something else.
  return { sawTails, extraError: widened(beyond), cancelling: widened(extraError) / widened(beyond) || 0 };
}
