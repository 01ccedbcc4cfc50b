// Samplers written from their textbook descriptions, for the standard normal law in d dimensions.
import { generator, list } from '../support/index.js';

const squares = (x) => x.reduce((total, value) => total + value * value, 0);

/** Random-walk Metropolis. Each state comes once, with the count of steps spent there, and `energy` is −log density. */
export function metropolis(seed, { states, d = 2, step = 2.4 / Math.sqrt(d), start, temperature = 1 }) {
  const { uniform, normal } = generator(seed);
  const stateAt = (x) => ({ count: 1, energy: squares(x) / 2, x });
  const chain = [stateAt(start ?? list(d, () => Math.sqrt(temperature) * normal()))];
  while (chain.length <= states) {
    const last = chain.at(-1);
    const next = stateAt(last.x.map((value) => value + step * normal()));
    if (Math.log(uniform()) < (last.energy - next.energy) / temperature) chain.push(next);
    else last.count++;
  }
  return chain.slice(0, states);
}

/**
 * Nested sampling from a uniform prior on a ball of radius 2√d + 4, which holds all but 1e-10 of the mass. The volume
 * within a contour is known there, so the largest of the live points' volumes can be drawn exactly.
 */
export function nestedRun(seed, { live, d = 2 }) {
  const { uniform, normal } = generator(seed);
  const points = [];
  let [logVolume, expected] = [0, 0];
  for (let alive = live; alive > 0; ) {
    logVolume += Math.log(uniform()) / alive;
    const radius = (2 * Math.sqrt(d) + 4) * Math.exp(logVolume / d);
    const direction = list(d, normal);
    const x = direction.map((value) => (value * radius) / Math.sqrt(squares(direction)));
    const logL = -(radius ** 2) / 2;
    points.push({ weight: Math.exp(logL + expected) / (alive + 1), logL, alive, x });
    expected += Math.log(alive / (alive + 1));
    if (radius ** 2 < d / 20) alive--;
  }
  return points;
}

export const lines = (rows, delimiter = ' ') => `${rows.map((row) => [row].flat(2).join(delimiter)).join('\n')}\n`;

/** Cobaya's file, with the parameter a and the derived r2, whose means are 0 and d. */
export const cobaya = (chain, temperature = 1) =>
  `#   weight minuslogpost a r2 minuslogprior chi2\n${lines(
    chain.map(({ count, energy, x }) => ['  ', count, (3 + energy) / temperature, x[0], 2 * energy, 3, 2 * energy]),
  )}`;

/** UltraNest's weighted_post.txt, with the same columns. */
export const ultranest = (run) =>
  `weight logl a r2\n${lines(run.map(({ weight, logL, x }) => [weight, logL, x[0], -2 * logL]))}`;
