// The contract between a sampler and the pipeline.

import type { Design, SurrogateWish } from '../core/draws.js';
import type { RowTest } from '../core/input/callbacks.js';
import type { Interval, Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import type { Random } from '../random/random.js';
import { suitsEmulator } from '../surrogates/emulator/size.js';
import type { LAW_TOOLS } from './law-tools.js';

/** ∫ g over a box (each low < high, perhaps infinite), or E[g] under a distribution or an unnormalised target. */
export type Problem = ({ bounds: Interval[]; law?: undefined } | { law: Law; bounds?: undefined }) & {
  /** The law was given as `target`. */
  isTarget?: boolean;
  /** For each coordinate, where the integrand jumps, kinks or has a pole: rising, and strictly inside the support. */
  breaks?: number[][];
};

/** What a sampler knows of the points that it probes. */
export interface ProbedRows {
  /** It holds wherever `hasDiedOut` does. */
  isFar: RowTest;
  /** The integrand has been shown to be negligible before this point. */
  hasDiedOut: RowTest;
}

/** The integrand, for samplers that adapt to it. Every call counts against the budget. */
export interface IntegrandAccess {
  /** Values at the next rows of the design, which the pipeline will then not evaluate again: zeros but at `rows`. */
  evaluate(points: Matrix, rows?: Int32Array): Work<Matrix>;
  /**
   * Values at pilot points that will not be part of the design. At outlying ones, they may be stand-ins. The integrand may
   * throw at rows that are far out: by default, beyond all the first points of the run.
   */
  probe(points: Matrix, rows?: Partial<ProbedRows>): Work<Matrix>;
  /** Values at the nodes of an interpolant, which may lie on a pole: non-finite ones are handed back as they are. */
  atNodes(points: Matrix, isFar?: RowTest): Work<Matrix>;
  /** Drops the design's rows so far, so that the next design may start afresh. */
  discard(): void;
  /** Offers the rows evaluated so far as a design of their own, for a running estimate and for a saved run. */
  interim(design: Design, values: Matrix): Work<void>;
  /** Makes values from `probe` those of the design's next rows after all. */
  adopt(values: Matrix): void;
  /** Evaluations so far. */
  readonly spent: number;
}

export type LawTools = typeof LAW_TOOLS;

/** The problem must have a law. */
export const toolsOf = ({ tools }: Pick<Run, 'tools'>) => tools as LawTools;

export interface Run {
  problem: Problem;
  /** The most points that the run may use, pilots included. With a tolerance it may stop well short of this. */
  budget: number;
  /** The run has a tolerance, so `grow` is called with rising totals. Otherwise it is called once. */
  incremental: boolean;
  /** With a tolerance: the half-width at which the run stops, for an output that has about this value. */
  allowedError?(value: number, output: number): number;
  /** With a tolerance: the run does not stop before it has spent so many. */
  minEvaluations?: number;
  random: Random;
  /** Present if the problem has a law. */
  tools?: LawTools;
  /** Absent in `draw`, which has no integrand. */
  integrand?: IntegrandAccess;
  /** The method needs weighted points that stand for the law, so importance ratios should be self-normalised. */
  wantsWeights?: boolean;
  /** The method would use `Design.surrogate`. */
  takesSurrogate?: SurrogateWish;
  /** The method would fit an emulator to a small sample. */
  emulates?: boolean;
  /** A pilot's replicates are to be the parts of one net, even with no emulator. */
  isOneNet?: boolean;
}

export const demandsSurrogate = ({ takesSurrogate }: Pick<Run, 'takesSurrogate'>) => typeof takesSurrogate === 'string';

/** Whether a sample of this law will get an emulator. */
export const willEmulate = ({ emulates, budget }: Run, law: Law, outputs = 1) =>
  Boolean(emulates) && suitsEmulator(budget, law, outputs);

/** An error is aimed this far below the tolerance, which an interval of a few standard errors must meet. */
export const TOLERANCE_MARGIN = 4;

/** With a tolerance, the total of the first round. */
export const FIRST_ROUND = 512;

export interface Source {
  /** With a tolerance it picks the size of each round itself, so `total` is always the whole budget. */
  paced?: boolean;
  /**
   * The whole design after spending `total` of the budget (never more), pilots included. Rows from earlier calls keep
   * their places, points and factors, though their weights may change, unless they were discarded. `diagnostics.sampler` names the sampler.
   */
  grow(total: number): Work<Design>;
}

/** A sampler with its options read. */
export interface Sampler {
  /** Whether it can give this problem a `Design.surrogate`. */
  buildsSurrogate?(problem: Problem): boolean;
  /** The kind of its points, if on this problem it only draws from a learned proposal. */
  learnedPoints?(problem: Problem): 'random' | 'sobol' | undefined;
  start(run: Run): Work<Source>;
}
