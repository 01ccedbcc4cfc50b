// Tails of the gamma and beta laws, and their inverses. Both work in the variable t = log x (gamma, marked by b = 0)
// or t = log(x / (1 − x)) (beta). There each density is log-concave, and neither end of the support loses digits.
import { normalQuantile } from './normal';

const HALF_LOG_TWO_PI: f64 = 0.9189385332046728;
const MAX_TERMS = 1_000_000;

/** log Γ(x) less Stirling's formula. Keeping it apart lets the large terms cancel on paper. */
function stirlingError(x: f64): f64 {
  let y = x;
  let product: f64 = 1;
  for (; y < 12; y++) product *= y;
  const r = 1 / (y * y);
  const series =
    (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r * (1.0 / 1188 - (r * 691) / 360360))))) / y;
  return y === x ? series : series + (y - 0.5) * Math.log(y) - (x - 0.5) * Math.log(x) - (y - x) - Math.log(product);
}

export function logGamma(x: f64): f64 {
  return (x - 0.5) * Math.log(x) - x + HALF_LOG_TWO_PI + stirlingError(x);
}

export function softplus(t: f64): f64 {
  return max(t, 0) + Math.log1p(Math.exp(-abs(t)));
}

export function logistic(t: f64): f64 {
  const e = Math.exp(-abs(t));
  return (t < 0 ? e : 1) / (1 + e);
}

function modeOf(a: f64, b: f64): f64 {
  return Math.log(b === 0 ? a : a / b);
}

/** The log density of t at its mode. */
export function logPeak(a: f64, b: f64): f64 {
  const gamma = 0.5 * Math.log(a) - HALF_LOG_TWO_PI - stirlingError(a);
  return b === 0 ? gamma : gamma - 0.5 * Math.log1p(a / b) + stirlingError(a + b) - stirlingError(b);
}

/** The log density of t, less `logPeak`. */
function logFall(a: f64, b: f64, t: f64): f64 {
  const s = t - modeOf(a, b);
  if (b === 0) return a * (s - Math.expm1(s));
  const least = min(a, b);
  const u = a < b ? s : -s;
  const share = least / (a + b);
  return least * u - (a + b) * (u < 700 ? Math.log1p(share * Math.expm1(u)) : softplus(u + Math.log(share)));
}

/** The lower gamma tail over the density of t. */
function gammaSeries(a: f64, x: f64): f64 {
  let term = 1 / a;
  let sum = term;
  for (let k = 1; term > 1e-17 * sum && k < MAX_TERMS; k++) {
    term *= x / (a + k);
    sum += term;
  }
  return sum;
}

/** The upper gamma tail over the density of t, by Legendre's continued fraction. */
function gammaFraction(a: f64, x: f64): f64 {
  let denominator = x + 1 - a;
  let c: f64 = Infinity;
  let d = 1 / denominator;
  let value = d;
  for (let k: f64 = 1; k < MAX_TERMS; k++) {
    const numerator = k * (a - k);
    denominator += 2;
    d = 1 / (denominator + numerator * d);
    c = denominator + numerator / c;
    value *= c * d;
    if (!(abs(c * d - 1) > 4e-16)) break;
  }
  return value;
}

/** The lower beta tail over the density of t, by the continued fraction of Abramowitz and Stegun 26.5.8. */
function betaFraction(a: f64, b: f64, x: f64): f64 {
  let c: f64 = 1;
  let d = 1 / (1 - ((a + b) * x) / (a + 1));
  let value = d / a;
  for (let k = 2; k < MAX_TERMS; k++) {
    const m = <f64>(k >> 1);
    const numerator = (x * (k & 1 ? -(a + m) * (a + b + m) : m * (b - m))) / ((a + k - 1) * (a + k));
    d = 1 / (1 + numerator * d);
    c = 1 + numerator / c;
    value *= c * d;
    if (k & 1 && !(abs(c * d - 1) > 4e-16)) break;
  }
  return value;
}

