// Other ways to state a distribution than by its own parameters.
import { LowvarError } from '../core/errors.js';
import { type Check, type Checked, finite, invalid, positive, readOptions, required } from '../core/input/options.js';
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

/** The least, the likeliest and the greatest value. */
export interface ThreePoints {
  low: number;
  mode: number;
  high: number;
}

/** `modeOfMean` is the formula that turns a mean into the mode. */
export function readThreePoints(options: ThreePoints, name: string, modeOfMean: string): ThreePoints {
  const conversions = { mean: `Give mode, which is ${modeOfMean}.` };
  const read = readOptions(options, { low: finite, mode: finite, high: finite }, name, conversions);
  const [low, mode, high] = (['low', 'mode', 'high'] as const).map((key) => required(read[key], `${name}.${key}`));
  if (!(high > low && high - low < Infinity)) throw invalid(`${name}.high`, high, `a number above low, ${low}`);
  if (mode < low || mode > high) throw invalid(`${name}.mode`, mode, `a number from low to high, ${low} to ${high}`);
  return { low, mode, high };
}
