// The standard deviation and the usual quantiles of each column that `readDraws` found.
import { type EstimateOptions, estimateWork } from '../api/estimate.js';
import { quantilesWork } from '../api/quantiles.js';
import { standardDeviationsWork } from '../api/standard-deviations.js';
import type { Estimate } from '../core/result.js';
import type { Work } from '../core/work.js';
import type { MethodInput } from '../methods/index.js';
import type { FilledDraws } from './design/failed.js';
import { ensembleAllowance } from './ensembles.js';
import { knownInTails, wordedForFiles } from './estimate-columns.js';
import type { FileDraws } from './read-draws.js';

export const SUMMARY_PERCENTS = [5, 50, 95];

export interface ColumnSummary {
  sd: Estimate;
  /** At `SUMMARY_PERCENTS`. */
  quantiles: Estimate[];
}

/** Allows for dependent walkers in the estimate of each column j, whose error follows that of the mean of `term`. */
function* withEnsembleError(
  estimates: Estimate[],
  draws: FileDraws,
  term: (value: number, j: number) => number,
  options?: EstimateOptions,
): Work<Estimate[]> {
  if (!draws.ensembles) return estimates;
  const { data, columns } = draws.values;
  const values = { ...draws.values, data: data.map((value, k) => term(value, k % columns)) };
  const plain = (yield* estimateWork(values, draws.sample, 'mean', options)) as Estimate[];
  return estimates.map(yield* ensembleAllowance({ ...draws, values }, plain, options));
}

/** `means` are the estimates of the columns' means. */
export function* columnSummariesWork(
  draws: FilledDraws,
  means: Estimate[],
  method?: MethodInput,
  options?: EstimateOptions,
): Work<ColumnSummary[]> {
  const { values, sample } = draws;
  const spreads = yield* standardDeviationsWork(values, sample, method, options, knownInTails(draws));
  const square = (value: number, j: number) => ((value - means[j].value) / (spreads[j].value || 1)) ** 2;
  const deviations = yield* withEnsembleError(spreads, draws, square, options);
  const probabilities = SUMMARY_PERCENTS.map((percent) => percent / 100);
  const byColumn = yield* quantilesWork(values, probabilities, sample, method, options);
  const byProbability: Estimate[][] = [];
  for (const i of probabilities.keys()) {
    const own = byColumn.map((quantiles) => quantiles[i]);
    byProbability.push(yield* withEnsembleError(own, draws, (value, j) => Number(value <= own[j].value), options));
  }
  return deviations.map((sd, j) => ({
    sd: wordedForFiles(draws.gaps?.[j]?.sd(sd) ?? sd),
    quantiles: byProbability.map((own, i) =>
      wordedForFiles(draws.gaps?.[j]?.quantile(own[j], probabilities[i]) ?? own[j]),
    ),
  }));
}
