// Densities of one integer, with Stan's arguments.
import { add, div, mul, neg, sub, total } from '../values/arithmetic.js';
import { known, tabulate } from '../values/containers.js';
import * as elementary from '../values/elementary.js';
import { readAt } from '../values/indexing.js';
import { and, atMost, choose, demand } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import { restated } from './continuous.js';
import {
  ANY,
  type AnyDensity,
  type Density,
  FINITE,
  NOT_NEGATIVE,
  ORDERED,
  POSITIVE,
  SIMPLEX,
  UNIT,
  VECTOR,
} from './density.js';

const { exp, log, log1m, log1mExp, log1mInvLogit, log1pExp, logBetaP, logBetaQ } = elementary;
const { logChoose, logFactorial, logGammaP, logGammaQ, logInvLogit, logNormalCdf, logSumExp } = elementary;
const { logDiffExp, logRising, softmax, timesLog, weigh } = elementary;

/** Tails by summing the masses, for a support that is finite. */
function summed(density: Density & Required<Pick<Density, 'support'>>): Density {
  const logMass = (from: Real, to: Real, all: Real[]) => {
    const [first, last] = [from, to].map((end) => known(end, 'a sum of masses'));
    return logSumExp(tabulate(last - first + 1, (k) => density.log(first + k, ...all)));
  };
  return {
    ...density,
    logCdf: (n, ...all) => logMass(density.support(...all)[0], n, all),
    logCcdf: (n, ...all) => logMass(add(n, 1), density.support(...all)[1], all),
  };
}

function requireWithin(n: Real, low: number, high: Real, what: string): void {
  demand(and(atMost(low, n), atMost(n, high)), () => `The ${what} is ${n}; it must be from ${low} to ${high}.`);
}

function logBinomial(n: Real, trials: Real, logSuccess: () => Real, logFailure: () => Real): Real {
  requireWithin(n, 0, trials, 'number of successes of a binomial density');
  const failures = sub(trials, n);
  return total(
    logChoose(trials, n),
    n === 0 ? 0 : weigh(n, logSuccess()),
    failures === 0 ? 0 : weigh(failures, logFailure()),
  );
}

/** In the log odds of mean to precision, which neither overflows nor cancels. */
function logNegativeBinomial(n: Real, logMean: Real, phi: Real): Real {
  const logOdds = sub(logMean, log(phi));
  const ways = sub(logRising(phi, n), logFactorial(n));
  return total(ways, weigh(n, logOdds), neg(mul(add(n, phi), log1pExp(logOdds))));
}

const negativeBinomial: Density = {
  arguments: { mu: POSITIVE, phi: POSITIVE },
  variate: NOT_NEGATIVE,
  log: (n, mu, phi) => logNegativeBinomial(n, log(mu), phi),
  logCdf: (n, mu, phi) => logBetaP(phi, add(n, 1), div(phi, add(mu, phi))),
  logCcdf: (n, mu, phi) => logBetaP(add(n, 1), phi, div(mu, add(mu, phi))),
  draw: (noise, mu, phi) => noise.poisson((noise.gamma(phi) * mu) / phi),
};

