import type { Diagnostics } from './diagnostics.js';

/** Stable names for the reasons to distrust an error bar. docs/errors.md says what to do about each. */
export type WarningCode =
  | 'FEW_EFFECTIVE_POINTS'
  | 'HEAVY_TAILED_WEIGHTS'
  | 'HEAVY_TAILED_VALUES'
  | 'CHAINS_DISAGREE'
  | 'INITIAL_TRANSIENT'
  | 'DIVERGENCES'
  | 'CORRELATED_ROWS'
  | 'UNRELIABLE_FIT'
  | 'CONTROL_MEAN_MISMATCH'
  | 'GRADIENT_MISMATCH'
  | 'SAMPLE_MISMATCH'
  | 'UNCOVERED_SUPPORT'
  | 'NO_VARIATION'
  | 'NOT_CONVERGED'
  | 'PRECISION_LOST'
  | 'NONLINEAR'
  | 'SHARED_POINTS'
  | 'UNNORMALIZED_PRIOR'
  | 'FAILED_EVALUATIONS'
  | 'TOLERANCE_NOT_MET';

/** "Do not trust this error bar, and here is what to do." */
export interface Warning {
  code: WarningCode;
  message: string;
}

/** The methods that a result can name. */
export type MethodName =
  | 'mean'
  | 'controls'
  | 'polynomial'
  | 'surrogate'
  | 'stein'
  | 'functional'
  | 'bayesian'
  | 'neighbors'
  | 'partition'
  | 'voronoi'
  | 'riemann'
  | 'kernelSmoothing'
  | 'raoBlackwell';

export type SurrogateKind = 'piecewise' | 'sparse' | 'tensorTrain';

export interface Estimate {
  value: number;
  stdError: number;
  /** A confidence interval, by default at level 0.95. */
  interval: [low: number, high: number];
  /** Evaluations of the integrand behind it. */
  n: number;
  /** The method that really ran. Evidence from rungs may join several with '+'. */
  method: MethodName | (string & {});
  warnings: Warning[];
  diagnostics: Diagnostics;
}

/** What a step of the pipeline wants the user to know. */
export interface Notes {
  diagnostics?: Diagnostics;
  warnings?: Warning[];
}

/** Later diagnostics replace earlier ones of the same name; of warnings with one code, the first is kept. */
export function mergeNotes(...all: (Notes | undefined)[]): Required<Notes> {
  const merged: Required<Notes> = { diagnostics: {}, warnings: [] };
  all.forEach((notes) => {
    if (notes?.diagnostics) Object.assign(merged.diagnostics, notes.diagnostics);
    notes?.warnings?.forEach((warning) => {
      if (merged.warnings.every(({ code }) => code !== warning.code)) merged.warnings.push(warning);
    });
  });
  return merged;
}

/** A copy of a result of any shape, with `change` made to each estimate in it. */
export function mapEstimates<Result>(result: Result, change: (estimate: Estimate) => Estimate): Result {
  if (typeof result !== 'object' || result === null || ArrayBuffer.isView(result)) return result;
  if (typeof (result as Partial<Estimate>).stdError === 'number')
    return change(result as unknown as Estimate) as Result;
  if (Array.isArray(result)) return result.map((entry) => mapEstimates(entry, change)) as Result;
  return Object.fromEntries(Object.entries(result).map(([key, entry]) => [key, mapEstimates(entry, change)])) as Result;
}
