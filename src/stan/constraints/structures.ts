// Stan's constrained vectors and matrices, with the transforms that Stan has had since version 2.37.
import { add, div, dot, mul, neg, sub, sum, within } from '../values/arithmetic.js';
import { type Dense, fromRows, matrix, tabulate, vector } from '../values/containers.js';
import * as elementary from '../values/elementary.js';
import { mistake } from '../values/faults.js';
import { cholesky, columnsOf, diagonalOf, outerGram, rowsOf, transpose } from '../values/linear-algebra.js';
import { all, atMost, demand, equal, isNearZero, isPositive, less } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import {
  belowDiagonalByColumns,
  belowDiagonalByRows,
  correlationFactor,
  freeCorrelations,
  logLkjMass,
} from './correlations.js';

const { cumulativeSums, exp, half, LOG_PI, LOG_ROOT_TWO_PI, LOG_TWO, log, logGamma, logSoftmax, sqrt } = elementary;

export interface Structure {
  /** As a program spells it. */
  keyword: string;
  /** The number of unconstrained coordinates. Of `shape`, only the kind and the sizes count. */
  dimension(shape: Dense): number;
  constrain(free: Real[], shape: Dense): { entries: Real[]; logJacobian: Real };
  unconstrain(value: Dense): Real[];
  /** Rejects a value that is not of this type. */
  check(value: Dense, name: string): void;
  /** The log of the integral of the Jacobian, if it is finite. */
  logVolume?(shape: Dense): Real;
}

const checking = (fault: string, holds: (value: Dense) => Real) => (value: Dense, name: string) =>
  demand(holds(value), () => `${name} ${fault}.`);

/** Helmert's orthonormal basis of the vectors that sum to zero: the k-th is k ones, then −k, over √(k(k + 1)). */
function fromHelmert(free: Real[]): Real[] {
  const weights = free.map((y, k) => mul(1 / Math.sqrt((k + 1) * (k + 2)), y));
  const tails = [...cumulativeSums(weights.toReversed()).reverse(), 0];
  return tails.map((tail, i) => (i === 0 ? tail : sub(tail, mul(i, weights[i - 1]))));
}

function toHelmert(entries: Real[]): Real[] {
  const heads = cumulativeSums(entries);
  return entries.slice(1).map((x, k) => div(sub(heads[k], mul(k + 1, x)), Math.sqrt((k + 1) * (k + 2))));
}

const alongBoth = (a: Dense, f: (line: Real[]) => Real[]): Dense =>
  fromRows(rowsOf(transpose(fromRows(columnsOf(a).map(f)))).map(f));

/** A softmax of a vector that sums to zero: the inverse isometric log-ratio transform. */
const simplex: Structure = {
  keyword: 'simplex',
  dimension: ({ entries }) => entries.length - 1,
  constrain(free) {
    const logs = logSoftmax(fromHelmert(free));
    return { entries: logs.map(exp), logJacobian: add(sum(logs), Math.log(logs.length) / 2) };
  },
  unconstrain: ({ entries }) => toHelmert(entries.map(log)),
  check: checking('is not a simplex: its entries must not be negative, and must sum to 1', ({ entries }) =>
    all([isNearZero(sub(sum(entries), 1)), ...entries.map((x) => atMost(0, x))]),
  ),
  logVolume: ({ entries }) => neg(logGamma(entries.length)),
};