const COUNTS: Record<string, Density> = {
  bernoulli: {
    arguments: { theta: UNIT },
    variate: UNIT,
    log: (n, theta) =>
      choose(
        n,
        () => log(theta),
        () => log1m(theta),
      ),
    logCdf: (_, theta) => log1m(theta),
    logCcdf: (_, theta) => log(theta),
    draw: (noise, theta) => Number(noise.uniform() < theta),
  },
  bernoulli_logit: {
    arguments: { alpha: ANY },
    variate: UNIT,
    log: (n, alpha) =>
      choose(
        n,
        () => logInvLogit(alpha),
        () => log1mInvLogit(alpha),
      ),
    draw: (noise, alpha) => Number(noise.logistic() < alpha),
  },
  binomial: {
    arguments: { N: NOT_NEGATIVE, theta: UNIT },
    variate: NOT_NEGATIVE,
    support: (trials) => [0, trials],
    log: (n, trials, theta) =>
      logBinomial(
        n,
        trials,
        () => log(theta),
        () => log1m(theta),
      ),
    logCdf: (n, trials, theta) => logBetaQ(add(n, 1), sub(trials, n), theta),
    logCcdf: (n, trials, theta) => logBetaP(add(n, 1), sub(trials, n), theta),
    draw: (noise, trials, theta) => noise.binomial(trials, theta),
  },
  binomial_logit: {
    arguments: { N: NOT_NEGATIVE, alpha: FINITE },
    log: (n, trials, alpha) =>
      logBinomial(
        n,
        trials,
        () => sub(alpha, log1pExp(alpha)),
        () => log1mInvLogit(alpha),
      ),
  },
  beta_binomial: summed({
    arguments: { N: NOT_NEGATIVE, alpha: POSITIVE, beta: POSITIVE },
    support: (trials) => [0, trials],
    log: (n, trials, a, b) =>
      total(logChoose(trials, n), logRising(a, n), logRising(b, sub(trials, n)), neg(logRising(add(a, b), trials))),
    draw: (noise, trials, a, b) => noise.binomial(trials, noise.beta(a, b)),
  }),
  hypergeometric: {
    arguments: { N: NOT_NEGATIVE, a: NOT_NEGATIVE, b: NOT_NEGATIVE },
    support: (draws, a, b) => [elementary.max(0, sub(draws, b)), elementary.min(draws, a)],
    log: (n, draws, a, b) => total(logChoose(a, n), logChoose(b, sub(draws, n)), neg(logChoose(add(a, b), draws))),
    draw(noise, draws, a, b) {
      let n = 0;
      for (let i = 0; i < draws; i++) if (noise.uniform() * (a + b - i) < a - n) n++;
      return n;
    },
  },
  discrete_range: {
    arguments: { l: FINITE, u: FINITE },
    support: (low, high) => [low, high],
    log: (_, low, high) => neg(log(add(sub(high, low), 1))),
    logCdf: (n, low, high) => log(div(add(sub(n, low), 1), add(sub(high, low), 1))),
    draw: (noise, low, high) => low + Math.floor((high - low + 1) * noise.uniform()),
  },
  poisson: {
    arguments: { lambda: NOT_NEGATIVE },
    variate: NOT_NEGATIVE,
    log: (n, lambda) => total(timesLog(n, lambda), neg(lambda), neg(logFactorial(n))),
    logCdf: (n, lambda) => logGammaQ(add(n, 1), lambda),
    logCcdf: (n, lambda) => logGammaP(add(n, 1), lambda),
    draw: (noise, lambda) => noise.poisson(lambda),
  },
  poisson_log: {
    arguments: { alpha: ANY },
    variate: NOT_NEGATIVE,
    log: (n, alpha) => total(weigh(n, alpha), neg(exp(alpha)), neg(logFactorial(n))),
    draw: (noise, alpha) => noise.poisson(exp(alpha) as number),
  },
  neg_binomial: restated(negativeBinomial, { alpha: POSITIVE, beta: POSITIVE }, (a, b) => [div(a, b), a]),
  neg_binomial_2: negativeBinomial,
  neg_binomial_2_log: {
    ...restated(negativeBinomial, { eta: FINITE, phi: POSITIVE }, (eta, phi) => [exp(eta), phi]),
    logCdf: undefined,
    logCcdf: undefined,
    log: logNegativeBinomial,
  },
};

/** The k-th of a list, counting from 1. */
function entryAt(list: Real[], k: Real): Real {
  requireWithin(k, 1, list.length, 'category');
  return readAt(list, [k], 'a list of categories') as Real;
}

/** The category of eta plus noise among the cut points. `logBetween` gives the mass of the noise between two ends. */
function ordinal(logBetween: (low: Real, high: Real) => Real, kind: 'normal' | 'logistic'): AnyDensity {
  return {
    arguments: { eta: FINITE, c: ORDERED },
    log(k: Real, eta: Real, cuts: Real[]) {
      const [low, high] = [entryAt([-Infinity, ...cuts], k), entryAt([...cuts, Infinity], k)];
      return logBetween(low === -Infinity ? low : sub(low, eta), high === Infinity ? high : sub(high, eta));
    },
    draw(noise, eta: number, cuts: number[]) {
      const latent = eta + noise[kind]();
      return 1 + cuts.filter((cut) => cut < latent).length;
    },
  };
}

function logLogisticBetween(low: Real, high: Real): Real {
  if (low === -Infinity) return logInvLogit(high);
  if (high === Infinity) return log1mInvLogit(low);
  return total(logInvLogit(high), log1mInvLogit(low), log1mExp(sub(low, high)));
}

/** `logNormalCdf` keeps the digits of a mass near 1, so the difference keeps them in both tails. */
function logNormalBetween(low: Real, high: Real): Real {
  if (low === -Infinity) return logNormalCdf(high);
  return high === Infinity ? logNormalCdf(neg(low)) : logDiffExp(logNormalCdf(high), logNormalCdf(low));
}

export const DISCRETE: Record<string, AnyDensity> = {
  ...(COUNTS as Record<string, AnyDensity>),
  categorical: {
    arguments: { theta: SIMPLEX },
    log: (k: Real, theta: Real[]) => log(entryAt(theta, k)),
    draw: (noise, theta: number[]) => noise.category(theta),
  },
  categorical_logit: {
    arguments: { beta: VECTOR },
    log: (k: Real, beta: Real[]) => sub(entryAt(beta, k), logSumExp(beta)),
    draw: (noise, beta: number[]) => noise.category(softmax(beta) as number[]),
  },
  ordered_logistic: ordinal(logLogisticBetween, 'logistic'),
  ordered_probit: ordinal(logNormalBetween, 'normal'),
};
