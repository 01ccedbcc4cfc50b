// Ratios, standard deviations and quantiles.
import { derive, draw, estimate, expectation, integrate, normal, quantiles as quantilesOf } from 'lowvar';
import { dot, list } from '../../../test/support/numbers.js';
import { normalCdf, normalDensity } from '../../problems/normal.js';
import { autoregressive, declared, randomWalk } from './chains.js';
import { correlatedFrame, product } from './choices.js';
import { plain, weighted } from './draws.js';
import { scoresOf } from './normal-draws.js';

/** A unit, and an offset that is small enough for its square to leave digits for a variance. */
function placing(random) {
  const unit = random.sign() * (random.chance(0.3) ? 1 : random.logBetween(1e-20, 1e20));
  const offset = random.chance(0.4) ? 0 : random.sign() * random.logBetween(0.1, 300);
  return { unit, report: (value) => unit * (offset + value) };
}

// A question has `outputs` of a standard normal variable, a function `of` their means, and its `truth`.

function ratio(random) {
  const { report } = placing(random);
  const [centre, sd, k] = [random.between(-1.5, 1.5), random.logBetween(0.2, 2), random.between(-1, 1.5)];
  const [note, weight, mean] = random.pick([
    ['posterior mean', (z) => Math.exp(-(((z - centre) / sd) ** 2) / 2), centre / (1 + sd * sd)],
    ['conditional mean', (z) => Number(z > k), normalDensity(k) / normalCdf(-k)],
    ['tilted mean', (z) => Math.exp((centre * z) / 2), centre / 2],
  ]);
  return {
    note,
    outputs: (z) => [weight(z), weight(z) * report(z)],
    of: ([mass, first]) => first / mass,
    truth: report(mean),
  };
}

function deviation(random) {
  const { unit, report } = placing(random);
  const [a, k] = [random.between(0.1, 0.6), random.between(-1, 1)];
  const call = normalDensity(k) - k * normalCdf(-k);
  const [note, g, variance] = random.pick([
    ['linear', (z) => z, 1],
    ['exponential', (z) => Math.exp(a * z), Math.exp(a * a) * Math.expm1(a * a)],
    ['absolute', Math.abs, 1 - 2 / Math.PI],
    ['call', (z) => Math.max(0, z - k), normalCdf(-k) - k * call - call * call],
  ]);
  return {
    note,
    outputs: (z) => [report(g(z)), report(g(z)) ** 2],
    of: ([first, second]) => Math.sqrt(second - first * first),
    truth: Math.abs(unit) * Math.sqrt(variance),
  };
}

/** A rising function `g` of a standard normal variable, and the probability below g(z). */
function quantile(random) {
  const { unit, report } = random.units();
  const [a, z] = [random.between(0.2, 2), random.between(-2.3, 2.3)];
  const [note, rising] = random.pick([
    ['normal', (t) => t],
    ['lognormal', (t) => Math.exp(a * t)],
    ['heavy tails', (t) => Math.sinh(a * t)],
    ['uniform', normalCdf],
    ['zeros', (t) => Math.max(0, t + a - 1)],
  ]);
  const g = (t) => report(rising(t));
  return { note, g, p: normalCdf(unit > 0 ? z : -z), truth: g(z) };
}

/** A normal law in random coordinates, as a distribution or as a target, and a standard normal function `along` it. */
export function normalMeasure(random, isTarget) {
  const dimension = random.count(1, 8);
  const { mean, covariance, whiten, pullBack } = correlatedFrame(random, dimension, 100);
  const direction = random.direction(dimension);
  const target = {
    dimension,
    logDensity: (x) => -dot(whiten(x), whiten(x)) / 2,
    gradient: (x) => pullBack(whiten(x).map((entry) => -entry)),
  };
  const sampler = random.chance(0.7) ? 'auto' : isTarget ? 'mcmc' : random.pick(['random', 'latin', 'sobol']);
  const measure = isTarget ? { target } : { distribution: normal({ mean, covariance }) };
  return { along: (x) => dot(whiten(x), direction), options: { ...measure, sampler, n: random.count(1000, 10_000) } };
}

const derivedUnder = (ask, isTarget) => (random) => {
  const [{ along, options }, { outputs, of, truth, note }] = [normalMeasure(random, isTarget), ask(random)];
  const run = (seed) =>
    derive(
      expectation((x) => outputs(along(x)), { ...options, seed }),
      of,
    );
  return { truth, note: `${note}, ${options.sampler}`, options, run };
};

const quantileUnder = (isTarget, fewRuns) => (random) => {
  const [{ along, options }, { g, p, truth, note }] = [normalMeasure(random, isTarget), quantile(random)];
  if (fewRuns) options.n = Math.max(random.count(100, 400), Math.ceil(8 / Math.min(p, 1 - p)));
  function run(seed) {
    const sample = draw({ ...options, seed });
    const { data, rows, columns } = sample.points;
    return quantilesOf(
      list(rows, (i) => g(along(data.subarray(i * columns, (i + 1) * columns)))),
      p,
      sample,
    );
  }
  return { truth, note: `${note}, p = ${p}, ${options.sampler}`, options, run };
};

/** `solve(question, zs, sample)` answers from draws that exist. */
function fromDraws(ask, solve) {
  function pose(random, whitened, sample) {
    const dimension = whitened[0].length;
    const [question, direction] = [ask(random), random.direction(dimension)];
    const scores = random.chance(0.5) && scoresOf(whitened, correlatedFrame(random, dimension));
    return {
      truth: question.truth,
      note: `${question.note}${scores ? ', with gradients' : ''}`,
      options: { n: whitened.length },
      run: () =>
        solve(
          question,
          whitened.map((z) => dot(z, direction)),
          { ...sample, ...scores },
        ),
    };
  }
  return {
    'independent draws': (random) => random.pick([plain(undefined, pose), weighted(1.1, 2.5, pose)])(random),
    'Markov draws': (random) => declared(random.pick([autoregressive, randomWalk]), pose)(random),
  };
}

const derived = (ask) => ({
  distribution: derivedUnder(ask, false),
  target: derivedUnder(ask, true),
  ...fromDraws(ask, ({ outputs, of }, zs, sample) => derive(estimate(zs.map(outputs), sample), of)),
});

/** The mean along the first axis of a normal peak that a box cuts off. */
function peakInBox(random) {
  const dimension = random.count(1, 4);
  const width = random.logBetween(0.01 * dimension, 0.3);
  const centres = list(dimension, random.uniform);
  const { report } = placing(random);
  const [low, high] = [-centres[0] / width, (1 - centres[0]) / width];
  const mean = centres[0] + (width * (normalDensity(low) - normalDensity(high))) / (normalCdf(high) - normalCdf(low));
  function integrand(x) {
    const mass = product(centres.map((centre, j) => normalDensity((x[j] - centre) / width)));
    return { mass, first: mass * report(x[0]) };
  }
  const options = { bounds: list(dimension, () => [0, 1]), n: random.count(1000, 20_000) };
  const run = (seed) => derive(integrate(integrand, { ...options, seed }), ({ mass, first }) => first / mass);
  return { truth: report(mean), options, run };
}

export const ratios = { 'peak in a box': peakInBox, ...derived(ratio) };
export const deviations = derived(deviation);
export const quantiles = {
  distribution: quantileUnder(false),
  'few runs': quantileUnder(false, true),
  target: quantileUnder(true),
  ...fromDraws(quantile, ({ g, p }, zs, sample) => quantilesOf(zs.map(g), p, sample)),
};
