// The options of a run, read into a plan.

import { LowvarError } from '../core/errors.js';
import { isArrayLike } from '../core/input/arrays.js';
import type { ResultShape } from '../core/input/callbacks.js';
import type { Naming } from '../core/input/named.js';
import { type Check, type Checked, fraction, integer, listOf, nonNegative } from '../core/input/options.js';
import type { Interval } from '../core/law.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { capCalls } from '../distributions/calls.js';
import type { AnyTarget, Distribution } from '../distributions/index.js';
import { readLaw, readTarget } from '../distributions/read-law.js';
import { type MethodInput, readMethod } from '../methods/index.js';
import type { Method } from '../methods/method.js';
import { needsGradients } from '../methods/stein-inputs.js';
import { drawSeed } from '../random/random.js';
import { readSampler, type SamplerInput } from '../samplers/index.js';
import type { LawTools, Problem, Sampler } from '../samplers/sampler.js';
import { DEFAULT_LEVEL } from './conclude.js';
import type { FailedPoints } from './failures/failed-points.js';
import {
  type Bounds,
  type Breaks,
  breaksInside,
  isConstant,
  type RegionBounds,
  readBounds,
  readBreaks,
  requireBreaksFit,
} from './region/bounds.js';
import { Region } from './region/region.js';
import type { Tolerance } from './tolerance.js';

/** A distribution that can be sampled, or a log density known up to a constant. */
export type Measure =
  { distribution: Distribution; target?: undefined } | { target: AnyTarget; distribution?: undefined };

export interface SamplingOptions {
  /** Evaluations of the integrand, never exceeded. Default 8,192, or a cap of 1,048,576 with a tolerance. */
  n?: number;
  /** For a target: calls of `logDensity` and `gradient` together, never exceeded. The run may then use fewer than `n` points. */
  maxTargetCalls?: number;
  /** With none, one is drawn and reported in `diagnostics.seed`. */
  seed?: number;
  /** Default 'auto'. */
  sampler?: SamplerInput;
  /** For each coordinate, a list of the points where the integrand jumps, kinks or has a pole. Not for a target. */
  breaks?: Breaks;
}

export interface RunOptions extends SamplingOptions {
  /** Default 'auto'. */
  method?: MethodInput;
  /** Stop once each interval's half-width is within max(absTol, relTol · |value|). An array has one for each output. */
  relTol?: number | ArrayLike<number>;
  absTol?: number | ArrayLike<number>;
  /** With a tolerance, the fewest evaluations before a stop. Default 1,024 on a line and 4,096 otherwise, or n/4 if that is less. */
  minEvaluations?: number;
  /** Of the interval. Default 0.95. */
  level?: number;
}

/** Write `IntegrateOptions<RegionBounds>` for bounds that include functions. */
export type IntegrateOptions<Ends extends RegionBounds = Bounds> = RunOptions & { bounds: Ends };
export type ExpectationOptions = RunOptions & Measure;

export interface Plan {
  problem: Problem;
  /** −1 for an odd number of reversed bounds, 0 for an empty box, otherwise 1. */
  orientation: number;
  /** Where bounds are functions: the map from `problem.bounds` to the region that they enclose. */
  region?: Region;
  n: number;
  seed: number;
  sampler: Sampler;
  tools?: LawTools;
  method: Method;
  level: number;
  tolerance?: Tolerance;
  /** With this the run goes on past failures. It is handed in, so that the synchronous `integrate` need not bundle it. */
  outlive?(plan: Plan, shape: ResultShape): FailedPoints;
}

/** How the plan's integrand takes its inputs. */
export const namingOf = ({ problem: { law }, seed }: Plan): Naming => law?.variables?.(seed) ?? law?.names;

export const DEFAULT_POINTS = 8192;
export const DEFAULT_CAP = 2 ** 20;
const defaultMinimum = (n: number, dimension: number) => Math.min(dimension === 1 ? 1024 : 4096, Math.floor(n / 4));

const readTolerance: Check<number[]> = (value, name) =>
  isArrayLike(value) ? listOf(nonNegative)(value, name) : [nonNegative(value, name)];

