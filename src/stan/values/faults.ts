import { LowvarError } from '../../core/errors.js';

/** Stan gives a point no density if this is thrown there: by `reject`, a declared constraint, or a function's argument. */
export class Rejection extends LowvarError {
  constructor(message: string) {
    super('OUTSIDE_SUPPORT', message);
  }
}

/** A mistake in the program that only its data show, such as an index out of range. */
export const mistake = (message: string) => new LowvarError('BAD_PROGRAM', message);

export const unsupported = (what: string) =>
  new LowvarError('UNSUPPORTED', `The Stan program uses ${what}, which lowvar does not support.`);
