// Effective sample size and R-hat from split chains (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021), extended to
// chains of unequal length.

import { asColumn } from '../core/matrix.js';
import { shiftColumns } from '../linalg/moments.js';
import { dot, maxAbs, scaled, sum, unitScale } from '../linalg/vectors.js';

/** Past this lag the series is averaged in batches, which bounds the cost for very sticky chains. */
const MAX_LAG = 512;
const BATCH = 8;
export const SHORTEST_HALF = 3;
/** Geyer's sum needs this many states to take in any lag at all. */
const SHORTEST_SUMMED = 6;

function splitInHalves(series: Float64Array, lengths: number[]): Float64Array[] {
  let start = 0;
  return lengths.flatMap((length) => {
    const chain = series.subarray(start, start + length);
    start += length;
    const half = length >> 1;
    return half < SHORTEST_HALF ? [] : [chain.subarray(0, half), chain.subarray(length - half)];
  });
}

function batchMeans(chain: Float64Array): Float64Array {
  return new Float64Array(Math.floor(chain.length / BATCH)).map(
    (_, i) => sum(chain.subarray(i * BATCH, (i + 1) * BATCH)) / BATCH,
  );
}

function decompose(halves: Float64Array[]) {
  const total = sum(halves.map((half) => half.length));
  const means = halves.map((half) => sum(half) / half.length);
  const centred = halves.map((half, c) => shiftColumns(asColumn(half), Float64Array.of(means[c])).data);
  const grandMean = sum(means.map((mean, c) => mean * halves[c].length)) / total;
  const spread = sum(means.map((mean, c) => (mean - grandMean) ** 2 * halves[c].length)) / total;
  const autocovariance = (lag: number) =>
    sum(centred.map((half) => (lag < half.length ? dot(half.subarray(lag), half) : 0))) / total;
  const variance = autocovariance(0);
  return {
    total,
    autocovariance,
    within: (variance * total) / (total - halves.length),
    overall: variance + (spread * halves.length) / (halves.length - 1),
  };
}

/** The variance of the mean times the number of draws, by Geyer's initial monotone sequence. */
function longRunVariance(halves: Float64Array[], { autocovariance, within, overall } = decompose(halves)): number {
  const longest = halves.reduce((most, half) => Math.max(most, half.length), 0);
  const correlation = (lag: number) => (lag === 0 ? 1 : 1 - (within - autocovariance(lag)) / overall);
  let time = -1;
  let previousPair = Infinity;
  for (let lag = 0; ; lag += 2) {
    if (lag > MAX_LAG) {
      const batched = halves.map(batchMeans).filter((half) => half.length >= SHORTEST_HALF);
      return BATCH * longRunVariance(batched);
    }
    const even = correlation(lag);
    const pair = even + correlation(lag + 1);
    if (!(pair > 0) || lag >= longest - 5) return overall * (time + (lag === 0 ? 2 : Math.max(even, 0)));
    previousPair = Math.min(previousPair, pair);
    time += 2 * previousPair;
  }
}

function halvesOf(series: Float64Array, lengths: number[]): Float64Array[] {
  return splitInHalves(scaled(series, unitScale(maxAbs(series))), lengths);
}

/** The effective sample size for the mean of `series`. */
export function effectiveLength(series: Float64Array, lengths: number[]): number {
  const halves = halvesOf(series, lengths);
  // Chains too short to show their autocorrelation are worth one draw each.
  if (halves.length === 0) return lengths.length;
  const parts = decompose(halves);
  const { total, overall } = parts;
  if (!(overall > 0)) return series.length;
  if (halves.every((half) => half.length < SHORTEST_SUMMED)) return lengths.length;
  return total / Math.max(longRunVariance(halves, parts) / overall, 1 / Math.log10(total));
}

/** How many rows are worth one independent draw, and never under 1. It is 1 without `chains`. */
export function rowsPerDraw(series: Float64Array, chains?: number[]): number {
  return chains ? Math.max(1, series.length / effectiveLength(series, chains)) : 1;
}

/** The R-hat of halves that differ but do not move. JSON has no Infinity. */
export const INFINITE_RHAT = Number.MAX_VALUE;

export const showRhat = (rhat: number, decimals = 2) => (rhat < INFINITE_RHAT ? rhat.toFixed(decimals) : '∞');

/** It compares the halves' means only. `rhatOf` is the diagnostic to report. */
export function splitRhat(series: Float64Array, lengths: number[]): number {
  const halves = halvesOf(series, lengths);
  if (halves.length === 0) return 1;
  const { within, overall } = decompose(halves);
  if (!(overall > 0)) return 1;
  // The rounding of a constant half's mean leaves it a little variance.
  return within > Number.EPSILON * overall ? Math.sqrt(overall / within) : INFINITE_RHAT;
}
