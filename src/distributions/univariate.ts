// Laws on a half-line, and what every law on the line shares. `independent` joins them into several dimensions.
import { LowvarError } from '../core/errors.js';
import { finite, numberWhere, positive, readOptions, required } from '../core/input/options.js';
import type { Interval, Law, Marginal, Tails } from '../core/law.js';
import { asColumn } from '../core/matrix.js';
import { scaled } from '../linalg/vectors.js';
import { logGamma } from '../random/special.js';
import { mapSpecial } from '../wasm/special.js';
import { exponentiated, placed } from './log-tails.js';
import { type Moments, readParameters } from './parameters.js';
import { publish } from './pointwise.js';
import { clampInside, interior } from './support.js';
import { gammaOrBeta, studentTails } from './tails.js';
import { throughCdf, transformed } from './transform.js';
import type { BuiltInDistribution } from './types.js';

type Batch = (values: Float64Array) => Float64Array;

/** The share of the mass that may round to an end of the support. Polynomials in the CDF have a bias of that order. */
const MOST_ROUNDED = 1e-5;

interface Formulas {
  support: Interval;
  mean: number;
  variance: number;
  logDensity(x: number): number;
  gradient(x: number): number;
  tails: Tails;
  cdf: Batch;
  quantile: Batch;
  marginal: Marginal;
}

/** All but the density. */
export function lineLaw({
  support,
  mean,
  variance,
  tails,
  cdf,
  quantile,
  marginal,
}: Omit<Formulas, 'logDensity' | 'gradient'>): Law {
  const [low, high] = support;
  const [below, within] = cdf(Float64Array.from(interior(support)));
  // Where much of the mass rounds to an end, the CDF of a draw is not uniform, and polynomials in it are biased.
  const isResolved = below + (1 - within) < MOST_ROUNDED;
  const column = (value: number) => asColumn(Float64Array.of(value));
  return {
    dimension: 1,
    support: [support],
    normalized: true,
    // The mean of a very skewed law is far from its mass, and the median may round to an end.
    start: clampInside(quantile(Float64Array.of(0.5)), support),
    moments: Number.isFinite(variance) ? { mean: Float64Array.of(mean), covariance: column(variance) } : undefined,
    ...transformed(1, ({ data }) => asColumn(clampInside(quantile(data), support)), [marginal]),
    tails,
    cdf,
    // On a half-line x is a smooth function of its normal deviate, but a singular one of its CDF.
    standardForm: isResolved ? throughCdf(cdf, high - low === Infinity ? 'hermite' : 'legendre') : undefined,
  };
}

export function univariateLaw({ logDensity, gradient, ...formulas }: Formulas): Law {
  const [low, high] = formulas.support;
  return {
    ...lineLaw(formulas),
    logDensities: ({ data }) =>
      data.map((x) => (x >= low && x <= high && Number.isFinite(x) ? logDensity(x) : -Infinity)),
    gradients: ({ data }) => asColumn(data.map(gradient)),
  };
}

/** The terms of x^power in a log density and its derivative. A power of 0 must vanish at x = 0 too. */
export const logPower = (power: number, log: number) => (power === 0 ? 0 : power * log);
export const logPowerSlope = (power: number, x: number) => (power === 0 ? 0 : power / x);

export interface LognormalOptions {
  /** The mean of log x. Default 0. */
  mu?: number;
  /** The standard deviation of log x. Default 1. */
  sigma?: number;
}

