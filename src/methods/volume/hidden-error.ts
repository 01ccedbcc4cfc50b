// The error that no residual shows: a jump that falls between the points, or a peak that they miss.
import type { Draws } from '../../draws.js';
import type { Matrix } from '../../matrix.js';
import { selectEntries } from '../../matrix.js';
import { cdfOf } from '../../spatial/exact.js';
import { ascendingRows, sitesOf } from '../../spatial/sites.js';
import { type HiddenError, lineError } from './line.js';

const BUCKETS = 64;
const TAIL_POINTS = 6;

/** The row whose `sign` · value is greatest, and how far it is ahead of the sixth. */
function lead(values: Float64Array, sign: number): { row: number; distance: number } {
  const top = new Float64Array(Math.min(TAIL_POINTS, values.length)).fill(-Infinity);
  for (let row = 0; row < values.length; row++) {
    if (sign * values[row] <= top[0]) continue;
    let place = 0;
    for (; sign * values[row] > top[place + 1]; place++) top[place] = top[place + 1];
    top[place] = sign * values[row];
  }
  const greatest = top[top.length - 1];
  return { row: values.indexOf(sign * greatest), distance: greatest - top[0] };
}

/** The widest range that holds no value, to within a bucket, times the weight of a point beside it. */
function largestJump(values: Float64Array, weights: Float64Array, low: number, high: number): number {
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

/** About one point's worth of any jump, and of the spread of the most extreme values. Little if they vary smoothly. */
function valuesError(values: Float64Array, weights: Float64Array): number {
  const [lowest, highest] = [-1, 1].map((sign) => lead(values, sign));
  const tails = highest.distance * weights[highest.row] - lowest.distance * weights[lowest.row];
  return Math.max(Math.abs(1.5 * tails), largestJump(values, weights, values[lowest.row], values[highest.row]));
}

export function hiddenErrorOf(points: Matrix, { law, weights }: Draws): HiddenError {
  if (points.columns > 1) return (values) => valuesError(values, weights);
  const sites = sitesOf(points);
  const order = ascendingRows(sites.points);
  const xs = selectEntries(sites.points.data, order);
  // Without a CDF, the ranks stand in for it.
  return lineError(sites, order, law?.cdf ? cdfOf(law, xs) : xs.map((_, i) => (i + 1) / (xs.length + 1)));
}
