// From the runs of two trees to their ratios, and which differences are more than noise.
import betaincinv from '@stdlib/math-base-special-betaincinv';
import { mean, sum } from '../../test/support/numbers.js';

/** A clear loss: an RMSE or a whole list this much worse beyond noise, or a typical run this much worse and not by chance. */
const LIMITS = { rmse: 2, typical: 1.25, whole: 1.1 };
/** The chance that a test blames a tree that is just at its limit, and the normal quantile of that. */
const [CHANCE, DEVIATIONS] = [0.01, 2.33];

/**
 * `cost` is the root mean square of the relative error or, with a tolerance, of the evaluations. One error says little, so
 * `typical` joins each with its run's standard error, and is their geometric mean. `scatter` is the deviation of their logs.
 */
export function figuresOf(runs) {
  const done = runs.filter(({ thrown }) => !thrown);
  const meanOf = (key) => mean(done.map((run) => run[key]));
  const logs = done.map(({ steadyCost }) => Math.log(steadyCost));
  const centre = mean(logs);
  return {
    runs: runs.length,
    typical: Math.exp(centre),
    scatter: Math.sqrt(mean(logs.map((log) => (log - centre) ** 2))),
    cost: Math.sqrt(mean(done.map(({ cost }) => cost * cost))),
    silent: meanOf('silent'),
    warned: meanOf('warned'),
    seconds: meanOf('seconds'),
    thrown: runs.find(({ thrown }) => thrown)?.thrown,
  };
}

export const ratioOf = ({ ours, theirs }, key = 'cost') => ours[key] / theirs[key];

/**
 * What chance makes of a ratio of root mean squares of normal errors: the root of a quantile of Fisher's F. Where the runs'
 * scales are lognormal with the deviation σ, a few carry the mean square, and they count as exp(4σ²) times fewer,
 * down to a single run.
 */
function noiseIn({ ours, theirs }) {
  // The size of a normal error scatters the logs a little by itself.
  const worthOf = ({ runs, scatter }) => Math.max(1, runs * Math.exp(-4 * Math.max(0, scatter ** 2 - 0.1)));
  const [a, b] = [ours, theirs].map(worthOf);
  const x = betaincinv(1 - CHANCE, a / 2, b / 2);
  return Math.sqrt((b * x) / (a * (1 - x)));
}

/** Whether we have more of these events than they do, by a test of two proportions over `rows`, with `margin` to spare. */
function hasMore(rows, key, margin) {
  const [a, b] = ['ours', 'theirs'].map((side) => sum(rows.map((row) => row[side].runs)));
  const [p, q] = ['ours', 'theirs'].map((side) => mean(rows.map((row) => row[side][key])));
  const pooled = (a * p + b * q) / (a + b);
  return p - q > margin + DEVIATIONS * Math.sqrt(pooled * (1 - pooled) * (1 / a + 1 / b));
}

/** Whether a row deserves more seeds. */
export const isSuspect = (row) =>
  ratioOf(row) > LIMITS.rmse || ratioOf(row, 'typical') > LIMITS.typical || row.ours.silent - row.theirs.silent > 1 / 4;

/** The reason why a row is a clear loss, if it is one. */
export function lossOf(row) {
  if (row.theirs.thrown) return undefined;
  if (row.ours.thrown) return `threw: ${row.ours.thrown}`;
  if (!row.isFinal) return undefined;
  if (ratioOf(row) > LIMITS.rmse * noiseIn(row)) return `${ratioOf(row).toPrecision(3)} times worse`;
  const noise = Math.hypot(...[row.ours, row.theirs].map(({ scatter, runs }) => scatter / Math.sqrt(runs)));
  const typical = ratioOf(row, 'typical');
  if (typical > Math.max(LIMITS.typical, Math.exp(DEVIATIONS * noise)))
    return `a typical run is ${typical.toPrecision(3)} times worse`;
  return hasMore([row], 'silent', 0.1) ? 'more silent misses' : undefined;
}

/** The geometric mean of the rows' ratios, and the standard error of its logarithm. */
export function geometricMean(rows, key) {
  const logs = rows.map((row) => Math.log(ratioOf(row, key))).filter(Number.isFinite);
  const centre = mean(logs);
  return { ratio: Math.exp(centre), noise: Math.sqrt(sum(logs.map((log) => (log - centre) ** 2))) / logs.length };
}

/** The reasons why the list as a whole is a clear loss. */
export function overallLosses(rows) {
  const { ratio, noise } = geometricMean(rows);
  return [
    ratio > LIMITS.whole * Math.exp(DEVIATIONS * noise) && `${ratio.toPrecision(3)} times worse in geometric mean`,
    hasMore(rows, 'silent', 0.01) && 'more silent misses',
    hasMore(rows, 'warned', 0.03) && 'more warnings',
  ].filter(Boolean);
}
