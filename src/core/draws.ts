// The two views of a sample inside the pipeline: what a sampler produced, and what a method sees.
import type { Law } from './law.js';
import type { Matrix } from './matrix.js';
import type { Notes, SurrogateKind } from './result.js';

/** How the points depend on each other. With none of these they are independent. At most one is present. */
export interface Structure {
  /** Lengths of consecutive Markov chains. */
  chains?: number[];
  /** For each point, its replicate (0, 1, …): replicates are independent, and each could stand alone as a sample. */
  replicates?: Int32Array;
  /** With `replicates`: each is a low-discrepancy sequence in its own order, so its runs are even too. */
  nets?: boolean;
  /** For each point, its stratum (0, 1, …): points are independent, each confined to its stratum. */
  strata?: Int32Array;
  /** Cells along each axis of a fixed grid, with one point in each and the last axis running fastest. */
  grid?: number[];
  /** The points are a run of nested sampling, in the order of their deaths: how many were alive at each. */
  livePoints?: Float64Array;
}

export const isIndependent = ({ chains, replicates, strata, grid, livePoints }: Structure) =>
  !(chains ?? replicates ?? strata ?? grid ?? livePoints);

/** Values far out in the tails of a law. They test a fit, and are no part of the sample. */
export interface TailProbes {
  points: Matrix;
  values: Matrix;
  /** The first points lie along rays, and stand for these probabilities. */
  masses: Float64Array;
  /** The others follow the law with its normal coordinates stretched by this factor. */
  stretch: number;
}

/** True leaves it to the sampler whether to build a surrogate. Anything else demands one. */
export type SurrogateWish = boolean | 'any' | SurrogateKind;

/** An interpolant of factor · g with a known mean, to serve as a control variate. No point of the design shaped it. */
export interface SurrogateControl {
  /** Where it is a least-squares polynomial, and no interpolant. */
  method?: 'polynomial';
  /** A row for each point of the design, and a column for each output. */
  values: Matrix;
  means: Float64Array;
  /** For each output, a standard error that the residuals cannot show. */
  extraErrors: Float64Array;
  /** The part of that which rests on residuals at points that all outputs share. */
  probedErrors?: Float64Array;
  /** For each output, whether it promises so much more than polynomial controls that they need not be fitted. */
  isUnrivalled?: boolean[];
}

/** A normalised density p that is close to the target, at every point of the proposal q. */
export interface Reference {
  /** p/q, whose mean under q is 1. */
  ratios: Float64Array;
  /** p is the design's own law, so these are exact importance ratios. Such a reference comes first. */
  isLaw?: boolean;
  /** If p is normal: the points in the coordinates where it is standard. */
  whitened?(): Matrix;
}

/**
 * A sampler's product. It stands for `volume` × E[factor · g], where the expectation is under `law`, reached through
 * the self-normalised `logWeights` where there are any.
 */
export interface Design extends Structure, Notes {
  n: number;
  /** Where chains have grown in turns: the rows chain by chain, which is how `chains` counts them. No `logWeights`. */
  order?: Int32Array;
  /** Where the integrand is evaluated. */
  points?: Matrix;
  /** Of their columns, where the inputs have names. */
  names?: string[];
  /** The same points before a change of variables. `law`, `gradients` and `logWeights` then refer to these. */
  basePoints?: Matrix;
  /** A Jacobian or an importance ratio for each point. The integrand is not evaluated where it is 0. */
  factors?: Float64Array;
  /** The relative error of each value, where a change of variables asks for a point nearer to a bound than doubles go. */
  relativeErrors?: Float64Array;
  /** A constant factor, negative for reversed bounds. */
  volume?: number;
  /** The integrand is not evaluated where a log weight is −Infinity. */
  logWeights?: Float64Array;
  /** Of the log target. If absent, they come from `law` when a method asks. */
  gradients?: Matrix;
  /** The law that the weighted points represent; it may be an unnormalised target. */
  law?: Law;
  /** The sampler met an edge of the support that `law.support` does not declare, or did not look. Stein's identity may fail. */
  truncated?: boolean;
  tailProbes?: TailProbes;
  surrogate?: SurrogateControl;
  /** From a learned proposal, computed on demand. */
  references?(): Reference[];
  /** The sampler looked at the edges of a bounded domain, so a fit that looks exact needs no allowance there. */
  isSearched?: boolean;
  /** For each output, whether it is a parameter of the model, and so cannot follow another formula in the tails. */
  knownInTails?: boolean[];
}

/** A method's view of a design: only the points of positive weight, in base coordinates, with factors left aside. */
export interface Draws extends Structure {
  n: number;
  /** Positive, summing to 1: the plain estimate is Σ weights · values. */
  weights: Float64Array;
  /** The weights are importance weights: the points were drawn from another law than `law`. */
  weighted: boolean;
  points?: Matrix;
  law?: Law;
  /** Computes them on first use, since they may be costly. Absent if they cannot be had. */
  gradients?(): Matrix;
  truncated?: boolean;
  /** One of lowvar's samplers drew the points, so they do follow `law`. */
  ownPoints?: boolean;
  /** Where the integrand was evaluated and what it is multiplied by, for a method that treats other functions alike. */
  evaluation: { points?: Matrix; names?: string[]; factors?: Float64Array };
  /** As in `Design`. */
  relativeErrors?: Float64Array;
  tailProbes?: TailProbes;
  surrogate?: SurrogateControl;
  /** As in `Design`, and so also at the rows that were dropped. */
  references?(): Reference[];
  /** The user's row number of each point, where rows were dropped or merged, and how many rows there were. */
  origin?: { rows: Int32Array; total: number; copies?: Copies };
  /** The values are not worth an emulator's time: the run may have more than it takes, or they follow from others that get one. */
  skipsEmulator?: boolean;
  /** For methods that need random numbers of their own. */
  seed: number;
}

export interface SteinInputs {
  points: Matrix;
  /** Gradients of the log density of `points`. */
  gradients: Matrix;
}

/** The distinct points of a sample, in order of first appearance. */
export interface Sites {
  points: Matrix;
  /** The first row of each site. */
  firstRows: Int32Array;
  /** The site of each row. */
  siteOf: Int32Array;
}

export interface Copies extends Sites {
  /** The user's row number of each copy, where rows were dropped. */
  rows?: Int32Array;
  /** Each copy's part of the weight of its site. */
  parts: Float64Array;
}
