// Means from the few evaluations that a costly model allows, which the default gives to an emulator.
import { draw, estimate, integrate } from 'lowvar';
import { generator, list, sum } from '../../../test/support/numbers.js';
import boxes from './boxes.js';
import { product } from './choices.js';
import laws from './laws.js';

const fewRuns = (random) => ({ n: random.count(48, 400) });

const borrowed = (families, names) => (random) =>
  families[random.pick(names)]({ ...random, budget: () => fewRuns(random) });

/** A product of exponentials of a few inputs among many, with noise. Half of the runs are evaluated elsewhere. */
function noisyAndInert(random) {
  const dimension = random.count(2, 30);
  const rates = list(dimension, (j) =>
    j === 0 || random.chance(3 / dimension) ? random.sign() * random.between(0.3, 2) : 0,
  );
  const mean = product(rates.map((rate) => (rate ? Math.expm1(rate) / rate : 1)));
  const size = random.chance(0.7) ? mean * random.logBetween(1e-6, 0.5) : 0;
  const { report } = random.units(mean);
  const [options, isDrawn] = [{ bounds: list(dimension, () => [0, 1]), ...fewRuns(random) }, random.chance(0.5)];
  function run(seed) {
    const noise = generator(seed).normal;
    const g = (x) => report(Math.exp(sum(rates.map((rate, j) => rate * x[j]))) + size * noise());
    if (!isDrawn) return integrate(g, { ...options, seed });
    const sample = draw({ ...options, seed });
    const values = list(options.n, (i) => g(sample.points.data.subarray(i * dimension)));
    return estimate(values, sample);
  }
  return { truth: report(mean), note: `noise ${size / mean}`, options, run };
}

export default {
  smooth: borrowed(boxes, ['crossed pairs', 'radial', 'oscillatory']),
  'kinks and jumps': borrowed(boxes, ['kinks', 'coupled kinks', 'jumps']),
  distributions: borrowed(laws, ['normal, coupled', 'gamma, beta and lognormal']),
  'noise and inert inputs': noisyAndInert,
};
