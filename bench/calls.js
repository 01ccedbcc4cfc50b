// Whole calls as users make them. Each has a usual size `n`, and `prepare(n)` makes its data and returns the call.
// The integrands cost next to nothing, so the time is lowvar's own.
import { estimate, evidence, expectation, integrate, normal, probability, uniform } from 'lowvar';
import { generator, list } from '../test/support/numbers.js';

const cube = (d) => list(d, () => [0, 1]);
const standard = (d) => normal({ mean: list(d, () => 0), covariance: list(d, (i) => list(d, (j) => +(i === j))) });
const smooth = (x) => Math.exp(x[0] * x[1] - x[2] + x[3] * x[4]);
const wave = (x) => Math.sin(x[0] + x[1] / 2);

/** Independent logistic coordinates: no built-in law, and no polynomial control, fits them exactly. */
const logistic = (dimension) => ({
  dimension,
  logDensity(x) {
    let total = 0;
    for (let j = 0; j < dimension; j++) total -= x[j] + 2 * Math.log1p(Math.exp(-x[j]));
    return total;
  },
  gradient: (x) => x.map((value) => -Math.tanh(value / 2)),
});

function table(rows, columns, entry) {
  const data = new Float64Array(rows * columns).map(entry);
  const values = new Float64Array(rows).map((_, i) => wave(data.subarray(i * columns)));
  return { points: { data, rows, columns }, values };
}

/** `count` waves, each in two neighbouring coordinates. */
function waves({ data, rows, columns }, count) {
  const entry = (_, k) => wave(data.subarray(Math.floor(k / count) * columns + ((k % count) % (columns - 1))));
  return { data: new Float64Array(rows * count).map(entry), rows, columns: count };
}

const onNormalDraws = (d, method, integrands) => (n) => {
  const { points, values: single } = table(n, d, generator(1).normal);
  const values = integrands ? waves(points, integrands) : single;
  const gradients = { ...points, data: points.data.map((x) => -x) };
  return () => estimate(values, { points, gradients }, method);
};

const onUniformDraws = (d, method) => (n) => {
  const { points, values } = table(n, d, generator(1).uniform);
  return () => estimate(values, { points, distribution: uniform(cube(d)) }, method);
};

const run = (entry, g, options) => (n) => () => entry(g, { ...options, n, seed: 1 });

export const CALLS = {
  'integrate, d = 5': { n: 100_000, prepare: run(integrate, smooth, { bounds: cube(5) }) },
  'integrate, sobol with mean, d = 5': {
    n: 1_000_000,
    prepare: run(integrate, smooth, { bounds: cube(5), sampler: 'sobol', method: 'mean' }),
  },
  'expectation, normal law, d = 10': { n: 100_000, prepare: run(expectation, wave, { distribution: standard(10) }) },
  'expectation, target, d = 5': { n: 10_000, prepare: run(expectation, wave, { target: logistic(5) }) },
  'expectation, target by mcmc, d = 5': {
    n: 10_000,
    prepare: run(expectation, wave, { target: logistic(5), sampler: 'mcmc' }),
  },
  'evidence, d = 5': { n: 10_000, prepare: (n) => () => evidence({ target: logistic(5), n, seed: 1 }) },
  'probability, d = 10': {
    n: 20_000,
    prepare: run(probability, (x) => x[0] + x[1], { distribution: standard(10), threshold: 7 }),
  },
  'estimate, auto with gradients, d = 10': { n: 4000, prepare: onNormalDraws(10) },
  'estimate, auto, 20 integrands, d = 10': { n: 4000, prepare: onNormalDraws(10, 'auto', 20) },
  'estimate, stein, d = 13': { n: 50_000, prepare: onNormalDraws(13, 'stein') },
  // Degree 6 in 4 coordinates, at most 2 at a time: 4·6 + 6·36 = 240 controls.
  'estimate, polynomial, m = 240': {
    n: 100_000,
    prepare: onUniformDraws(4, { type: 'polynomial', degree: 6, interactions: 2 }),
  },
  'estimate, functional, d = 4': { n: 10_000, prepare: onNormalDraws(4, 'functional') },
  'estimate, neighbors, d = 2': { n: 100_000, prepare: onUniformDraws(2, 'neighbors') },
  'estimate, neighbors, d = 4': { n: 10_000, prepare: onUniformDraws(4, 'neighbors') },
};
