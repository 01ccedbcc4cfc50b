// Correlation between rows that the error bar does not allow for: a chain passed as independent draws, or several chains
// interleaved step by step, whose correlation lies beyond the lags that Geyer's sum takes in.
import { type Draws, isIndependent } from '../../core/draws.js';
import { columnOf } from '../../core/matrix.js';
import type { Notes } from '../../core/result.js';
import { dot, maxAbs, norm, product, scaled, sum, unitScale } from '../../linalg/vectors.js';
import { normalCdf } from '../../random/special.js';
import { laggedProducts } from '../../wasm/autocovariance.js';
import { mapSpecial } from '../../wasm/special.js';
import { rowsPerDraw } from '../chains.js';
import { FALSE_ALARMS } from './trust.js';

/** A variance that is short by less than this share leaves the error bar short by less than a tenth. */
const TOLERATED_EXCESS = 0.2;
/** Single lags are tested up to half of this many rows. */
const MOST_ROWS = 2 ** 17;
const FEWEST_BATCHES = 8;
const BATCH_GROWTH = 4;

/** Test k of a series gets the share 1/(k(k + 1)) of the false alarms, and these shares sum to 1. */
const falseAlarmsOf = (test: number) => FALSE_ALARMS.usersInput / (test * (test + 1));

function batchTotals(terms: Float64Array, length: number): Float64Array {
  const totals = new Float64Array(Math.ceil(terms.length / length));
  for (let i = 0; i < terms.length; i++) totals[Math.floor(i / length)] += terms[i];
  return totals;
}

const correlationAt = (terms: Float64Array, lag: number) => dot(terms.subarray(lag), terms) / dot(terms, terms);

/**
 * The lag at which the autocorrelation rises most, if chains with that correlation from step to step would have a longer
 * autocorrelation time than the bar's `time`. Along declared chains, a correlation that only falls is allowed for.
 */
function correlatedLag(all: Float64Array, time: number, isChain: boolean) {
  const terms = all.subarray(0, MOST_ROWS);
  const products = laggedProducts(terms, terms.length >> 1);
  let best = { lag: 0, rise: 0, lowest: 0 };
  for (let lag = 1, lowest = isChain ? 1 : 0; lag < products.length; lag++) {
    const correlation = products[lag] / products[0];
    const rise = correlation - Math.max(0, lowest);
    if (rise > best.rise) best = { lag, rise, lowest };
    lowest = Math.min(lowest, correlation);
  }
  const { lag, rise, lowest } = best;
  // An even point set or an oscillating chain has troughs that cancel its peaks. A few slow chains have troughs too, but
  // there neighbouring rows are unalike, while the totals of whole steps are correlated.
  const hasTrough = lowest < -rise / 4 && normalCdf(lowest * Math.sqrt(terms.length)) < falseAlarmsOf(lag);
  const isInterleaved = () =>
    lag > 2 && correlationAt(terms, 1) < rise / 4 && correlationAt(batchTotals(terms, lag), 1) > rise / 2;
  const isCancelled = hasTrough && !isInterleaved();
  if (isCancelled || !((1 + rise) / (1 - rise) > (1 + TOLERATED_EXCESS) * time)) return undefined;
  // The sum is self-normalised, since two outliers alone make a large correlation at their distance.
  const z = (rise * products[0]) / norm(product(terms.subarray(lag), terms)) / Math.sqrt(time);
  return normalCdf(-z) < falseAlarmsOf(lag) ? { lag, correlation: products[lag] / products[0] } : undefined;
}

/**
 * A length of batch whose totals vary more than the bar's autocorrelation `time` allows. It shows weak correlation at
 * many lags.
 */
function correlatedBatch(terms: Float64Array, time: number) {
  const squares = product(terms, terms);
  const variance = sum(squares);
  const contributors = variance ** 2 / dot(squares, squares);
  let totals = terms;
  for (let test = 1; totals.length >= BATCH_GROWTH * FEWEST_BATCHES; test++) {
    totals = batchTotals(totals, BATCH_GROWTH);
    const ratio = dot(totals, totals) / variance / time;
    // The ratio is about χ²/freedom, with no more freedom than there are terms that matter.
    const shape = Math.min(totals.length, contributors) / 2;
    const [limit] = mapSpecial('gammaUpperQuantile', [falseAlarmsOf(test)], shape);
    if (ratio > Math.max(limit / shape, 1 + TOLERATED_EXCESS)) return { length: BATCH_GROWTH ** test, ratio };
  }
  return undefined;
}

function isSorted(series: Float64Array): boolean {
  const direction = series[series.length - 1] > series[0] ? 1 : -1;
  return series.every((value, i) => i === 0 || direction * (value - series[i - 1]) >= 0);
}

/** Sorting correlates independent rows, and does no harm. */
function wasSorted(values: Float64Array, { points, n }: Draws): boolean {
  for (let j = 0; points && j < points.columns; j++) {
    const coordinate = columnOf(points, j);
    if (coordinate[0] !== coordinate[n - 1] && isSorted(coordinate)) return true;
  }
  return isSorted(values);
}

function describeCorrelation(terms: Float64Array, chains?: number[]): string | undefined {
  const time = rowsPerDraw(terms, chains);
  const found = correlatedLag(terms, time, chains !== undefined);
  if (found) {
    const { lag, correlation } = found;
    const remedy =
      lag === 1
        ? 'If they are from Markov chains, say so with `chains`.'
        : `If they are ${lag} chains or walkers interleaved step by step, list each one's rows together and give \`chains\`.`;
    return `Each row is correlated with the one ${lag === 1 ? '' : `${lag} `}before (${correlation.toFixed(2)}), which the error bar does not allow for. ${remedy}`;
  }
  const batch = correlatedBatch(terms, time);
  const remedy = chains ? 'Run the chains for longer.' : 'If they are from Markov chains, say so with `chains`.';
  return (
    batch &&
    `Runs of ${batch.length} rows vary ${batch.ratio.toPrecision(2)} times as much as the error bar allows for. ${remedy}`
  );
}

/** `influence` are the rows' contributions to the plain mean of `values`. */
export function reviewOrder(values: Float64Array, influence: Float64Array, draws: Draws): Notes {
  if (draws.ownPoints || !(draws.chains || isIndependent(draws))) return {};
  // The weights of merged copies, as a Metropolis chain leaves them, would only blur the pattern.
  const deviations =
    draws.weighted || !draws.origin?.copies ? influence : influence.map((term, i) => term / draws.weights[i]);
  const message = describeCorrelation(scaled(deviations, unitScale(maxAbs(deviations))), draws.chains);
  return message && !wasSorted(values, draws) ? { warnings: [{ code: 'CORRELATED_ROWS', message }] } : {};
}
