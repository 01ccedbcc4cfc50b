// The functions that are computed one point at a time.
import { normalQuantile } from '../random/normal';
import { logComplement } from '../random/tails';
import { digamma, logAbsGamma, trigamma } from './gamma';
import { Operation } from './operations';
import {
  erf,
  erfc,
  logBetaTail,
  logGammaTail,
  logNormalMass,
  logNormalMassSlope,
  logStudentMass,
  normalMass,
} from './tails';

export function scalar(operation: i32, a: f64, b: f64, c: f64): f64 {
  switch (operation) {
    case Operation.Sign:
      return Math.sign(a);
    case Operation.Round:
      return copysign(Math.round(abs(a)), a);
    case Operation.Fmod:
      return a % b;
    case Operation.Pow:
      return a ** b;
    case Operation.Cbrt:
      return Math.cbrt(a);
    case Operation.Hypot:
      return Math.hypot(a, b);
    case Operation.Expm1:
      return Math.expm1(a);
    case Operation.Log2:
      return Math.log2(a);
    case Operation.Log10:
      return Math.log10(a);
    case Operation.Log1mExp:
      return a > 0 ? NaN : logComplement(a);
    case Operation.Sin:
      return Math.sin(a);
    case Operation.Cos:
      return Math.cos(a);
    case Operation.Tan:
      return Math.tan(a);
    case Operation.Asin:
      return Math.asin(a);
    case Operation.Acos:
      return Math.acos(a);
    case Operation.Atan:
      return Math.atan(a);
    case Operation.Atan2:
      return Math.atan2(a, b);
    case Operation.Sinh:
      return Math.sinh(a);
    case Operation.Cosh:
      return Math.cosh(a);
    case Operation.Tanh:
      return Math.tanh(a);
    case Operation.Asinh:
      return Math.asinh(a);
    case Operation.Acosh:
      return a < 1 ? NaN : Math.acosh(a);
    case Operation.Atanh:
      return Math.atanh(a);
    case Operation.Erf:
      return erf(a);
    case Operation.Erfc:
      return erfc(a);
    case Operation.NormalCdf:
      return normalMass(a);
    case Operation.LogNormalCdf:
      return logNormalMass(a);
    case Operation.LogNormalCdfSlope:
      return logNormalMassSlope(a);
    case Operation.NormalQuantile:
      return normalQuantile(a);
    case Operation.LogGamma:
      return logAbsGamma(a);
    case Operation.Digamma:
      return digamma(a);
    case Operation.Trigamma:
      return trigamma(a);
    case Operation.LogGammaP:
    case Operation.LogGammaQ:
      return logGammaTail(a, b, operation === Operation.LogGammaQ);
    case Operation.LogBetaP:
    case Operation.LogBetaQ:
      return logBetaTail(a, b, Math.log(c / (1 - c)), operation === Operation.LogBetaQ);
    default:
      return logStudentMass(a, b);
  }
}
