// Probabilities from 0.1 down to about 1e-15.
import gammainc from '@stdlib/math-base-special-gammainc';
import { exponential, independent, normal, probability } from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { normalCdf, normalDensity } from '../../problems/normal.js';
import { correlatedFrame } from './choices.js';

function problem(random, { distribution, score, threshold, truth, note, n }) {
  const { unit, offset } = random.units();
  const report = (value) => Math.abs(unit) * (offset + value);
  const options = { distribution, threshold: report(threshold), n: n ?? random.count(2000, 30_000) };
  return { truth, options, note, run: (seed) => probability((x) => report(score(x)), { ...options, seed }) };
}

/** `event` is stated in standard normal variables. */
const ofNormals =
  (most, event, fewest = 1) =>
  (random) => {
    const dimension = random.count(fewest, most);
    const { mean, covariance, whiten } = correlatedFrame(random, dimension);
    const { score, ...rest } = event(random, dimension, random.between(1.5, 8));
    return problem(random, { distribution: normal({ mean, covariance }), score: (x) => score(whiten(x)), ...rest });
  };

function sumOfExponentials(random) {
  const scales = list(random.count(1, 10), () => random.axis().width);
  const threshold = scales.length + random.between(2, 25) + Math.sqrt(scales.length);
  return problem(random, {
    distribution: independent(scales.map((scale) => exponential({ scale }))),
    score: (x) => sum(scales.map((scale, j) => x[j] / scale)),
    threshold,
    truth: gammainc(threshold, scales.length, true, true),
  });
}

/** `count` orthogonal directions: the coordinates' own, or turned at random. */
function axesOf(random, d, count) {
  const [isTurned, first] = [random.chance(0.7), Math.floor(d * random.uniform())];
  const axes = [];
  while (axes.length < count) {
    let axis = isTurned ? random.direction(d) : list(d, (j) => Number(j === (first + axes.length) % d));
    for (const other of axes) axis = axis.map((entry, j) => entry - dot(axis, other) * other[j]);
    axes.push(axis.map((entry) => entry / Math.hypot(...axis)));
  }
  return axes;
}

/** A series system whose margins are flat, and rise at different rates. Some axes fail at both ends. */
function flatBranches(random, d) {
  const distance = random.between(2.3, 5);
  const axes = axesOf(random, d, random.count(2, Math.min(d, 3)));
  const branches = axes.map((axis) =>
    (random.chance(0.5) ? [1, -1] : [random.sign()]).map((sign) => ({
      along: axis.map((entry) => sign * entry),
      rate: random.logBetween(1, 2),
      limit: distance + random.between(0, 2) / distance,
    })),
  );
  const all = branches.flat();
  return {
    score: (z) => Math.max(...all.map(({ along, rate, limit }) => rate * (dot(z, along) - limit))),
    threshold: 0,
    truth: -Math.expm1(sum(branches.map((sides) => Math.log1p(-sum(sides.map(({ limit }) => normalCdf(-limit))))))),
    n: random.count(400, 2000),
    note: `${all.length} branches in ${d} dimensions`,
  };
}

/** Flat margins at any angles in one plane. The chance of passing a radius r in that plane is exp(−r²/2). */
function obliqueBranches(random, d) {
  const [first, second] = axesOf(random, d, 2);
  const distance = random.between(2.3, 5);
  const branches = list(random.count(2, 5), () => ({
    angle: random.between(0, 2 * Math.PI),
    rate: random.logBetween(1, 10),
    limit: distance + random.between(0, 2) / distance,
  }));
  const steps = 20_000;
  const beyond = list(steps, (k) => {
    const nearness = branches.map(({ angle, limit }) => Math.cos((2 * Math.PI * k) / steps - angle) / limit);
    return Math.exp(-0.5 / Math.max(0, ...nearness) ** 2);
  });
  const margin = ({ angle, rate, limit }, u, v) => rate * (u * Math.cos(angle) + v * Math.sin(angle) - limit);
  return {
    score: (z) => Math.max(...branches.map((branch) => margin(branch, dot(z, first), dot(z, second)))),
    threshold: 0,
    truth: sum(beyond) / steps,
    n: random.count(400, 2000),
    note: `${branches.length} branches in ${d} dimensions`,
  };
}

/** P(low < v < high and u > limitAt(v)) for standard normal u and v, by Simpson's rule. */
function massBeyond(limitAt, low = -12, high = 12) {
  const steps = 2000;
  const width = (high - low) / steps;
  const terms = list(steps + 1, (k) => {
    const v = low + k * width;
    return (k % steps === 0 ? 1 : 2 + 2 * (k % 2)) * normalDensity(v) * normalCdf(-limitAt(v));
  });
  return (width / 3) * sum(terms);
}

