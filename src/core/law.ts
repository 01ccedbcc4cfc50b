// What the rest of the library knows about a distribution or a target, built in or the user's own: batch operations,
// each present only where the law has it.

import type { Variables } from './input/named.js';
import type { Matrix } from './matrix.js';
import type { Warning } from './result.js';

export type Interval = [low: number, high: number];

export type PolynomialFamily = 'legendre' | 'hermite';

/** A standard law on the line, by the name of its orthogonal polynomials: uniform, normal, gamma or beta. */
export type ContinuousMarginal =
  | { family: PolynomialFamily }
  | { family: 'laguerre'; shape: number }
  | { family: 'jacobi'; alpha: number; beta: number };

export type Marginal = ContinuousMarginal | { family: 'discrete'; atoms: Atoms };

/** The values of a discrete law on the line, rising, and their positive masses. */
export interface Atoms {
  values: Float64Array;
  masses: Float64Array;
  /** The mass at or below each value, and the mass above it. Both keep their digits where they are small. */
  below: Float64Array;
  above: Float64Array;
  /** Those of a count go on to where their mass underflows. Others were listed by the user, so each one matters. */
  isCount?: boolean;
}

/** A law on the line, as the logarithms of its tails. `upper` picks the mass above a point, and not that at or below it. */
export interface Tails {
  logMass(xs: Float64Array, upper: boolean): Float64Array;
  /** The inverse of `logMass`. */
  quantile(logMasses: Float64Array, upper: boolean): Float64Array;
  /** Where x is a simple function of its normal deviate Φ⁻¹(F(x)): that function, and its inverse. */
  deviates?: { to(xs: Float64Array): Float64Array; from(zs: Float64Array): Float64Array };
}

/** Inputs of which some are discrete, and the axes of the cube that decide them and no others. */
export interface DiscreteBlock {
  axes: number[];
  columns: number[];
  /** For each column, unless it is continuous. */
  atoms: (Atoms | undefined)[];
  /** The block's columns from z = Φ⁻¹(u) on its axes, precise in both tails. */
  fromNormals(z: Matrix): Matrix;
  /** In a block of several: keeps the law of z, and makes its first entry the normal deviate of this one of the inputs. */
  leading?(input: number, z: Matrix): Matrix;
}

/** What a law needs of a random number generator. */
export interface Variates {
  /** Strictly between 0 and 1. */
  uniforms(n: number): Float64Array;
  /** At unit scale. */
  gammas(n: number, shape: number): Float64Array;
  normals(n: number): Float64Array;
  students(n: number, df: number): Float64Array;
  /** A function that gives one number a call. It draws ahead, so the stream skips what it leaves unused. */
  oneAtATime(kind?: 'uniforms' | 'normals'): () => number;
}

export interface DensitiesAndGradients {
  values: Float64Array;
  /** A row means nothing where the value is not finite. */
  gradients: Matrix;
}

export interface PriorReview {
  /** What the evidence must lose, as far as that is known. */
  logMass: number;
  warnings: Warning[];
}

/** A law in other coordinates, with the same normalising constant, and the way back from them. */
export interface Standardized {
  law: Law;
  restore(points: Matrix): Matrix;
}

/** The coordinates of a hierarchy that have a normal prior whose scale is a parameter. models/effects.ts has the method. */
export interface Effects {
  coordinates: number[];
  /** Of each one's own prior, in a column for each. */
  priorGradients(points: Matrix): Matrix;
  /** For log likelihoods near slope · θ − precision · θ²/2. Nothing if a prior depends on its own effect. */
  standardized(precisions: Float64Array, slopes: Float64Array): Standardized | undefined;
}

export interface Law {
  dimension: number;
  /** Of the inputs, one for each coordinate. Callbacks then get `{ name: value }` in place of an array. */
  names?: string[];
  /** What callbacks get instead, where a point stands for a model's variables. `seed` is for those that are random. */
  variables?(seed: number): Variables;
  /** Of a model whose prior may not have mass 1, as its evidence requires. */
  reviewPriors?(): PriorReview;
  effects?: Effects;
  /** In the law that stands in for one with `effects`: how many they are. */
  standardizedEffects?: number;
  /** Plain data from which `readLaw` rebuilds it. The user's own laws have none. */
  spec?: { type: string };
  /** A box that holds the support, with infinite ends where it is unbounded or unknown. */
  support: Interval[];
  /** The density is constant on `support`. */
  uniform?: boolean;
  /** `logDensities` includes the normalising constant. */
  normalized: boolean;
  /** A point where the density is positive. */
  start?: Float64Array;
  moments?: { mean: Float64Array; covariance: Matrix };
  /** −Infinity outside the support. */
  logDensities?(points: Matrix): Float64Array;
  /** Of the log density, at points inside the support. Present whenever `logDensities` is. */
  gradients?(points: Matrix): Matrix;
  /** Present where both at once cost no more than the gradients alone. It counts as one call of the gradient. */
  logDensitiesAndGradients?(points: Matrix): DensitiesAndGradients;
  /** By differences of the log density, where `gradients` is the user's own and so may be wrong. */
  differenceGradients?(points: Matrix): Matrix;
  /** Where `gradients` are by differences, the log densities that they difference. */
  differenced?(points: Matrix): Float64Array;
  /** Calls of the user's functions so far; `differences` are the log densities spent on central differences. */
  calls?: { logDensity: number; gradient: number; differences: number };
  draw?(random: Variates, n: number): Matrix;
  /** Maps points uniform in the open unit cube of `dimension` coordinates to draws from the law. */
  fromUniform?: {
    dimension: number;
    /** For each coordinate of the cube, the law whose quantile makes the map smooth. Uniform if absent. */
    marginals?: Marginal[];
    /** For each coordinate of the cube, where the map jumps, as a mixture's does between its components. */
    seams?: number[][];
    discrete?: DiscreteBlock[];
    /** It may overwrite `uniforms` if they are `spare`. */
    apply(uniforms: Matrix, spare?: boolean): Matrix;
  };
  /** Of a one-dimensional law. */
  cdf?(x: Float64Array): Float64Array;
  tails?: Tails;
  /** Of a discrete one. */
  atoms?: Atoms;
  /** A map to independent coordinates, each uniform on [−1, 1] (Legendre) or standard normal (Hermite). */
  standardForm?: { families: PolynomialFamily[]; apply(points: Matrix): Matrix };
}

/** Of the box of a uniform law, and 1 for any other. */
export const volumeOf = (law?: Law): number =>
  law?.uniform ? law.support.reduce((volume, [low, high]) => volume * (high - low), 1) : 1;
