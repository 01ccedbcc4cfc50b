// Integrals over boxes: Genz's families, those of Lyness and Kaganove, singular ends and infinite ranges.
import gammaln from '@stdlib/math-base-special-gammaln';
import { integrate } from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { normalCdf } from '../../problems/normal.js';
import { product } from './choices.js';
import { correlatedBell, correlatedPeak, coupledKinks, crossedPairs, radial, severalPeaks } from './coupled.js';

/** `shape` gives a function `g` on the unit cube, its `mean`, and the `size` of its variation. */
export const onBox =
  (shape, { fewest, least = 1, most = 10 } = {}) =>
  (random) => {
    const dimension = random.count(least, most);
    const { g, mean, size = Math.abs(mean), atOrigin, breaks, note } = shape(random, dimension);
    const axes = list(dimension, () => ({ ...random.axis(), ...(atOrigin && { origin: 0 }) }));
    const bounds = axes.map(({ origin, width }) => [origin, origin + width]);
    const volume = product(bounds.map(([low, high]) => high - low));
    const { unit, report } = random.units(size);
    const integrand = (x) => report(g(bounds.map(([low, high], j) => (x[j] - low) / (high - low))));
    const options = {
      bounds,
      ...(breaks && {
        breaks: breaks.map((own, j) => own.map((u) => bounds[j][0] + u * (bounds[j][1] - bounds[j][0]))),
      }),
      ...random.budget(unit * size * volume, { fewest }),
    };
    return { note, truth: report(mean) * volume, options, run: (seed) => integrate(integrand, { ...options, seed }) };
  };

/** A product of one factor for each coordinate. Their steepness adds up to about `difficulty`. */
const separable = (difficulty, factor) => (random, dimension) => {
  const total = random.logBetween(difficulty / 5, difficulty);
  const factors = list(dimension, (j) => factor((total * random.between(0.2, 1.8)) / dimension, random.uniform(), j));
  return { g: (u) => product(factors.map(({ g }, j) => g(u[j]))), mean: product(factors.map(({ mean }) => mean)) };
};

const bell = (a, c) => ({
  g: (u) => Math.exp(-((a * (u - c)) ** 2) / 2),
  mean: (Math.sqrt(2 * Math.PI) / a) * (normalCdf(a * (1 - c)) - normalCdf(-a * c)),
});

function oscillatory(random, dimension) {
  const rates = list(dimension, () => random.logBetween(2, 30) / dimension);
  const phase = random.between(0, 6);
  const mean = Math.cos(phase + sum(rates) / 2) * product(rates.map((a) => Math.sin(a / 2) / (a / 2)));
  return { g: (u) => Math.cos(phase + dot(rates, u)), mean, size: 1 };
}

function polynomial(random, dimension) {
  const terms = list(random.count(1, 6), () => ({
    coefficient: random.normal(),
    powers: list(dimension, (j) => (j === 0 || random.chance(1 / dimension) ? random.count(1, 4) : 0)),
  }));
  const total = (factor) => sum(terms.map(({ coefficient, powers }) => coefficient * product(powers.map(factor))));
  return { g: (u) => total((power, j) => u[j] ** power), mean: total((power) => 1 / (power + 1)), size: 1 };
}

function narrowPeak(random, dimension) {
  const width = random.logBetween(0.005 * dimension, 0.15);
  const factors = list(dimension, () => bell(1 / width, random.uniform()));
  return { g: (u) => product(factors.map(({ g }, j) => g(u[j]))), mean: product(factors.map(({ mean }) => mean)) };
}

function ball(random, dimension) {
  const radius = random.between(0.05 * dimension, 0.45);
  const centre = list(dimension, () => random.between(radius, 1 - radius));
  const mean = Math.exp(dimension * Math.log(Math.sqrt(Math.PI) * radius) - gammaln(dimension / 2 + 1));
  return { g: (u) => Number(Math.hypot(...u.map((x, j) => x - centre[j])) < radius), mean };
}

/** `line` gives a function of the first coordinate. The others bring a smooth factor of mean 1. */
const alongFirst = (line) => (random) => {
  const { g, ...rest } = line(random);
  return { ...rest, g: (u) => u.reduce((total, x, j) => total * (j === 0 ? g(x) : 0.5 + x), 1) };
};

function singularEnd(random) {
  if (random.chance(0.25)) return { g: Math.log, mean: -1 };
  const power = random.between(-0.8, 0.8);
  return { g: (u) => u ** power, mean: 1 / (1 + power), atOrigin: power < -0.5 };
}

function interiorCusp(random) {
  const [place, power] = [random.uniform(), random.between(-0.5, 1.5)];
  const mean = (place ** (1 + power) + (1 - place) ** (1 + power)) / (1 + power);
  return { g: (u) => Math.abs(u - place) ** power, mean };
}

