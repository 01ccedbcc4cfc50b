// The asynchronous entry points. They run the same `Work` as the synchronous ones, under another driver.

import { ESTIMATE_CHECKS, type EstimateOptions, estimateWork } from '../api/estimate.js';
import type {
  BatchEstimates,
  BatchValues,
  EstimatesOf,
  NamedEstimates,
  NamedOptions,
  NamedPoints,
  Outputs,
} from '../api/integrate.js';
import type { MatrixInput, TableInput } from '../core/input/arrays.js';
import type { ResultShape } from '../core/input/callbacks.js';
import { type Checked, callback, integer, readOptions } from '../core/input/options.js';
import type { Estimate } from '../core/result.js';
import { readLaw } from '../distributions/read-law.js';
import type { ModelTarget, NamedInputs } from '../distributions/types.js';
import type { MethodInput } from '../methods/index.js';
import {
  BOX_CHECKS,
  type ExpectationOptions,
  type IntegrateOptions,
  MEASURE_CHECKS,
  makePlan,
  namingOf,
  RUN_CHECKS,
} from '../pipeline/plan.js';
import type { RegionBounds } from '../pipeline/region/bounds.js';
import type { Sample } from '../pipeline/sample.js';
import { LAW_TOOLS } from '../samplers/law-tools.js';
import { DRIVER_CHECKS, Driver, type DriverOptions } from './driver.js';
import { type AsyncIntegrand, type BatchIntegrand, type ModuleIntegrand, readIntegrand } from './integrands.js';
import { LongRun } from './long-run.js';
import type { Progress } from './progress.js';
import { readSavedRun, type SavedRun } from './saved-run.js';

export interface AsyncOptions<Result = Estimate | Estimate[]> extends DriverOptions {
  /** Called now and then, and once at the end. If it returns a promise, the run waits for it. */
  onProgress?(progress: Progress<Result>): unknown;
  /** Calls of a function or batch integrand that may be under way at once. Default 1. */
  concurrency?: number;
  /** The most points in one call of a batch integrand. Default 1,024. */
  batchSize?: number;
  /** A saved run to continue. The other options that decide the result must be as they were. */
  resume?: SavedRun;
}

/** The forms of `integrateAsync` and `expectationAsync`. */
export interface AsyncRun<Options> {
  <Value extends Outputs<Value>>(
    integrand: AsyncIntegrand<Value>,
    options: Options & AsyncOptions<EstimatesOf<Value>>,
  ): Promise<EstimatesOf<Value>>;
  (integrand: BatchIntegrand<ArrayLike<number>>, options: Options & AsyncOptions<Estimate>): Promise<Estimate>;
  (integrand: BatchIntegrand<TableInput>, options: Options & AsyncOptions<Estimate[]>): Promise<Estimate[]>;
  <Value extends Record<keyof Value, number>>(
    integrand: BatchIntegrand<ArrayLike<Value>>,
    options: Options & AsyncOptions<NamedEstimates<Value>>,
  ): Promise<NamedEstimates<Value>>;
  <Columns extends Record<keyof Columns, ArrayLike<number>>>(
    integrand: BatchIntegrand<Columns>,
    options: Options & AsyncOptions<NamedEstimates<Columns>>,
  ): Promise<NamedEstimates<Columns>>;
  /** A module's type cannot be seen from here: write `<number[]>` or `<{ a: number }>` unless it returns a number. */
  <Value extends Outputs<Value> = number>(
    integrand: ModuleIntegrand,
    options: Options & AsyncOptions<EstimatesOf<Value>>,
  ): Promise<EstimatesOf<Value>>;
}

