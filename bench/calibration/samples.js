// Samples as a user would bring them to `estimate`, made without lowvar.
import { generator, list } from '../../test/support/numbers.js';

/** A law as `draw(random)`, with its log density and score where a sample needs them. */
export const standardNormal = (dimension) => ({
  draw: (random) => list(dimension, random.normal),
  logDensity: (x) => -x.reduce((total, value) => total + value * value, 0) / 2,
  score: (x) => x.map((value) => -value),
});

/** An even mixture of N(−μ, 1) and N(μ, 1). */
export const twoNormals = (mu) => ({
  draw: (random) => [random.normal() + (random.uniform() < 0.5 ? -mu : mu)],
  logDensity: ([x]) => Math.log(Math.cosh(mu * x)) - (x * x) / 2,
  score: ([x]) => [mu * Math.tanh(mu * x) - x],
});

/** Independent logistic coordinates, each of variance π²/3. */
export const logistic = (dimension) => ({
  draw: (random) => list(dimension, () => Math.log(1 / random.uniform() - 1)),
  logDensity: (x) => x.reduce((total, value) => total - 2 * Math.log(Math.cosh(value / 2)), 0),
  score: (x) => x.map((value) => -Math.tanh(value / 2)),
});

export const student = (df) => ({
  draw: (random) => [random.normal() / (Math.hypot(...list(df, random.normal)) / Math.sqrt(df))],
  score: ([x]) => [(-(df + 1) * x) / (df + x * x)],
});

export const unitCube = (dimension) => ({ draw: (random) => list(dimension, random.uniform) });

const withScores = (law, points) => ({ points, gradients: law.score && points.map(law.score) });

export const independentDraws = (law, n) => (seed) => {
  const random = generator(seed);
  return withScores(
    law,
    list(n, () => law.draw(random)),
  );
};

/** Draws from `law` stretched by `spread`, weighted back to it. */
export const weightedDraws = (law, n, spread) => (seed) => {
  const drawn = independentDraws(law, n)(seed).points;
  const points = drawn.map((x) => x.map((value) => spread * value));
  const logWeights = points.map((x, i) => law.logDensity(x) - law.logDensity(drawn[i]));
  return { ...withScores(law, points), logWeights };
};

/** Random-walk Metropolis chains, each started at an exact draw. */
export const metropolis = (law, chains, step) => (seed) => {
  const random = generator(seed);
  const points = chains.flatMap((length) => {
    let x = law.draw(random);
    return list(length, () => {
      const next = x.map((value) => value + step * random.normal());
      if (Math.log(random.uniform()) < law.logDensity(next) - law.logDensity(x)) x = next;
      return x;
    });
  });
  return { ...withScores(law, points), chains };
};
