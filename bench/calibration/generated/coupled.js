// Functions on the unit cube that are no products, and have no low rank in the order of their coordinates.
import { dot, list, sum } from '../../../test/support/numbers.js';
import { normalCdf } from '../../problems/normal.js';
import { normalPeaks } from '../../problems/peaks.js';
import { correlatedFrame, product } from './choices.js';

function shuffled(random, length) {
  const keys = list(length, random.uniform);
  return list(length, (j) => j).sort((a, b) => keys[a] - keys[b]);
}

/** The mean of exp(a · u · v) is Σ aᵏ/(k! (k + 1)²). */
function pairMean(a) {
  let [term, total] = [1, 0];
  for (let k = 0; k < 60; term *= a / ++k) total += term / (k + 1) ** 2;
  return total;
}

/** A sum of products, each over another pairing of the coordinates. */
export function crossedPairs(random, dimension) {
  const terms = list(3, () => {
    const order = shuffled(random, dimension);
    return list(dimension >> 1, (p) => [order[2 * p], order[2 * p + 1], random.sign() * random.between(0.5, 3)]);
  });
  return {
    g: (u) => sum(terms.map((pairs) => Math.exp(sum(pairs.map(([i, j, a]) => a * u[i] * u[j]))))),
    mean: sum(terms.map((pairs) => product(pairs.map(([, , a]) => pairMean(a))))),
  };
}

/** 1/(1 + r²) = ∫ exp(−t − t r²) dt, and exp(−t r²) is a product. The trapezoidal rule in log t converges geometrically. */
export function radial(random, dimension) {
  const axes = list(dimension, () => [random.logBetween(0.7, 5), random.uniform()]);
  const meanAt = (t) =>
    product(
      axes.map(([a, c]) => {
        const s = a * Math.sqrt(2 * t);
        if (s < 1e-2) return 1 - (s * s * (c ** 3 + (1 - c) ** 3)) / 6 + (s ** 4 * (c ** 5 + (1 - c) ** 5)) / 40;
        return (Math.sqrt(2 * Math.PI) / s) * (normalCdf(s * (1 - c)) - normalCdf(-s * c));
      }),
    );
  const times = list(440, (k) => Math.exp(4 - k / 10));
  return {
    g: (u) => 1 / (1 + sum(axes.map(([a, c], j) => (a * (u[j] - c)) ** 2))),
    mean: sum(times.map((t) => t * Math.exp(-t) * meanAt(t))) / 10,
  };
}

/** Kinks along diagonals. */
export function coupledKinks(random, dimension) {
  const [i, j] = shuffled(random, dimension);
  const [a, b] = list(2, () => random.between(0.2, 2));
  return {
    g: (u) => a * Math.max(...u) + b * Math.abs(u[i] - u[j]),
    mean: (a * dimension) / (dimension + 1) + b / 3,
  };
}

/** A normal density with these coordinates, and its integral over the whole space. */
export function correlatedBell(random, dimension, range) {
  const frame = correlatedFrame(random, dimension, range);
  const g = (x) => Math.exp(-dot(frame.whiten(x), frame.whiten(x)) / 2);
  return { ...frame, g, mass: Math.exp(frame.logDeterminant) * (2 * Math.PI) ** (dimension / 2) };
}

/** It lies over eight deviations from every face, so the cube holds all of it. */
export function correlatedPeak(random, dimension) {
  const { g, mass, mean: centre } = correlatedBell(random, dimension, 1);
  const width = random.logBetween(0.015, 0.055);
  const places = list(dimension, () => random.between(8.5 * width, 1 - 8.5 * width));
  return { g: (u) => g(u.map((x, j) => centre[j] + (x - places[j]) / width)), mean: mass * width ** dimension };
}

export function severalPeaks(random, dimension) {
  const peaks = list(random.count(2, 4), () => {
    const width = random.logBetween(0.008 * dimension, 0.1);
    const { g, exact } = normalPeaks([list(dimension, random.uniform)], 1 / (2 * width * width));
    return { g, height: random.between(0.3, 1) / exact, exact };
  });
  return {
    g: (u) => sum(peaks.map(({ g, height }) => height * g(u))),
    mean: sum(peaks.map(({ height, exact }) => height * exact)),
  };
}
