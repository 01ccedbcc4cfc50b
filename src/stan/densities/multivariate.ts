// Densities of vectors and matrices, with Stan's arguments. A covariance matrix arrives as its Cholesky factor.
import { logLkjMass } from '../constraints/correlations.js';
import { logGramJacobian } from '../constraints/structures.js';
import { add, div, dot, mul, neg, square, sub, sum, total } from '../values/arithmetic.js';
import { type Dense, entriesOf, fromRows, matrix, tabulate, vector, zipEntries } from '../values/containers.js';
import * as elementary from '../values/elementary.js';
import * as algebra from '../values/linear-algebra.js';
import { demand, less } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import * as domains from './density.js';
import { type AnyDensity, type Domain, NOT_NEGATIVE, POSITIVE, SIMPLEX, VECTOR, vectorOf } from './density.js';
import type { Noise } from './noise.js';

const { CORRELATION, CORRELATION_FACTOR, COVARIANCE, FACTOR } = domains;
const { half, LOG_PI, LOG_ROOT_TWO_PI, LOG_TWO, log, log1p, logFactorial, logGamma, logMultiGamma } = elementary;
const { logRising, logSoftmax, softmax, timesLog, weigh } = elementary;
const { cholesky, diagonalOf, forwardSolve, lowerSolve, outerGram } = algebra;
const { product, sumOfLogDiagonal, transpose } = algebra;

const paired = (as: Real[], bs: Real[], f: (a: Real, b: Real) => Real) => zipEntries(as, bs, f, 'a density') as Real[];
const sumOfSquares = (xs: Real[]) => sum(xs.map(square));
const distanceSquared = (y: Real[], mu: Real[], factor: Dense) =>
  sumOfSquares(forwardSolve(factor, paired(y, mu, sub)));

/** mu + scale × L z. */
function colored(noise: Noise, mu: Real[], factor: Dense, scale = 1): Dense {
  const deviates = vector(tabulate(factor.columns, () => scale * noise.normal()));
  return vector(paired(mu, product(factor, deviates).entries, add));
}

const multiNormal = (scale: Record<string, Domain>): AnyDensity => ({
  arguments: { mu: VECTOR, ...scale },
  variate: VECTOR,
  log: (y: Real[], mu: Real[], factor: Dense) =>
    total(mul(-0.5, distanceSquared(y, mu, factor)), neg(sumOfLogDiagonal(factor)), -y.length * LOG_ROOT_TWO_PI),
  draw: (noise, mu: Real[], factor: Dense) => colored(noise, mu, factor),
});

const multiStudent = (scale: Record<string, Domain>): AnyDensity => ({
  arguments: { nu: POSITIVE, mu: VECTOR, ...scale },
  variate: VECTOR,
  log(y: Real[], nu: Real, mu: Real[], factor: Dense) {
    const power = half(add(nu, y.length));
    const constant = add(logRising(half(nu), y.length / 2), mul(-y.length / 2, add(log(nu), LOG_PI)));
    return total(
      constant,
      neg(sumOfLogDiagonal(factor)),
      neg(mul(power, log1p(div(distanceSquared(y, mu, factor), nu)))),
    );
  },
  draw: (noise, nu: number, mu: Real[], factor: Dense) =>
    colored(noise, mu, factor, Math.sqrt(nu / 2 / noise.gamma(nu / 2))),
});

/** The Cholesky factor of a standard Wishart matrix (Bartlett, 1933). */
const bartlett = (noise: Noise, size: number, nu: number) =>
  matrix(size, size, (i, j) => (i < j ? 0 : i > j ? noise.normal() : Math.sqrt(2 * noise.gamma((nu - i) / 2))));

function wishart(isInverse: boolean, isFactor: boolean): AnyDensity {
  const domain = isFactor ? FACTOR : COVARIANCE;
  const requireDegrees = (nu: Real, { rows }: Dense) =>
    demand(
      less(rows - 1, nu),
      () => `A Wishart density of size ${rows} needs more than ${rows - 1} degrees of freedom.`,
    );
  return {
    arguments: { nu: POSITIVE, [isFactor ? 'L_S' : 'Sigma']: domain },
    variate: domain,
    log(factor: Dense, nu: Real, scale: Dense) {
      requireDegrees(nu, scale);
      const size = scale.rows;
      const [above, below] = isInverse ? [scale, factor] : [factor, scale];
      return total(
        mul(nu, total(sumOfLogDiagonal(above), neg(sumOfLogDiagonal(below)), (-size * LOG_TWO) / 2)),
        mul(-size - 1, sumOfLogDiagonal(factor)),
        mul(-0.5, sumOfSquares(lowerSolve(below, above).entries)),
        neg(logMultiGamma(size, half(nu))),
        isFactor ? logGramJacobian(factor) : 0,
      );
    },
    draw(noise, nu: number, scale: Dense) {
      requireDegrees(nu, scale);
      const standard = bartlett(noise, scale.rows, nu);
      const root = isInverse ? transpose(lowerSolve(standard, transpose(scale))) : product(scale, standard);
      return isFactor ? cholesky(outerGram(root), 'A random Wishart matrix') : outerGram(root);
    },
  };
}

