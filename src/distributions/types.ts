import type { Interval } from '../core/law.js';

/** A density known up to a constant. */
export interface Target {
  dimension: number;
  /** −Infinity outside the support. */
  logDensity(x: Float64Array): number;
  /** Of `logDensity`. Without it, central differences are used. */
  gradient?(x: Float64Array): ArrayLike<number> | number;
  /** A point where the density is positive. */
  start?: ArrayLike<number>;
  /** A box that holds the support: [low, high] for each coordinate, perhaps infinite. */
  support?: ArrayLike<ArrayLike<number>>;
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
  | { type: 'beta'; alpha: number; beta: number }
  | { type: 'gumbel'; location: number; scale: number }
  | { type: 'weibull'; shape: number; scale: number }
  | { type: 'triangular'; low: number; mode: number; high: number }
  // JSON has no infinity, so an open end is null.
  | { type: 'truncated'; distribution: Distribution; bounds: [low: number | null, high: number | null] }
  | { type: 'mixture'; components: Distribution[]; weights: number[] }
  | { type: 'independent'; components: Distribution[] }
);

/** A log density and its gradient, at one point. Neither needs `this`. */
export interface Density {
  logDensity(x: ArrayLike<number> | number): number;
  gradient(x: ArrayLike<number> | number): Float64Array;
}

export type DataOf<Type extends DistributionData['type']> = Extract<DistributionData, { type: Type }>;

/** What the constructors return: frozen parameters, and a normalised density. */
export type BuiltInDistribution<Type extends DistributionData['type'] = DistributionData['type']> = DataOf<Type> &
  Density;

export type Distribution = DistributionData | CustomDistribution;
