// Continuous densities of one number, with Stan's arguments.
import { add, div, mul, neg, pow, select, square, sub, total } from '../values/arithmetic.js';
import * as elementary from '../values/elementary.js';
import { less } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import { type Density, FINITE, NOT_NEGATIVE, POSITIVE, UNIT } from './density.js';
import type { Noise } from './noise.js';

const { abs, atan2, exp, half, LOG_PI, LOG_ROOT_TWO_PI, LOG_TWO, log, log1m, log1p, log1pExp, logBeta } = elementary;
const { logBetaP, logBetaQ, logGamma, logGammaP, logGammaQ, logInvLogit, logNormalCdf, logStudentCdf } = elementary;
const { log1mExp, logAddExp, logDiffExp, timesLog, weigh } = elementary;

/** mu + sigma × z, from the density of z. That may have one argument, which comes after these two unless it `isFirst`. */
function shifted(standard: Density, isFirst = false): Density {
  const { arguments: own, log: logDensity, logCdf, logCcdf, draw } = standard;
  const inOrder = <First, Rest, Result>(f: (first: First, mu: Rest, sigma: Rest, shape: Rest) => Result) =>
    isFirst ? (first: First, shape: Rest, mu: Rest, sigma: Rest) => f(first, mu, sigma, shape) : f;
  const tail = (f?: Density['log']) =>
    f && inOrder((y: Real, mu: Real, sigma, shape) => f(div(sub(y, mu), sigma), shape));
  return {
    arguments: isFirst ? { ...own, mu: FINITE, sigma: POSITIVE } : { mu: FINITE, sigma: POSITIVE, ...own },
    log: inOrder((y: Real, mu: Real, sigma, shape) => sub(logDensity(div(sub(y, mu), sigma), shape), log(sigma))),
    logCdf: tail(logCdf),
    logCcdf: tail(logCcdf),
    draw: draw && inOrder((noise: Noise, mu: number, sigma, shape) => mu + sigma * (draw(noise, shape) as number)),
  };
}

/** The same density under other arguments. */
export function restated(base: Density, own: Density['arguments'], toBase: (...own: Real[]) => Real[]): Density {
  const { log: logDensity, logCdf, logCcdf, draw, support } = base;
  const through =
    (f: Density['log']): Density['log'] =>
    (y, ...all) =>
      f(y, ...toBase(...all));
  return {
    arguments: own,
    variate: base.variate,
    support: support && ((...all) => support(...toBase(...all))),
    log: through(logDensity),
    logCdf: logCdf && through(logCdf),
    logCcdf: logCcdf && through(logCcdf),
    draw: draw && ((noise, ...all) => draw(noise, ...(toBase(...all) as number[]))),
  };
}

const standardNormal: Density = {
  arguments: {},
  log: (z) => sub(mul(-0.5, square(z)), LOG_ROOT_TWO_PI),
  logCdf: (z) => logNormalCdf(z),
  logCcdf: (z) => logNormalCdf(neg(z)),
  draw: (noise) => noise.normal(),
};

/** With mass tau below 0. */
const skewLaplace: Density = {
  arguments: { tau: UNIT },
  log: (z, tau) => total(LOG_TWO, log(tau), log1m(tau), mul(mul(-2, z), sub(tau, less(z, 0)))),
  logCdf: (z, tau) => select(less(z, 0), logBelow(z, tau), log1mExp(logBelow(neg(z), sub(1, tau)))),
  logCcdf: (z, tau) => select(less(z, 0), log1mExp(logBelow(z, tau)), logBelow(neg(z), sub(1, tau))),
  draw: (noise, tau) => noise.exponential() / (2 * (noise.uniform() < tau ? tau - 1 : tau)),
};
const logBelow = (z: Real, tau: Real) => add(log(tau), mul(mul(2, sub(1, tau)), z));

const gamma: Density = {
  arguments: { alpha: POSITIVE, beta: POSITIVE },
  variate: NOT_NEGATIVE,
  log: (y, alpha, beta) =>
    total(mul(alpha, log(beta)), neg(logGamma(alpha)), timesLog(sub(alpha, 1), y), neg(mul(beta, y))),
  logCdf: (y, alpha, beta) => logGammaP(alpha, mul(beta, y)),
  logCcdf: (y, alpha, beta) => logGammaQ(alpha, mul(beta, y)),
  draw: (noise, alpha, beta) => noise.gamma(alpha) / beta,
};

