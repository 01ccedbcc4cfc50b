import type { Estimate } from '../core/result.js';
import type { Histogram } from './histogram.js';

/** The distribution of one output. */
export interface Summary {
  mean: Estimate;
  sd: Estimate;
  /** One for each probability, in their order. */
  quantiles: Estimate[];
  /** The mean beyond each quantile: below it for a probability under 1/2, and otherwise above it. */
  shortfalls: Estimate[];
  histogram: Histogram;
}
