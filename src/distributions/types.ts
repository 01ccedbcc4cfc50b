import type { Interval } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';

/** A log density at one point, and its gradient there. That may be left out where the value is −Infinity. */
export interface ValueAndGradient {
  value: number;
  gradient?: ArrayLike<number> | number;
}

/** A density known up to a constant. */
export interface Target {
  dimension: number;
  /** −Infinity outside the support. */
  logDensity(x: Float64Array): number;
  /** Of `logDensity`. Without it, central differences are used. */
  gradient?(x: Float64Array): ArrayLike<number> | number;
  /** Both from one call. It is used wherever a gradient is wanted, in place of `gradient`. */
  logDensityAndGradient?(x: Float64Array): ValueAndGradient;
  /** A point where the density is positive. */
  start?: ArrayLike<number>;
  /** A box that holds the support: [low, high] for each coordinate, perhaps infinite. */
  support?: ArrayLike<ArrayLike<number>>;
}

/** A function of one point, or of many, one in each row. Only the asynchronous calls take a promise or a module. */
export type TargetFunction<Result> =
  | ((x: Float64Array) => Result | PromiseLike<Result>)
  | { batch(points: Matrix): ArrayLike<Result> | Matrix | PromiseLike<ArrayLike<Result> | Matrix> }
  | { module: string | URL; export?: string; data?: unknown };

/** A target whose functions have any of their forms. It may give `logDensityAndGradient` in place of `logDensity`. */
export type AnyTarget = Pick<Target, 'dimension' | 'start' | 'support'> & {
  logDensity?: TargetFunction<number>;
  gradient?: TargetFunction<ArrayLike<number> | number>;
  logDensityAndGradient?: TargetFunction<ValueAndGradient>;
} & ({ logDensity: unknown } | { logDensityAndGradient: unknown });

/** A target whose points stand for a model's variables. Integrands get those in place of the point. */
export interface ModelTarget<Variables> extends Target {
  variablesAt(x: ArrayLike<number>): Variables;
}

/** A distribution of your own. To be sampled it needs `fromUniform`, `quantile` or `sample`. */
export interface CustomDistribution extends Partial<Target> {
  dimension: number;
  /** Maps a point uniform in the open unit cube to a draw. It allows Sobol points, so prefer it to `sample`. */
  fromUniform?(u: Float64Array): ArrayLike<number> | number;
  /** One draw, made from as many calls of `random` as it takes. Each is uniform, and never 0 or 1. */
  sample?(random: () => number): ArrayLike<number> | number;
  /** In one dimension. */
  cdf?(x: number): number;
  /** In one dimension: the inverse of `cdf`. */
  quantile?(p: number): number;
}

/** The parameters of a built-in distribution: what is left of it after JSON or `structuredClone`. */
export type DistributionData = { dimension: number } & (
  | { type: 'uniform'; bounds: Interval[] }
  | { type: 'normal'; mean: number[]; covariance: number[] | number[][] }
  | { type: 'studentT'; mean: number[]; scale: number[] | number[][]; df: number }
  | { type: 'lognormal'; mu: number; sigma: number }
  | { type: 'gamma'; shape: number; scale: number }
  | { type: 'exponential'; scale: number }
  | { type: 'beta'; alpha: number; beta: number; bounds?: Interval }
  | { type: 'gumbel'; location: number; scale: number }
  | { type: 'weibull'; shape: number; scale: number }
  | { type: 'pareto'; scale: number; shape: number }
  | { type: 'triangular'; low: number; mode: number; high: number }
  | { type: 'pert'; low: number; mode: number; high: number }
  | { type: 'bernoulli'; p: number }
  | { type: 'binomial'; n: number; p: number }
  | { type: 'poisson'; mean: number }
  | { type: 'discrete'; values: number[]; weights: number[] }
  | { type: 'empirical'; data: number[] }
  // JSON has no infinity, so an open end is null.
  | { type: 'truncated'; distribution: Distribution; bounds: [low: number | null, high: number | null] }
  | { type: 'mixture'; components: Distribution[]; weights: number[]; names?: string[] }
  | { type: 'independent'; components: Distribution[] }
  | { type: 'joint'; components: Distribution[]; names?: string[]; copula?: CopulaData }
);

/** A copula as it is stored: `correlation` is that of the normal or Student variables behind the inputs. */
export type CopulaData = { correlation: number[][] } & ({ type: 'normal' } | { type: 'studentT'; df: number });

/** A log density and its gradient, at one point. Neither needs `this`. */
export interface Density {
  logDensity(x: ArrayLike<number> | number): number;
  gradient(x: ArrayLike<number> | number): Float64Array;
}

/** Of a distribution of one dimension. None needs `this`. */
export interface Probabilities {
  /** The mass at or below x. */
  cdf(x: number): number;
  /** The least x at which `cdf` reaches p. */
  quantile(p: number): number;
  /** The mass above x, with all its digits where `cdf` rounds to 1. */
  survival(x: number): number;
  /** The least x at which `survival` falls to p. */
  upperQuantile(p: number): number;
}

export type DataOf<Type extends DistributionData['type']> = Extract<DistributionData, { type: Type }>;

/** What the constructors return: frozen parameters, a normalised density, and probabilities in one dimension. */
export type BuiltInDistribution<Type extends DistributionData['type'] = DistributionData['type']> = DataOf<Type> &
  Density &
  Probabilities;

export type Distribution = DistributionData | CustomDistribution;

/** A discrete distribution has no density. */
export type DiscreteDistribution<Type extends 'bernoulli' | 'binomial' | 'poisson' | 'discrete' | 'empirical'> =
  DataOf<Type> & Probabilities;

/** A distribution whose inputs have names. */
export type NamedDistribution<Name extends string> = DistributionData & { names: Name[] };

/** What a callback gets under it. */
export type NamedInputs<Name extends string> = Record<Name, number>;