/** A simplex in each column, or each row. */
function stochastic(keyword: string, byRows: boolean): Structure {
  const linesOf = (a: Dense) => (byRows ? rowsOf(a) : columnsOf(a)).map(vector);
  const joined = (lines: Real[][]) => (byRows ? fromRows(lines).entries : lines.flat());
  const freeShape = ({ rows, columns }: Dense) => (byRows ? [rows, columns - 1] : [rows - 1, columns]);
  return {
    keyword,
    dimension: (shape) => freeShape(shape)[0] * freeShape(shape)[1],
    constrain(free, shape) {
      const [rows, columns] = freeShape(shape);
      const lines = linesOf(matrix(rows, columns, (i, j) => free[i + j * rows]));
      const parts = lines.map((line) => simplex.constrain(line.entries, line));
      return {
        entries: joined(parts.map(({ entries }) => entries)),
        logJacobian: sum(parts.map((p) => p.logJacobian)),
      };
    },
    unconstrain: (value) => joined(linesOf(value).map(simplex.unconstrain)),
    check(value, name) {
      for (const [i, line] of linesOf(value).entries()) simplex.check(line, `${name}[${byRows ? '' : ':, '}${i + 1}]`);
    },
    logVolume: (shape) => sum(linesOf(shape).map((line) => simplex.logVolume?.(line) ?? 0)),
  };
}

/** Each entry exceeds the one before by exp(u). If `isAboveZero`, the first exceeds 0 so. */
function ordered(keyword: string, isAboveZero: boolean): Structure {
  const first = isAboveZero ? 0 : 1;
  return {
    keyword,
    dimension: ({ entries }) => entries.length,
    constrain: (free) => ({
      entries: cumulativeSums(free.map((u, i) => (i < first ? u : exp(u)))),
      logJacobian: sum(free.slice(first)),
    }),
    unconstrain: ({ entries }) => entries.map((x, i) => (i < first ? x : log(sub(x, entries[i - 1] ?? 0)))),
    check: checking(`is not ${isAboveZero ? 'positive and ' : ''}in rising order`, ({ entries }) =>
      all(entries.map((x, i) => (i > 0 ? less(entries[i - 1], x) : isAboveZero ? atMost(0, x) : 1))),
    ),
  };
}

const lowerPlaces = ({ rows, columns }: Dense) =>
  tabulate(rows, (i) => tabulate(Math.min(i + 1, columns), (j) => [i, j])).flat();

const isFactor = (a: Dense): Real =>
  all(matrix(a.rows, a.columns, (i, j) => (i > j ? 1 : i < j ? equal(a.at(i, j), 0) : isPositive(a.at(i, i)))).entries);

/** The lower triangle by rows, with logarithms on the diagonal. */
const covarianceFactor: Structure = {
  keyword: 'cholesky_factor_cov',
  dimension: (shape) => lowerPlaces(shape).length,
  constrain(free, shape) {
    if (shape.rows < shape.columns) throw mistake('A cholesky_factor_cov has fewer rows than columns.');
    const entries: Real[] = shape.entries.map(() => 0);
    const places = lowerPlaces(shape);
    for (const [k, [i, j]] of places.entries()) entries[i + j * shape.rows] = i === j ? exp(free[k]) : free[k];
    return { entries, logJacobian: sum(free.filter((_, k) => places[k][0] === places[k][1])) };
  },
  unconstrain: (value) => lowerPlaces(value).map(([i, j]) => (i === j ? log(value.at(i, i)) : value.at(i, j))),
  check: checking('is not a Cholesky factor: it must be lower triangular, with a positive diagonal', isFactor),
};

/** The log Jacobian of L ↦ L Lᵀ. */
export const logGramJacobian = (factor: Dense): Real =>
  sum(diagonalOf(factor).map((x, i) => add(LOG_TWO, mul(factor.rows - i, log(x)))));

const pairs = ({ rows }: Dense) => (rows * (rows - 1)) / 2;
const hasUnitLength = (entries: Real[]) => isNearZero(sub(dot(entries, entries), 1));

