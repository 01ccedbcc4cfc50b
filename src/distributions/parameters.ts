// Other ways to state a distribution than by its own parameters.
import { LowvarError } from '../core/errors.js';
import { type Check, type Checked, positive, readOptions, required } from '../core/input/options.js';
import type { Conversions } from '../core/input/spelling.js';

/** The mean and standard deviation of the variable itself. */
export interface Moments {
  mean: number;
  sd: number;
}

interface Family<Checks> {
  name: string;
  checks: Checks;
  /** Its own parameters, in words. */
  usual: string;
  /** The means that it can have. */
  mean: Check<number>;
  fromMoments(moments: Moments): Checked<Checks>;
  conversions?: Conversions;
}

/** The family's own parameters, from themselves or from `mean` and `sd`. */
export function readParameters<Checks extends Record<string, Check<number>>>(
  options: object | undefined,
  family: Family<Checks>,
): Checked<Checks> {
  const { name, checks, usual } = family;
  const conversions = { variance: 'Give mean and sd, the square root of the variance.', ...family.conversions };
  const all: Record<string, Check<number>> = { ...checks, mean: family.mean, sd: positive };
  const { mean, sd, ...own } = readOptions(options, all, name, conversions);
  if (mean === undefined && sd === undefined) return own as Checked<Checks>;
  if (Object.keys(own).length > 0) {
    throw new LowvarError('INVALID_INPUT', `${name} takes ${usual}, or mean and sd, not both.`);
  }
  const moments = {
    mean: required(mean, `${name}.mean`, `with ${name}.sd`),
    sd: required(sd, `${name}.sd`, `with ${name}.mean`),
  };
  return readOptions<object, Checks>(family.fromMoments(moments), checks, `${name}({ mean: ${mean}, sd: ${sd} })`);
}
