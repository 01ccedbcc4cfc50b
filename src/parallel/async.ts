// The asynchronous entry points. They run the same `Work` as the synchronous ones, under another driver.

import { ESTIMATE_CHECKS, type EstimateOptions, estimateWork } from '../api/estimate.js';
import type { EvidenceOptions } from '../api/evidence.js';
import type { MatrixInput, TableInput } from '../core/input/arrays.js';
import { readOptions } from '../core/input/options.js';
import type { Estimate } from '../core/result.js';
import type { MethodInput } from '../methods/index.js';
import type { ExpectationOptions, IntegrateOptions } from '../pipeline/plan.js';
import type { RegionBounds } from '../pipeline/region/bounds.js';
import type { Sample } from '../pipeline/sample.js';
import { ask, EVIDENCE, EXPECTATION, INTEGRAL, PROBABILITY, SENSITIVITY, SUMMARY } from './ask.js';
import { DRIVER_CHECKS, Driver, type DriverOptions } from './driver.js';
import type {
  AsyncOptions,
  AsyncProbability,
  AsyncRun,
  AsyncSensitivity,
  AsyncSummarize,
  NamedAsyncRun,
} from './forms.js';

/** As `integrate`, with the same result for the same seed, but it leaves the event loop free and can use workers. */
export const integrateAsync = ((integrand: unknown, options: object) => ask(INTEGRAL, integrand, options)) as AsyncRun<
  IntegrateOptions<RegionBounds>
>;

/** As `expectation`, in the same way. */
export const expectationAsync = ((integrand: unknown, options: object) =>
  ask(EXPECTATION, integrand, options)) as NamedAsyncRun & AsyncRun<ExpectationOptions>;

/** As `probability`, in the same way. */
export const probabilityAsync = ((score: unknown, options: object) =>
  ask(PROBABILITY, score, options)) as AsyncProbability;

/** As `sensitivity` of a function, in the same way. */
export const sensitivityAsync = ((f: unknown, options: object) => ask(SENSITIVITY, f, options)) as AsyncSensitivity;

/** As `summarize`, in the same way. */
export const summarizeAsync = ((f: unknown, options: object) => ask(SUMMARY, f, options)) as AsyncSummarize;

/** As `evidence`, in the same way. Its evaluations are the calls of the target's functions. */
export function evidenceAsync(options: EvidenceOptions & AsyncOptions<Estimate>): Promise<Estimate> {
  return ask(EVIDENCE, undefined, options) as Promise<Estimate>;
}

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