/** Formulas that round to an infinity or to NaN within about 1e-8 of an end. */
function cancellation(random) {
  const formulas = [
    { g: (u) => -Math.log(1 - Math.cos(Math.PI * u)), mean: Math.LN2 },
    { g: (u) => Math.sin(Math.PI * u) / (1 - Math.cos(Math.PI * u)) ** 0.75, mean: 2 ** 2.25 / Math.PI },
    {
      g: (u) => Math.log(Math.sqrt(1 + u * u) - 1) / Math.SQRT2,
      mean: (Math.log(Math.SQRT2 - 1) - 1 - Math.asinh(1)) / Math.SQRT2,
    },
  ];
  return random.pick(formulas);
}

/** Densities, each as a user might write it, with the range that it is integrated over. */
const DENSITIES = [
  () => ({ ends: [-Infinity, Infinity], g: (t) => Math.exp((-t * t) / 2) / Math.sqrt(2 * Math.PI) }),
  () => ({ ends: [-Infinity, Infinity], g: (t) => 1 / (Math.PI * (1 + t * t)) }),
  () => ({ ends: [-Infinity, Infinity], g: (t) => Math.exp(t) / (1 + Math.exp(t)) ** 2 }),
  (random) => {
    const shape = random.logBetween(0.5, 30);
    return { ends: [0, Infinity], g: (t) => (t ** (shape - 1) * Math.exp(-t)) / Math.exp(gammaln(shape)) };
  },
  (random) => {
    const index = random.between(0.5, 4);
    return { ends: [0, Infinity], g: (t) => index / (1 + t) ** (index + 1) };
  },
];

function infiniteRange(random) {
  const factors = list(random.count(1, 3), () => ({ ...random.pick(DENSITIES)(random), ...random.axis(30) }));
  const { unit } = random.units();
  const integrand = (x) => unit * product(factors.map(({ g, origin, width }, j) => g((x[j] - origin) / width) / width));
  const bounds = factors.map(({ ends, origin }) => ends.map((end) => end + origin));
  const options = { bounds, ...random.budget(unit, { fewest: 1000 }) };
  return { truth: unit, options, run: (seed) => integrate(integrand, { ...options, seed }) };
}

function correlatedInSpace(random) {
  const { g, mass, mean } = correlatedBell(random, random.count(2, 6), 5);
  const { unit } = random.units();
  const bounds = mean.map(() => [-Infinity, Infinity]);
  const centre = mean.map(() => 2 * random.normal());
  const options = { bounds, ...random.budget(unit * mass, { fewest: 2000 }) };
  const integrand = (x) => unit * g(x.map((value, j) => value - centre[j] + mean[j]));
  return { truth: unit * mass, options, run: (seed) => integrate(integrand, { ...options, seed }) };
}

export default {
  polynomial: onBox(polynomial),
  oscillatory: onBox(oscillatory),
  'product peak': onBox(
    separable(30, (a, c) => ({
      g: (u) => 1 / (1 + (a * (u - c)) ** 2),
      mean: (Math.atan(a * (1 - c)) + Math.atan(a * c)) / a,
    })),
  ),
  gaussian: onBox(separable(20, bell)),
  kinks: onBox(
    separable(20, (a, c) => ({
      g: (u) => Math.exp(-a * Math.abs(u - c)),
      mean: (2 - Math.exp(-a * c) - Math.exp(-a * (1 - c))) / a,
    })),
  ),
  jumps: onBox(
    separable(5, (a, c, j) => {
      const end = j < 2 ? 0.05 + 0.95 * c : 1;
      return { g: (u) => (u < end ? Math.exp(a * u) : 0), mean: Math.expm1(a * end) / a };
    }),
  ),
  'narrow peak': onBox(narrowPeak, { fewest: 1000, most: 5 }),
  ball: onBox(ball, { most: 4 }),
  'singular end': onBox(alongFirst(singularEnd), { most: 4 }),
  'interior cusp': onBox(alongFirst(interiorCusp), { most: 3 }),
  cancellation: onBox(alongFirst(cancellation), { most: 3 }),
  'infinite range': infiniteRange,
  'crossed pairs': onBox(crossedPairs, { least: 3 }),
  radial: onBox(radial, { least: 2, most: 8 }),
  'coupled kinks': onBox(coupledKinks, { least: 2 }),
  'correlated peak': onBox(correlatedPeak, { fewest: 2000, least: 2, most: 5 }),
  'several peaks': onBox(severalPeaks, { fewest: 4000, most: 4 }),
  'correlated, infinite range': correlatedInSpace,
};
