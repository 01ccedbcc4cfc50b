// The synchronous entry points that call an integrand.
import type { TableInput } from '../core/input/arrays.js';
import { inShape, type ResultShape } from '../core/input/callbacks.js';
import { integer, readOptions } from '../core/input/options.js';
import { once } from '../core/lazy.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import { runSync } from '../core/work.js';
import type { ModelTarget, NamedDistribution, NamedInputs } from '../distributions/types.js';
import { outlive } from '../pipeline/failures/failed-points.js';
import {
  BOX_CHECKS,
  type ExpectationOptions,
  type IntegrateOptions,
  MEASURE_CHECKS,
  makePlan,
  namingOf,
  type Plan,
  RUN_CHECKS,
} from '../pipeline/plan.js';
import type { RegionBounds } from '../pipeline/region/bounds.js';
import { run } from '../pipeline/run.js';
import { LAW_TOOLS } from '../samplers/law-tools.js';
import type { LawTools } from '../samplers/sampler.js';
import { evaluatorOf, type FailureSettings, listed, type MeanQuestion, problemOf } from './question.js';

/** What an integrand may return: a number, an array of numbers, or an object with a number for each name. */
export type Outputs<Value> = number | ArrayLike<number> | Record<keyof Value, number>;

/** A function of one point. It may keep or change `x`. */
export type Integrand<Value extends Outputs<Value> = number | ArrayLike<number>> = (x: Float64Array) => Value;

export type NamedEstimates<Value> = { -readonly [Name in keyof Value]: Estimate };

/** One estimate for a number, one for each entry of an array, and one for each name in an object. */
export type EstimatesOf<Value> = Value extends number
  ? Estimate
  : unknown extends Value
    ? Estimate[]
    : // An output may itself be called "length".
      [Value, 0] extends [ArrayLike<unknown>, keyof Value]
      ? Estimate[]
      : // This keeps `Value` from being inferred from the type that the result is assigned to.
        Value extends infer Named
        ? NamedEstimates<Named>
        : never;

/** What a batch may return: a flat array, a table, an array of objects, or an object of flat arrays. */
export type BatchValues<Values> = ArrayLike<number | object> | TableInput | Record<keyof Values, ArrayLike<number>>;

export type BatchEstimates<Values> =
  Values extends ArrayLike<number>
    ? Estimate
    : Values extends TableInput
      ? Estimate[]
      : NamedEstimates<Values extends ArrayLike<infer Value> ? Value : Values>;

export interface BatchOptions {
  /** The most points in one call of `batch`. Default 1,024. */
  batchSize?: number;
}

const CHECKS = { ...RUN_CHECKS, batchSize: integer(1) };
const INTEGRATE_CHECKS = { ...BOX_CHECKS, ...CHECKS };
/** Made on first use, since a bundler keeps whatever a spread reads, and `integrate` reads no law. */
const expectationChecks = /* @__PURE__ */ once(() => ({ ...MEASURE_CHECKS, ...CHECKS }));

const shapeOf = (plan: Plan): ResultShape => ({
  name: 'The integrand',
  inputs: namingOf(plan),
  mayBeNamed: true,
});

/** `choices` is as in `makePlan`. */
export function meanQuestion(
  settings: Parameters<typeof makePlan>[0] & FailureSettings,
  choices: string,
): MeanQuestion {
  const plan = makePlan(settings, choices, LAW_TOOLS);
  if (settings.onFailure === 'continue') plan.outlive = outlive;
  const { n, seed, level } = plan;
  const shape = shapeOf(plan);
  return { n, seed, level, shape, plan, problem: problemOf(plan), work: (own = run(plan, shape)) => listed(own) };
}

function runHere(
  integrand: unknown,
  settings: Parameters<typeof makePlan>[0] & BatchOptions,
  choices: string,
  tools?: LawTools,
): unknown {
  const plan = makePlan(settings, choices, tools);
  const shape = shapeOf(plan);
  const result = runSync(run(plan, shape, true), evaluatorOf(integrand, shape, settings.batchSize));
  return inShape(shape, Array.isArray(result) ? result : [result]);
}

/** The integral of a function of many points, one in each row. */
export function integrate<Values>(
  integrand: { batch(points: Matrix): Values & BatchValues<Values> },
  options: IntegrateOptions<RegionBounds> & BatchOptions,
): BatchEstimates<Values>;
/** The integral of `integrand` over a box, or over a region whose bounds depend on earlier coordinates. */
export function integrate<Value extends Outputs<Value>>(
  integrand: Integrand<Value>,
  options: IntegrateOptions<RegionBounds>,
): EstimatesOf<Value>;
export function integrate(integrand: unknown, options: IntegrateOptions<RegionBounds> & BatchOptions): unknown {
  return runHere(integrand, readOptions(options, INTEGRATE_CHECKS, ''), 'bounds');
}

/** The options of a run whose inputs have names. */
export type NamedOptions<Name extends string> = ExpectationOptions &
  ({ distribution: NamedDistribution<Name> } | { target: NamedDistribution<Name> });

/** What a batch gets in such a run: the matrix, with each column also under its name. */
export type NamedPoints<Name extends string> = Omit<Matrix, Name> & Record<Name, Float64Array>;

/** What a batch gets under a model: the matrix, and each variable's values at its rows. */
export type ModelPoints<Variables> = Matrix & { [Name in keyof Variables]: Variables[Name][] };

/** The expectation of a function of a model's variables at many points. */
export function expectation<Values, Variables>(
  integrand: { batch(points: ModelPoints<Variables>): Values & BatchValues<Values> },
  options: ExpectationOptions & { target: ModelTarget<Variables> } & BatchOptions,
): BatchEstimates<Values>;
/** The expectation of a function of a model's variables. */
export function expectation<Value extends Outputs<Value>, Variables>(
  integrand: (variables: Variables) => Value,
  options: ExpectationOptions & { target: ModelTarget<Variables> },
): EstimatesOf<Value>;
/** The expectation of a function of named inputs at many points. */
export function expectation<Values, Name extends string>(
  integrand: { batch(points: NamedPoints<Name>): Values & BatchValues<Values> },
  options: NamedOptions<Name> & BatchOptions,
): BatchEstimates<Values>;
/** The expectation of a function of named inputs. */
export function expectation<Value extends Outputs<Value>, Name extends string>(
  integrand: (x: NamedInputs<Name>) => Value,
  options: NamedOptions<Name>,
): EstimatesOf<Value>;
/** The expectation of a function of many points, one in each row. */
export function expectation<Values>(
  integrand: { batch(points: Matrix): Values & BatchValues<Values> },
  options: ExpectationOptions & BatchOptions,
): BatchEstimates<Values>;
/** The expectation of `integrand` under a distribution, or under a target density known up to a constant. */
export function expectation<Value extends Outputs<Value>>(
  integrand: Integrand<Value>,
  options: ExpectationOptions,
): EstimatesOf<Value>;
export function expectation(integrand: unknown, options: ExpectationOptions & BatchOptions): unknown {
  return runHere(integrand, readOptions(options, expectationChecks(), ''), 'distribution or target', LAW_TOOLS);
}
