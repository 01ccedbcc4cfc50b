// The chance that each of some independent trials succeeded, given how many did. The textbook recursion takes
// trials × successes steps for each trial; Fourier inversion of the count's law takes about twenty.
import { sum } from '../../linalg/vectors.js';

const logistic = (x: number) => 1 / (1 + Math.exp(-x));

/** Multiplying all the odds by one number changes nothing conditional on the count. This makes `count` the mean. */
function centredChances(logOdds: Float64Array, count: number): Float64Array {
  let [low, high, shift] = [-Infinity, Infinity, 0];
  for (;;) {
    const chances = logOdds.map((odds) => logistic(odds + shift));
    const excess = sum(chances) - count;
    if (Math.abs(excess) < 0.25) return chances;
    if (excess > 0) high = shift;
    else low = shift;
    const stride = Math.min(Math.abs(excess) / sum(chances.map((p) => p * (1 - p))), 1 + Math.abs(shift));
    const next = shift - Math.sign(excess) * stride;
    shift = next > low && next < high ? next : (low + high) / 2;
  }
}

/** `count` is strictly between 0 and the number of trials. */
function uncertainShares(logOdds: Float64Array, count: number): Float64Array {
  const chances = centredChances(logOdds, count);
  const variance = sum(chances.map((p) => p * (1 - p)));
  // Counts a whole period away are folded onto this one, and have no mass. With an odd period no factor is zero.
  const period = Math.min(chances.length + 1, Math.ceil(10 * Math.sqrt(variance) + 30)) | 1;
  const shares = new Float64Array(chances.length);
  for (let k = 0; 2 * k < period; k++) {
    const angle = (2 * Math.PI * k) / period;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    // This bounds the logarithm of the characteristic function, here and at all higher frequencies.
    if (variance * (cos - 1) < -45) break;
    const phase = (-2 * Math.PI * ((k * count) % period)) / period;
    const pairs = k === 0 ? 1 : 2;
    let [re, im] = [pairs * Math.cos(phase), pairs * Math.sin(phase)];
    for (const p of chances) {
      const [a, b] = [1 - p + p * cos, p * sin];
      const next = re * a - im * b;
      im = re * b + im * a;
      re = next;
    }
    // Trial i succeeds: its factor a + ib of the product is replaced by p · e^(i · angle).
    const [turnedRe, turnedIm] = [re * cos - im * sin, re * sin + im * cos];
    for (let i = 0; i < chances.length; i++) {
      const p = chances[i];
      const [a, b] = [1 - p + p * cos, p * sin];
      shares[i] += (p * (turnedRe * a + turnedIm * b)) / (a * a + b * b);
    }
  }
  const scale = count / sum(shares);
  return shares.map((share) => Math.min(1, Math.max(0, share * scale)));
}

/** `logChances` may include 0 and −Infinity. `successes` must be a count that they make possible. */
export function conditionalChances(logChances: Float64Array, successes: number): Float64Array {
  const shares = logChances.map((log) => Number(log === 0));
  const open = Array.from(logChances.keys()).filter((i) => logChances[i] < 0 && logChances[i] > -Infinity);
  const count = successes - sum(shares);
  const logOdds = Float64Array.from(open, (i) => logChances[i] - Math.log(-Math.expm1(logChances[i])));
  const uncertain = count > 0 && count < open.length ? uncertainShares(logOdds, count) : logOdds.fill(Math.sign(count));
  for (const [k, i] of open.entries()) shares[i] = uncertain[k];
  return shares;
}