/** The log of the mass above or below t, given the log density at t. */
function logTail(a: f64, b: f64, t: f64, logDensity: f64, upper: bool): f64 {
  const odds = Math.exp(t);
  const fromAbove = b === 0 ? odds > a + 1 : odds > (a + 1) / (b + 1);
  let ratio: f64;
  if (b === 0) ratio = fromAbove ? gammaFraction(a, odds) : gammaSeries(a, odds);
  else ratio = betaFraction(fromAbove ? b : a, fromAbove ? a : b, logistic(fromAbove ? -t : t));
  const near = min(logDensity + Math.log(ratio), 0);
  return fromAbove === upper ? near : Math.log(-Math.expm1(near));
}

/** log(1 − eˣ) for x ≤ 0 (Mächler, 2012). */
export function logComplement(x: f64): f64 {
  return x > -Math.LN2 ? Math.log(-Math.expm1(min(x, 0))) : Math.log1p(-Math.exp(x));
}

/** The log of `tail`. It keeps its digits where the tail underflows, and where it rounds to 1. */
export function logOfTail(a: f64, b: f64, peak: f64, t: f64, upper: bool): f64 {
  const logDensity = peak + logFall(a, b, t);
  if (!isFinite(logDensity)) return isNaN(t) ? t : t < 0 === upper ? 0 : -Infinity;
  const mass = logTail(a, b, t, logDensity, upper);
  return mass > -Math.LN2 ? logComplement(logTail(a, b, t, logDensity, !upper)) : mass;
}

export function tail(a: f64, b: f64, peak: f64, t: f64, upper: bool): f64 {
  const logDensity = peak + logFall(a, b, t);
  if (!isFinite(logDensity)) return isNaN(t) ? t : <f64>(t < 0 === upper);
  return Math.exp(logTail(a, b, t, logDensity, upper));
}

/** The t with this mass above or below it. */
export function invertTail(a: f64, b: f64, peak: f64, mass: f64, above: bool): f64 {
  const upper = mass > 0.5 ? !above : above;
  const p = min(mass, 1 - mass);
  const sign: f64 = upper ? -1 : 1;
  if (!(p > 0)) return p === 0 ? -sign * Infinity : NaN;
  return solveTail(a, b, peak, Math.log(p), sign * normalQuantile(p), upper);
}

/** As `invertTail`, from the log of the mass. */
export function invertLogTail(a: f64, b: f64, peak: f64, logMass: f64, above: bool): f64 {
  if (logMass > -Math.LN2) return invertTail(a, b, peak, -Math.expm1(logMass), !above);
  if (!(logMass < -700 && isFinite(logMass))) return invertTail(a, b, peak, Math.exp(logMass), above);
  // So far out, the normal score would start the gamma law's search well beyond its answer.
  const z = above && b === 0 ? 3 * sqrt(a) * Math.cbrt(-logMass / a) : Infinity;
  return solveTail(a, b, peak, logMass, (above ? 1 : -1) * min(z, sqrt(-2 * logMass)), above);
}

/** Starts from the normal score z. Log tails are concave, so Newton's steps converge; Halley's are taken when safe. */
function solveTail(a: f64, b: f64, peak: f64, goal: f64, z: f64, upper: bool): f64 {
  const sign: f64 = upper ? -1 : 1;
  const width = sqrt(b === 0 ? 1 / a : 1 / a + 1 / b);
  // Wilson and Hilferty's cube root for the gamma law, a normal approximation for the beta.
  let t = modeOf(a, b) + (b === 0 ? 3 * Math.log(max(1 - 1 / (9 * a) + (z * width) / 3, 0.1)) : z * min(width, 2));
  for (let iteration = 0; iteration < 200; iteration++) {
    const logDensity = peak + logFall(a, b, t);
    const logMass = logTail(a, b, t, logDensity, upper);
    const slope = sign * Math.exp(logDensity - logMass);
    const gradient = b === 0 ? a - Math.exp(t) : a - (a + b) * logistic(t);
    const newton = (goal - logMass) / slope;
    const bend = 0.5 * newton * (gradient - slope);
    const step = abs(bend) < 0.5 ? newton / (1 + bend) : newton;
    // A tail that falls doubly exponentially would turn one long stride into many short steps back.
    const stride = max(2, abs(t));
    t += max(-stride, min(stride, step));
    if (!(abs(step) > 2e-6 * min(width, 1))) break;
  }
  return t;
}
