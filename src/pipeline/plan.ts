// The options of a run, read into a plan.

import { LowvarError } from '../core/errors.js';
import { isArrayLike } from '../core/input/arrays.js';
import { type Check, type Checked, fraction, integer, invalid, listOf, nonNegative } from '../core/input/options.js';
import type { Interval } from '../core/law.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import type { Distribution, Target } from '../distributions/index.js';
import { readLaw, readTarget } from '../distributions/read-law.js';
import { type MethodInput, readMethod } from '../methods/index.js';
import type { Method } from '../methods/method.js';
import { drawSeed } from '../random/random.js';
import { readSampler, type SamplerInput } from '../samplers/index.js';
import type { Problem, Sampler } from '../samplers/sampler.js';
import { DEFAULT_LEVEL } from './conclude.js';
import type { Tolerance } from './tolerance.js';

/** One `[from, to]` for each coordinate. Ends may be infinite or reversed. */
export type Bounds = ArrayLike<ArrayLike<number>>;

/** A distribution that can be sampled, or a log density known up to a constant. */
export type Measure = { distribution: Distribution; target?: undefined } | { target: Target; distribution?: undefined };

export interface SamplingOptions {
  /** Evaluations of the integrand, never exceeded. Default 8,192, or a cap of 1,048,576 with a tolerance. */
  n?: number;
  /** With none, one is drawn and reported in `diagnostics.seed`. */
  seed?: number;
  /** Default 'auto'. */
  sampler?: SamplerInput;
}

export interface RunOptions extends SamplingOptions {
  /** Default 'auto'. */
  method?: MethodInput;
  /** Stop once each interval's half-width is within max(absTol, relTol · |value|). An array has one for each output. */
  relTol?: number | ArrayLike<number>;
  absTol?: number | ArrayLike<number>;
  /** Of the interval. Default 0.95. */
  level?: number;
}

export type IntegrateOptions = RunOptions & { bounds: Bounds };
export type ExpectationOptions = RunOptions & Measure;

export interface Plan {
  problem: Problem;
  /** −1 for an odd number of reversed bounds, 0 for an empty box, otherwise 1. */
  orientation: number;
  n: number;
  seed: number;
  sampler: Sampler;
  method: Method;
  level: number;
  tolerance?: Tolerance;
}

const DEFAULT_POINTS = 8192;
const DEFAULT_CAP = 2 ** 20;

const readInterval: Check<Interval> = (value, name) => {
  const ends = isArrayLike(value) ? Array.from(value) : [];
  if (ends.length !== 2 || !ends.every((end) => typeof end === 'number' && !Number.isNaN(end))) {
    throw invalid(name, value, 'a pair [from, to], as in bounds: [[0, 1], [0, Infinity]]');
  }
  return ends as Interval;
};

const readTolerance: Check<number[]> = (value, name) =>
  isArrayLike(value) ? listOf(nonNegative)(value, name) : [nonNegative(value, name)];

export const BOX_CHECKS = { bounds: listOf(readInterval) };
export const MEASURE_CHECKS = { distribution: readLaw, target: readTarget };
export const SAMPLING_CHECKS = { n: integer(2), seed: integer(0), sampler: readSampler };
export const RUN_CHECKS = {
  ...SAMPLING_CHECKS,
  method: readMethod,
  relTol: readTolerance,
  absTol: readTolerance,
  level: fraction,
};

type Settings = Checked<typeof BOX_CHECKS & typeof MEASURE_CHECKS & typeof RUN_CHECKS>;

function problemOf({ bounds, distribution, target }: Settings, choices: string): Pick<Plan, 'problem' | 'orientation'> {
  const given = [bounds, distribution, target].filter(Boolean).length;
  if (given > 1) throw new LowvarError('INVALID_INPUT', `Give only one of ${choices}.`);
  const law = distribution ?? target;
  if (law) return { problem: { law, isTarget: law === target }, orientation: 1 };
  if (!bounds) throw new LowvarError('MISSING_INPUT', `The options need ${choices}.`);
  const sides = bounds.filter((ends) => ends.every(Number.isFinite)).map(([from, to]) => Math.abs(to - from));
  const volume = sides.reduce((product, side) => product * side, 1);
  if (!sides.includes(0) && !(volume > 1e-307 && volume < Infinity)) {
    throw new LowvarError(
      'NOT_FINITE',
      `The volume of bounds rounds to ${volume}. Rescale the variables, and write Infinity for an open end.`,
    );
  }
  return {
    problem: { bounds: bounds.map(([from, to]) => [Math.min(from, to), Math.max(from, to)]) },
    orientation: bounds.reduce((sign, [from, to]) => (from === to ? 0 : from < to ? sign : -sign), 1),
  };
}

/** `choices` names the ways of stating the problem that the caller accepts. */
export function makePlan(settings: Settings, choices: string): Plan {
  const { relTol, absTol, seed = drawSeed(), level = DEFAULT_LEVEL } = settings;
  const tolerance = (relTol ?? absTol) && { relative: relTol ?? [0], absolute: absTol ?? [0] };
  const n = settings.n ?? (tolerance ? DEFAULT_CAP : DEFAULT_POINTS);
  const { problem, orientation } = problemOf(settings, choices);
  const dimension = problem.bounds?.length ?? problem.law?.dimension ?? 0;
  const remedy = 'Average several smaller runs with different seeds.';
  checkLimit('n', n, LIMITS.points, remedy);
  checkLimit('n times the dimension', n * dimension, LIMITS.matrixEntries, remedy);
  const sampler = settings.sampler ?? readSampler('auto', 'sampler');
  const method = settings.method ?? readMethod('auto', 'method');
  method.checkSize?.(n, dimension);
  return { problem, orientation, n, seed, sampler, method, level, tolerance };
}
