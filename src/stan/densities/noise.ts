// Random variates, one at a time. The recursions for counts are those of Devroye (1986), chapter X.
import { Random } from '../../random/random.js';
import { exp, log } from '../values/elementary.js';
import { Rejection } from '../values/faults.js';

/** Below this, counting events one by one is quicker than halving. */
const FEW = 16;
/** Stan's limit, since its integers have 32 bits. */
const MOST_EVENTS = 2 ** 30;

export class Noise {
  readonly uniform: () => number;
  readonly normal: () => number;
  readonly #random: Random;

  constructor(seed: number) {
    this.#random = new Random(seed);
    this.uniform = this.#random.oneAtATime();
    this.normal = this.#random.oneAtATime('normals');
  }

  exponential(): number {
    return -(log(this.uniform()) as number);
  }

  logistic(): number {
    const u = this.uniform();
    return log(u / (1 - u)) as number;
  }

  /** At unit scale. */
  gamma(shape: number): number {
    return this.#random.gammas(1, shape)[0];
  }

  /** Its logarithm, which does not underflow for a small shape. */
  logGamma(shape: number): number {
    return (log(this.gamma(shape + 1)) as number) - this.exponential() / shape;
  }

  beta(a: number, b: number): number {
    return 1 / (1 + (exp(this.logGamma(b) - this.logGamma(a)) as number));
  }

  student(df: number): number {
    return this.normal() * Math.sqrt(df / 2 / this.gamma(df / 2));
  }

  /** The median of n uniform numbers is a beta variable, and p lies on one side of it. */
  binomial(n: number, p: number): number {
    if (n > FEW) {
      const rank = Math.ceil(n / 2);
      const median = this.beta(rank, n + 1 - rank);
      return median < p
        ? rank + this.binomial(n - rank, (p - median) / (1 - median))
        : this.binomial(rank - 1, p / median);
    }
    let count = 0;
    for (let i = 0; i < n; i++) if (this.uniform() < p) count++;
    return count;
  }

  /** The time of an event in a Poisson process is a gamma variable. */
  poisson(mean: number): number {
    if (!(mean < MOST_EVENTS)) throw new Rejection(`The mean of a random count is ${mean}; it must be below 2^30.`);
    if (mean > FEW) {
      const events = Math.floor(0.875 * mean);
      const time = this.gamma(events);
      return time < mean ? events + this.poisson(mean - time) : this.binomial(events - 1, mean / time);
    }
    const least = exp(-mean) as number;
    let count = 0;
    for (let product = this.uniform(); product > least; product *= this.uniform()) count++;
    return count;
  }

  /** From 1 to the number of masses. */
  category(masses: number[]): number {
    let rest = this.uniform();
    for (let k = 0; k < masses.length; k++) {
      rest -= masses[k];
      if (rest < 0) return k + 1;
    }
    return masses.findLastIndex((mass) => mass > 0) + 1;
  }

  counts(masses: number[], n: number): number[] {
    let [left, mass] = [n, 1];
    const last = masses.findLastIndex((own) => own > 0);
    return masses.map((own, k) => {
      const count = k === last ? left : this.binomial(left, Math.min(1, own / mass) || 0);
      [left, mass] = [left - count, mass - own];
      return count;
    });
  }
}
