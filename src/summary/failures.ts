// The summary of an output that has stand-ins among its values.
import type { Warning } from '../core/result.js';
import type { Gaps } from '../pipeline/failures/gaps.js';
import { excusedWarning } from '../pipeline/failures/report.js';
import type { Ledger } from '../pipeline/ledger.js';
import { SLIGHT_WEIGHT } from '../pipeline/outlying.js';
import type { Summary } from './summary.js';
import { sideOf } from './tails.js';

/** Failures are excused by their share of the mean, but a far tail may consist of them. */
export function excusedWarnings({ excused }: Ledger, probability: number): Warning[] {
  const weighty = excused.find(({ mass }) => mass > SLIGHT_WEIGHT * Math.min(probability, 1 - probability));
  return weighty ? [excusedWarning(weighty.error, 'were taken to be like the nearest that did not')] : [];
}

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
