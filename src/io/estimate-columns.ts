// Named estimates for what `readDraws` found, each beside the plain mean that it improves on.
import { type EstimateOptions, estimateWork } from '../api/estimate.js';
import { isRecord } from '../core/input/arrays.js';
import { invalid } from '../core/input/options.js';
import type { Estimate, Warning } from '../core/result.js';
import { runSync, type Work } from '../core/work.js';
import type { MethodInput } from '../methods/index.js';
import { type FilledDraws, withStandIns } from './design/failed.js';
import { ensembleAllowance } from './ensembles.js';
import type { FileDraws } from './read-draws.js';

export interface ColumnEstimate extends Estimate {
  name: string;
  /** The plain, or self-normalised, mean of the same draws. */
  plain: { value: number; stdError: number };
}

/** The core speaks of an integrand and of where to aim points, and does not know the options for files. */
function forFiles(warning: Warning): Warning {
  if (warning.code === 'CORRELATED_ROWS') {
    const remedy =
      'If they are $1 walkers or chains interleaved step by step, as in a flat chain of emcee, give $1 as `walkers`.';
    return { ...warning, message: warning.message.replace(/If they are (\d+) chains or walkers.*/, remedy) };
  }
  if (warning.code === 'INITIAL_TRANSIENT')
    return { ...warning, message: warning.message.replace(/the burn-in\.$/, '`burnIn`.') };
  if (warning.code !== 'NO_VARIATION') return warning;
  const message = 'Every draw has the same value. That is exact for a constant, but a rare event may have been missed.';
  return { ...warning, message };
}

export const wordedForFiles = (estimate: Estimate): Estimate => ({
  ...estimate,
  warnings: estimate.warnings.map(forFiles),
});

export const knownInTails = ({ names, parameters }: FileDraws) => {
  const known = new Set(parameters);
  return names.map((name) => known.has(name));
};

/** The estimate of each column, and its plain mean in full. */
export function* columnMeansWork(
  draws: FilledDraws,
  method?: MethodInput,
  options?: EstimateOptions,
): Work<{ means: ColumnEstimate[]; plain: Estimate[] }> {
  const { names, values, sample } = draws;
  const estimates = (yield* estimateWork(values, sample, method, options, knownInTails(draws))) as Estimate[];
  const isPlain = estimates.every((estimate) => estimate.method === 'mean') && !isRecord(method);
  const averages = isPlain ? estimates : ((yield* estimateWork(values, sample, 'mean', options)) as Estimate[]);
  const widen = draws.ensembles ? yield* ensembleAllowance(draws, averages, options) : (estimate: Estimate) => estimate;
  const allowed = (estimate: Estimate, j: number) => draws.gaps?.[j]?.mean(widen(estimate, j)) ?? widen(estimate, j);
  const plain = averages.map(allowed);
  const means = estimates.map(allowed).map((estimate, j) => ({
    name: names[j],
    ...wordedForFiles(estimate),
    plain: { value: plain[j].value, stdError: plain[j].stdError },
  }));
  return { means, plain };
}

/** As `estimate`, with each column's name and plain mean. */
export function estimateColumns(draws: FileDraws, method?: MethodInput, options?: EstimateOptions): ColumnEstimate[] {
  if (!isRecord(draws) || !Array.isArray(draws.names))
    throw invalid('draws', draws, 'the result of readDraws, awaited');
  return runSync(columnMeansWork(runSync(withStandIns(draws, options?.level)), method, options)).means;
}
