// Markov chains that have already run, some of them passed wrongly.
import { dot, list } from '../../../test/support/numbers.js';
import { normalDrawsProblem } from './normal-draws.js';

function autoregression(random, dimension, length, correlation) {
  let z = list(dimension, random.normal);
  return list(length, () => {
    z = z.map((entry) => correlation * entry + Math.sqrt(1 - correlation ** 2) * random.normal());
    return z;
  });
}

function metropolis(random, dimension, length, step) {
  let z = list(dimension, random.normal);
  return list(length, () => {
    const next = z.map((entry) => entry + step * random.normal());
    if (2 * Math.log(random.uniform()) < dot(z, z) - dot(next, next)) z = next;
    return z;
  });
}

/** `kernel` gives a function that runs one chain. */
export const declared =
  (kernel, pose = normalDrawsProblem) =>
  (random) => {
    const [dimension, length] = [random.count(1, 5), random.count(500, 4000)];
    const chains = list(random.count(1, 6), () =>
      Math.round(length * (random.chance(0.8) ? 1 : random.between(0.5, 1))),
    );
    const run = kernel(random, dimension);
    return pose(random, chains.flatMap(run), { chains });
  };

/** A quick component hides a slow one that holds a small share of the variance. */
function twoTimeScales(random, dimension) {
  const [share, correlation] = [random.between(0.05, 0.5), 1 - random.logBetween(0.01, 0.1)];
  return (length) =>
    autoregression(random, dimension, length, correlation).map((slow) =>
      slow.map((entry) => Math.sqrt(share) * entry + Math.sqrt(1 - share) * random.normal()),
    );
}

/** One chain or several, step by step, with `chains` left out or taken to be consecutive. */
function misstated(random) {
  const [count, steps, correlation] = [random.count(1, 64), random.count(100, 600), random.between(0.1, 0.95)];
  const chains = list(count, () => autoregression(random, 1, steps, correlation));
  const rows = list(count * steps, (i) => chains[i % count][Math.floor(i / count)]);
  return normalDrawsProblem(random, rows, random.chance(0.5) ? { chains: list(count, () => steps) } : {});
}

export function autoregressive(random, dimension) {
  const correlation = random.between(-0.5, 0.95);
  return (length) => autoregression(random, dimension, length, correlation);
}

export function randomWalk(random, dimension) {
  const step = random.logBetween(1, 4) / Math.sqrt(dimension);
  return (length) => metropolis(random, dimension, length, step);
}

export default {
  autoregressive: declared(autoregressive),
  Metropolis: declared(randomWalk),
  'two time scales': declared(twoTimeScales),
  'interleaved or undeclared': misstated,
};
