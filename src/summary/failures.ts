// The summary of an output that has stand-ins among its values.
import type { Gaps } from '../pipeline/failures/gaps.js';
import type { Summary } from './summary.js';
import { sideOf } from './tails.js';

export function summaryWithGaps(summary: Summary, probabilities: number[], gaps?: Gaps): Summary {
  if (!gaps) return summary;
  const { mean, sd, quantiles, shortfalls, histogram } = summary;
  return {
    mean: gaps.mean(mean),
    sd: gaps.sd(sd),
    quantiles: probabilities.map((p, i) => gaps.quantile(quantiles[i], p)),
    shortfalls: probabilities.map((p, i) =>
      gaps.shortfall(shortfalls[i], quantiles[i].value, sideOf(p), Math.min(p, 1 - p)),
    ),
    histogram,
  };
}
