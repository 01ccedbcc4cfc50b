import { drawRungs, evidence, normal } from 'lowvar';
import { dot, generator, list } from '../../../test/support/numbers.js';

/** A standard normal prior, and in each of `d` coordinates one observation `y` with the given precision. */
function conjugate(d, y, precision) {
  const gradient = (x) => Array.from(x, (entry) => precision * (y - entry));
  const logLikelihood = (x) =>
    (d / 2) * Math.log(precision / (2 * Math.PI)) - dot(gradient(x), gradient(x)) / (2 * precision);
  const rungAt = (temperature, n, random) => {
    const variance = 1 / (1 + temperature * precision);
    const points = list(n, () => list(d, () => y * (1 - variance) + Math.sqrt(variance) * random.normal()));
    const logPriorGradients = points.map((x) => x.map((entry) => -entry));
    return {
      temperature,
      points,
      logLikelihood: points.map(logLikelihood),
      logLikelihoodGradients: points.map(gradient),
      logPriorGradients,
    };
  };
  const spread = 1 + 1 / precision;
  return { logLikelihood, gradient, rungAt, truth: (-d / 2) * (Math.log(2 * Math.PI * spread) + (y * y) / spread) };
}

function problem(name, { rungAt, truth }, { count, power = 4, n, wellBehaved, ...options }) {
  const run = (seed) => {
    const random = generator(seed);
    return evidence({ rungs: list(count, (i) => rungAt((i / (count - 1)) ** power, n, random)), ...options });
  };
  return { name: `evidence: ${name}`, truth, wellBehaved, run };
}

const sharp = conjugate(1, 1, 100);
const mild = conjugate(1, 1, 4);

export default [
  problem('12 rungs of 200', sharp, { count: 12, n: 200, method: 'mean', wellBehaved: true }),
  problem('Stein controls, d = 3', conjugate(3, 0.5, 20), { count: 8, n: 100, method: 'stein', wellBehaved: true }),
  problem('first order', sharp, { count: 8, n: 100, method: 'stein', order: 1 }),
  problem('8 rungs of 20', sharp, { count: 8, n: 20, method: 'mean' }),
  problem('4 rungs', sharp, { count: 4, n: 200, method: 'stein' }),
  problem('evenly spaced rungs', conjugate(1, 1, 30), { count: 8, power: 1, n: 200, method: 'stein' }),
  problem('data at odds with the prior', conjugate(1, 5, 10), { count: 6, n: 200, method: 'stein' }),
  {
    name: 'evidence: tempered chains',
    truth: mild.truth,
    run(seed) {
      const { logLikelihood, gradient } = mild;
      const options = { prior: normal(), logLikelihood, gradient, temperatures: [0, 0.3, 1], mcmc: { warmup: 30 } };
      return evidence({ rungs: drawRungs({ ...options, n: 400, seed }), method: 'stein' });
    },
  },
];
