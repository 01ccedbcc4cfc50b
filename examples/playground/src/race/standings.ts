// What the runs so far say about each method.
import type { Warning } from 'lowvar';
import type { WithFigure } from '../figure.ts';
import type { ContenderId } from './contenders.ts';
import type { Reference, Run } from './race.ts';

/** The replications of one method at one size. */
export interface Result {
  size: number;
  first: WithFigure;
  /** Absolute, and no smaller than rounding, so that a log axis can show them. */
  errors: number[];
  rmsError: number;
  /** False if much of the error may be the reference's. */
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

type Finished = Extract<Run, { estimate: WithFigure }>;

export function quantile(values: number[], p: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const place = p * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

function resultOf(runs: Finished[], reference: Reference): Result {
  const estimates = runs.map(({ estimate }) => estimate);
  const rounding = Number.EPSILON * (Math.abs(reference.value) || 1);
  const errors = estimates.map(({ value }) => Math.max(Math.abs(value - reference.value), rounding));
  const rmsError = Math.hypot(...errors) / Math.sqrt(errors.length);
  const [low, high] = reference.interval;
  const warnings = estimates.flatMap((estimate) => estimate.warnings.slice(0, 1));
  return {
    size: runs[0].size,
    first: estimates[0],
    errors,
    rmsError,
    resolved: rmsError > 2 * reference.stdError,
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
