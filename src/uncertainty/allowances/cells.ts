// The error that no residual shows: a jump that falls between the points, or a peak that they miss.

import type { Draws } from '../../core/draws.js';
import { asColumn, type Matrix, selectEntries } from '../../core/matrix.js';
import { columnMeans } from '../../linalg/moments.js';
import { dot, maxOf, scaled, sum } from '../../linalg/vectors.js';
import { cdfOf } from '../../spatial/exact.js';
import { ascendingRows, boundsOf, sitesOf, siteTotals } from '../../spatial/sites.js';
import { independent } from '../error-bar.js';
import { fitTail, LARGEST_PARETO_K } from '../pareto.js';
import { type HiddenError, lineError } from './line.js';

const BUCKETS = 64;
/** Tails with a Pareto index below the first are light enough to ignore, and count in full from the second on. */
const [LIGHT_TAIL, HEAVY_TAIL] = [0.1, 0.35];
/** A sample in the 5% that fall furthest short lacks about this many of the points that should be its largest. */
const MISSING_POINTS = 3;
/** Beyond the last points lies a few times as much of the integral as at those that are nearly alone. */
const UNSEEN_PER_SPARSE = 3;

/** What the missing points would have added, by a Pareto fit to the longer tail of the values. */
function missingPeak(values: Float64Array, weights: Float64Array): number {
  const [mean] = columnMeans(asColumn(values), weights);
  const deviations = values.map((value) => value - mean);
  const upwards = scaled(deviations, Math.sign(independent(deviations, Infinity).skewness));
  const tail = fitTail(upwards, 2.5);
  if (!tail || tail.shape < LIGHT_TAIL) return 0;
  // The flanks of a bounded peak look heavy too, but its top does not.
  const shape = Math.min(tail.shape, LARGEST_PARETO_K);
  const persistent = Math.min(shape, (fitTail(upwards, 0.5)?.shape ?? 0) + HEAVY_TAIL);
  const share = Math.max(0, Math.min(1, (persistent - LIGHT_TAIL) / (HEAVY_TAIL - LIGHT_TAIL)));
  const largest = maxOf(upwards);
  const excess = Math.min(largest, (tail.scale * tail.length ** shape) / (1 - shape));
  return share * MISSING_POINTS * excess * weights[upwards.indexOf(largest)];
}

/** The widest range that holds no value, to within a bucket, times the weight of a point beside it. */
function largestJump(values: Float64Array, weights: Float64Array): number {
  const [[low, high]] = boundsOf(asColumn(values));
  const width = high / BUCKETS - low / BUCKETS;
  if (!(width > 0)) return 0;
  const lightest = new Float64Array(BUCKETS + 1).fill(Infinity);
  for (let row = 0; row < values.length; row++) {
    const bucket = Math.round((values[row] - low) / width);
    if (weights[row] < lightest[bucket]) lightest[bucket] = weights[row];
  }
  let largest = 0;
  for (let bucket = 1, previous = 0; bucket <= BUCKETS; bucket++) {
    if (lightest[bucket] === Infinity) continue;
    largest = Math.max(largest, (bucket - previous - 1) * width * Math.min(lightest[bucket], lightest[previous]));
    previous = bucket;
  }
  return largest;
}

/**
 * For kernel smoothing. `sparse` is the weight that each site holds while nearly alone in its window. A rule whose weights
 * are normalised gives them all, since only departures from its mean then count.
 */
export function sparseError(sparse: Float64Array, heights: Float64Array, normalized?: Float64Array): number {
  return UNSEEN_PER_SPARSE * (dot(sparse, heights) - (normalized ? sum(sparse) * dot(normalized, heights) : 0));
}

export function hiddenErrorOf(points: Matrix, { law, weights }: Draws): HiddenError {
  if (points.columns > 1) {
    return (values) => Math.max(largestJump(values, weights), missingPeak(values, weights));
  }
  const sites = sitesOf(points);
  const order = ascendingRows(sites.points);
  if (law?.cdf) return lineError(sites, order, cdfOf(law, selectEntries(sites.points.data, order)));
  // The sample's own weights stand in for the CDF.
  let total = 0;
  const below = selectEntries(siteTotals(sites, weights), order).map((share) => {
    total += share;
    return total - share / 2;
  });
  return lineError(sites, order, below);
}