const inverseGamma: Density = {
  arguments: { alpha: POSITIVE, beta: POSITIVE },
  support: () => [0, Infinity],
  log: (y, alpha, beta) =>
    y === 0
      ? -Infinity
      : total(mul(alpha, log(beta)), neg(logGamma(alpha)), mul(sub(-1, alpha), log(y)), neg(div(beta, y))),
  logCdf: (y, alpha, beta) => logGammaQ(alpha, div(beta, y)),
  logCcdf: (y, alpha, beta) => logGammaP(alpha, div(beta, y)),
  draw: (noise, alpha, beta) => beta / noise.gamma(alpha),
};

const beta: Density = {
  arguments: { alpha: POSITIVE, beta: POSITIVE },
  variate: UNIT,
  log: (y, a, b) => total(timesLog(sub(a, 1), y), weigh(sub(b, 1), log1m(y)), neg(logBeta(a, b))),
  logCdf: (y, a, b) => logBetaP(a, b, y),
  logCcdf: (y, a, b) => logBetaQ(a, b, y),
  draw: (noise, a, b) => noise.beta(a, b),
};

/** (y/sigma)^alpha. */
const scaledPower = (y: Real, alpha: Real, sigma: Real) =>
  y === 0 ? 0 : typeof alpha === 'number' ? pow(div(y, sigma), alpha) : exp(mul(alpha, sub(log(y), log(sigma))));

const weibull: Density = {
  arguments: { alpha: POSITIVE, sigma: POSITIVE },
  support: () => [0, Infinity],
  log: (y, alpha, sigma) =>
    total(log(alpha), timesLog(sub(alpha, 1), y), neg(mul(alpha, log(sigma))), neg(scaledPower(y, alpha, sigma))),
  logCcdf: (y, alpha, sigma) => neg(scaledPower(y, alpha, sigma)),
  draw: (noise, alpha, sigma) => mul(sigma, pow(noise.exponential(), 1 / alpha)),
};

const lomax: Density = {
  arguments: { mu: FINITE, lambda: POSITIVE, alpha: POSITIVE },
  support: (mu) => [mu, Infinity],
  log: (y, mu, lambda, alpha) =>
    total(log(alpha), neg(log(lambda)), mul(sub(-1, alpha), log1p(div(sub(y, mu), lambda)))),
  logCcdf: (y, mu, lambda, alpha) => neg(mul(alpha, log1p(div(sub(y, mu), lambda)))),
  draw: (noise, mu, lambda, alpha) => add(mu, mul(lambda, elementary.expm1(noise.exponential() / alpha))),
};

/** exp(x), from the density of x. */
function exponentiated({ arguments: own, log: logDensity, logCdf, logCcdf, draw }: Density): Density {
  return {
    arguments: own,
    variate: NOT_NEGATIVE,
    log: (y, ...all) => (y === 0 ? -Infinity : sub(logDensity(log(y), ...all), log(y))),
    logCdf: logCdf && ((y, ...all) => logCdf(log(y), ...all)),
    logCcdf: logCcdf && ((y, ...all) => logCcdf(log(y), ...all)),
    draw: draw && ((noise, ...all) => exp(draw(noise, ...all) as Real)),
  };
}

const normal = shifted(standardNormal);

const logistic = shifted({
  arguments: {},
  log: (z) => sub(z, mul(2, log1pExp(z))),
  logCdf: logInvLogit,
  logCcdf: (z) => neg(log1pExp(z)),
  draw: (noise) => noise.logistic(),
});

/** The density of a normal plus an exponential variable, over the rate of the latter. */
const logDelayed = (y: Real, mu: Real, sigma: Real, lambda: Real) =>
  total(
    mul(lambda, sub(mu, y)),
    half(square(mul(lambda, sigma))),
    logNormalCdf(sub(div(sub(y, mu), sigma), mul(lambda, sigma))),
  );

