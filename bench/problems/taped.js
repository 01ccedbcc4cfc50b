// Posteriors of simulated data, each on a tape and by hand in JavaScript. `byHand` fills `g` and returns the value.
import { generator } from '../../test/support/numbers.js';

const range = (n, f) => Array.from({ length: n }, (_, i) => f(i));
const halfSquare = (t, z) => t.mul(-0.5, t.square(z));
const normal = (t, y, mean, sd) => t.sub(halfSquare(t, t.div(t.sub(y, mean), sd)), t.apply('log', sd));
const standardPrior = (t, x) => t.sum(x.map((z) => halfSquare(t, z)));

function standardPriorByHand(x, g) {
  let value = 0;
  for (let j = 0; j < x.length; j++) {
    value -= 0.5 * x[j] * x[j];
    g[j] = -x[j];
  }
  return value;
}

function varyingIntercepts(n, groups) {
  const random = generator(1);
  const effects = range(groups, () => 0.3 * random.normal());
  const group = range(n, (i) => (i < groups ? i : Math.floor(groups * random.uniform() ** 2)));
  const u = range(n, random.normal);
  const y = range(n, (i) => 1.5 + effects[group[i]] - 0.7 * u[i] + 0.8 * random.normal());
  return {
    dimension: groups + 4,
    onTape(t, x) {
      const [sd, spread] = [t.apply('exp', x[0]), t.apply('exp', x[1])];
      const mean = (i) => t.add(t.add(x[2], t.mul(spread, x[4 + group[i]])), t.mul(u[i], x[3]));
      return t.add(standardPrior(t, x), t.sum(range(n, (i) => normal(t, y[i], mean(i), sd))));
    },
    byHand(x, g) {
      let value = standardPriorByHand(x, g) - n * x[0];
      const [precision, spread] = [Math.exp(-2 * x[0]), Math.exp(x[1])];
      g[0] -= n;
      for (let i = 0; i < n; i++) {
        const effect = spread * x[4 + group[i]];
        const residual = y[i] - x[2] - effect - u[i] * x[3];
        const pull = precision * residual;
        value -= 0.5 * pull * residual;
        g[0] += pull * residual;
        g[1] += pull * effect;
        g[2] += pull;
        g[3] += pull * u[i];
        g[4 + group[i]] += pull * spread;
      }
      return value;
    },
  };
}

function logistic(n, d) {
  const random = generator(2);
  // A response of 0 turns its row round.
  const rows = range(n, () => {
    const row = range(d, random.normal);
    return random.uniform() < 1 / (1 + Math.exp(row[1] - row[0])) ? row : row.map((entry) => -entry);
  });
  const flat = Float64Array.from(rows.flat());
  return {
    dimension: d,
    onTape: (t, x) => t.sub(standardPrior(t, x), t.sum(rows.map((row) => t.apply('log1pExp', t.neg(t.dot(row, x)))))),
    byHand(x, g) {
      let value = standardPriorByHand(x, g);
      for (let i = 0; i < n; i++) {
        let score = 0;
        for (let j = 0; j < d; j++) score += flat[i * d + j] * x[j];
        const odds = Math.exp(-score);
        value -= Math.log1p(odds);
        const miss = odds / (1 + odds);
        for (let j = 0; j < d; j++) g[j] += miss * flat[i * d + j];
      }
      return value;
    },
  };
}

/** Each variance is a share of the last, plus a share of the last squared return. */
function volatility(n) {
  const y = range(n, generator(3).normal);
  return {
    dimension: 3,
    onTape(t, x) {
      const [floor, shock, memory] = [t.apply('exp', x[0]), t.apply('invLogit', x[1]), t.apply('invLogit', x[2])];
      let variance = 1;
      const terms = y.map((value, i) => {
        if (i > 0) variance = t.sum([floor, t.mul(shock, y[i - 1] ** 2), t.mul(memory, variance)]);
        return normal(t, value, 0, t.apply('sqrt', variance));
      });
      return t.add(standardPrior(t, x), t.sum(terms));
    },
    byHand(x, g) {
      let value = standardPriorByHand(x, g) - 0.5 * y[0] ** 2;
      const [floor, shock, memory] = [Math.exp(x[0]), 1 / (1 + Math.exp(-x[1])), 1 / (1 + Math.exp(-x[2]))];
      let [variance, byFloor, byShock, byMemory] = [1, 0, 0, 0];
      for (let i = 1; i < n; i++) {
        byFloor = 1 + memory * byFloor;
        byShock = y[i - 1] * y[i - 1] + memory * byShock;
        byMemory = variance + memory * byMemory;
        variance = floor + shock * y[i - 1] * y[i - 1] + memory * variance;
        const ratio = (y[i] * y[i]) / variance;
        const pull = (0.5 * (ratio - 1)) / variance;
        value -= 0.5 * (ratio + Math.log(variance));
        g[0] += pull * byFloor * floor;
        g[1] += pull * byShock * shock * (1 - shock);
        g[2] += pull * byMemory * memory * (1 - memory);
      }
      return value;
    },
  };
}

export const TAPED = {
  'varying intercepts, 1,000 rows, d = 90': () => varyingIntercepts(1000, 86),
  'logistic regression, 1,000 rows, d = 10': () => logistic(1000, 10),
  'logistic regression, 40,000 rows, d = 25': () => logistic(40_000, 25),
  'GARCH, 1,000 steps, d = 3': () => volatility(1000),
};
