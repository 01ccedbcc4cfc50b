/** Stable names for the reasons to distrust an error bar. docs/errors.md says what to do about each. */
export type WarningCode =
  | 'FEW_EFFECTIVE_POINTS'
  | 'HEAVY_TAILED_WEIGHTS'
  | 'HEAVY_TAILED_VALUES'
  | 'CHAINS_DISAGREE'
  | 'DIVERGENCES'
  | 'CORRELATED_ROWS'
  | 'UNRELIABLE_FIT'
  | 'CONTROL_MEAN_MISMATCH'
  | 'GRADIENT_MISMATCH'
  | 'UNCOVERED_SUPPORT'
  | 'NO_VARIATION'
  | 'NOT_CONVERGED'
  | 'PRECISION_LOST'
  | 'TOLERANCE_NOT_MET';

/** "Do not trust this error bar, and here is what to do." */
export interface Warning {
  code: WarningCode;
  message: string;
}

/** Routine facts about a run, as plain data. Each sampler and method adds its own: see its page in docs/. */
export interface Diagnostics {
  /** Passing it as `seed` repeats the run. */
  seed?: number;
  /** The sampler that really ran. */
  sampler?: string;
  /** The number of independent, equally weighted points that the sample is worth. */
  effectiveSampleSize?: number;
  /** Of the Student law behind `interval`. */
  degreesOfFreedom?: number;
  /** The plain mean's estimated variance over this estimate's: how many times more points it would have needed. */
  varianceReduction?: number;
  /** Control variates fitted, and those left out because the others span them. */
  controls?: number;
  droppedControls?: number;
  /** Near 1, a single point decides part of the fit. */
  maxLeverage?: number;
  /** The tail index of the importance weights. Their variance is infinite above 0.5. */
  paretoK?: number;
  /** What was added to each end of the interval, because the fit looks exact but was not tested in the tails. */
  tailAllowance?: number;
  /** Of Markov chains: the larger of the rank-normalised and the folded split R-hat. Near 1 they agree. */
  rhat?: number;
  /** Of Markov chains: the effective sample size of the values' ranks. */
  bulkEffectiveSampleSize?: number;
  /** Of Markov chains: the smaller of the effective sample sizes at the 5 and 95% quantiles. */
  tailEffectiveSampleSize?: number;
  [fact: string]: unknown;
}

export interface Estimate {
  value: number;
  stdError: number;
  /** A confidence interval, by default at level 0.95. */
  interval: [low: number, high: number];
  /** Evaluations of the integrand behind it. */
  n: number;
  /** The method that really ran. */
  method: string;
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
  const warnings = all.flatMap((notes) => notes?.warnings ?? []);
  return {
    diagnostics: Object.assign({}, ...all.map((notes) => notes?.diagnostics)),
    warnings: warnings.filter(({ code }, i) => warnings.findIndex((other) => other.code === code) === i),
  };
}