export function lognormal(options?: LognormalOptions | Moments): BuiltInDistribution<'lognormal'> {
  const { mu = 0, sigma = 1 } = readParameters(options, {
    name: 'lognormal',
    checks: { mu: finite, sigma: positive },
    usual: 'mu and sigma, which are those of log x',
    mean: positive,
    fromMoments({ mean, sd }) {
      const variance = Math.log1p((sd / mean) ** 2);
      return { mu: Math.log(mean) - variance / 2, sigma: Math.sqrt(variance) };
    },
    conversions: {
      median: 'Give mu, the logarithm of the median.',
      meanlog: 'The mean of log x is called mu.',
      sdlog: 'The standard deviation of log x is called sigma.',
    },
  });
  const standardize: Batch = (xs) =>
    mapSpecial('log', xs).map((log, i) => (xs[i] < 0 ? -Infinity : (log - mu) / sigma));
  const mean = Math.exp(mu + (sigma * sigma) / 2);
  const constant = Math.log(sigma * Math.sqrt(2 * Math.PI));
  const law = univariateLaw({
    support: [0, Infinity],
    mean,
    variance: mean * mean * Math.expm1(sigma * sigma),
    logDensity: (x) => (x === 0 ? -Infinity : -0.5 * ((Math.log(x) - mu) / sigma) ** 2 - Math.log(x) - constant),
    gradient: (x) => -(1 + (Math.log(x) - mu) / (sigma * sigma)) / x,
    tails: exponentiated(placed(studentTails(Infinity), mu, sigma), 1),
    cdf: (xs) => mapSpecial('normalCdf', standardize(xs)),
    quantile: (ps) =>
      mapSpecial(
        'exp',
        mapSpecial('normalQuantile', ps).map((z) => mu + sigma * z),
      ),
    marginal: { family: 'hermite' },
  });
  law.standardForm = { families: ['hermite'], apply: ({ data }) => asColumn(standardize(data)) };
  return publish({ type: 'lognormal', dimension: 1, mu, sigma }, law);
}

function gammaLaw(shape: number, scale: number): Law {
  const constant = logGamma(shape) + Math.log(scale);
  return univariateLaw({
    support: [0, Infinity],
    mean: shape * scale,
    variance: shape * scale * scale,
    logDensity: (x) => logPower(shape - 1, Math.log(x / scale)) - x / scale - constant,
    gradient: (x) => logPowerSlope(shape - 1, x) - 1 / scale,
    tails: exponentiated(gammaOrBeta(shape), scale),
    cdf: (xs) => mapSpecial('gammaCdf', scaled(xs, 1 / scale), shape),
    quantile: (ps) => scaled(mapSpecial('gammaQuantile', ps, shape), scale),
    marginal: { family: 'laguerre', shape },
  });
}

export interface ExponentialOptions {
  /** Default 1. */
  rate?: number;
  /** Instead of `rate`: its reciprocal. */
  scale?: number;
}

export interface GammaOptions extends ExponentialOptions {
  shape: number;
}

function scaleOf({ rate, scale }: ExponentialOptions, owner: string): number {
  if (rate && scale) throw new LowvarError('INVALID_INPUT', `${owner} takes rate or scale, not both.`);
  return scale ?? 1 / (rate ?? 1);
}

/** Beyond this the log density loses its digits to cancellation, and the law is all but normal. */
export const shapeParameter = numberWhere((x) => x > 0 && x <= 1e9, 'a positive number up to 1e9');

export function gamma(options: GammaOptions | Moments): BuiltInDistribution<'gamma'> {
  const read = readParameters(options, {
    name: 'gamma',
    checks: { shape: shapeParameter, rate: positive, scale: positive },
    usual: 'shape with scale or rate',
    mean: positive,
    fromMoments: ({ mean, sd }) => ({ shape: (mean / sd) ** 2, scale: sd * (sd / mean) }),
  });
  const shape = required(read.shape, 'gamma.shape');
  const scale = scaleOf(read, 'gamma');
  return publish({ type: 'gamma', dimension: 1, shape, scale }, gammaLaw(shape, scale));
}

export function exponential(options?: ExponentialOptions): BuiltInDistribution<'exponential'> {
  const conversions = { mean: 'Give scale, which equals the mean, or rate, which is 1/mean.' };
  const read = readOptions(options, { rate: positive, scale: positive }, 'exponential', conversions);
  const scale = scaleOf(read, 'exponential');
  return publish({ type: 'exponential', dimension: 1, scale }, gammaLaw(1, scale));
}
