// Runs of nested sampling: known by their rising likelihood, and put in its order with the live points at each death.
import { LowvarError } from '../../core/errors.js';
import { joinVectors, selectEntries } from '../../core/matrix.js';
import { effectiveSize, normalizeLogWeights, scaled } from '../../linalg/vectors.js';
import { type Arrangement, type ChainOptions, consecutive } from '../chains.js';
import { selectOne } from '../patterns.js';
import { type ColumnOptions, logarithms, requireCells } from '../roles.js';
import { columnNamed, pickRows, type Table } from '../table.js';

/** A chain's density rises at half its steps. A nested run's rises at all, but for the last live points, which may be unsorted. */
const RISING_SHARE = 0.8;

/** The columns that may hold the log likelihood, with the factors that give it. MultiNest and PolyChord write −2 log L. */
const LIKELIHOODS = { logl: [1], lnlikelihood: [1], chi2: [-1 / 2], minuslogpost: [-1, -1 / 2] };

export const isInNestedOrder = (logLikelihoods: Float64Array) =>
  logLikelihoods.filter((value, i) => value >= logLikelihoods[i - 1]).length > RISING_SHARE * logLikelihoods.length &&
  logLikelihoods[0] < logLikelihoods[logLikelihoods.length - 1];

/** A weight is a likelihood times a shell's volume. Under the right factor the log volumes fall in even steps. */
function roughness(logWeights: Float64Array, logLikelihoods: Float64Array): number {
  const shells = logWeights.map((logWeight, i) => logWeight - logLikelihoods[i]).filter(Number.isFinite);
  const bends = shells.subarray(2).map((shell, i) => Math.abs(shell - 2 * shells[i + 1] + shells[i]));
  return bends.sort()[bends.length >> 1];
}

function findLogLikelihoods(table: Table, logWeights: Float64Array): Float64Array | undefined {
  const candidates = Object.entries(LIKELIHOODS).map(([name, factors]) => {
    const values = columnNamed(table, name)?.values;
    return values && !values.some(Number.isNaN) ? factors.map((factor) => scaled(values, factor)) : [];
  });
  const found = candidates.find(([first]) => first && isInNestedOrder(first));
  return found?.sort((a, b) => roughness(logWeights, a) - roughness(logWeights, b))[0];
}

/** Among n live points, a death's shell is the share 1/n of the volume that is left. */
function livePointsOf(logWeights: Float64Array, logLikelihoods: Float64Array): Float64Array {
  const counts = new Float64Array(logWeights.length).fill(1);
  for (let i = counts.length - 1, logVolume = -Infinity; i >= 0; i--) {
    const logShell = logWeights[i] - logLikelihoods[i];
    if (!Number.isFinite(logShell)) continue;
    counts[i] = Math.min(1 + Math.exp(logVolume - logShell), Number.MAX_VALUE);
    logVolume = logShell + Math.log(counts[i]);
  }
  return counts;
}

/** Each run has weights on a scale of its own. Here they add up to what it is worth. */
function byWorth(logWeights: Float64Array): Float64Array {
  const weights = normalizeLogWeights(logWeights);
  return scaled(weights, effectiveSize(weights));
}

/** Nothing unless the rows are weighted runs of nested sampling, one from each file. */
export function arrangeNestedRuns(table: Table, options: ColumnOptions & ChainOptions): Arrangement | undefined {
  const option = options.weights ? 'weights' : 'logWeights';
  const isDescribed = table.sample ?? options.chain ?? options.chains ?? options.walkers;
  if (!options[option] || isDescribed || table.fields) return undefined;
  const given = selectOne(table, options[option], option);
  const logWeights = (options.weights ? logarithms(given) : given).values;
  const logLikelihoods = findLogLikelihoods(table, logWeights);
  const stated = columnNamed(table, 'nlive');
  // Whole numbers count the repeats of a chain, which may still be climbing.
  if (!logLikelihoods || (!stated && given.values.every(Number.isInteger))) return undefined;
  if (options.burnIn) {
    throw new LowvarError('INVALID_INPUT', `${table.source} is a run of nested sampling, which has no burn-in.`);
  }
  if (stated) requireCells(stated, (count) => count >= 0, 'a count of live points');
  requireCells(given, (value) => value < Infinity, 'a number or -inf');

  const runs = consecutive(table.parts ?? [table.rows]).map((rows) =>
    rows.sort((a, b) => logLikelihoods[a] - logLikelihoods[b] || a - b),
  );
  const eachRun = (compute: (rows: Int32Array) => Float64Array) => joinVectors(runs.map(compute));
  const livePoints = eachRun((rows) =>
    stated
      ? selectEntries(stated.values, rows).map((count) => Math.max(1, count))
      : livePointsOf(selectEntries(logWeights, rows), selectEntries(logLikelihoods, rows)),
  );
  const order = Int32Array.from(runs.flatMap((rows) => [...rows]));
  const columns = table.columns.map((column) => {
    if (column !== given || runs.length === 1) return pickRows(column, order);
    const weights = eachRun((rows) => byWorth(selectEntries(logWeights, rows)));
    return { ...pickRows(column, order), values: options.weights ? weights : weights.map(Math.log) };
  });
  return {
    table: { ...table, columns, sample: { livePoints }, advice: undefined },
    order: order.every((row, i) => row === i) ? undefined : order,
  };
}
