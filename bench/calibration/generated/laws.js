// Expectations under the built-in distributions.
import gammainc from '@stdlib/math-base-special-gammainc';
import gammaln from '@stdlib/math-base-special-gammaln';
import {
  beta,
  expectation,
  gamma,
  gumbel,
  independent,
  lognormal,
  mixture,
  normal,
  studentT,
  triangular,
  truncated,
  weibull,
} from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { normalCdf } from '../../problems/normal.js';
import { correlatedFrame, product } from './choices.js';
import { CAPPED_FUNCTIONS, NORMAL_FUNCTIONS, normalFunction } from './normal-functions.js';

/**
 * The mean of z − low under a normal law between the two, by the tanh-sinh rule. The closed form cancels, and at low = 17
 * loses more digits than an estimate does.
 */
function meanExcess(low, high) {
  // The density has fallen by e⁻⁴⁵ here.
  const span = Math.min(high, Math.sqrt(Math.max(0, low) ** 2 + 90)) - low;
  const nodes = list(513, (k) => {
    const s = (k - 256) / 64;
    const u = 1 / (1 + Math.exp(-Math.PI * Math.sinh(s)));
    const t = span * u;
    return { t, mass: Math.cosh(s) * u * (1 - u) * Math.exp(-t * (low + t / 2)) };
  });
  return sum(nodes.map(({ t, mass }) => t * mass)) / sum(nodes.map(({ mass }) => mass));
}

function problem(random, { distribution, g, mean, size = 1 }) {
  const { unit, report } = random.units(size);
  const options = { distribution, ...random.budget(unit * size) };
  return { truth: report(mean), options, run: (seed) => expectation((x) => report(g(x)), { ...options, seed }) };
}

const normalRidge = (table) => (random) => {
  const dimension = random.count(1, 20);
  const { mean, covariance, whiten } = correlatedFrame(random, dimension);
  const [along, direction] = [normalFunction(random, table), random.direction(dimension)];
  const g = (x) => along.g(dot(whiten(x), direction));
  return { note: along.name, ...problem(random, { distribution: normal({ mean, covariance }), g, mean: along.mean }) };
};

/** exp(−Σ aₖ (vₖ · z)²/2) for the rows vₖ of a reflection, so that every pair of coordinates is coupled. */
function quadraticForm(random) {
  const dimension = random.count(2, 12);
  const { mean, covariance, whiten } = correlatedFrame(random, dimension);
  const [mirror, rates] = [random.direction(dimension), list(dimension, () => random.logBetween(0.1, 4) / dimension)];
  const g = (x) => {
    const z = whiten(x);
    const shadow = 2 * dot(z, mirror);
    return Math.exp(-sum(rates.map((a, k) => a * (z[k] - shadow * mirror[k]) ** 2)) / 2);
  };
  return problem(random, {
    distribution: normal({ mean, covariance }),
    g,
    mean: product(rates.map((a) => (1 + a) ** -0.5)),
  });
}

/** Each gives a law on the line and a positive function with its mean. */
const FACTORS = [
  (random) => {
    const [shape, scale, power] = [random.logBetween(0.3, 50), random.axis().width, random.between(0.2, 2)];
    const mean = Math.exp(gammaln(shape + power) - gammaln(shape));
    return { law: gamma({ shape, scale }), g: (x) => (x / scale) ** power, mean };
  },
  (random) => {
    const [shape, scale] = [random.logBetween(0.5, 20), random.axis().width];
    const cap = shape + random.between(0, 6) * Math.sqrt(shape);
    const mean = shape * gammainc(cap, shape + 1) + cap * gammainc(cap, shape, true, true);
    return { law: gamma({ shape, scale }), g: (x) => Math.min(x / scale, cap), mean };
  },
  (random) => {
    const [a, b] = list(2, () => random.logBetween(0.5, 50));
    return { law: beta({ alpha: a, beta: b }), g: (x) => x * (1 - x), mean: (a * b) / (a + b) / (a + b + 1) };
  },
  (random) => {
    const [mu, sigma] = [random.between(-8, 8), random.between(0.1, 1)];
    return { law: lognormal({ mu, sigma }), g: (x) => x, mean: Math.exp(mu + sigma ** 2 / 2) };
  },
];

