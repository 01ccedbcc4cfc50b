// Mass that a sample would miss, in two or more dimensions: on a smooth background, with its place, size and axis at random.
import { expectation, independent, integrate, mixture, normal, uniform } from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { normalCdf } from '../../problems/normal.js';
import { onBox } from './boxes.js';
import { correlatedFrame, product } from './choices.js';

const FEWEST = 1000;
const anyOf = (random, length) => Math.floor(length * random.uniform());
/** The hidden part holds from a thousandth to three times as much as the background. */
const hiddenMass = (random) => random.sign() * random.logBetween(1e-3, 3);

/** A linear function or an exponential one on the unit cube. */
function background(random, dimension) {
  const rates = list(dimension, () => (random.sign() * random.between(0.3, 2)) / Math.sqrt(dimension));
  return random.chance(0.5)
    ? { rates, g: (u) => 2 + dot(rates, u), mean: 2 + sum(rates) / 2 }
    : { rates, g: (u) => Math.exp(dot(rates, u)), mean: product(rates.map((a) => Math.expm1(a) / a)) };
}

/** `feature` gives a function `g` with its `mean`, which is scaled to the hidden mass. */
const onBackground = (feature, options) =>
  onBox(
    (random, dimension) => {
      const smooth = background(random, dimension);
      const { g, mean, ...rest } = feature(random, dimension, smooth.rates);
      const mass = hiddenMass(random);
      return { ...rest, g: (u) => smooth.g(u) + (mass * g(u)) / mean, mean: smooth.mean + mass, size: 1 };
    },
    { fewest: FEWEST, least: 2, ...options },
  );

/** Of unit width. */
const LAYERS = [
  { note: 'step', g: (t) => Number(t < 1), mean: 1 },
  { note: 'ramp', g: (t) => Math.max(0, 1 - t), mean: 1 / 2 },
  { note: 'exponential', g: (t) => Math.exp(-t), mean: 1 },
];

function layerAtFace(random, dimension) {
  const [axis, side, width] = [anyOf(random, dimension), anyOf(random, 2), random.logBetween(1e-8, 3e-3)];
  const { note, g, mean } = random.pick(LAYERS);
  return { note: `${note} ${width}`, g: (u) => g(Math.abs(side - u[axis]) / width), mean: mean * width };
}

/** A simplex at the corner that the background rises or falls to, in up to four of the axes. */
function eventAtCorner(random, dimension, rates) {
  const [count, sign] = [random.count(2, Math.min(4, dimension)), random.sign()];
  const first = anyOf(random, dimension);
  const axes = list(count, (k) => (first + k) % dimension);
  const mean = random.logBetween(1e-7, 3e-3);
  const side = (mean * product(list(count, (k) => k + 1))) ** (1 / count);
  const gap = (u) => sum(axes.map((j) => (sign * rates[j] > 0 ? 1 - u[j] : u[j])));
  return { note: `${count} of ${dimension} axes, ${mean}`, g: (u) => Number(gap(u) < side), mean };
}

const breakOn = (axis, place, dimension) => list(dimension, (j) => (j === axis ? [place] : []));

function peakAtBreak(random, dimension) {
  const [axis, place, width] = [anyOf(random, dimension), random.between(0.05, 0.95), random.logBetween(1e-8, 1e-3)];
  const g = (u) => Math.exp(-(((u[axis] - place) / width) ** 2) / 2);
  return { note: String(width), g, mean: width * Math.sqrt(2 * Math.PI), breaks: breakOn(axis, place, dimension) };
}

function poleAlongLine(random, dimension) {
  const [axis, place, power] = [anyOf(random, dimension), random.between(0.02, 0.98), random.between(0.3, 0.8)];
  const isNamed = random.chance(0.5);
  return {
    note: `${isNamed ? 'at a break' : 'unnamed'}, order ${1 - power}`,
    g: (u) => Math.abs(u[axis] - place) ** (power - 1),
    mean: (place ** power + (1 - place) ** power) / power,
    breaks: isNamed ? breakOn(axis, place, dimension) : undefined,
  };
}

/** ∫ r^−α over [0, a] × [0, b] is the sum over two triangles of ∫ (side/cos θ)^(2 − α)/(2 − α) dθ, here by the tanh-sinh rule. */
function overRectangle(a, b, order) {
  const triangle = (side, other) =>
    sum(
      list(257, (k) => {
        const s = (k - 128) / 32;
        const t = 1 / (1 + Math.exp(-Math.PI * Math.sinh(s)));
        return (Math.PI / 32) * Math.cosh(s) * t * (1 - t) * side * other * Math.hypot(side, t * other) ** -order;
      }),
    );
  return (triangle(a, b) + triangle(b, a)) / (2 - order);
}

