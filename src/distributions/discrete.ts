// Switches, counts, and lists of values.
import { readVector } from '../core/input/arrays.js';
import { type Check, integer, invalid, nonNegative, readOptions, required } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { atomLaw, atomsOf } from './atoms.js';
import { readWeights } from './composites.js';
import { publish, readMass } from './pointwise.js';
import type { DiscreteDistribution } from './types.js';

/** Of the mode's mass. A count has no atoms beyond. */
const LEAST_MASS = 1e-305;

/** A count from 0 to `most`, by the ratio of each mass to the one before it, outwards from a `mode`. */
function countLaw(mode: number, most: number, ratioAt: (k: number) => number): Law {
  const [falling, rising] = [[] as number[], [1]];
  for (let k = mode, mass = 1; k > 0 && mass > LEAST_MASS; k--) {
    mass /= ratioAt(k);
    falling.push(mass);
  }
  for (let k = mode + 1, mass = 1; k <= most && mass > LEAST_MASS; k++) {
    mass *= ratioAt(k);
    rising.push(mass);
  }
  const first = mode - falling.length;
  const masses = falling.reverse().concat(rising);
  const values = Float64Array.from(masses, (_, i) => first + i);
  return atomLaw(atomsOf(values, masses, true), [0, most]);
}

const USE_NORMAL = 'So large a count is all but normal: use normal({ mean, sd }).';

export interface BernoulliOptions {
  /** The probability of 1. Otherwise it is 0. */
  p: number;
}

export function bernoulli(options: BernoulliOptions): DiscreteDistribution<'bernoulli'> {
  const p = required(readOptions(options, { p: readMass }, 'bernoulli').p, 'bernoulli.p');
  return publish({ type: 'bernoulli', dimension: 1, p }, atomLaw(atomsOf(Float64Array.of(0, 1), [1 - p, p])));
}

/** The successes in `n` trials, each of probability `p`. */
export interface BinomialOptions {
  n: number;
  p: number;
}

export function binomial(options: BinomialOptions): DiscreteDistribution<'binomial'> {
  const read = readOptions(options, { n: integer(0), p: readMass }, 'binomial');
  const [n, p] = [required(read.n, 'binomial.n'), required(read.p, 'binomial.p')];
  checkLimit('The variance of binomial, n p (1 − p),', n * p * (1 - p), LIMITS.countVariance, USE_NORMAL);
  const law = countLaw(Math.min(n, Math.floor((n + 1) * p)), n, (k) => ((n - k + 1) * p) / (k * (1 - p)));
  return publish({ type: 'binomial', dimension: 1, n, p }, law);
}

export interface PoissonOptions {
  mean: number;
}

export function poisson(options: PoissonOptions): DiscreteDistribution<'poisson'> {
  const conversions = { rate: 'Give it as mean.', lambda: 'Give it as mean.', mu: 'Give it as mean.' };
  const mean = required(readOptions(options, { mean: nonNegative }, 'poisson', conversions).mean, 'poisson.mean');
  checkLimit('poisson.mean', mean, LIMITS.countVariance, USE_NORMAL);
  const law = countLaw(Math.floor(mean), Infinity, (k) => mean / k);
  return publish({ type: 'poisson', dimension: 1, mean }, law);
}

const readValues: Check<Float64Array> = (value, name) => {
  const values = readVector(value, name);
  if (values.length === 0) throw invalid(name, value, 'a non-empty array of numbers');
  return values;
};

export interface DiscreteOptions {
  values: ArrayLike<number>;
  /** Proportional to the probabilities of the values. Equal by default. */
  weights?: ArrayLike<number>;
}

export function discrete(options: DiscreteOptions): DiscreteDistribution<'discrete'> {
  const conversions = { probabilities: 'Give them as weights.', p: 'Give the probabilities as weights.' };
  const read = readOptions(options, { values: readValues, weights: readVector }, 'discrete', conversions);
  const values = required(read.values, 'discrete.values');
  const weights = readWeights(read.weights, 'discrete.weights', values.length, 'values');
  const law = atomLaw(atomsOf(values, weights));
  return publish({ type: 'discrete', dimension: 1, values: Array.from(values), weights }, law);
}

/** Each of the observations, with equal probability. */
export function empirical(data: ArrayLike<number>): DiscreteDistribution<'empirical'> {
  const values = readValues(data, 'empirical.data');
  const law = atomLaw(atomsOf(values, new Float64Array(values.length).fill(1)));
  return publish({ type: 'empirical', dimension: 1, data: Array.from(values) }, law);
}
