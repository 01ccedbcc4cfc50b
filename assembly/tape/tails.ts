// The error function, and the logarithms of the normal, gamma, beta and Student tails.
import { scaledTail } from '../random/normal';
import { logComplement, logOfTail, logPeak } from '../random/tails';

const ONE_OVER_ROOT_TWO_PI: f64 = 0.3989422804014327;

/** exp(−rate · x²) for a rate of 1 or ½. The square of x's leading bits is exact, so rounding is not magnified. */
function bell(x: f64, rate: f64): f64 {
  if (abs(x) > 40) return 0;
  const head = <f64>(<f32>x);
  return Math.exp(-rate * head * head) * Math.exp(-rate * (x - head) * (x + head));
}

/** exp(x²/2) Φ(−x) for any x ≥ 0. Far out it follows Abramowitz and Stegun 26.2.12. */
function scaledNormalTail(x: f64): f64 {
  if (x <= 40) return scaledTail(x);
  const r = 1 / (x * x);
  return (ONE_OVER_ROOT_TWO_PI / x) * (1 - r * (1 - 3 * r * (1 - 5 * r * (1 - 7 * r * (1 - 9 * r * (1 - 11 * r))))));
}

export function erfc(x: f64): f64 {
  if (abs(x) < 0.5) return 1 - erf(x);
  const beyond = 2 * bell(x, 1) * scaledNormalTail(Math.SQRT2 * abs(x));
  return x < 0 ? 2 - beyond : beyond;
}

export function erf(x: f64): f64 {
  if (!(abs(x) < 0.5)) return copysign(1 - erfc(abs(x)), x);
  let series: f64 = 0;
  for (let k: f64 = 12; k > 0; k--) series = ((-x * x) / k) * (1 / (2 * k + 1) + series);
  return 1.1283791670955126 * (x + x * series);
}

export function normalMass(x: f64): f64 {
  const beyond = bell(x, 0.5) * scaledNormalTail(abs(x));
  return x < 0 ? beyond : 1 - beyond;
}

export function logNormalMass(x: f64): f64 {
  return x < 0 ? Math.log(scaledNormalTail(-x)) - 0.5 * x * x : Math.log1p(-normalMass(-x));
}

/** φ(x) / Φ(x). */
export function logNormalMassSlope(x: f64): f64 {
  return ONE_OVER_ROOT_TWO_PI * (x < 0 ? 1 / scaledNormalTail(-x) : bell(x, 0.5) / normalMass(x));
}

export function logGammaTail(a: f64, x: f64, upper: bool): f64 {
  return a > 0 && isFinite(a) ? logOfTail(a, 0, logPeak(a, 0), Math.log(x), upper) : NaN;
}

export function logBetaTail(a: f64, b: f64, logOdds: f64, upper: bool): f64 {
  return a > 0 && b > 0 && isFinite(a + b) ? logOfTail(a, b, logPeak(a, b), logOdds, upper) : NaN;
}

/** T²/df is the odds of a Beta(½, df/2) variable. Past a million degrees, Wallace's normal deviate has more digits. */
export function logStudentMass(df: f64, x: f64): f64 {
  if (df === Infinity) return logNormalMass(x);
  if (df > 1e6) return logNormalMass(copysign(sqrt((df - 0.5) * Math.log1p((x * x) / df)), x));
  const beyond = logBetaTail(0.5, 0.5 * df, 2 * Math.log(abs(x) / sqrt(df)), true) - Math.LN2;
  return x < 0 ? beyond : logComplement(beyond);
}
