// Stan's constants, and its functions that sum up or reorder the entries of a container.
import { add, div, dot, mul, square, sub, sum } from '../values/arithmetic.js';
import { Dense, entriesOf, isReal, known, mapEntries, sizesOf, type Value, zipEntries } from '../values/containers.js';
import * as elementary from '../values/elementary.js';
import { readAt } from '../values/indexing.js';
import { columnsOf } from '../values/linear-algebra.js';
import { and, atMost, demand, less } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import type { LibraryFunction } from './library-function.js';

const { abs, log, log1m, logAddExp, logSumExp, mean, sqrt } = elementary;

const over =
  (f: (entries: Real[]) => Real): LibraryFunction =>
  (value) =>
    f(entriesOf(value));

/** Of one container, or of two arguments entry by entry. */
const folding =
  (name: string, f: (a: Real, b: Real) => Real, start: number): LibraryFunction =>
  (a, b) =>
    b === undefined ? entriesOf(a).reduce((x, y) => f(x, y), start) : zipEntries(a, b, f, name);

/** From a vector or an array of numbers to another of its kind. In an array of those, it acts on each. */
function along(f: (entries: Real[]) => Real[]): LibraryFunction {
  const apply = (value: Value): Value => {
    if (value instanceof Dense) return value.holding(f(value.entries));
    return (value as Value[]).every(isReal) ? f(value as Real[]) : (value as Value[]).map(apply);
  };
  return apply;
}

function variance(xs: Real[]): Real {
  demand(Math.sign(xs.length), () => 'The variance of no numbers is asked for.');
  const centre = mean(xs);
  return xs.length === 1 ? 0 : div(sum(xs.map((x) => square(sub(x, centre)))), xs.length - 1);
}

export const squaredDistance = (a: Value, b: Value): Real =>
  sum(zipEntries(entriesOf(a), entriesOf(b), (x, y) => square(sub(x, y)), 'a distance') as Real[]);

export function dotProduct(a: Value, b: Value): Real {
  zipEntries(entriesOf(a), entriesOf(b), () => 0, 'a dot product');
  return dot(entriesOf(a), entriesOf(b));
}

/** The positions, from 1, that put the entries in rising order, or falling if `sign` is −1. */
function order(value: Value, sign: number): number[] {
  const xs = entriesOf(value).map((x) => sign * known(x, 'a sort'));
  return xs.map((_, i) => i + 1).sort((i, j) => xs[i - 1] - xs[j - 1] || 0);
}

const sorted = (sign: number) => (xs: Real[]) => order(xs, sign).map((i) => xs[i - 1]);

/** By linear interpolation between the order statistics. */
function quantile(values: Value, probabilities: Value): Value {
  const xs = sorted(1)(entriesOf(values));
  return mapEntries(probabilities, (p) => {
    demand(and(atMost(0, p), atMost(p, 1)), () => `In quantile, the probability is ${p}; it must be from 0 to 1.`);
    const place = (xs.length - 1) * known(p, 'a probability of a quantile');
    const [below, above] = [xs[Math.floor(place)] ?? Number.NaN, xs[Math.ceil(place)] ?? Number.NaN];
    return below === above ? below : add(below, mul(place % 1, sub(above, below)));
  });
}

function logMix(weights: Value, logs: Value, other?: Value): Real {
  const masses = entriesOf(weights);
  for (const mass of masses) {
    demand(and(atMost(0, mass), atMost(mass, 1)), () => `In log_mix, a weight is ${mass}; it must be from 0 to 1.`);
  }
  if (other !== undefined) return logAddExp(add(log(masses[0]), logs as Real), add(log1m(masses[0]), other as Real));
  const rows = Array.isArray(logs) && !logs.every(isReal) ? logs : [logs];
  return sum(rows.map((row) => logSumExp(zipEntries(masses.map(log), entriesOf(row), add, 'log_mix') as Real[])));
}

/** The forward algorithm, with a column of log densities for each observation. */
function hiddenMarkov(logDensities: Dense, transitions: Dense, start: Dense): Real {
  const plus = (as: Real[], bs: Real[]) => zipEntries(as, bs, add, 'hmm_marginal') as Real[];
  const arrivals = columnsOf(transitions).map((column) => column.map(log));
  const [first, ...later] = columnsOf(logDensities);
  const step = (before: Real[], own: Real[]) =>
    plus(
      arrivals.map((logs) => logSumExp(plus(before, logs))),
      own,
    );
  return first ? logSumExp(later.reduce(step, plus(start.entries.map(log), first))) : 0;
}

const lengthOf = (value: Value) => (Array.isArray(value) ? value : entriesOf(value)).length;

export const REDUCTIONS: Record<string, LibraryFunction> = {
  pi: () => Math.PI,
  e: () => Math.E,
  sqrt2: () => Math.SQRT2,
  not_a_number: () => Number.NaN,
  positive_infinity: () => Infinity,
  negative_infinity: () => -Infinity,
  machine_precision: () => Number.EPSILON,
  FnNegInf: () => -Infinity,

  FnLength: lengthOf,
  size: lengthOf,
  num_elements: over((xs) => xs.length),
  dims: sizesOf,
  rows: (a: Dense) => a.rows,
  cols: (a: Dense) => a.columns,

  sum: over(sum),
  prod: over((xs) => xs.reduce((a, b) => mul(a, b), 1)),
  min: folding('min', elementary.min, Infinity),
  max: folding('max', elementary.max, -Infinity),
  log_sum_exp: folding('log_sum_exp', logAddExp, -Infinity),
  mean: over(mean),
  variance: over(variance),
  sd: over((xs) => sqrt(variance(xs))),
  norm1: over((xs) => sum(xs.map((x) => abs(x)))),
  norm2: over((xs) => sqrt(dot(xs, xs))),
  dot_self: over((xs) => dot(xs, xs)),
  dot_product: dotProduct,
  squared_distance: squaredDistance,
  distance: (a, b) => sqrt(squaredDistance(a, b)),
  log_mix: logMix,
  hmm_marginal: hiddenMarkov,
  quantile,
  rank: (value, at: Real) =>
    sum(entriesOf(value).map((x) => less(x, readAt(value, [at], 'the argument of rank') as Real))),

  cumulative_sum: along(elementary.cumulativeSums),
  softmax: along(elementary.softmax),
  log_softmax: along(elementary.logSoftmax),
  sort_asc: along(sorted(1)),
  sort_desc: along(sorted(-1)),
  sort_indices_asc: (value) => order(value, 1),
  sort_indices_desc: (value) => order(value, -1),
  reverse: (value: Dense | Value[]) =>
    value instanceof Dense ? value.holding(value.entries.toReversed()) : value.toReversed(),
};
