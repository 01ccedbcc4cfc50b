// Named estimates for what `readDraws` found, each beside the plain mean that it improves on.
import { type EstimateOptions, estimateWork } from '../estimate.js';
import { isRecord } from '../input/arrays.js';
import { invalid } from '../input/options.js';
import { columnOf } from '../matrix.js';
import type { MethodInput } from '../methods/index.js';
import type { Estimate, Warning } from '../result.js';
import { runSync, type Work } from '../work.js';
import type { FileDraws } from './read-draws.js';

export interface ColumnEstimate extends Estimate {
  name: string;
  /** The plain, or self-normalised, mean of the same draws. */
  plain: { value: number; stdError: number };
}

/** A file does not say whether its rows are independent, and the error bar rests on it. */
function reviewIndependence(column: Float64Array): Warning[] {
  const n = column.length;
  // Taken about the first value, so that a constant column has no deviations left by rounding.
  const mean = column[0] + column.reduce((total, value) => total + (value - column[0]) / n, 0);
  let squares = 0;
  let products = 0;
  for (let i = 0; i < n; i++) {
    squares += (column[i] - mean) ** 2;
    if (i > 0) products += (column[i] - mean) * (column[i - 1] - mean);
  }
  const correlation = products / squares;
  // For independent rows its standard deviation is 1/√n. Below 0.1 the error bar is short by at most a tenth.
  if (!(correlation > Math.max(0.1, 3.5 / Math.sqrt(n)))) return [];
  const message = `Each row is correlated with the one before (${correlation.toFixed(2)}), but the error bar takes them to be independent. If they are from Markov chains, say so with \`chain\` or \`chains\`.`;
  return [{ code: 'CORRELATED_ROWS', message }];
}

/** The core speaks of an integrand and of where to aim points, which means nothing to someone with a file. */
function forFiles(warning: Warning): Warning {
  if (warning.code !== 'NO_VARIATION') return warning;
  const message = 'Every draw has the same value. That is exact for a constant, but a rare event may have been missed.';
  return { ...warning, message };
}

export function* estimateColumnsWork(
  draws: FileDraws,
  method?: MethodInput,
  options?: EstimateOptions,
): Work<ColumnEstimate[]> {
  if (!isRecord(draws) || !Array.isArray(draws.names))
    throw invalid('draws', draws, 'the result of readDraws, awaited');
  const { names, values, sample } = draws;
  const estimates = (yield* estimateWork(values, sample, method, options)) as Estimate[];
  const isPlain = estimates.every((estimate) => estimate.method === 'mean') && !isRecord(method);
  const plain = isPlain ? estimates : ((yield* estimateWork(values, sample, 'mean', options)) as Estimate[]);
  const independent = !(sample.version ?? sample.chains ?? sample.replicates ?? sample.strata ?? sample.grid);
  return estimates.map((estimate, j) => ({
    name: names[j],
    ...estimate,
    warnings: [...estimate.warnings.map(forFiles), ...(independent ? reviewIndependence(columnOf(values, j)) : [])],
    plain: { value: plain[j].value, stdError: plain[j].stdError },
  }));
}

/** As `estimate`, with each column's name and plain mean. */
export function estimateColumns(draws: FileDraws, method?: MethodInput, options?: EstimateOptions): ColumnEstimate[] {
  return runSync(estimateColumnsWork(draws, method, options));
}
