// The laws of loads, lifetimes, losses and three-point guesses.
import { finite, positive, readOptions, required } from '../core/input/options.js';
import type { Tails } from '../core/law.js';
import { sum } from '../linalg/vectors.js';
import { logGamma } from '../random/special.js';
import { cdfAndQuantile, exp, exponentiated, log, logComplement, placed } from './log-tails.js';
import { type Moments, readParameters, readThreePoints, type ThreePoints } from './parameters.js';
import { publish } from './pointwise.js';
import type { BuiltInDistribution } from './types.js';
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

export function gumbel(options?: GumbelOptions): BuiltInDistribution<'gumbel'> {
  const { location = 0, scale = 1 } = readParameters(options, {
    name: 'gumbel',
    checks: { location: finite, scale: positive },
    usual: 'location and scale',
    mean: finite,
    fromMoments: ({ mean, sd }) => ({ location: mean - EULER * (sd / GUMBEL_SD), scale: sd / GUMBEL_SD }),
  });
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
    ...cdfAndQuantile(placed(LOG_EXPONENTIAL, location, -scale)),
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

/** ζ(2) to ζ(6). */
const ZETAS = [GUMBEL_SD ** 2, 1.2020569031595942, Math.PI ** 4 / 90, 1.03692775514337, Math.PI ** 6 / 945];
/** At this shape both forms of `logMomentRatio` keep 10 digits. */
const LARGE_SHAPE = 200;

/** log(E x² / (E x)²) of a Weibull variable. For a large shape the difference cancels, and its Taylor series is used. */
function logMomentRatio(shape: number): number {
  if (shape < LARGE_SHAPE) return logGamma(1 + 2 / shape) - 2 * logGamma(1 + 1 / shape);
  return sum(ZETAS.map((zeta, i) => (zeta * (2 ** (i + 2) - 2)) / (i + 2) / (-shape) ** (i + 2)));
}

function weibullFromMoments({ mean, sd }: Moments): WeibullOptions {
  const goal = Math.log1p((sd / mean) ** 2);
  let shape = GUMBEL_SD / Math.sqrt(goal);
  // The ratio's log falls as a power of the shape between 1 and 2, so each step at least halves the error.
  for (let step = 0; step < 53; step++) shape *= Math.sqrt(logMomentRatio(shape) / goal);
  return { shape, scale: mean / Math.exp(logGamma(1 + 1 / shape)) };
}

export function weibull(options: WeibullOptions | Moments): BuiltInDistribution<'weibull'> {
  const read = readParameters(options, {
    name: 'weibull',
    checks: { shape: positive, scale: positive },
    usual: 'shape and scale',
    mean: positive,
    fromMoments: weibullFromMoments,
  });
  const [shape, scale] = [required(read.shape, 'weibull.shape'), read.scale ?? 1];
  const data = { type: 'weibull', dimension: 1, shape, scale } as const;
  const mean = scale * Math.exp(logGamma(1 + 1 / shape));
  const law = univariateLaw({
    support: [0, Infinity],
    mean,
    variance: mean * mean * Math.expm1(logMomentRatio(shape)),
    logDensity: (x) => logPower(shape - 1, Math.log(x / scale)) - (x / scale) ** shape + Math.log(shape / scale),
    gradient: (x) => logPowerSlope(shape - 1, x) - (shape / scale) * (x / scale) ** (shape - 1),
    ...cdfAndQuantile(exponentiated(LOG_EXPONENTIAL, scale, 1 / shape)),
    // Any other power of an exponential variable is singular at 0, but smooth in its normal deviate.
    marginal: shape === 1 ? { family: 'laguerre', shape } : { family: 'hermite' },
  });
  return publish(data, law);
}

/** The mass above x is (scale/x)^shape. */
export interface ParetoOptions {
  shape: number;
  /** The least value. Default 1. */
  scale?: number;
}

export function pareto(options: ParetoOptions): BuiltInDistribution<'pareto'> {
  const read = readOptions(options, { shape: positive, scale: positive }, 'pareto');
  const [shape, scale] = [required(read.shape, 'pareto.shape'), read.scale ?? 1];
  // log(x/scale) is an exponential variable.
  const tails: Tails = {
    logMass(xs, upper) {
      const above = xs.map((x) => -shape * Math.log1p(Math.max(0, x - scale) / scale));
      return upper ? above : logComplement(above);
    },
    quantile: (logMasses, upper) =>
      exp((upper ? logMasses : logComplement(logMasses)).map((above) => -above / shape)).map((t) => scale * t),
  };
  const law = univariateLaw({
    support: [scale, Infinity],
    mean: (shape * scale) / (shape - 1),
    variance: shape > 2 ? ((scale / (shape - 1)) ** 2 * shape) / (shape - 2) : Infinity,
    logDensity: (x) => Math.log(shape / x) - shape * Math.log(x / scale),
    gradient: (x) => -(shape + 1) / x,
    ...cdfAndQuantile(tails),
    marginal: { family: 'hermite' },
  });
  return publish({ type: 'pareto', dimension: 1, scale, shape }, law);
}

/** The density rises in a straight line from `low` to `mode`, and falls to `high`. */
export type TriangularOptions = ThreePoints;

/** The mass within `distance` of one end of the triangle on [0, 1] whose mode is `near` from that end and `far` from the other. */
function massWithin(distance: number, near: number, far: number): number {
  if (distance <= near) return distance > 0 ? (distance * distance) / near : 0;
  return distance < 1 ? near + ((distance - near) * (far + 1 - distance)) / far : 1;
}

function distanceHolding(mass: number, near: number, far: number): number {
  if (mass <= near) return Math.sqrt(mass * near);
  return near + (mass - near) / (1 + Math.sqrt(Math.max(0, 1 - mass) / far) || 1);
}

function triangularTails({ low, mode, high }: ThreePoints): Tails {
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
  const { low, mode, high } = readThreePoints(options, 'triangular', '3 · mean − low − high');
  const width = high - low;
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