/** Four branches: two parabolas along one axis, and two planes along another. */
function curvedBranches(random, d) {
  const [first, second] = axesOf(random, d, 2);
  const near = random.between(2.5, 4.5);
  const [side, bend, rate] = [near + random.between(-0.2, 0.5), random.between(-0.05, 0.4), random.logBetween(0.5, 2)];
  const limitAt = (v) => near + bend * v * v;
  return {
    score(z) {
      const v = dot(z, second);
      return Math.max(Math.abs(dot(z, first)) - limitAt(v), rate * (Math.abs(v) - side));
    },
    threshold: 0,
    truth: 2 * (normalCdf(-side) + massBeyond(limitAt, -side, side)),
    n: random.count(400, 2000),
    note: `${d} dimensions`,
  };
}

/** Limits on u, as functions of v, each with the v at which it is not smooth. */
const LIMITS = {
  bent(random) {
    const [bend, wave] = [random.between(-0.06, 0.3), random.chance(0.5) ? random.between(0, 0.5) : 0];
    return { at: 0, rise: (v) => bend * v * v + wave * Math.sin(1.5 * v) };
  },
  kinked(random) {
    const [at, slope] = [random.between(-1, 1), random.between(-0.5, 1)];
    return { at, rise: (v) => slope * Math.abs(v - at) };
  },
  stepped(random) {
    const [at, step] = [random.between(-1.5, 1.5), random.between(-0.8, 0.8)];
    return { at, rise: (v) => (v > at ? step : 0) };
  },
};

/** One region, which depends on two directions alone. The margin may be noisy, and may grow like a product. */
const oneRegion = (kinds, isNoisy) => (random, d, distance) => {
  const [first, second] = axesOf(random, d, 2);
  const { at, rise } = LIMITS[random.pick(kinds)](random);
  const noise = isNoisy ? random.logBetween(0.05, 1) / distance : 0;
  const growth = random.chance(0.5) ? random.sign() * random.between(0.05, 0.5) : 0;
  const limitAt = (v) => (distance + rise(v)) / Math.hypot(1, noise);
  return {
    score(z) {
      const margin = dot(z, first) - distance - rise(dot(z, second)) + noise * random.normal();
      return growth ? Math.expm1(growth * margin) / growth : margin;
    },
    threshold: 0,
    truth: massBeyond(limitAt, -12, at - 1e-12) + massBeyond(limitAt, at + 1e-12, 12),
    note: `${d} dimensions, at a distance of ${distance.toFixed(1)}`,
  };
};

/** The same event, with the budget of a costly model. */
const costly =
  (event, fewest = 60) =>
  (random, d, distance) => ({
    ...event(random, d, distance),
    n: random.count(fewest + 6 * d, 300),
  });

const anyBranches = (random, d) => random.pick([flatBranches, obliqueBranches, curvedBranches])(random, d);

export default {
  'half-space': ofNormals(30, (random, d, threshold) => {
    const direction = random.direction(d);
    return { score: (z) => dot(z, direction), threshold, truth: normalCdf(-threshold) };
  }),
  'two sides': ofNormals(10, (random, d, threshold) => {
    const [direction, ratio] = [random.direction(d), random.between(1, 1.3)];
    const score = (z) => Math.max(dot(z, direction), -dot(z, direction) / ratio);
    return { score, threshold, truth: normalCdf(-threshold) + normalCdf(-threshold * ratio) };
  }),
  'any of several': ofNormals(8, (_, d, threshold) => ({
    score: (z) => Math.max(...z),
    threshold,
    truth: -Math.expm1(d * Math.log1p(-normalCdf(-threshold))),
  })),
  'all of several': ofNormals(4, (_, d, distance) => ({
    score: (z) => Math.min(...z),
    threshold: distance / d,
    truth: normalCdf(-distance / d) ** d,
  })),
  'outside a ball': ofNormals(5, (_, d, distance) => ({
    score: (z) => dot(z, z),
    threshold: distance ** 2 + d,
    truth: gammainc((distance ** 2 + d) / 2, d / 2, true, true),
  })),
  'sum of exponentials': sumOfExponentials,
  'flat branches, few calls': ofNormals(8, flatBranches, 2),
  'oblique branches, few calls': ofNormals(8, obliqueBranches, 2),
  'curved branches, few calls': ofNormals(6, curvedBranches, 2),
  'inert inputs, costly': ofNormals(30, costly(oneRegion(['bent']), 30), 2),
  'kinks and jumps, costly': ofNormals(8, costly(oneRegion(['kinked', 'stepped'])), 2),
  'noise, costly': ofNormals(8, costly(oneRegion(['bent'], true)), 2),
  'several regions, costly': ofNormals(4, costly(anyBranches, 150), 2),
};