/** The further forms of `expectationAsync`, for named inputs. */
export interface NamedAsyncRun {
  <Value extends Outputs<Value>, Variables>(
    integrand: AsyncIntegrand<Value, Variables>,
    options: ExpectationOptions & { target: ModelTarget<Variables> } & AsyncOptions<EstimatesOf<Value>>,
  ): Promise<EstimatesOf<Value>>;
  <Value extends Outputs<Value>, Name extends string>(
    integrand: AsyncIntegrand<Value, NamedInputs<Name>>,
    options: NamedOptions<Name> & AsyncOptions<EstimatesOf<Value>>,
  ): Promise<EstimatesOf<Value>>;
  <Values, Name extends string>(
    integrand: BatchIntegrand<Values & BatchValues<Values>, NamedPoints<Name>>,
    options: NamedOptions<Name> & AsyncOptions<BatchEstimates<Values>>,
  ): Promise<BatchEstimates<Values>>;
}

const ASYNC_CHECKS = {
  ...DRIVER_CHECKS,
  onProgress: callback,
  concurrency: integer(1),
  batchSize: integer(1),
  resume: readSavedRun,
};

type Settings = Parameters<typeof makePlan>[0] & Checked<typeof ASYNC_CHECKS>;

function start(given: unknown, options: object, settings: Settings, choices: string) {
  const { resume, onProgress, signal } = settings;
  const plan = makePlan({ ...settings, seed: settings.seed ?? resume?.seed }, choices, LAW_TOOLS);
  const driver = new Driver(settings);
  const shape: ResultShape = { name: 'The integrand', inputs: namingOf(plan), mayBeNamed: true };
  const integrand = readIntegrand(given, settings, shape, driver);
  const decisive = Object.entries(options).filter(([key]) => key !== 'seed' && !Object.hasOwn(ASYNC_CHECKS, key));
  const { target, distribution } = options as ExpectationOptions;
  return new LongRun({
    plan,
    driver,
    integrand,
    shape,
    options: { ...Object.fromEntries(decisive), integrand: integrand.identity },
    // Checking a saved run against the density would call it outside the cap.
    law:
      plan.problem.law && !settings.maxTargetCalls
        ? readLaw(target ?? distribution, target ? 'target' : 'distribution')
        : undefined,
    resume,
    onProgress,
    watched: Boolean(onProgress ?? signal),
  }).finish();
}

/** As `integrate`, with the same result for the same seed, but it leaves the event loop free and can use workers. */
export const integrateAsync = (async (integrand: unknown, options: IntegrateOptions<RegionBounds> & AsyncOptions) => {
  const settings = readOptions(options, { ...BOX_CHECKS, ...RUN_CHECKS, ...ASYNC_CHECKS }, '');
  return start(integrand, options, settings, 'bounds');
}) as AsyncRun<IntegrateOptions<RegionBounds>>;

/** As `expectation`, with the same result for the same seed, but it leaves the event loop free and can use workers. */
export const expectationAsync = (async (integrand: unknown, options: ExpectationOptions & AsyncOptions) => {
  const settings = readOptions(options, { ...MEASURE_CHECKS, ...RUN_CHECKS, ...ASYNC_CHECKS }, '');
  return start(integrand, options, settings, 'distribution or target');
}) as NamedAsyncRun & AsyncRun<ExpectationOptions>;

export type EstimateAsyncOptions = EstimateOptions & DriverOptions;

/** As `estimate`, with the same result, but it can be aborted and can share the fit among workers. */
export function estimateAsync(
  values: ArrayLike<number>,
  sample?: Sample,
  method?: MethodInput,
  options?: EstimateAsyncOptions,
): Promise<Estimate>;
export function estimateAsync(
  values: TableInput,
  sample?: Sample,
  method?: MethodInput,
  options?: EstimateAsyncOptions,
): Promise<Estimate[]>;
export async function estimateAsync(
  values: MatrixInput,
  sample?: Sample,
  method?: MethodInput,
  options?: EstimateAsyncOptions,
): Promise<Estimate | Estimate[]> {
  const { signal, workers, ...rest } = readOptions(options, { ...ESTIMATE_CHECKS, ...DRIVER_CHECKS }, '');
  const driver = new Driver({ signal, workers });
  return driver.supervise(() => driver.run(estimateWork(values, sample, method, rest)));
}
