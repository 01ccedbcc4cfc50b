// The laws of loads, lifetimes and three-point guesses.
import { LowvarError } from '../core/errors.js';
import { finite, invalid, positive, readOptions, required } from '../core/input/options.js';
import { logGamma } from '../random/special.js';
import { cdfAndQuantile, exp, exponentiated, log, logComplement, placed, type Tails } from './log-tails.js';
import { publish } from './pointwise.js';
import type { BuiltInDistribution, DataOf } from './types.js';
import { logPower, logPowerSlope, univariateLaw } from './univariate.js';

const EULER = 0.5772156649015329;
const GUMBEL_SD = Math.PI / Math.sqrt(6);
/** Below this, t and log(1 − exp(−eᵗ)) are equal in doubles. */
const FAR_BELOW = -40;

/** The log of a standard exponential variable. */
const LOG_EXPONENTIAL: Tails = {
  logMass(ts, upper) {
    const above = exp(ts).map((x) => -x);
    return upper ? above : logComplement(above).map((mass, i) => (ts[i] < FAR_BELOW ? ts[i] : mass));
  },
  quantile(logMasses, upper) {
    const ts = log((upper ? logMasses : logComplement(logMasses)).map(Math.abs));
    return upper ? ts : ts.map((t, i) => (logMasses[i] < FAR_BELOW ? logMasses[i] : t));
  },
};

/** The law of maxima, with CDF exp(−exp(−(x − location)/scale)). */
export interface GumbelOptions {
  /** The mode. Default 0. */
  location?: number;
  /** Default 1. */
  scale?: number;
  /** With `sd`, instead of `location` and `scale`. */
  mean?: number;
  sd?: number;
}

export const gumbelTails = ({ location, scale }: DataOf<'gumbel'>) => placed(LOG_EXPONENTIAL, location, -scale);

function fromMoments({ mean, sd, ...others }: GumbelOptions): GumbelOptions {
  if (Object.keys(others).length > 0) {
    throw new LowvarError('INVALID_INPUT', 'gumbel takes location and scale, or mean and sd, not both.');
  }
  const scale = required(sd, 'gumbel.sd', 'with gumbel.mean') / GUMBEL_SD;
  return { location: required(mean, 'gumbel.mean', 'with gumbel.sd') - EULER * scale, scale };
}

export function gumbel(options?: GumbelOptions): BuiltInDistribution<'gumbel'> {
  const read = readOptions(options, { location: finite, scale: positive, mean: finite, sd: positive }, 'gumbel');
  const { location = 0, scale = 1 } = (read.mean ?? read.sd) === undefined ? read : fromMoments(read);
  const data = { type: 'gumbel', dimension: 1, location, scale } as const;
  const law = univariateLaw({
    support: [-Infinity, Infinity],
    mean: location + EULER * scale,
    variance: (GUMBEL_SD * scale) ** 2,
    logDensity(x) {
      const t = Math.min(Number.MAX_VALUE, (location - x) / scale);
      return t - Math.exp(t) - Math.log(scale);
    },
    gradient: (x) => Math.expm1((location - x) / scale) / scale,
    ...cdfAndQuantile(gumbelTails(data)),
    marginal: { family: 'hermite' },
  });
  return publish(data, law);
}

/** The mass above x is exp(−(x/scale)^shape). */
export interface WeibullOptions {
  shape: number;
  /** Default 1. */
  scale?: number;
}

export const weibullTails = ({ shape, scale }: DataOf<'weibull'>) => exponentiated(LOG_EXPONENTIAL, scale, 1 / shape);

export function weibull(options: WeibullOptions): BuiltInDistribution<'weibull'> {
  const read = readOptions(options, { shape: positive, scale: positive }, 'weibull');
  const [shape, scale] = [required(read.shape, 'weibull.shape'), read.scale ?? 1];
  const data = { type: 'weibull', dimension: 1, shape, scale } as const;
  const [first, second] = [1, 2].map((power) => logGamma(1 + power / shape));
  const mean = scale * Math.exp(first);
  const law = univariateLaw({
    support: [0, Infinity],
    mean,
    // For a large shape the difference is lost to rounding, and the law is a Gumbel law of minima.
    variance: mean * mean * (shape < 1e5 ? Math.expm1(second - 2 * first) : (GUMBEL_SD / shape) ** 2),
    logDensity: (x) => logPower(shape - 1, Math.log(x / scale)) - (x / scale) ** shape + Math.log(shape / scale),
    gradient: (x) => logPowerSlope(shape - 1, x) - (shape / scale) * (x / scale) ** (shape - 1),
    ...cdfAndQuantile(weibullTails(data)),
    // Any other power of an exponential variable is singular at 0, but smooth in its normal score.
    marginal: shape === 1 ? { family: 'laguerre', shape } : { family: 'hermite' },
  });
  return publish(data, law);
}

/** The density rises in a straight line from `low` to `mode`, and falls to `high`. */
export interface TriangularOptions {
  low: number;
  mode: number;
  high: number;
}

/** The mass within `distance` of one end of the triangle on [0, 1] whose mode is `near` from that end and `far` from the other. */
function massWithin(distance: number, near: number, far: number): number {
  if (distance <= near) return distance > 0 ? (distance * distance) / near : 0;
  return distance < 1 ? near + ((distance - near) * (far + 1 - distance)) / far : 1;
}

function distanceHolding(mass: number, near: number, far: number): number {
  if (mass <= near) return Math.sqrt(mass * near);
  return near + (mass - near) / (1 + Math.sqrt(Math.max(0, 1 - mass) / far) || 1);
}

export function triangularTails({ low, mode, high }: DataOf<'triangular'>): Tails {
  const width = high - low;
  const [rise, fall] = [(mode - low) / width, (high - mode) / width];
  return {
    logMass: (xs, upper) =>
      log(
        xs.map((x) => (upper ? massWithin((high - x) / width, fall, rise) : massWithin((x - low) / width, rise, fall))),
      ),
    quantile: (logMasses, upper) =>
      exp(logMasses).map((mass) =>
        upper ? high - width * distanceHolding(mass, fall, rise) : low + width * distanceHolding(mass, rise, fall),
      ),
  };
}

export function triangular(options: TriangularOptions): BuiltInDistribution<'triangular'> {
  const read = readOptions(options, { low: finite, mode: finite, high: finite }, 'triangular');
  const [low, mode, high] = (['low', 'mode', 'high'] as const).map((key) => required(read[key], `triangular.${key}`));
  const width = high - low;
  if (!(width > 0 && width < Infinity)) throw invalid('triangular.high', high, `a number above low, ${low}`);
  if (mode < low || mode > high) throw invalid('triangular.mode', mode, `a number from low to high, ${low} to ${high}`);
  const data = { type: 'triangular', dimension: 1, low, mode, high } as const;
  const endBeyond = (x: number) => (x < mode || mode === high ? low : high);
  const law = univariateLaw({
    support: [low, high],
    mean: low + (mode - low + width) / 3,
    variance: (width * width - (mode - low) * (high - mode)) / 18,
    logDensity: (x) => Math.log((2 / width) * Math.abs((x - endBeyond(x)) / (mode - endBeyond(x)))),
    gradient: (x) => 1 / (x - endBeyond(x)),
    ...cdfAndQuantile(triangularTails(data)),
    // The beta law whose density vanishes at the same ends, and as fast.
    marginal: { family: 'jacobi', alpha: mode > low ? 2 : 1, beta: mode < high ? 2 : 1 },
  });
  return publish(data, law);
}
