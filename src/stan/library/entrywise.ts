// Stan's functions of a few numbers. Given containers, they act on each entry.
import { add, div, mul, neg, pow, rising, select, square, sub, sum, taped, total } from '../values/arithmetic.js';
import { known, tabulate } from '../values/containers.js';
import * as elementary from '../values/elementary.js';
import { atMost, choose, demand, equal, less, not } from '../values/logic.js';
import type { Real } from '../values/trace.js';

const { abs, exp, expm1, invLogit, log, log1m, log1mExp, log1mInvLogit, logChoose, logGamma, logInvLogit } = elementary;
const { sin, sqrt, timesLog, trunc } = elementary;

const fmod = taped('fmod');
const round = rising('round');
const normalQuantile = taped('normalQuantile');

function divisor(b: Real): Real {
  demand(not(equal(b, 0)), () => 'An integer is divided by 0.');
  return b;
}

/** Γ changes sign at each of its poles. */
const gamma = (x: Real) =>
  choose(
    less(x, 0),
    () => div(Math.PI, mul(sin(mul(Math.PI, x)), exp(logGamma(sub(1, x))))),
    () => exp(logGamma(x)),
  );

const factors = (x: Real, n: Real, step: number) =>
  tabulate(known(n, 'a number of factors'), (k) => add(x, k * step)).reduce(mul, 1);

export const ENTRYWISE: Record<string, (a: Real, b: Real, c: Real) => Real> = {
  Plus__: add,
  Minus__: sub,
  EltTimes__: mul,
  EltDivide__: div,
  // Adding zero turns −0 into 0.
  IntDivide__: (a, b) => add(trunc(div(a, divisor(b))), 0),
  Modulo__: (a, b) => add(fmod(a, divisor(b)), 0),
  Pow__: pow,
  EltPow__: pow,
  PMinus__: (x) => sub(0, x),
  PPlus__: (x) => x,
  PNot__: not,
  Equals__: equal,
  NEquals__: (a, b) => not(equal(a, b)),
  Less__: less,
  Leq__: atMost,
  Greater__: (a, b) => less(b, a),
  Geq__: (a, b) => atMost(b, a),

  add,
  subtract: sub,
  elt_multiply: mul,
  elt_divide: div,
  pow,
  square,
  sqrt,
  cbrt: rising('cbrt'),
  inv: (x) => div(1, x),
  inv_sqrt: (x) => div(1, sqrt(x)),
  inv_square: (x) => div(1, square(x)),
  hypot: taped('hypot', 0),
  fma: (a, b, c) => add(mul(a, b), c),
  ldexp: (x, n) => mul(x, pow(2, n)),

  abs,
  fmin: elementary.min,
  fmax: elementary.max,
  fdim: (a, b) => elementary.max(sub(a, b), 0),
  fmod,
  floor: rising('floor'),
  ceil: rising('ceil'),
  round,
  trunc,
  to_int: (x) => add(trunc(x), 0),
  step: (x) => not(less(x, 0)),
  int_step: (x) => less(0, x),
  is_nan: taped('isNaN', 0, 1),
  is_inf: (x) => equal(abs(x), Infinity),

  exp,
  exp2: (x) => pow(2, x),
  expm1,
  log,
  log2: rising('log2', 0),
  log10: rising('log10', 0),
  log1p: elementary.log1p,
  log1m,
  log1p_exp: elementary.log1pExp,
  log1m_exp: log1mExp,
  log_diff_exp: elementary.logDiffExp,
  lmultiply: timesLog,
  logit: elementary.logit,
  inv_logit: invLogit,
  log_inv_logit: logInvLogit,
  log1m_inv_logit: log1mInvLogit,
  log_inv_logit_diff: (a, b) => total(logInvLogit(a), log1mInvLogit(b), log1mExp(sub(b, a))),
  inv_cloglog: (x) => neg(expm1(neg(exp(x)))),
  binary_log_loss: (y, p) => neg(select(y, log(p), log1m(p))),

  sin,
  cos: taped('cos', -1, 1),
  tan: taped('tan'),
  asin: taped('asin'),
  acos: taped('acos', 0),
  atan: elementary.atan,
  atan2: elementary.atan2,
  sinh: rising('sinh'),
  cosh: taped('cosh', 1),
  tanh: elementary.tanh,
  asinh: rising('asinh'),
  acosh: taped('acosh', 0),
  atanh: elementary.atanh,

  erf: rising('erf'),
  erfc: taped('erfc', 0, 2),
  inv_erfc: (p) => mul(-Math.SQRT1_2, normalQuantile(elementary.half(p))),
  Phi: elementary.normalCdf,
  // The constants are those of Bowling, Khasawneh, Kaewkuekool and Cho (2009).
  Phi_approx: (x) => invLogit(sum([mul(0.07056, pow(x, 3)), mul(1.5976, x)])),
  inv_Phi: normalQuantile,
  std_normal_qf: normalQuantile,
  tgamma: gamma,
  lgamma: logGamma,
  lmgamma: (k, x) => elementary.logMultiGamma(known(k, 'a size'), x),
  digamma: taped('digamma'),
  beta: (a, b) => exp(elementary.logBeta(a, b)),
  lbeta: elementary.logBeta,
  inc_beta: (a, b, x) => exp(elementary.logBetaP(a, b, x)),
  gamma_p: (a, x) => exp(elementary.logGammaP(a, x)),
  gamma_q: (a, x) => exp(elementary.logGammaQ(a, x)),
  choose: (n, k) => select(less(n, k), 0, round(exp(logChoose(n, k)))),
  lchoose: logChoose,
  falling_factorial: (x, n) => factors(x, n, -1),
  rising_factorial: (x, n) => factors(x, n, 1),
  log_falling_factorial: (x, n) => elementary.logRising(add(sub(x, n), 1), n),
  log_rising_factorial: elementary.logRising,
};