export const BOX_CHECKS = { bounds: readBounds };
export const MEASURE_CHECKS = { distribution: readLaw, target: readTarget };
export const SAMPLING_CHECKS = { n: integer(2), maxTargetCalls: integer(1), seed: integer(0), sampler: readSampler };
export const BREAK_CHECKS = { breaks: readBreaks };
export const RUN_CHECKS = {
  ...SAMPLING_CHECKS,
  ...BREAK_CHECKS,
  method: readMethod,
  relTol: readTolerance,
  absTol: readTolerance,
  minEvaluations: integer(0),
  level: fraction,
};

type Settings = Checked<typeof BOX_CHECKS & typeof MEASURE_CHECKS & typeof RUN_CHECKS>;

type Stated = Pick<Plan, 'problem' | 'orientation' | 'region'>;

function boxProblem(bounds: Interval[], breaks?: number[][]): Stated {
  const sides = bounds.filter((ends) => ends.every(Number.isFinite)).map(([from, to]) => Math.abs(to - from));
  const volume = sides.reduce((product, side) => product * side, 1);
  if (!sides.includes(0) && !(volume > 1e-307 && volume < Infinity)) {
    throw new LowvarError(
      'NOT_FINITE',
      `The volume of bounds rounds to ${volume}. Rescale the variables, and write Infinity for an open end.`,
    );
  }
  const box = bounds.map(([from, to]): Interval => [Math.min(from, to), Math.max(from, to)]);
  return {
    problem: { bounds: box, breaks: breaksInside(breaks, box) },
    orientation: bounds.reduce((sign, [from, to]) => (from === to ? 0 : from < to ? sign : -sign), 1),
  };
}

function problemOf({ bounds, distribution, target, breaks }: Settings, choices: string): Stated {
  const given = [bounds, distribution, target].filter(Boolean).length;
  if (given > 1) throw new LowvarError('INVALID_INPUT', `Give only one of ${choices}.`);
  if (breaks && target) {
    throw new LowvarError('UNSUPPORTED', 'breaks are for bounds or a distribution. Leave them out with a target.');
  }
  const law = distribution ?? target;
  if (law) {
    if (breaks) requireBreaksFit(breaks, law.dimension);
    return { problem: { law, isTarget: law === target, breaks: breaksInside(breaks, law.support) }, orientation: 1 };
  }
  if (!bounds) throw new LowvarError('MISSING_INPUT', `The options need ${choices}.`);
  if (breaks) requireBreaksFit(breaks, bounds.length);
  if (bounds.every(isConstant)) return boxProblem(bounds, breaks);
  const region = new Region(bounds, breaks);
  return { ...boxProblem(region.bounds, region.breaks), region };
}

/** `choices` names the ways of stating the problem that the caller accepts. If a law is one of them, it gives the `tools`. */
export function makePlan(settings: Settings, choices: string, tools?: LawTools): Plan {
  const { relTol, absTol, maxTargetCalls, seed = drawSeed(), level = DEFAULT_LEVEL } = settings;
  const n = settings.n ?? (relTol || absTol ? DEFAULT_CAP : DEFAULT_POINTS);
  const { problem, orientation, region } = problemOf(settings, choices);
  const dimension = problem.bounds?.length ?? problem.law?.dimension ?? 0;
  const { minEvaluations = defaultMinimum(n, dimension) } = settings;
  if (minEvaluations > n) {
    throw new LowvarError('INVALID_INPUT', `minEvaluations is ${minEvaluations}, but n allows only ${n}. Raise n.`);
  }
  const tolerance = (relTol ?? absTol) && { relative: relTol ?? [0], absolute: absTol ?? [0], minEvaluations };
  const remedy = 'Average several smaller runs with different seeds.';
  checkLimit('n', n, LIMITS.points, remedy);
  checkLimit('n times the dimension', n * dimension, LIMITS.matrixEntries, remedy);
  let sampler = settings.sampler ?? readSampler('auto', 'sampler');
  const method = settings.method ?? readMethod('auto', 'method');
  method.checkSize?.(n, dimension);
  if (maxTargetCalls) {
    if (!settings.target) {
      throw new LowvarError(
        'UNSUPPORTED',
        'maxTargetCalls is for a target. To cap the calls of the integrand, give n.',
      );
    }
    capCalls(settings.target, maxTargetCalls);
    const isAuto = method.takesRatios && !method.rule;
    sampler = (tools as LawTools).capped(sampler, needsGradients(method) ? 'needed' : isAuto ? 'optional' : 'unused');
  }
  return { problem, orientation, region, n, seed, sampler, tools, method, level, tolerance };
}
