// Functions of one standard normal variable, each with its mean.
import { normalCdf, normalDensity } from '../../problems/normal.js';

export const NORMAL_FUNCTIONS = {
  linear: () => ({ g: (z) => z, mean: 0 }),
  square: () => ({ g: (z) => z * z, mean: 1 }),
  exponential(random) {
    const a = random.between(0.1, 1.2);
    return { g: (z) => Math.exp(a * z), mean: Math.exp((a * a) / 2) };
  },
  cosine(random) {
    const [a, phase] = [random.between(0.2, 3), random.between(0, 6)];
    return { g: (z) => Math.cos(a * z + phase), mean: Math.cos(phase) * Math.exp((-a * a) / 2) };
  },
  call(random) {
    const k = random.between(-1, 2);
    return { g: (z) => Math.max(0, z - k), mean: normalDensity(k) - k * normalCdf(-k) };
  },
  step(random) {
    const k = random.between(-1, 2.5);
    return { g: (z) => Number(z > k), mean: normalCdf(-k) };
  },
};

/** They leave a smooth formula only where few points fall. */
export const CAPPED_FUNCTIONS = {
  'capped square'(random) {
    const k = random.between(2.5, 4.5);
    return { g: (z) => Math.min(z * z, k * k), mean: 1 - 2 * (k * normalDensity(k) + (1 - k * k) * normalCdf(-k)) };
  },
  'capped exponential'(random) {
    const [a, k] = [random.between(0.2, 1), random.between(2.5, 4.5)];
    const mean = Math.exp((a * a) / 2) * normalCdf(k - a) + Math.exp(a * k) * normalCdf(-k);
    return { g: (z) => Math.exp(a * Math.min(z, k)), mean };
  },
};

export function normalFunction(random, table = NORMAL_FUNCTIONS) {
  const name = random.pick(Object.keys(table));
  return { name, ...table[name](random) };
}
