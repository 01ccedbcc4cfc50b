import { dot, exponentials, maxOf, sum } from '../linalg/vectors.js';
import { prepare } from '../pipeline/prepare.js';
import { plainMean } from '../uncertainty/contributions.js';
import { errorBar, reachOf } from '../uncertainty/error-bar.js';
import type { Tally } from './final-stage.js';

/** The mean of the ratios with its error bar, all in units of exp(`logScale`). At least one ratio must be positive. */
export function averageRatios({ logRatios, replicates }: Tally, level: number) {
  const n = logRatios.length;
  const logScale = maxOf(logRatios);
  const ratios = exponentials(logRatios, logScale);
  const draws = prepare({ n, replicates }, 0);
  const outcome = plainMean(ratios, draws);
  // The replicates of a net can agree by chance on a step function, yet one point more or less is always possible.
  const bar = errorBar({ ...outcome, extraError: 1 / n }, draws);
  const [below, above] = reachOf(bar, level).map((reach) => reach * bar.stdError);
  return {
    logScale,
    ratios,
    mean: sum(ratios) / n,
    stdError: bar.stdError,
    below,
    above,
    effectiveSampleSize: sum(ratios) ** 2 / dot(ratios, ratios),
  };
}