/** Under the names that Stan's compiler gives them. */
export const STRUCTURES: Record<string, Structure> = {
  Ordered: ordered('ordered', false),
  PositiveOrdered: ordered('positive_ordered', true),
  Simplex: simplex,
  StochasticColumn: stochastic('column_stochastic_matrix', false),
  StochasticRow: stochastic('row_stochastic_matrix', true),
  UnitVector: {
    keyword: 'unit_vector',
    dimension: ({ entries }) => entries.length,
    // The length is left over, and a normal density keeps it proper.
    constrain(free) {
      const squares = dot(free, free);
      return { entries: free.map((u) => within(div(u, sqrt(squares)), -1, 1)), logJacobian: neg(half(squares)) };
    },
    unconstrain: ({ entries }) => entries,
    check: checking('is not of length 1', ({ entries }) => hasUnitLength(entries)),
    logVolume: ({ entries }) => entries.length * LOG_ROOT_TWO_PI,
  },
  SumToZero: {
    keyword: 'sum_to_zero_vector, sum_to_zero_matrix',
    dimension: ({ kind, rows, columns }) => (rows - 1) * (kind === 'matrix' ? columns - 1 : 1),
    constrain(free, { kind, rows, columns }) {
      if (kind !== 'matrix') return { entries: fromHelmert(free), logJacobian: 0 };
      if (free.length === 0) return { entries: tabulate(rows * columns, () => 0), logJacobian: 0 };
      // In a matrix, Stan puts the first entry of each line last.
      const inner = matrix(rows - 1, columns - 1, (i, j) => free[i + j * (rows - 1)]);
      const turned = (line: Real[]) => [...line.slice(1), line[0]];
      return { entries: alongBoth(inner, (line) => turned(fromHelmert(line))).entries, logJacobian: 0 };
    },
    unconstrain: (value) =>
      value.kind === 'matrix'
        ? alongBoth(value, (line) => toHelmert([line[line.length - 1], ...line.slice(0, -1)])).entries
        : toHelmert(value.entries),
    check: checking('does not sum to 0', (value) =>
      all(
        [...columnsOf(value), ...(value.kind === 'matrix' ? rowsOf(value) : [])].map((line) => isNearZero(sum(line))),
      ),
    ),
  },
  CholeskyCov: covarianceFactor,
  Covariance: {
    keyword: 'cov_matrix',
    dimension: covarianceFactor.dimension,
    constrain(free, shape) {
      const { entries, logJacobian } = covarianceFactor.constrain(free, shape);
      const factor = shape.holding(entries);
      return { entries: outerGram(factor).entries, logJacobian: add(logJacobian, logGramJacobian(factor)) };
    },
    unconstrain: (value) => covarianceFactor.unconstrain(cholesky(value, 'A covariance matrix')),
    check: cholesky,
  },
  CholeskyCorr: {
    keyword: 'cholesky_factor_corr',
    dimension: pairs,
    constrain(free, { rows }) {
      const places = belowDiagonalByRows(rows);
      const { factor, logJacobian } = correlationFactor(free, rows, places, ([i, j]) => (i - j + 1) / 2);
      return { entries: factor.entries, logJacobian };
    },
    unconstrain: (value) => freeCorrelations(value, belowDiagonalByRows(value.rows)),
    check: checking('is not the Cholesky factor of a correlation matrix', (value) =>
      all([isFactor(value), ...rowsOf(value).map(hasUnitLength)]),
    ),
    // Each row lies in a unit ball.
    logVolume: ({ rows }) => sum(tabulate(rows, (i) => sub((i * LOG_PI) / 2, logGamma(i / 2 + 1)))),
  },
  Correlation: {
    keyword: 'corr_matrix',
    dimension: pairs,
    constrain(free, { rows }) {
      const places = belowDiagonalByColumns(rows);
      const { factor, logJacobian } = correlationFactor(free, rows, places, ([, j]) => (rows - j) / 2);
      const gram = outerGram(factor);
      return {
        entries: matrix(rows, rows, (i, j) => (i === j ? 1 : within(gram.at(i, j), -1, 1))).entries,
        logJacobian,
      };
    },
    unconstrain: (value) =>
      freeCorrelations(cholesky(value, 'A correlation matrix'), belowDiagonalByColumns(value.rows)),
    check(value, name) {
      demand(all(diagonalOf(value).map((x) => isNearZero(sub(x, 1)))), () => `${name} must have 1 on its diagonal.`);
      cholesky(value, name);
    },
    logVolume: ({ rows }) => logLkjMass(rows, 1),
  },
};
