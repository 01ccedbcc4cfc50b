// The beta law on any interval, and the PERT law, which is one.
import { LowvarError } from '../core/errors.js';
import { isRecord } from '../core/input/arrays.js';
import { finite, invalid, numberWhere, readOptions, required } from '../core/input/options.js';
import type { Interval, Law } from '../core/law.js';
import { logGamma } from '../random/special.js';
import { mapSpecial } from '../wasm/special.js';
import { type Moments, readParameters, readThreePoints, type ThreePoints } from './parameters.js';
import { publish } from './pointwise.js';
import { readInterval } from './support.js';
import { betaTails } from './tails.js';
import type { BuiltInDistribution } from './types.js';
import { logPower, logPowerSlope, shapeParameter, univariateLaw } from './univariate.js';

function betaLaw(a: number, b: number, support: Interval): Law {
  const [low, high] = support;
  const width = high - low;
  const constant = logGamma(a) + logGamma(b) - logGamma(a + b) + Math.log(width);
  return univariateLaw({
    support,
    mean: low + (width * a) / (a + b),
    variance: (width * width * a * b) / ((a + b) * (a + b) * (a + b + 1)),
    logDensity(x) {
      const [below, above] = [(x - low) / width, (high - x) / width];
      return (
        logPower(a - 1, Math.log(below)) +
        logPower(b - 1, below < above ? Math.log1p(-below) : Math.log(above)) -
        constant
      );
    },
    gradient: (x) => logPowerSlope(a - 1, x - low) - logPowerSlope(b - 1, high - x),
    tails: betaTails(a, b, support),
    cdf: (xs) =>
      mapSpecial(
        'betaCdf',
        xs.map((x) => (x - low) / width),
        a,
        b,
      ),
    quantile: (ps) => mapSpecial('betaQuantile', ps, a, b).map((t) => low + width * t),
    marginal: { family: 'jacobi', alpha: a, beta: b },
  });
}

/** The density is proportional to (x − low)^(alpha − 1) (high − x)^(beta − 1). */
export interface BetaOptions {
  alpha: number;
  beta: number;
}

export interface BetaBounds {
  /** `[low, high]`. Default [0, 1]. */
  bounds?: ArrayLike<number>;
  /** Instead of `bounds`. */
  low?: number;
  high?: number;
}

const BOUND_CHECKS = { bounds: readInterval, low: finite, high: finite };

function readBounds(options: BetaBounds): Interval {
  const { bounds, low, high } = readOptions(options, BOUND_CHECKS, 'beta');
  if (bounds && (low ?? high) !== undefined) {
    throw new LowvarError('INVALID_INPUT', 'beta takes bounds, or low and high, not both.');
  }
  const ends: Interval = bounds ?? [low ?? 0, high ?? 1];
  if (ends[1] > ends[0] && ends[1] - ends[0] < Infinity) return ends;
  throw invalid('beta.bounds', ends, 'finite ends with low < high');
}

export function beta(options: (BetaOptions | Moments) & BetaBounds): BuiltInDistribution<'beta'> {
  if (!isRecord(options ?? {})) throw invalid('beta', options, 'an object');
  const { bounds: ends, low: from, high: to, ...shape } = options ?? {};
  const bounds = readBounds({ bounds: ends, low: from, high: to });
  const [low, high] = bounds;
  const read = readParameters(shape, {
    name: 'beta',
    checks: { alpha: shapeParameter, beta: shapeParameter },
    usual: 'alpha and beta',
    mean: numberWhere((x) => x > low && x < high, `a number strictly between ${low} and ${high}`),
    fromMoments({ mean, sd }) {
      const widest = Math.sqrt((mean - low) * (high - mean));
      if (sd >= widest) throw invalid('beta.sd', sd, `a number below √((mean − low) (high − mean)), ${widest}`);
      const total = ((widest / sd) ** 2 - 1) / (high - low);
      return { alpha: (mean - low) * total, beta: (high - mean) * total };
    },
    conversions: { min: 'Give low, or bounds.', max: 'Give high, or bounds.' },
  });
  const [a, b] = [required(read.alpha, 'beta.alpha'), required(read.beta, 'beta.beta')];
  const data = { type: 'beta', dimension: 1, alpha: a, beta: b } as const;
  return publish(low === 0 && high === 1 ? data : { ...data, bounds }, betaLaw(a, b, bounds));
}

/** A beta law from `low` to `high` with this `mode`, and the mean (low + 4 mode + high)/6. */
export type PertOptions = ThreePoints;

export function pert(options: PertOptions): BuiltInDistribution<'pert'> {
  const { low, mode, high } = readThreePoints(options, 'pert', '(6 · mean − low − high)/4');
  const [a, b] = [mode - low, high - mode].map((side) => 1 + (4 * side) / (high - low));
  return publish({ type: 'pert', dimension: 1, low, mode, high }, betaLaw(a, b, [low, high]));
}
