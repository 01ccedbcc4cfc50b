// What the runs so far say about each method.
import type { Estimate, Warning } from 'lowvar';
import type { ContenderId } from './contenders.ts';
import type { Run } from './race.ts';
import type { Reference } from './reference.ts';

/** The replications of one method at one size. */
export interface Result {
  size: number;
  first: Estimate;
  /** Absolute, and no smaller than rounding, so that a log axis can show them. */
  errors: number[];
  rmsError: number;
  /** False if the errors are too small for the reference to measure, so that they are mostly the runs' own spread. */
  resolved: boolean;
  medianMilliseconds: number;
  /** How many intervals held the answer, and how many runs warned. */
  covered: number;
  warned: number;
  warning?: Warning;
}

export interface Standing {
  id: ContenderId;
  /** By size. A size at which any run failed has none: the survivors would flatter the method. */
  results: Result[];
  /** At the largest size of the race. */
  final?: Result;
  failure?: { size: number; message: string };
}

type Finished = Extract<Run, { estimate: Estimate }>;

export function quantile(values: number[], p: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const place = p * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

/** The reference's own error then adds about a ninth to the mean square. */
const isResolved = (rmsError: number, { stdError }: Reference) => rmsError >= 3 * stdError;

/**
 * Runs that agree more closely than the reference is known would be charged with its error. They are measured from the point of
 * its interval that is nearest to their mean, with Bessel's correction, so that only a bias that it can show counts.
 */
function errorsOf(estimates: Estimate[], reference: Reference): number[] {
  const values = estimates.map(({ value }) => value);
  const mean = values.reduce((total, value) => total + value, 0) / values.length;
  const spread = Math.hypot(...values.map((value) => value - mean)) / Math.sqrt(values.length - 1);
  if (values.length === 1 || isResolved(spread, reference))
    return values.map((value) => Math.abs(value - reference.value));
  const bias = Math.max(0, reference.interval[0] - mean, mean - reference.interval[1]);
  return values.map((value) => Math.hypot((value - mean) * Math.sqrt(values.length / (values.length - 1)), bias));
}

function resultOf(runs: Finished[], reference: Reference): Result {
  const estimates = runs.map(({ estimate }) => estimate);
  const rounding = Number.EPSILON * (Math.abs(reference.value) || 1);
  const [low, high] = reference.interval;
  const errors = errorsOf(estimates, reference).map((error) => Math.max(error, rounding));
  const rmsError = Math.hypot(...errors) / Math.sqrt(errors.length);
  const warnings = estimates.flatMap((estimate) => estimate.warnings.slice(0, 1));
  return {
    size: runs[0].size,
    first: estimates[0],
    errors,
    rmsError,
    resolved: isResolved(rmsError, reference) || rmsError < 4 * rounding,
    medianMilliseconds: quantile(
      runs.map(({ milliseconds }) => milliseconds),
      0.5,
    ),
    covered: estimates.filter(({ interval }) => interval[0] <= high + rounding && interval[1] >= low - rounding).length,
    warned: warnings.length,
    warning: warnings[0],
  };
}

export function standingOf(id: ContenderId, sizes: number[], runs: Run[], reference?: Reference): Standing {
  const standing: Standing = { id, results: [] };
  for (const size of sizes) {
    const own = runs.filter((run) => run.id === id && run.size === size);
    const failed = own.find((run) => 'failure' in run);
    if (failed) standing.failure = { size, message: failed.failure };
    else if (reference && own.length > 0) standing.results.push(resultOf(own as Finished[], reference));
  }
  return { ...standing, final: standing.results.find(({ size }) => size === sizes.at(-1)) };
}