const ENGINEERING_FACTORS = [
  (random) => {
    const [{ origin, width }, rate] = [random.axis(), random.between(-1.5, 0.3)];
    const g = (x) => Math.exp((rate * (x - origin)) / width);
    return { law: gumbel({ location: origin, scale: width }), g, mean: Math.exp(gammaln(1 - rate)) };
  },
  (random) => {
    const [shape, scale, power] = [random.logBetween(0.7, 20), random.axis().width, random.between(0.2, 2)];
    return {
      law: weibull({ shape, scale }),
      g: (x) => (x / scale) ** power,
      mean: Math.exp(gammaln(1 + power / shape)),
    };
  },
  (random) => {
    const [{ origin, width }, mode] = [random.axis(), random.pick([0, 1, random.uniform(), random.uniform()])];
    const law = triangular({ low: origin, mode: origin + mode * width, high: origin + width });
    return { law, g: (x) => ((x - origin) / width) ** 2, mean: (1 + mode + mode * mode) / 6 };
  },
  (random) => {
    const [{ origin, width }, low] = [random.axis(), random.between(-3, 20)];
    const high = random.chance(0.5) ? Infinity : low + random.logBetween(0.5, 6);
    const law = truncated(normal({ mean: origin, sd: width }), [origin + width * low, origin + width * high]);
    return { law, g: (x) => (x - origin) / width - low, mean: meanExcess(low, high) };
  },
];

const independentFactors = (table) => (random) => {
  const factors = list(random.count(1, 4), () => random.pick(table)(random));
  const g = (x) => product(factors.map((factor, j) => factor.g(x[j]) / factor.mean));
  return problem(random, { distribution: independent(factors.map(({ law }) => law)), g, mean: 1 });
};

function student(random) {
  const dimension = random.count(1, 5);
  const { mean, covariance, whiten } = correlatedFrame(random, dimension);
  const [df, power, direction] = [random.logBetween(3, 30), random.between(0.5, 2), random.direction(dimension)];
  const logMoment = (power / 2) * Math.log(df) + gammaln((power + 1) / 2) + gammaln((df - power) / 2) - gammaln(df / 2);
  return problem(random, {
    distribution: studentT({ mean, scale: covariance, df }),
    g: (x) => Math.abs(dot(whiten(x), direction)) ** power,
    mean: Math.exp(logMoment) / Math.sqrt(Math.PI),
  });
}

function normalMixture(random) {
  const dimension = random.count(1, 4);
  const { origin, width } = random.axis();
  const parts = list(random.count(2, 4), () => ({
    weight: random.between(0.1, 1),
    centre: list(dimension, () => 3 * random.normal()),
    sd: random.logBetween(0.3, 2),
  }));
  const laws = parts.map(({ centre, sd }) => normal({ mean: centre.map((c) => origin + width * c), sd: width * sd }));
  const weights = parts.map(({ weight }) => weight);
  const [g, meanOf] = random.pick([
    [(t) => t * t, (c, sd) => c * c + sd * sd],
    [Math.cos, (c, sd) => Math.cos(c) * Math.exp((-sd * sd) / 2)],
    [(t) => Number(t < parts[0].centre[0]), (c, sd) => normalCdf((parts[0].centre[0] - c) / sd)],
  ]);
  const mean = sum(parts.map(({ weight, centre, sd }) => weight * meanOf(centre[0], sd))) / sum(weights);
  return problem(random, { distribution: mixture(laws, weights), g: ([x]) => g((x - origin) / width), mean });
}

export default {
  normal: normalRidge(NORMAL_FUNCTIONS),
  'normal, capped': normalRidge(CAPPED_FUNCTIONS),
  'normal, coupled': quadraticForm,
  'gamma, beta and lognormal': independentFactors(FACTORS),
  'Gumbel, Weibull, triangular and truncated': independentFactors(ENGINEERING_FACTORS),
  Student: student,
  mixture: normalMixture,
};
