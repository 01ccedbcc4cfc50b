// The random choices that all families share. They come from a generator that is not lowvar's.
import { generator, list } from '../../../test/support/numbers.js';

export const product = (values) => values.reduce((total, value) => total * value, 1);

export function choices(seed) {
  const { uniform, normal } = generator(seed);
  const between = (low, high) => low + (high - low) * uniform();
  const logBetween = (low, high) => low * (high / low) ** uniform();
  const chance = (p) => uniform() < p;
  const sign = () => (chance(0.5) ? 1 : -1);
  /** From `low` to `high` inclusive, with small ones likelier. */
  const count = (low, high) => Math.floor(logBetween(low, high + 1));
  return {
    uniform,
    normal,
    between,
    logBetween,
    chance,
    sign,
    count,
    pick: (items) => items[Math.floor(uniform() * items.length)],
    direction(dimension) {
      const vector = list(dimension, normal);
      return vector.map((entry) => entry / Math.hypot(...vector));
    },
    /** Where a coordinate lies, and in what unit. */
    axis(range = 1e3) {
      const width = chance(0.3) ? 1 : logBetween(1 / range, range);
      return { width, origin: chance(0.4) ? 0 : sign() * width * logBetween(0.1, 100) };
    },
    /** The values are reported as unit · (offset + value). `size` is that of the values. */
    units(size = 1) {
      const unit = sign() * (chance(0.3) ? 1 : logBetween(1e-40, 1e40));
      const offset = chance(0.6) ? 0 : sign() * size * logBetween(0.1, 1e6);
      return { unit, offset, report: (value) => unit * (offset + value) };
    },
    /** A number of evaluations, or a tolerance relative to `size` under a cap. */
    budget(size, { fewest = 200, tightest = 1e-4 } = {}) {
      if (chance(0.25)) return { absTol: Math.abs(size) * logBetween(tightest, 3e-2), n: 2 ** 17 };
      const n = count(fewest, 20_000);
      return { n: chance(0.5) ? n : 2 ** Math.round(Math.log2(n)) };
    },
  };
}

/** x = origin + width · (L z), for a random lower triangle L with rows of length 1. */
export function correlatedFrame(random, dimension, range) {
  const axes = list(dimension, () => random.axis(range));
  const coupling = random.pick([0, 0.3, 1]);
  const lower = list(dimension, (i) => {
    const row = list(i + 1, (j) => (j === i ? 1 : coupling * random.normal()));
    return row.map((entry) => (axes[i].width * entry) / Math.hypot(...row));
  });
  const mean = axes.map(({ origin }) => origin);
  return {
    mean,
    covariance: lower.map((a) => lower.map((b) => a.reduce((total, entry, k) => total + entry * (b[k] ?? 0), 0))),
    logDeterminant: lower.reduce((total, row, i) => total + Math.log(row[i]), 0),
    color: (z) => lower.map((row, i) => row.reduce((total, entry, j) => total + entry * z[j], mean[i])),
    whiten(x) {
      const z = [];
      for (let i = 0; i < dimension; i++) {
        let rest = x[i] - mean[i];
        for (let j = 0; j < i; j++) rest -= lower[i][j] * z[j];
        z.push(rest / lower[i][i]);
      }
      return z;
    },
    /** A gradient in z as one in x. */
    pullBack(slopes) {
      const result = [...slopes];
      for (let i = dimension - 1; i >= 0; i--) {
        result[i] /= lower[i][i];
        for (let j = 0; j < i; j++) result[j] -= lower[i][j] * result[i];
      }
      return result;
    },
  };
}
