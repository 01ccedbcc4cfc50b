// Independent draws that already exist, with importance weights or without.
import { draw, estimate, integrate, uniform } from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { product } from './choices.js';
import { normalDrawsProblem } from './normal-draws.js';
import { CAPPED_FUNCTIONS, NORMAL_FUNCTIONS } from './normal-functions.js';

export const plain =
  (table, pose = normalDrawsProblem) =>
  (random) => {
    const dimension = random.count(1, 8);
    const points = list(random.count(100, 10_000), () => list(dimension, random.normal));
    return pose(random, points, {}, table);
  };

/** From a normal proposal that is shifted, and stretched by a factor between `least` and `most`. */
export const weighted =
  (least, most, pose = normalDrawsProblem) =>
  (random) => {
    const dimension = random.count(1, 6);
    const spread = random.between(least, most) ** (1 / Math.sqrt(dimension));
    const shift = random.direction(dimension).map((entry) => entry * random.uniform());
    const constant = random.sign() * random.logBetween(1, 1e4);
    const drawn = list(random.count(300, 10_000), () => list(dimension, random.normal));
    const points = drawn.map((z) => z.map((entry, j) => shift[j] + spread * entry));
    const logWeights = points.map((x, i) => constant + (dot(drawn[i], drawn[i]) - dot(x, x)) / 2);
    return pose(random, points, { logWeights });
  };

/** Losses: a share of them are zero, and `tail` gives the law of the rest. */
const zeroInflated = (tail) => (random) => {
  const [share, { draw: loss, mean, note }] = [random.logBetween(0.03, 1), tail(random)];
  const { report } = random.units();
  const values = list(random.count(1000, 20_000), () => report(random.chance(share) ? loss() : 0));
  return { truth: report(share * mean), note, options: { n: values.length }, run: () => estimate(values) };
};

/**
 * A linear function on a box, which levels off in one corner, or along one edge or face. The cap holds about as much
 * volume as a point or two. `poseOn` says how the function `g` is run.
 */
const cappedOnBox = (poseOn) => (random) => {
  const dimension = random.count(1, 5);
  const axes = list(dimension, () => ({ ...random.axis(), isReversed: random.chance(0.5) }));
  const first = Math.floor(dimension * random.uniform());
  const used = list(random.count(1, dimension), (k) => ({
    j: (first + k) % dimension,
    slope: random.logBetween(0.5, 2),
  }));
  const n = 2 ** random.count(6, 11);
  // The cap cuts a simplex off the corner where the distances from the faces vanish.
  const slopes = used.map(({ slope }) => slope);
  const simplex = product(slopes.map((slope, k) => slope * (k + 1)));
  const depth = Math.min(...slopes, ((simplex * random.logBetween(0.03, 10)) / n) ** (1 / used.length));
  const mean = sum(slopes) / 2 + depth ** (used.length + 1) / simplex / (used.length + 1);
  const { report } = random.units();
  const fromFace = (x, j) => Math.abs(Number(axes[j].isReversed) - (x[j] - axes[j].origin) / axes[j].width);
  const g = (x) => report(Math.max(depth, sum(used.map(({ j, slope }) => slope * fromFace(x, j)))));
  const bounds = axes.map(({ origin, width }) => [origin, origin + width]);
  const volume = product(bounds.map(([low, high]) => high - low));
  const { run, note, isMean } = poseOn(random, g, bounds, n);
  return { truth: report(mean) * (isMean ? 1 : volume), note, options: { n }, run };
};

const SAMPLERS = ['auto', 'sobol', 'random', 'halton', 'latin', 'stratified', 'antithetic'];

function drawn(random, g, bounds, n) {
  const sampler = random.pick(SAMPLERS);
  function run(seed) {
    const sample = draw({ bounds, n, sampler, seed });
    const { data, rows, columns } = sample.points;
    return estimate(
      list(rows, (i) => g(data.subarray(i * columns, (i + 1) * columns))),
      sample,
    );
  }
  return { run, note: sampler };
}

function byChosenSampler(random, g, bounds, n) {
  const sampler = random.pick(SAMPLERS.slice(1));
  return { run: (seed) => integrate(g, { bounds, n, sampler, seed }), note: sampler };
}

function atOwnPoints(random, g, bounds, n) {
  const points = list(n, () => bounds.map(([low, high]) => random.between(low, high)));
  return { run: () => estimate(points.map(g), { points, distribution: uniform(bounds) }), isMean: true };
}

export default {
  plain: plain(NORMAL_FUNCTIONS),
  'plain, capped': plain(CAPPED_FUNCTIONS),
  'capped on a box, from draw': cappedOnBox(drawn),
  'capped on a box, chosen sampler': cappedOnBox(byChosenSampler),
  'capped on a box, own points': cappedOnBox(atOwnPoints),
  'wide proposal': weighted(1.1, 2.5),
  'narrow proposal': weighted(0.7, 1.1),
  'zeros and Pareto': zeroInflated((random) => {
    const index = random.logBetween(1.1, 8);
    return { draw: () => random.uniform() ** (-1 / index), mean: index / (index - 1), note: `index ${index}` };
  }),
  'zeros and lognormal': zeroInflated((random) => {
    const sigma = random.between(0.2, 1.5);
    return { draw: () => Math.exp(sigma * random.normal()), mean: Math.exp(sigma ** 2 / 2), note: `sigma ${sigma}` };
  }),
};
