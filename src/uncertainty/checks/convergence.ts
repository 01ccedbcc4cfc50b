// Whether Markov chains agree: rank-normalised and folded split R-hat, and bulk and tail effective sample sizes (Vehtari,
// Gelman, Simpson, Carpenter and Bürkner, 2021, section 4). Ranks keep them valid under heavy tails.
import { type Sorted, sortWithRows } from '../../wasm/sort.js';
import { mapSpecial } from '../../wasm/special.js';
import { effectiveLength, splitRhat } from '../chains.js';

export interface Convergence {
  rhat: number;
  bulkEffectiveSampleSize: number;
  tailEffectiveSampleSize: number;
}

/** Φ⁻¹((rank − 3/8)/(n + 1/4)) for each row, where ties share their average rank. */
function normalScores({ values, rows }: Sorted): Float64Array {
  const n = values.length;
  const probabilities = new Float64Array(n);
  for (let first = 0, end = 1; first < n; first = end++) {
    while (end < n && values[end] === values[first]) end++;
    for (let k = first; k < end; k++) probabilities[rows[k]] = ((first + 1 + end) / 2 - 3 / 8) / (n + 1 / 4);
  }
  return mapSpecial('normalQuantile', probabilities);
}

/** The distances from the median, which turn a difference in spread into one in location. The largest are at the ends. */
function folded({ values, rows }: Sorted): Sorted {
  const n = values.length;
  const median = values[(n - 1) >> 1] / 2 + values[n >> 1] / 2;
  const result = { values: new Float64Array(n), rows: new Int32Array(n) };
  for (let low = 0, high = n - 1; low <= high; ) {
    const place = high - low;
    const from = median - values[low] > values[high] - median ? low++ : high--;
    result.values[place] = Math.abs(values[from] - median);
    result.rows[place] = rows[from];
  }
  return result;
}

function ranked(series: Float64Array, lengths: number[]) {
  const sorted = sortWithRows(series);
  const [bulk, tails] = [normalScores(sorted), normalScores(folded(sorted))];
  return { sorted: sorted.values, bulk, rhat: Math.max(splitRhat(bulk, lengths), splitRhat(tails, lengths)) };
}

/** The larger of the rank-normalised and the folded R-hat. */
export const rhatOf = (series: Float64Array, lengths: number[]): number => ranked(series, lengths).rhat;

export function convergenceOf(series: Float64Array, lengths: number[]): Convergence {
  const { sorted, bulk, rhat } = ranked(series, lengths);
  const tails = [0.05, 0.95].map((p) => {
    const quantile = sorted[Math.floor(p * (series.length - 1))];
    const isBelow = new Float64Array(series.length);
    for (let i = 0; i < series.length; i++) isBelow[i] = Number(series[i] <= quantile);
    return effectiveLength(isBelow, lengths);
  });
  return { rhat, bulkEffectiveSampleSize: effectiveLength(bulk, lengths), tailEffectiveSampleSize: Math.min(...tails) };
}