function poleAtPoint(random, dimension) {
  const first = anyOf(random, dimension);
  const [second, order] = [(first + 1) % dimension, random.chance(0.5) ? 1 : random.between(0.5, 1.5)];
  const [a, b] = list(2, () => random.between(0.05, 0.95));
  const mean = sum([a, 1 - a].flatMap((x) => [b, 1 - b].map((y) => overRectangle(x, y, order))));
  return { note: `order ${order}`, g: (u) => Math.hypot(u[first] - a, u[second] - b) ** -order, mean };
}

function underLaw(random, distribution, g, mean, note) {
  const { unit, report } = random.units();
  const options = { distribution, ...random.budget(unit, { fewest: FEWEST }) };
  return { note, truth: report(mean), options, run: (seed) => expectation((x) => report(g(x)), { ...options, seed }) };
}

/** A penalty beyond a limit on one of the user's own inputs, which may be correlated. */
function tailOfOneInput(random) {
  const dimension = random.count(2, 40);
  const { mean, covariance, whiten } = correlatedFrame(random, dimension);
  const [axis, sign, depth, mass] = [
    anyOf(random, dimension),
    random.sign(),
    random.between(3, 6.5),
    hiddenMass(random),
  ];
  const direction = random.direction(dimension);
  const [smooth, usual] = random.pick([
    [(t) => 2 + t, 2],
    [(t) => Math.exp(t / 2), Math.exp(1 / 8)],
    [Math.abs, Math.sqrt(2 / Math.PI)],
  ]);
  const isBeyond = (x) => sign * (x[axis] - mean[axis]) > depth * Math.sqrt(covariance[axis][axis]);
  const g = (x) => smooth(dot(whiten(x), direction)) + (isBeyond(x) ? mass / normalCdf(-depth) : 0);
  return underLaw(random, normal({ mean, covariance }), g, usual + mass, `d = ${dimension}, ${depth} deviations`);
}

/** A rare loss that a uniform input switches on, beside normal inputs. */
function rareSwitch(random) {
  const [count, chance, mass] = [random.count(1, 6), random.logBetween(1e-9, 1e-3), hiddenMass(random)];
  const [axis, side] = [anyOf(random, count + 1), anyOf(random, 2)];
  const laws = list(count + 1, (j) => (j === axis ? uniform([[0, 1]]) : normal()));
  const g = (x) => 2 + sum(x.filter((_, j) => j !== axis)) + (Math.abs(side - x[axis]) < chance ? mass / chance : 0);
  return underLaw(random, independent(laws), g, 2 + mass, String(chance));
}

function lightComponent(random) {
  const [dimension, weight, mass] = [random.count(1, 4), random.logBetween(1e-8, 1e-2), hiddenMass(random)];
  const axis = anyOf(random, dimension);
  const centres = [list(dimension, () => 0), list(dimension, (j) => (j === axis ? mass / weight : 0))];
  const order = random.chance(0.5) ? [0, 1] : [1, 0];
  const law = mixture(
    order.map((c) => normal({ mean: centres[c], sd: 1 })),
    order.map((c) => [1 - weight, weight][c]),
  );
  const beside = dimension === 1 ? [normal(), uniform([[-1, 1]])].slice(0, random.count(1, 2)) : [];
  return underLaw(random, independent([...beside, law]), (x) => 2 + sum(x), 2 + mass, `d = ${dimension}, ${weight}`);
}

/** A second bump in any direction, with a width of a tenth to a third of its distance. */
function distantBump(random) {
  const dimension = random.count(2, 3);
  const [distance, mass] = [random.logBetween(15, 1e5), random.logBetween(0.01, 3)];
  const centre = random.direction(dimension).map((entry) => distance * entry);
  const width = distance * random.between(0.1, 0.33);
  const bell = (x, at, sd) =>
    product(x.map((t, j) => Math.exp(-(((t - at(j)) / sd) ** 2) / 2) / sd / Math.sqrt(2 * Math.PI)));
  const { unit } = random.units();
  const integrand = (x) => unit * (bell(x, () => 0, 1) + mass * bell(x, (j) => centre[j], width));
  const options = { bounds: centre.map(() => [-Infinity, Infinity]), ...random.budget(unit, { fewest: 4 * FEWEST }) };
  const run = (seed) => integrate(integrand, { ...options, seed });
  return { note: `d = ${dimension}, at ${distance}`, truth: unit * (1 + mass), options, run };
}

export default {
  'layer at a face': onBackground(layerAtFace),
  'event at a corner': onBackground(eventAtCorner),
  'peak at a break': onBackground(peakAtBreak, { most: 5 }),
  'pole along a line': onBackground(poleAlongLine, { most: 4 }),
  'pole at a point': onBackground(poleAtPoint, { most: 3 }),
  'tail of one input': tailOfOneInput,
  'rare switch': rareSwitch,
  'light component': lightComponent,
  'distant bump': distantBump,
};
