// The whole distribution of a function's outputs.
import { LowvarError } from '../core/errors.js';
import type { ResultShape } from '../core/input/callbacks.js';
import {
  type Check,
  type Checked,
  fraction,
  integer,
  listOf,
  numberWhere,
  oneOf,
  readOptions,
} from '../core/input/options.js';
import { LIMITS } from '../core/limits.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import { type Distribution, uniform } from '../distributions/index.js';
import { readLaw } from '../distributions/read-law.js';
import type { ModelTarget, NamedDistribution, NamedInputs } from '../distributions/types.js';
import { readMethod } from '../methods/index.js';
import { outlive } from '../pipeline/failures/failed-points.js';
import {
  BOX_CHECKS,
  MEASURE_CHECKS,
  type Measure,
  makePlan,
  namingOf,
  SAMPLING_CHECKS,
  type SamplingOptions,
} from '../pipeline/plan.js';
import { type Bounds, isConstant, type Range } from '../pipeline/region/bounds.js';
import { LAW_TOOLS } from '../samplers/law-tools.js';
import { summarizeWork } from '../summary/summarize.js';
import type { Summary } from '../summary/summary.js';
import type {
  BatchEstimates,
  BatchOptions,
  BatchValues,
  EstimatesOf,
  Integrand,
  ModelPoints,
  NamedPoints,
  Outputs,
} from './integrate.js';
import { answerHere, type FailureSettings, problemOf, type Question } from './question.js';

/** A `Summary` in the place of each estimate that `integrate` would return. */
export type SummariesFor<Estimates> = Estimates extends Estimate ? Summary : { [Output in keyof Estimates]: Summary };

export type SummarizeOptions = Omit<SamplingOptions, 'breaks'> & {
  /** Of the quantiles and shortfalls. Default 0.05, 0.25, 0.5, 0.75 and 0.95. */
  probabilities?: ArrayLike<number>;
  /** 'mean' fits no controls and no emulator, and so is the quickest. Default 'auto'. */
  method?: 'auto' | 'mean';
  /** Of the intervals. Default 0.95. */
  level?: number;
} & ({ bounds: Bounds } | Measure);

export type NamedSummarizeOptions<Name extends string> = SummarizeOptions &
  ({ distribution: NamedDistribution<Name> } | { target: NamedDistribution<Name> });

const DEFAULT_PROBABILITIES = [0.05, 0.25, 0.5, 0.75, 0.95];

/** Sums of weights are rounded to about 1e-14. */
const probability = numberWhere((p) => p >= 1e-10 && p <= 1 - 1e-10, 'a probability from 1e-10 to 1 − 1e-10');

const method: Check<ReturnType<typeof readMethod>> = (value, name) =>
  readMethod(oneOf('auto', 'mean')(value, name), name);

export function uniformWithin(bounds: Range[]): Distribution {
  return uniform(
    bounds.map((range, j): [number, number] => {
      if (isConstant(range) && Number.isFinite(range[1] - range[0]) && range[0] !== range[1])
        return [Math.min(...range), Math.max(...range)];
      const message = `bounds[${j}] is ${isConstant(range) ? `[${range.join(', ')}]` : 'a function'}, but a uniform input needs two different finite ends. Give a distribution.`;
      throw new LowvarError('INVALID_INPUT', message);
    }),
  );
}

/** A function, since a bundler keeps whatever a spread at the top of a module reads. */
export const summarizeChecks = () => ({
  ...BOX_CHECKS,
  ...MEASURE_CHECKS,
  ...SAMPLING_CHECKS,
  probabilities: listOf(probability),
  method,
  level: fraction,
  batchSize: integer(1),
});

export function summaryQuestion(
  read: Checked<ReturnType<typeof summarizeChecks>> & FailureSettings,
  options: SummarizeOptions,
): Question<Summary> {
  const { probabilities = DEFAULT_PROBABILITIES, bounds } = read;
  const box = bounds && !(read.distribution ?? read.target) ? uniformWithin(bounds) : undefined;
  const settings = box ? { ...read, bounds: undefined, distribution: readLaw(box, 'bounds') } : read;
  const plan = makePlan(settings, 'bounds, distribution or target', LAW_TOOLS);
  if (read.onFailure === 'continue') plan.outlive = outlive;
  const { n, seed, level } = plan;
  const { law } = plan.problem;
  const shape: ResultShape = { name: 'The function', inputs: namingOf(plan), mayBeNamed: true, kept: n };
  // A sampler that the user chose is left as it is.
  const mayAim = (options.sampler ?? 'auto') === 'auto' && law?.draw && law.dimension < LIMITS.rareEventInputs;
  const { distribution, target } = options as Measure;
  const aimed = mayAim ? (box ?? distribution ?? (target as Distribution)) : undefined;
  const work = () => summarizeWork(plan, shape, probabilities, aimed);
  return { n, seed, level, shape, problem: problemOf(plan), work };
}

/** The distribution of a function of a model's variables at many points. */
export function summarize<Values, Variables>(
  f: { batch(points: ModelPoints<Variables>): Values & BatchValues<Values> },
  options: SummarizeOptions & { target: ModelTarget<Variables> } & BatchOptions,
): SummariesFor<BatchEstimates<Values>>;
/** The distribution of a function of a model's variables. */
export function summarize<Value extends Outputs<Value>, Variables>(
  f: (variables: Variables) => Value,
  options: SummarizeOptions & { target: ModelTarget<Variables> },
): SummariesFor<EstimatesOf<Value>>;
/** The distribution of a function of named inputs at many points. */
export function summarize<Values, Name extends string>(
  f: { batch(points: NamedPoints<Name>): Values & BatchValues<Values> },
  options: NamedSummarizeOptions<Name> & BatchOptions,
): SummariesFor<BatchEstimates<Values>>;
/** The distribution of a function of named inputs. */
export function summarize<Value extends Outputs<Value>, Name extends string>(
  f: (x: NamedInputs<Name>) => Value,
  options: NamedSummarizeOptions<Name>,
): SummariesFor<EstimatesOf<Value>>;
/** The distribution of a function of many points, one in each row. */
export function summarize<Values>(
  f: { batch(points: Matrix): Values & BatchValues<Values> },
  options: SummarizeOptions & BatchOptions,
): SummariesFor<BatchEstimates<Values>>;
/** The mean, standard deviation, quantiles, shortfalls and histogram of each output of `f`. */
export function summarize<Value extends Outputs<Value>>(
  f: Integrand<Value>,
  options: SummarizeOptions,
): SummariesFor<EstimatesOf<Value>>;
export function summarize(f: unknown, options: SummarizeOptions & BatchOptions): unknown {
  const settings = readOptions(options, summarizeChecks(), '');
  return answerHere(summaryQuestion(settings, options), f, settings.batchSize);
}
