// Functions of a few numbers.
import { add, div, mul, neg, rising, select, sub, sum, taped, total, within } from './arithmetic.js';
import { choose, less } from './logic.js';
import { highOf, lowOf, type Real } from './trace.js';

export const LOG_TWO = Math.LN2;
export const LOG_PI = Math.log(Math.PI);
export const LOG_ROOT_TWO_PI = (LOG_TWO + LOG_PI) / 2;

const [tapedExp, tapedLog] = [rising('exp'), rising('log', 0)];

export function exp(x: Real): Real {
  const value = tapedExp(x);
  if (typeof value !== 'number') value.exponent = x;
  return value;
}

export const log = (x: Real): Real => (typeof x === 'number' ? tapedLog(x) : (x.exponent ?? tapedLog(x)));
export const sqrt = rising('sqrt', 0);
export const expm1 = rising('expm1');
export const log1p = rising('log1p', -1);
export const log1pExp = rising('log1pExp');
export const invLogit = rising('invLogit');
export const tanh = rising('tanh');
export const atanh = rising('atanh', -1);
export const atan = rising('atan');
export const trunc = rising('trunc');
export const abs = taped('abs', 0);
export const sin = taped('sin', -1, 1);
export const atan2 = taped('atan2', -Math.PI, Math.PI);
export const log1mExp = taped('log1mExp', -Infinity, 0);
export const logGamma = taped('logGamma');
export const normalCdf = taped('normalCdf', 0, 1);
export const logNormalCdf = taped('logNormalCdf', -Infinity, 0);
export const logStudentCdf = taped('logStudentCdf', -Infinity, 0);
/** Logarithms of the regularised incomplete gamma function of (a, x) and beta function of (a, b, x), and of their complements. */
export const [logGammaP, logGammaQ, logBetaP, logBetaQ] = (
  ['logGammaP', 'logGammaQ', 'logBetaP', 'logBetaQ'] as const
).map((name) => taped(name, -Infinity, 0));

const [tapedMin, tapedMax, tapedLogSumExp] = [taped('min'), taped('max'), taped('logSumExp')];

/** As in C, `min` and `max` pass over a constant NaN. */
export function min(a: Real, b: Real): Real {
  if (highOf(a) <= lowOf(b) || Number.isNaN(b)) return a;
  if (highOf(b) <= lowOf(a) || Number.isNaN(a)) return b;
  return within(tapedMin(a, b), Math.min(lowOf(a), lowOf(b)), Math.min(highOf(a), highOf(b)));
}

export function max(a: Real, b: Real): Real {
  if (lowOf(a) >= highOf(b) || Number.isNaN(b)) return a;
  if (lowOf(b) >= highOf(a) || Number.isNaN(a)) return b;
  return within(tapedMax(a, b), Math.max(lowOf(a), lowOf(b)), Math.max(highOf(a), highOf(b)));
}

export const log1m = (x: Real): Real => log1p(neg(x));
export const logit = (p: Real): Real => sub(log(p), log1m(p));
export const logInvLogit = (x: Real): Real => neg(log1pExp(neg(x)));
export const log1mInvLogit = (x: Real): Real => neg(log1pExp(x));
export const half = (x: Real): Real => mul(0.5, x);

/** a × b, which is 0 if a is, even where b is infinite. */
export const weigh = (a: Real, b: Real): Real =>
  a === 0 ? 0 : typeof b === 'number' ? select(a, mul(a, b), 0) : mul(a, b);
export const timesLog = (a: Real, x: Real): Real => (a === 0 ? 0 : weigh(a, log(x)));

export const logAddExp = (a: Real, b: Real): Real => (a === -Infinity ? b : b === -Infinity ? a : tapedLogSumExp(a, b));
export const logSumExp = (terms: Real[]): Real => terms.reduce(logAddExp, -Infinity);
export const logDiffExp = (a: Real, b: Real): Real => (b === -Infinity ? a : add(a, log1mExp(sub(b, a))));

/** From here on, the next term of Stirling's series is below the rounding of two logarithms of Γ. */
const STIRLING_FROM = 1000;

/** log Γ(x + n) − log Γ(x). For a large x the two cancel, and their rounding would pass for a peak of the density. */
export function logRising(x: Real, n: Real): Real {
  if (n === 0) return 0;
  const end = add(x, n);
  const series = () =>
    total(mul(sub(x, 0.5), log1p(div(n, x))), mul(n, sub(log(end), 1)), div(div(div(n, x), end), -12));
  return choose(less(lowOf(n) >= 0 ? x : min(x, end), STIRLING_FROM), () => sub(logGamma(end), logGamma(x)), series);
}

export function logBeta(a: Real, b: Real): Real {
  const isRising = less(a, b);
  const [small, large] = [select(isRising, a, b), select(isRising, b, a)];
  return sub(logGamma(small), logRising(large, small));
}

export const logFactorial = (n: Real): Real => logGamma(add(n, 1));
export const logChoose = (n: Real, k: Real): Real =>
  k === 0 || k === n ? 0 : sub(logRising(add(sub(n, k), 1), k), logFactorial(k));

/** log Γₖ(x). */
export const logMultiGamma = (k: number, x: Real): Real =>
  sum([(k * (k - 1) * LOG_PI) / 4, ...Array.from({ length: k }, (_, j) => logGamma(sub(x, j / 2)))]);

export const mean = (xs: Real[]): Real => div(sum(xs), xs.length);

export function logSoftmax(xs: Real[]): Real[] {
  const normalizer = logSumExp(xs);
  return xs.map((x) => within(sub(x, normalizer), -Infinity, 0));
}

export const softmax = (xs: Real[]): Real[] => logSoftmax(xs).map(exp);

export function cumulativeSums(xs: Real[]): Real[] {
  let running: Real = 0;
  return xs.map((x) => {
    running = add(running, x);
    return running;
  });
}
