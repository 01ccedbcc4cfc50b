// The default sampler may go further out than any sample would. An integrand is entitled to refuse such points.
import { type ErrorCode, LowvarError } from '../../core/errors.js';
import type { Work } from '../../core/work.js';

const REFUSALS: ErrorCode[] = ['CALLBACK_FAILED', 'BAD_CALLBACK_RESULT'];
/** A sample of the default size has a point this near to a face of the cube once in twelve runs. */
const FAR = 1e-5;

export const isFarOut = (uniform: number): boolean => Math.min(uniform, 1 - uniform) < FAR;

/** The result of `work`, or undefined if the integrand throws at points that are far out. */
export function* unlessRefused<T>(work: Work<T>, areFarOut = true): Work<T | undefined> {
  try {
    return yield* work;
  } catch (error) {
    if (areFarOut && error instanceof LowvarError && REFUSALS.includes(error.code)) return undefined;
    throw error;
  }
}
