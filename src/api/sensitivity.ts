// Sobol indices: which inputs an output's variance comes from.
import { LowvarError } from '../core/errors.js';
import { isRecord, isVector, type MatrixInput, readMatrix, type TableInput } from '../core/input/arrays.js';
import type { ResultShape } from '../core/input/callbacks.js';
import { underNames } from '../core/input/named.js';
import { type Checked, fraction, integer, readOptions } from '../core/input/options.js';
import { type Matrix, selectRows } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import { runSync, type Work } from '../core/work.js';
import type { Distribution, NamedDistribution, NamedInputs } from '../distributions/index.js';
import { DEFAULT_LEVEL } from '../pipeline/conclude.js';
import { FailedPoints } from '../pipeline/failures/failed-points.js';
import { BOX_CHECKS, MEASURE_CHECKS } from '../pipeline/plan.js';
import type { Bounds } from '../pipeline/region/bounds.js';
import { readSample, type Sample } from '../pipeline/sample.js';
import { drawSeed } from '../random/random.js';
import { analyzeFunction, analyzeTable } from '../sensitivity/analyze.js';
import { analyzePastFailures } from '../sensitivity/failures.js';
import { givenInputs } from '../sensitivity/given.js';
import { dependentInputs, inputsOfLaw, lawOfBounds, requireSizes } from '../sensitivity/inputs.js';
import { ESTIMATE_CHECKS, type EstimateOptions } from './estimate.js';
import type {
  BatchEstimates,
  BatchOptions,
  BatchValues,
  EstimatesOf,
  Integrand,
  NamedPoints,
  Outputs,
} from './integrate.js';
import { answerHere, type FailureSettings, type Question } from './question.js';

/** The Sobol indices of one output: an estimate for each input, in their order or under their names. */
export interface Sensitivity<ByInput = Estimate[]> {
  /** The share of the variance that the input causes by itself. */
  first: ByInput;
  /** The share that it has a part in, alone or with other inputs. */
  total: ByInput;
}

/** A `Sensitivity` in the place of each estimate that `integrate` would return. */
export type SensitivitiesFor<Estimates, ByInput = Estimate[]> = Estimates extends Estimate
  ? Sensitivity<ByInput>
  : { [Output in keyof Estimates]: Sensitivity<ByInput> };

export type SensitivityOptions = {
  /** Evaluations of the function, never exceeded. Default 8,192. */
  n?: number;
  /** With none, one is drawn and reported in `diagnostics.seed`. */
  seed?: number;
  /** Of the intervals. Default 0.95. */
  level?: number;
} & ({ bounds: Bounds; distribution?: undefined } | { distribution: Distribution; bounds?: undefined });

export const SENSITIVITY_CHECKS = {
  ...BOX_CHECKS,
  distribution: MEASURE_CHECKS.distribution,
  n: integer(2),
  seed: integer(0),
  level: fraction,
  batchSize: integer(1),
};

const named = (results: Sensitivity[], names?: string[]) =>
  results.map(({ first, total }) => ({ first: underNames(names, first), total: underNames(names, total) }));

/** It comes before the other checks, to which `target` is merely unknown. */
export function refuseTarget(options: unknown): void {
  if (!isRecord(options) || options.target === undefined) return;
  throw dependentInputs(
    'A target is a joint density, whose inputs are in general dependent. If yours are not, give them as distribution: independent([…]).',
  );
}

