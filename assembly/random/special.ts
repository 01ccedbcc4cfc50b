import { get, set } from '../memory';
import { normalCdf, normalQuantile, normalQuantiles } from './normal';
import {
  invertLogTail,
  invertTail,
  logComplement,
  logGamma,
  logistic,
  logOfTail,
  logPeak,
  softplus,
  tail,
} from './tails';

/** In the order of `SPECIAL_FUNCTIONS` in src/wasm/special.ts. */
export enum Special {
  NormalQuantile,
  NormalCdf,
  GammaQuantile,
  GammaCdf,
  BetaQuantile,
  BetaCdf,
  StudentQuantile,
  StudentCdf,
  LogGamma,
  Exp,
  Log,
  GammaUpperQuantile,
  LogComplement,
  Softplus,
  LogLowerTail,
  LogUpperTail,
  InverseLogLowerTail,
  InverseLogUpperTail,
}

/** Past this, √((df − ½) log(1 + T²/df)) is normal to more digits than the continued fraction keeps. */
const LARGE_DF: f64 = 1e6;

// T²/df is the odds of a Beta(½, df/2) variable.
function studentQuantile(df: f64, peak: f64, p: f64): f64 {
  if (df > LARGE_DF) {
    const z = normalQuantile(p);
    return copysign(sqrt(df * Math.expm1((z * z) / (df - 0.5))), z);
  }
  return copysign(sqrt(df) * Math.exp(0.5 * invertTail(0.5, 0.5 * df, peak, 2 * min(p, 1 - p), true)), p - 0.5);
}

function studentCdf(df: f64, peak: f64, x: f64): f64 {
  if (df > LARGE_DF) return normalCdf(copysign(sqrt((df - 0.5) * Math.log1p((x * x) / df)), x));
  const beyond = 0.5 * tail(0.5, 0.5 * df, peak, 2 * Math.log(abs(x) / sqrt(df)), true);
  return x < 0 ? beyond : 1 - beyond;
}

function peakOf(kind: Special, a: f64, b: f64): f64 {
  if (kind === Special.StudentQuantile || kind === Special.StudentCdf) return logPeak(0.5, 0.5 * a);
  return a > 0 ? logPeak(a, b) : 0;
}

/** `a` is the gamma shape or Student's degrees of freedom, with `b` = 0; the beta law takes both. */
export function applySpecial(kind: i32, a: f64, b: f64, values: usize, n: i32): void {
  if (kind === Special.NormalQuantile) {
    normalQuantiles(values, n);
    return;
  }
  const df = min(a, 1e30);
  const peak = peakOf(kind, a, b);
  for (let i = 0; i < n; i++) {
    let x = get(values, i);
    if (kind === Special.NormalCdf) x = normalCdf(x);
    else if (kind === Special.GammaQuantile) x = Math.exp(invertTail(a, 0, peak, x, false));
    else if (kind === Special.GammaUpperQuantile) x = Math.exp(invertTail(a, 0, peak, x, true));
    else if (kind === Special.GammaCdf) x = tail(a, 0, peak, Math.log(max(x, 0)), false);
    else if (kind === Special.BetaQuantile) x = logistic(invertTail(a, b, peak, x, false));
    else if (kind === Special.BetaCdf) x = tail(a, b, peak, Math.log(max(x, 0) / max(1 - x, 0)), false);
    else if (kind === Special.StudentQuantile) x = studentQuantile(df, peak, x);
    else if (kind === Special.StudentCdf) x = studentCdf(df, peak, x);
    else if (kind === Special.LogGamma) x = logGamma(x);
    else if (kind === Special.LogComplement) x = logComplement(x);
    else if (kind === Special.Softplus) x = softplus(x);
    else if (kind >= Special.InverseLogLowerTail)
      x = invertLogTail(a, b, peak, x, kind === Special.InverseLogUpperTail);
    else if (kind >= Special.LogLowerTail) x = logOfTail(a, b, peak, x, kind === Special.LogUpperTail);
    else x = kind === Special.Exp ? Math.exp(x) : Math.log(x);
    set(values, i, x);
  }
}
