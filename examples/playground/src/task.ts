// What the worker's tasks share.
import type { Progress } from 'lowvar';
import { count, messageOf } from './format.ts';

export interface Reporter<Event> {
  /** `share` is how much is done, if that is known. */
  progress(text: string, share?: number): void;
  emit(event: Event): void;
}

/** `field` is the name of the control at fault. */
export class FieldError extends Error {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

export function inField<T>(field: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new FieldError(field, messageOf(error));
  }
}

/** An `onProgress` for the part of a task from the share `from` to the share `to`. */
export const following =
  ({ progress }: Reporter<never>, stage: string, from = 0, to = 1) =>
  ({ evaluations, n }: Progress<unknown>) =>
    progress(`${stage}: ${count(evaluations)} of ${count(n)}`, from + ((to - from) * evaluations) / n);

export interface BudgetText {
  n: string;
  seed: string;
}

const MOST_EVALUATIONS = 2 ** 20;

function wholeNumber(field: string, text: string, least: number, most: number): number {
  const value = Number(text.replace(/,(?=\d{3}\b)/g, '') || Number.NaN);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new FieldError(field, `Give ${field} as a whole number from ${least} to ${count(most)}.`);
}

export const readBudget = ({ n, seed }: BudgetText) => ({
  n: wholeNumber('n', n, 16, MOST_EVALUATIONS),
  seed: wholeNumber('seed', seed, 0, 999_999_999),
});