export function sensitivityQuestion(settings: Checked<typeof SENSITIVITY_CHECKS> & FailureSettings): Question<unknown> {
  const { bounds, distribution, n = 8192, seed = drawSeed(), level = DEFAULT_LEVEL } = settings;
  if (bounds && distribution) throw new LowvarError('INVALID_INPUT', 'Give only one of bounds or distribution.');
  const law = bounds ? lawOfBounds(bounds) : distribution;
  if (!law) throw new LowvarError('MISSING_INPUT', 'The options need bounds or distribution.');
  requireSizes(n, law.dimension);
  const shape: ResultShape = { name: 'The function', inputs: law.names, mayBeNamed: true, kept: n };
  const inputs = inputsOfLaw(law);
  function* work(): Work<unknown[]> {
    const analysis = analyzeFunction(inputs, seed, { n, level, diagnostics: { seed, sampler: 'sobol' } });
    const results = yield* settings.onFailure === 'continue'
      ? analyzePastFailures(analysis, new FailedPoints({ law }, shape), level)
      : analysis;
    return named(results, law?.names);
  }
  return { n, seed, level, shape, problem: { law }, work };
}

function ofFunction(f: unknown, options: unknown): unknown {
  refuseTarget(options);
  const settings = readOptions(options as object, SENSITIVITY_CHECKS, '');
  return answerHere(sensitivityQuestion(settings), f, settings.batchSize);
}

/** The indices of each column of `values`, and the inputs' names if the sample has them. */
export function* sensitivityWork(
  values: MatrixInput,
  sample?: Sample,
  options?: EstimateOptions,
): Work<{ results: Sensitivity[]; names?: string[] }> {
  const { level = DEFAULT_LEVEL, seed = 0 } = readOptions(options, ESTIMATE_CHECKS, '');
  const table = readMatrix(values, 'values');
  const design = readSample(sample, { name: 'values', rows: table.rows });
  const { rows, warnings, ...runs } = givenInputs(design, seed);
  const diagnostics = rows.length < design.n ? { distinctPoints: rows.length } : {};
  const results = yield* analyzeTable(
    { ...runs, values: selectRows(table, rows) },
    { n: design.n, level, diagnostics, warnings },
  );
  return { results, names: sample?.names ?? design.law?.names };
}

/** The Sobol indices of a function of named inputs at many points. */
export function sensitivity<Values, Name extends string>(
  f: { batch(points: NamedPoints<Name>): Values & BatchValues<Values> },
  options: SensitivityOptions & BatchOptions & { distribution: NamedDistribution<Name> },
): SensitivitiesFor<BatchEstimates<Values>, Record<Name, Estimate>>;
/** The Sobol indices of a function of named inputs. */
export function sensitivity<Value extends Outputs<Value>, Name extends string>(
  f: (x: NamedInputs<Name>) => Value,
  options: SensitivityOptions & { distribution: NamedDistribution<Name> },
): SensitivitiesFor<EstimatesOf<Value>, Record<Name, Estimate>>;
/** The Sobol indices of a function of many points, one in each row. */
export function sensitivity<Values>(
  f: { batch(points: Matrix): Values & BatchValues<Values> },
  options: SensitivityOptions & BatchOptions,
): SensitivitiesFor<BatchEstimates<Values>>;
/** The first-order and total Sobol indices of `f`, whose inputs are independent: uniform within bounds, or from a distribution. */
export function sensitivity<Value extends Outputs<Value>>(
  f: Integrand<Value>,
  options: SensitivityOptions,
): SensitivitiesFor<EstimatesOf<Value>>;
/** The same from finished runs: a value for each point of `sample`, which also has their distribution. */
export function sensitivity<ByInput = Estimate[]>(
  values: ArrayLike<number>,
  sample: Sample,
  options?: EstimateOptions,
): Sensitivity<ByInput>;
export function sensitivity<ByInput = Estimate[]>(
  values: TableInput,
  sample: Sample,
  options?: EstimateOptions,
): Sensitivity<ByInput>[];
export function sensitivity(first: unknown, second: unknown, options?: EstimateOptions): unknown {
  if (typeof first === 'function' || (isRecord(first) && 'batch' in first)) return ofFunction(first, second);
  const { results, names } = runSync(sensitivityWork(first as MatrixInput, second as Sample, options));
  const all = named(results, names);
  return isVector(first) ? all[0] : all;
}