export const CONTINUOUS: Record<string, Density> = {
  std_normal: standardNormal,
  normal,
  student_t: shifted(
    {
      arguments: { nu: POSITIVE },
      log: (z, nu) =>
        total(neg(logBeta(half(nu), 0.5)), mul(-0.5, log(nu)), mul(mul(-0.5, add(nu, 1)), log1p(div(square(z), nu)))),
      logCdf: (z, nu) => logStudentCdf(nu, z),
      logCcdf: (z, nu) => logStudentCdf(nu, neg(z)),
      draw: (noise, nu) => noise.student(nu),
    },
    true,
  ),
  cauchy: shifted({
    arguments: {},
    log: (z) => sub(-LOG_PI, log1p(square(z))),
    logCdf: (z) => sub(log(atan2(1, neg(z))), LOG_PI),
    logCcdf: (z) => sub(log(atan2(1, z)), LOG_PI),
    draw: (noise) => noise.normal() / noise.normal(),
  }),
  double_exponential: shifted({ ...restated(skewLaplace, {}, () => [0.5]), log: (z) => sub(-LOG_TWO, abs(z)) }),
  skew_double_exponential: shifted(skewLaplace),
  logistic,
  gumbel: shifted({
    arguments: {},
    log: (z) => sub(neg(z), exp(neg(z))),
    logCdf: (z) => neg(exp(neg(z))),
    draw: (noise) => neg(log(noise.exponential())),
  }),
  skew_normal: shifted({
    arguments: { alpha: FINITE },
    log: (z, alpha) => total(LOG_TWO, standardNormal.log(z), logNormalCdf(mul(alpha, z))),
    draw: (noise, alpha) => (alpha * Math.abs(noise.normal()) + noise.normal()) / Math.sqrt(1 + alpha * alpha),
  }),
  exp_mod_normal: {
    arguments: { mu: FINITE, sigma: POSITIVE, lambda: POSITIVE },
    log: (y, mu, sigma, lambda) => add(log(lambda), logDelayed(y, mu, sigma, lambda)),
    logCdf: (y, mu, sigma, lambda) =>
      logDiffExp(logNormalCdf(div(sub(y, mu), sigma)), logDelayed(y, mu, sigma, lambda)),
    logCcdf: (y, mu, sigma, lambda) =>
      logAddExp(logNormalCdf(div(sub(mu, y), sigma)), logDelayed(y, mu, sigma, lambda)),
    draw: (noise, mu, sigma, lambda) => mu + sigma * noise.normal() + noise.exponential() / lambda,
  },
  lognormal: exponentiated(normal),
  loglogistic: restated(exponentiated(logistic), { alpha: POSITIVE, beta: POSITIVE }, (a, b) => [log(a), div(1, b)]),
  exponential: {
    arguments: { beta: POSITIVE },
    variate: NOT_NEGATIVE,
    log: (y, rate) => sub(log(rate), mul(rate, y)),
    logCcdf: (y, rate) => neg(mul(rate, y)),
    draw: (noise, rate) => noise.exponential() / rate,
  },
  gamma,
  chi_square: restated(gamma, { nu: POSITIVE }, (nu) => [half(nu), 0.5]),
  inv_gamma: inverseGamma,
  inv_chi_square: restated(inverseGamma, { nu: POSITIVE }, (nu) => [half(nu), 0.5]),
  scaled_inv_chi_square: restated(inverseGamma, { nu: POSITIVE, s: POSITIVE }, (nu, s) => [
    half(nu),
    mul(half(nu), square(s)),
  ]),
  weibull,
  rayleigh: restated(weibull, { sigma: POSITIVE }, (sigma) => [2, mul(Math.SQRT2, sigma)]),
  frechet: {
    arguments: { alpha: POSITIVE, sigma: POSITIVE },
    variate: POSITIVE,
    log: (y, alpha, sigma) =>
      total(log(alpha), mul(alpha, log(sigma)), mul(sub(-1, alpha), log(y)), neg(scaledPower(sigma, alpha, y))),
    logCdf: (y, alpha, sigma) => neg(scaledPower(sigma, alpha, y)),
    draw: (noise, alpha, sigma) => mul(sigma, pow(noise.exponential(), -1 / alpha)),
  },
  pareto: restated(lomax, { y_min: POSITIVE, alpha: POSITIVE }, (least, alpha) => [least, least, alpha]),
  pareto_type_2: lomax,
  beta,
  beta_proportion: restated(beta, { mu: UNIT, kappa: POSITIVE }, (mu, kappa) => [
    mul(mu, kappa),
    mul(sub(1, mu), kappa),
  ]),
  uniform: {
    arguments: { alpha: FINITE, beta: FINITE },
    support: (low, high) => [low, high],
    log: (_, low, high) => neg(log(sub(high, low))),
    logCdf: (y, low, high) => log(div(sub(y, low), sub(high, low))),
    logCcdf: (y, low, high) => log(div(sub(high, y), sub(high, low))),
    draw: (noise, low, high) => low + (high - low) * noise.uniform(),
  },
};
