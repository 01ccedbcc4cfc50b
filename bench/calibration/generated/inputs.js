// Discrete and dependent inputs.
import {
  bernoulli,
  binomial,
  discrete,
  empirical,
  expectation,
  gamma,
  gumbel,
  joint,
  lognormal,
  normal,
  pareto,
  pert,
  poisson,
  probability,
  uniform,
  weibull,
} from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { normalCdf } from '../../problems/normal.js';
import { correlatedFrame, product } from './choices.js';
import { NORMAL_FUNCTIONS, normalFunction } from './normal-functions.js';

function problem(random, { distribution, g, mean, note, limits }) {
  const { unit, report } = random.units();
  const options = { distribution, ...random.budget(unit, limits) };
  return { truth: report(mean), options, note, run: (seed) => expectation((x) => report(g(x)), { ...options, seed }) };
}

/** Each gives a discrete law, the mean of exp(t x) under it, and its standard deviation. */
const COUNTS = [
  (random) => {
    const mean = random.logBetween(0.05, 300);
    return { law: poisson({ mean }), meanExp: (t) => Math.exp(mean * Math.expm1(t)), sd: Math.sqrt(mean) };
  },
  (random) => {
    const [n, p] = [random.count(1, 200), random.between(0.02, 0.98)];
    const meanExp = (t) => Math.exp(n * Math.log1p(p * Math.expm1(t)));
    return { law: binomial({ n, p }), meanExp, sd: Math.sqrt(n * p * (1 - p)) };
  },
  (random) => {
    const data = list(random.count(2, 500), random.normal);
    return { law: empirical(data), meanExp: (t) => sum(data.map((x) => Math.exp(t * x))) / data.length, sd: 1 };
  },
];

/** Up to three counts, and a function of up to five normal inputs that may have a kink or a jump. */
function countsAndNormals(random) {
  const counts = list(random.count(1, 3), () => random.pick(COUNTS)(random));
  const rates = counts.map(({ sd }) => random.between(-0.6, 0.6) / Math.max(1, sd));
  const means = counts.map(({ meanExp }, j) => meanExp(rates[j]));
  const normals = random.count(1, 6) - 1;
  const along = normals > 0 ? normalFunction(random, NORMAL_FUNCTIONS) : { g: () => 1, mean: 1 };
  const direction = random.direction(normals);
  const g = (x) => along.g(dot(direction, x)) * product(rates.map((t, j) => Math.exp(t * x[normals + j]) / means[j]));
  const distribution = joint([...list(normals, () => normal()), ...counts.map(({ law }) => law)]);
  return problem(random, { distribution, g, mean: along.mean, note: along.name });
}

/** A function of x, and up to ten switches whose losses each depend on an input that no switch is tied to. */
function rareSwitches(random) {
  const [usual, loss] = list(2, () => normalFunction(random, NORMAL_FUNCTIONS));
  const switches = list(random.count(1, 10), () => {
    const p = random.logBetween(1e-9, 1e-2);
    const law = random.chance(0.7) ? bernoulli({ p }) : discrete({ values: [0, 1, 2], weights: [0.4, p, 0.6 - p] });
    return { law, p, weight: random.logBetween(0.01, 1) };
  });
  const g = (x) =>
    usual.g(x.x) + loss.g(x.y) * sum(switches.map(({ p, weight }, j) => (x[`s${j}`] === 1) * (weight / p)));
  const components = { x: normal(), y: normal(), ...Object.fromEntries(switches.map(({ law }, j) => [`s${j}`, law])) };
  const correlation = random.chance(0.3) ? [['x', 's0', random.between(-0.7, 0.7)]] : [];
  return problem(random, {
    distribution: joint(components, { copula: { type: 'normal', correlation } }),
    g,
    mean: usual.mean + loss.mean * sum(switches.map(({ weight }) => weight)),
    // The losses share the points, so each needs the budget that one function would.
    limits: { fewest: 500 * switches.length, tightest: 2e-3 },
  });
}

