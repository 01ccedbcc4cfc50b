// Correlation matrices, from canonical partial correlations tanh(u) (Lewandowski, Kurowicka and Joe, 2009).
import { add, div, dot, mul, neg, sub, sum, total } from '../values/arithmetic.js';
import { type Dense, matrix, tabulate } from '../values/containers.js';
import { atanh, exp, half, LOG_TWO, log1pExp, logBeta, sqrt, tanh } from '../values/elementary.js';
import type { Real } from '../values/trace.js';

export type Place = [row: number, column: number];

export const belowDiagonalByRows = (size: number): Place[] =>
  tabulate(size, (i) => tabulate(i, (j): Place => [i, j])).flat();

export const belowDiagonalByColumns = (size: number): Place[] => belowDiagonalByRows(size).sort((a, b) => a[1] - b[1]);

/** log(1 − tanh² u), with no cancellation. */
const logSechSquared = (u: Real) => mul(2, total(LOG_TWO, u, neg(log1pExp(mul(2, u)))));

/**
 * The Cholesky factor. Each entry takes the share tanh(u) of the length that its row has left. `places` gives the order
 * of `free`, and `power` the multiple of each log(1 − tanh² u) in the log Jacobian.
 */
export function correlationFactor(free: Real[], size: number, places: Place[], power: (place: Place) => number) {
  const rows = tabulate(size, (): Real[] => []);
  const logsLeft = tabulate(size, (): Real => 0);
  const terms = places.map(([i, j], k) => {
    const logRest = logSechSquared(free[k]);
    rows[i][j] = mul(tanh(free[k]), exp(half(logsLeft[i])));
    logsLeft[i] = add(logsLeft[i], logRest);
    return mul(power([i, j]), logRest);
  });
  const factor = matrix(size, size, (i, j) => (i === j ? exp(half(logsLeft[i])) : (rows[i][j] ?? 0)));
  return { factor, logJacobian: sum(terms) };
}

export function freeCorrelations(factor: Dense, places: Place[]): Real[] {
  return places.map(([i, j]) => {
    const rest = factor.row(i).slice(j);
    return atanh(div(factor.at(i, j), sqrt(dot(rest, rest))));
  });
}

/** The log of the integral of det(R)^(η − 1) over correlation matrices. */
export function logLkjMass(size: number, eta: Real): Real {
  return sum(
    tabulate(Math.max(0, size - 1), (k) => {
      const shape = add(eta, k / 2);
      return mul(k + 1, add(mul(sub(mul(2, shape), 1), LOG_TWO), logBeta(shape, shape)));
    }),
  );
}