function lkj(isFactor: boolean): AnyDensity {
  return {
    arguments: { eta: POSITIVE },
    variate: isFactor ? CORRELATION_FACTOR : CORRELATION,
    log(factor: Dense, eta: Real) {
      const logs = diagonalOf(factor).map(log);
      const jacobian = isFactor
        ? dot(
            logs,
            tabulate(logs.length, (i) => logs.length - i - 1),
          )
        : 0;
      return total(mul(mul(2, sub(eta, 1)), sum(logs)), jacobian, neg(logLkjMass(factor.rows, eta)));
    },
    drawArguments: { K: POSITIVE, eta: POSITIVE },
    // The rows of Bartlett's factor, scaled to length 1.
    draw(noise, size: number, eta: number) {
      const rows = algebra.rowsOf(bartlett(noise, size, 2 * eta + size - 1));
      const factor = fromRows(rows.map((row) => row.map((x) => div(x, elementary.sqrt(dot(row, row))))));
      return isFactor ? factor : outerGram(factor);
    },
  };
}

const COUNTS = vectorOf(NOT_NEGATIVE);
const logArrangements = (counts: Real[]) => sub(logFactorial(sum(counts)), sum(counts.map(logFactorial)));
const logMultiBeta = (shapes: Real[]) => sub(sum(shapes.map((shape) => logGamma(shape))), logGamma(sum(shapes)));
const drawSimplex = (noise: Noise, alpha: number[]) => softmax(alpha.map((shape) => noise.logGamma(shape))) as number[];

export const MULTIVARIATE: Record<string, AnyDensity> = {
  multi_normal: multiNormal({ Sigma: COVARIANCE }),
  multi_normal_cholesky: multiNormal({ L: FACTOR }),
  multi_normal_prec: {
    arguments: { mu: VECTOR, Omega: COVARIANCE },
    variate: VECTOR,
    log(y: Real[], mu: Real[], factor: Dense) {
      const whitened = entriesOf(product(transpose(factor), vector(paired(y, mu, sub))));
      return total(mul(-0.5, sumOfSquares(whitened)), sumOfLogDiagonal(factor), -y.length * LOG_ROOT_TWO_PI);
    },
  },
  multi_student_t: multiStudent({ Sigma: COVARIANCE }),
  multi_student_t_cholesky: multiStudent({ L: FACTOR }),
  dirichlet: {
    arguments: { alpha: vectorOf(POSITIVE) },
    variate: SIMPLEX,
    log: (theta: Real[], alpha: Real[]) =>
      sub(sum(paired(alpha, theta, (shape, x) => timesLog(sub(shape, 1), x))), logMultiBeta(alpha)),
    draw: (noise, alpha: number[]) => vector(drawSimplex(noise, alpha)),
  },
  multinomial: {
    arguments: { theta: SIMPLEX },
    variate: COUNTS,
    log: (counts: Real[], theta: Real[]) => add(logArrangements(counts), sum(paired(counts, theta, timesLog))),
    drawArguments: { theta: SIMPLEX, N: NOT_NEGATIVE },
    draw: (noise, theta: number[], n: number) => noise.counts(theta, n),
  },
  multinomial_logit: {
    arguments: { gamma: VECTOR },
    variate: COUNTS,
    log: (counts: Real[], gamma: Real[]) => add(logArrangements(counts), sum(paired(counts, logSoftmax(gamma), weigh))),
    drawArguments: { gamma: VECTOR, N: NOT_NEGATIVE },
    draw: (noise, gamma: number[], n: number) => noise.counts(softmax(gamma) as number[], n),
  },
  dirichlet_multinomial: {
    arguments: { alpha: vectorOf(POSITIVE) },
    variate: COUNTS,
    log: (counts: Real[], alpha: Real[]) =>
      total(logArrangements(counts), sum(paired(alpha, counts, logRising)), neg(logRising(sum(alpha), sum(counts)))),
    drawArguments: { alpha: vectorOf(POSITIVE), N: NOT_NEGATIVE },
    draw: (noise, alpha: number[], n: number) => noise.counts(drawSimplex(noise, alpha), n),
  },
  lkj_corr: lkj(false),
  lkj_corr_cholesky: lkj(true),
  wishart: wishart(false, false),
  wishart_cholesky: wishart(false, true),
  inv_wishart: wishart(true, false),
  inv_wishart_cholesky: wishart(true, true),
};
