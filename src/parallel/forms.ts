// The options of the asynchronous entry points, and the types of their results for each form of a function.
import type {
  BatchEstimates,
  BatchValues,
  EstimatesOf,
  NamedEstimates,
  NamedOptions,
  NamedPoints,
  Outputs,
} from '../api/integrate.js';
import type { NamedProbability, ProbabilityOptions } from '../api/probability.js';
import type { OnFailure } from '../api/question.js';
import type { SensitivitiesFor, SensitivityOptions } from '../api/sensitivity.js';
import type { NamedSummarizeOptions, SummariesFor, SummarizeOptions } from '../api/summarize.js';
import type { TableInput } from '../core/input/arrays.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import type { ModelTarget, NamedDistribution, NamedInputs } from '../distributions/types.js';
import type { ExpectationOptions } from '../pipeline/plan.js';
import type { DriverOptions } from './driver.js';
import type { AsyncIntegrand, BatchIntegrand, ModuleIntegrand } from './integrands.js';
import type { Progress } from './progress.js';
import type { SavedRun } from './saved-run.js';

export interface AsyncOptions<Result = Estimate | Estimate[]> extends DriverOptions {
  /** Called now and then, and once at the end. If it returns a promise, the run waits for it. */
  onProgress?(progress: Progress<Result>): unknown;
  /** Calls of a function or batch integrand that may be under way at once. Default 1. */
  concurrency?: number;
  /** The most points in one call of a batch integrand. Default 1,024. */
  batchSize?: number;
  /** A saved run to continue. The other options that decide the result must be as they were. */
  resume?: SavedRun;
  /** Further tries of a point at which the function fails. Default 0. */
  retries?: number;
  /** Once those are spent, the run stops, or it goes on and its results allow for the failed points. Default 'stop'. */
  onFailure?: OnFailure;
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

type AnyBatch<Values, Points = Matrix> = BatchIntegrand<Values & BatchValues<Values>, Points>;

export interface AsyncProbability {
  <Name extends string>(
    score:
      | AsyncIntegrand<number, NamedInputs<Name>>
      | BatchIntegrand<ArrayLike<number>, NamedPoints<Name>>
      | ModuleIntegrand,
    options: ProbabilityOptions & { distribution: NamedDistribution<Name> } & AsyncOptions<Estimate>,
  ): Promise<NamedProbability<Name>>;
  (
    score: AsyncIntegrand<number> | BatchIntegrand<ArrayLike<number>> | ModuleIntegrand,
    options: ProbabilityOptions & AsyncOptions<Estimate>,
  ): Promise<Estimate>;
}

type NamedSensitivities<Estimates, Name extends string> = SensitivitiesFor<Estimates, Record<Name, Estimate>>;
type NamedSensitivityOptions<Name extends string> = SensitivityOptions & { distribution: NamedDistribution<Name> };

export interface AsyncSensitivity {
  <Values, Name extends string>(
    f: AnyBatch<Values, NamedPoints<Name>>,
    options: NamedSensitivityOptions<Name> & AsyncOptions<NamedSensitivities<BatchEstimates<Values>, Name>>,
  ): Promise<NamedSensitivities<BatchEstimates<Values>, Name>>;
  <Value extends Outputs<Value> = number, Name extends string = string>(
    f: AsyncIntegrand<Value, NamedInputs<Name>> | ModuleIntegrand,
    options: NamedSensitivityOptions<Name> & AsyncOptions<NamedSensitivities<EstimatesOf<Value>, Name>>,
  ): Promise<NamedSensitivities<EstimatesOf<Value>, Name>>;
  <Values>(
    f: AnyBatch<Values>,
    options: SensitivityOptions & AsyncOptions<SensitivitiesFor<BatchEstimates<Values>>>,
  ): Promise<SensitivitiesFor<BatchEstimates<Values>>>;
  <Value extends Outputs<Value> = number>(
    f: AsyncIntegrand<Value> | ModuleIntegrand,
    options: SensitivityOptions & AsyncOptions<SensitivitiesFor<EstimatesOf<Value>>>,
  ): Promise<SensitivitiesFor<EstimatesOf<Value>>>;
}

export interface AsyncSummarize {
  <Value extends Outputs<Value>, Variables>(
    f: AsyncIntegrand<Value, Variables>,
    options: SummarizeOptions & { target: ModelTarget<Variables> } & AsyncOptions<SummariesFor<EstimatesOf<Value>>>,
  ): Promise<SummariesFor<EstimatesOf<Value>>>;
  <Values, Name extends string>(
    f: AnyBatch<Values, NamedPoints<Name>>,
    options: NamedSummarizeOptions<Name> & AsyncOptions<SummariesFor<BatchEstimates<Values>>>,
  ): Promise<SummariesFor<BatchEstimates<Values>>>;
  <Value extends Outputs<Value>, Name extends string>(
    f: AsyncIntegrand<Value, NamedInputs<Name>>,
    options: NamedSummarizeOptions<Name> & AsyncOptions<SummariesFor<EstimatesOf<Value>>>,
  ): Promise<SummariesFor<EstimatesOf<Value>>>;
  <Values>(
    f: AnyBatch<Values>,
    options: SummarizeOptions & AsyncOptions<SummariesFor<BatchEstimates<Values>>>,
  ): Promise<SummariesFor<BatchEstimates<Values>>>;
  <Value extends Outputs<Value> = number>(
    f: AsyncIntegrand<Value> | ModuleIntegrand,
    options: SummarizeOptions & AsyncOptions<SummariesFor<EstimatesOf<Value>>>,
  ): Promise<SummariesFor<EstimatesOf<Value>>>;
}
