// Unnormalised densities. Each comes with the logarithm of its integral, and a function `g` with its `mean`.
import gammaln from '@stdlib/math-base-special-gammaln';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { banana, bumps, normalMixture, student } from '../../../test/support/targets.js';
import { normalCdf, normalDensity } from '../../problems/normal.js';
import { correlatedFrame } from './choices.js';
import { CAPPED_FUNCTIONS, NORMAL_FUNCTIONS, normalFunction } from './normal-functions.js';
import { peaks } from './peaks.js';

const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;

/** A density of z, stated in coordinates x with a random position, units and correlation. */
const inFrame = (shape) => (random) => {
  const { target, logMass, g, mean } = shape(random);
  const { whiten, pullBack, logDeterminant } = correlatedFrame(random, target.dimension, 100);
  return {
    target: {
      dimension: target.dimension,
      logDensity: (x) => target.logDensity(whiten(x)),
      gradient: (x) => pullBack(target.gradient(whiten(x))),
    },
    logMass: logMass + logDeterminant,
    g: (x) => g(whiten(x)),
    mean,
  };
};

function standardNormal(random) {
  const dimension = random.count(1, 15);
  const { g, mean } = normalFunction(random, { ...NORMAL_FUNCTIONS, ...CAPPED_FUNCTIONS });
  const direction = random.direction(dimension);
  return {
    target: { dimension, logDensity: (z) => -dot(z, z) / 2, gradient: (z) => z.map((entry) => -entry) },
    logMass: dimension * LOG_ROOT_TWO_PI,
    g: (z) => g(dot(z, direction)),
    mean,
  };
}

function modes(random) {
  const dimension = random.count(1, 5);
  const centre = () => random.direction(dimension).map((entry) => entry * random.between(0, 6));
  const parts = bumps(...list(random.count(2, 3), () => [random.between(0.2, 1), centre(), random.between(0.5, 1.5)]));
  const mass = sum(parts.map(({ weight }) => weight));
  const mean = sum(parts.map(({ weight, mean }) => weight * mean[0])) / mass;
  return { target: normalMixture(parts), logMass: Math.log(mass), g: ([z]) => z, mean };
}

function heavyTails(random) {
  const [d, df] = [random.count(1, 6), random.logBetween(3, 30)];
  const logMass = gammaln(df / 2) - gammaln((df + d) / 2) + (d / 2) * Math.log(df * Math.PI);
  const mean = Math.sqrt(df / Math.PI) * Math.exp(gammaln((df - 1) / 2) - gammaln(df / 2));
  return { target: student(new Array(d).fill(0), df), logMass, g: ([z]) => Math.abs(z), mean };
}

function curved(random) {
  const [d, width, bend] = [random.count(2, 6), random.between(1, 3), random.between(0.02, 0.3)];
  return { target: banana(d, width, bend), logMass: d * LOG_ROOT_TWO_PI + Math.log(width), g: (z) => z[1], mean: 0 };
}

/** Laws of t on an interval, each with the mean of t. */
const BOUNDED = [
  (random) => {
    const a = random.logBetween(0.7, 30);
    const logDensity = (t) => (a - 1) * Math.log(t) - t;
    return { ends: [0, Infinity], logDensity, slope: (t) => (a - 1) / t - 1, logMass: gammaln(a), mean: a };
  },
  (random) => {
    const [a, b] = list(2, () => random.logBetween(0.7, 30));
    return {
      ends: [0, 1],
      logDensity: (t) => (a - 1) * Math.log(t) + (b - 1) * Math.log1p(-t),
      slope: (t) => (a - 1) / t - (b - 1) / (1 - t),
      logMass: gammaln(a) + gammaln(b) - gammaln(a + b),
      mean: a / (a + b),
    };
  },
  (random) => {
    const low = random.between(-6, 1);
    const high = random.chance(0.3) ? Infinity : Math.max(low, -1) + random.logBetween(0.5, 10);
    const mass = normalCdf(high) - normalCdf(low);
    return {
      ends: [low, high],
      logDensity: (t) => (-t * t) / 2,
      slope: (t) => -t,
      logMass: LOG_ROOT_TWO_PI + Math.log(mass),
      mean: (normalDensity(low) - normalDensity(high)) / mass,
    };
  },
];

const bounded = (isDeclared) => (random) => {
  const parts = list(random.count(1, 4), () => ({ ...random.pick(BOUNDED)(random), ...random.axis(100) }));
  const own = (x) => parts.map(({ origin, width }, j) => (x[j] - origin) / width);
  const placed = ({ origin, width }, t) => origin + width * t;
  const logOf = (t, j) => (t > parts[j].ends[0] && t < parts[j].ends[1] ? parts[j].logDensity(t) : -Infinity);
  return {
    target: {
      dimension: parts.length,
      logDensity: (x) => sum(own(x).map(logOf)),
      gradient: (x) => own(x).map((t, j) => parts[j].slope(t) / parts[j].width),
      ...(isDeclared
        ? { support: parts.map((part) => part.ends.map((end) => placed(part, end))) }
        : { start: parts.map((part) => placed(part, part.mean)) }),
    },
    logMass: sum(parts.map(({ logMass, width }) => logMass + Math.log(width))),
    g: (x) => sum(own(x)),
    mean: sum(parts.map(({ mean }) => mean)),
  };
};

export const DENSITIES = {
  normal: inFrame(standardNormal),
  modes: inFrame(modes),
  Student: inFrame(heavyTails),
  banana: inFrame(curved),
  'declared edges': bounded(true),
  'undeclared edges': bounded(false),
  'peaks in a box': peaks([0, 1], true),
  'peaks in an orthant': peaks([0, Infinity], true),
  'peaks in an undeclared box': peaks([0, 1], false),
};

/** A family for each density. `pose` gets one with a random constant added, and with its gradient or without. */
export function forEachDensity(pose) {
  const family = (density) => (random) => {
    const { target, logMass, ...rest } = density(random);
    const constant = random.chance(0.3) ? 0 : random.sign() * random.logBetween(1, 1e5);
    const logDensity = (x) => target.logDensity(x) + constant;
    const gradient = random.chance(0.5) ? target.gradient : undefined;
    return pose(random, { ...rest, target: { ...target, logDensity, gradient }, logMass: logMass + constant });
  };
  return Object.fromEntries(Object.entries(DENSITIES).map(([name, density]) => [name, family(density)]));
}
