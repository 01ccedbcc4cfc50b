// The logarithm of the gamma function on the whole line, and its first two derivatives.
import { get } from '../memory';
import { logGamma } from '../random/tails';

/** log Γ(2 + z) / z in powers of z: 1 − γ, and then (−1)ᵏ (ζ(k) − 1) / k (Abramowitz and Stegun 6.1.33). */
const AROUND_TWO = memory.data<f64>([
  0.42278433509846713, 0.3224670334241132, -0.0673523010531981, 0.020580808427784546, -0.007385551028673986,
  0.0028905103307415234, -0.001192753911703261, 0.0005096695247430425, -0.00022315475845357939, 9.945751278180853e-5,
  -4.492623673813314e-5, 2.050721277567069e-5, -9.439488275268397e-6, 4.374866789907488e-6, -2.039215753801366e-6,
  9.55141213040742e-7, -4.492469198764566e-7, 2.1207184805554665e-7, -1.0043224823968099e-7, 4.7698101693639804e-8,
  -2.2711094608943164e-8, 1.0838659214896955e-8, -5.183475041970047e-9, 2.4836745438024785e-9, -1.1921401405860912e-9,
  5.731367241678862e-10, -2.7595228851242334e-10,
]);

/** Where the asymptotic series reach full precision. */
const LARGE: f64 = 12;

/** For |z| ≤ ½. */
function logGammaAroundTwo(z: f64): f64 {
  const z2 = z * z;
  let even = get(AROUND_TWO, 26);
  let odd: f64 = 0;
  for (let k = 24; k >= 0; k -= 2) {
    even = even * z2 + get(AROUND_TWO, k);
    odd = odd * z2 + get(AROUND_TWO, k + 1);
  }
  return z * (even + z * odd);
}

/** π times the distance from the nearest whole number, which is exact before the product. */
function angleOf(x: f64): f64 {
  return Math.PI * (x - nearest(x));
}

/** log |Γ(x)|. It keeps its digits at the zeros, 1 and 2. */
export function logAbsGamma(x: f64): f64 {
  if (!isFinite(x)) return abs(x);
  if (x >= LARGE) return logGamma(x);
  if (x < -0.5) return Math.log(Math.PI / abs(Math.sin(angleOf(x)))) - logAbsGamma(1 - x);
  if (x < 0.5) return logGammaAroundTwo(x) - Math.log(abs(x) * (1 + x));
  if (x < 1.5) return logGammaAroundTwo(x - 1) - Math.log(x);
  if (x <= 2.5) return logGammaAroundTwo(x - 2);
  let y = x;
  let product: f64 = 1;
  while (y > 2.5) product *= --y;
  return logGammaAroundTwo(y - 2) + Math.log(product);
}

export function digamma(x: f64): f64 {
  if (x <= 0) return x === floor(x) ? NaN : digamma(1 - x) - Math.PI / Math.tan(angleOf(x));
  let y = x;
  let steps: f64 = 0;
  for (; y < LARGE; y++) steps += 1 / y;
  const r = 1 / (y * y);
  const far = 1.0 / 240 - r * (1.0 / 132 - r * (691.0 / 32760 - r / 12));
  return Math.log(y) - 0.5 / y - r * (1.0 / 12 - r * (1.0 / 120 - r * (1.0 / 252 - r * far))) - steps;
}

export function trigamma(x: f64): f64 {
  if (x <= 0) {
    const cosecant = Math.PI / Math.sin(angleOf(x));
    return cosecant * cosecant - trigamma(1 - x);
  }
  let y = x;
  let steps: f64 = 0;
  for (; y < LARGE; y++) steps += 1 / (y * y);
  const r = 1 / (y * y);
  const far = 1.0 / 30 - r * (5.0 / 66 - r * (691.0 / 2730 - (r * 7) / 6));
  return (1 + 0.5 / y + r * (1.0 / 6 - r * (1.0 / 30 - r * (1.0 / 42 - r * far)))) / y + steps;
}
