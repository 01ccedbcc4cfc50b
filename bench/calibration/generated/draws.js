// Independent draws that already exist, with importance weights or without.
import { estimate } from 'lowvar';
import { dot, list } from '../../../test/support/numbers.js';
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
  const [share, { draw, mean, note }] = [random.logBetween(0.03, 1), tail(random)];
  const { report } = random.units();
  const values = list(random.count(1000, 20_000), () => report(random.chance(share) ? draw() : 0));
  return { truth: report(share * mean), note, options: { n: values.length }, run: () => estimate(values) };
};

export default {
  plain: plain(NORMAL_FUNCTIONS),
  'plain, capped': plain(CAPPED_FUNCTIONS),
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