/** Each gives a law with its mean and standard deviation. */
const MARGINS = [
  ...[normal, lognormal, gamma, gumbel, weibull].map((family) => (random) => {
    const mean = random.axis().width;
    const moments = { mean, sd: mean * random.logBetween(0.05, 0.7) };
    return { law: family(moments), ...moments };
  }),
  (random) => {
    const mode = random.uniform();
    const mean = (4 * mode + 1) / 6;
    return { law: pert({ low: 0, mode, high: 1 }), mean, sd: Math.sqrt((mean * (1 - mean)) / 7) };
  },
  (random) => {
    const shape = random.between(8, 30);
    return { law: pareto({ shape }), mean: shape / (shape - 1), sd: Math.sqrt(shape / (shape - 2)) / (shape - 1) };
  },
  (random) => {
    const mean = random.logBetween(2, 100);
    return { law: poisson({ mean }), mean, sd: Math.sqrt(mean) };
  },
];

/** The variance of a weighted sum. */
function pearson(random) {
  const margins = list(random.count(2, 6), () => random.pick(MARGINS)(random));
  const loadings = margins.map(() => random.between(-0.7, 0.7));
  const correlation = loadings.map((a, i) => loadings.map((b, j) => (i === j ? 1 : a * b)));
  const direction = random.direction(margins.length);
  const g = (x) =>
    dot(
      direction,
      margins.map(({ mean, sd }, j) => (x[j] - mean) / sd),
    ) ** 2;
  const mean = dot(
    direction,
    correlation.map((row) => dot(row, direction)),
  );
  return problem(random, {
    distribution: joint(
      margins.map(({ law }) => law),
      { correlation },
    ),
    g,
    mean,
  });
}

function correlationsOf(random, dimension) {
  const { covariance } = correlatedFrame(random, dimension);
  return covariance.map((row, i) => row.map((entry, j) => entry / Math.sqrt(covariance[i][i] * covariance[j][j])));
}

/** Under any elliptical copula, two inputs both pass their medians with probability 1/4 + asin(ρ)/2π. */
function studentCopula(random) {
  const correlation = correlationsOf(random, random.count(2, 6));
  const margins = correlation.map(() => uniform([0, 1]));
  const last = margins.length - 1;
  const [g, mean] = random.pick([
    [(x) => Number(x[0] > 0.5 && x[last] > 0.5), 1 / 4 + Math.asin(correlation[0][last]) / (2 * Math.PI)],
    [(x) => sum(Array.from(x, Math.exp)), margins.length * (Math.E - 1)],
  ]);
  const copula = { type: 'studentT', correlation, df: random.logBetween(2, 30) };
  return problem(random, { distribution: joint(margins, { copula }), g, mean });
}

/** A product of dependent lognormal inputs is lognormal. A switch may raise it. */
function rareProduct(random) {
  const correlation = correlationsOf(random, random.count(2, 10));
  const sigmas = correlation.map(() => random.between(0.1, 1));
  const sd = Math.sqrt(
    dot(
      sigmas,
      correlation.map((row) => dot(row, sigmas)),
    ),
  );
  const [distance, jump, p] = [random.between(2, 6), random.between(0, 5), random.logBetween(1e-7, 0.1)];
  const loads = joint(
    sigmas.map((sigma) => lognormal({ sigma })),
    { copula: { type: 'normal', correlation } },
  );
  const score = (x) => sum(sigmas.map((_, j) => Math.log(x[j]))) / sd + jump * x[sigmas.length];
  const options = {
    distribution: joint([loads, bernoulli({ p })]),
    threshold: distance,
    n: random.count(2000, 30_000),
  };
  const truth = (1 - p) * normalCdf(-distance) + p * normalCdf(jump - distance);
  return { truth, options, run: (seed) => probability(score, { ...options, seed }) };
}

export default {
  'counts and normals': countsAndNormals,
  'rare switches': rareSwitches,
  "Pearson's correlation": pearson,
  'Student copula': studentCopula,
  'a rare product with a switch': rareProduct,
};
