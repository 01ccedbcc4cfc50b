// Targets written out by hand, with moments and normalising constants in closed form. They use nothing of lowvar's.
import { list, sum } from './numbers.js';

/** Normal components `{ weight, mean, variances }` with independent coordinates. The weights add up to the evidence. */
export function normalMixture(parts) {
  const dimension = parts[0].mean.length;
  const peaks = parts.map(
    ({ weight, variances }) => Math.log(weight) - sum(variances.map((v) => Math.log(2 * Math.PI * v))) / 2,
  );
  const logsAt = (x) =>
    parts.map(({ mean, variances }, c) => {
      let log = peaks[c];
      for (let j = 0; j < dimension; j++) log -= (x[j] - mean[j]) ** 2 / (2 * variances[j]);
      return log;
    });
  const combine = (logs) => {
    const top = Math.max(...logs);
    return top + Math.log(sum(logs.map((log) => Math.exp(log - top))));
  };
  return {
    dimension,
    logDensity: (x) => combine(logsAt(x)),
    gradient(x) {
      const logs = logsAt(x);
      const total = combine(logs);
      const gradient = new Array(dimension).fill(0);
      parts.forEach(({ mean, variances }, c) => {
        const share = Math.exp(logs[c] - total);
        for (let j = 0; j < dimension; j++) gradient[j] -= (share * (x[j] - mean[j])) / variances[j];
      });
      return gradient;
    },
  };
}

export function mixtureMean(parts) {
  const total = sum(parts.map(({ weight }) => weight));
  return parts[0].mean.map((_, j) => sum(parts.map(({ weight, mean }) => weight * mean[j])) / total);
}

/** Components of one standard deviation each, from rows `[weight, mean, sd]`. */
export const bumps = (...rows) =>
  rows.map(([weight, mean, sd = 1]) => ({ weight, mean, variances: mean.map(() => sd * sd) }));

/** The mixtures of Leluc, Portier, Segers and Zhuman (2022), section 6.1, and the parameters of their first proposal. */
export function paperMixture(kind, d) {
  const variances = list(d, (j) => (kind === 'anisotropic' && j === 0 ? 10 : 1) / d);
  const share = kind === 'isotropic' ? 0.5 : 0.75;
  const centre = (sign) => list(d, () => sign / (2 * Math.sqrt(d)));
  return {
    parts: [
      { weight: share, mean: centre(1), variances },
      { weight: 1 - share, mean: centre(-1), variances },
    ],
    initial: { type: 'studentT', mean: list(d, (j) => ([1, -1][j] ?? 0) / Math.sqrt(d)), scale: 4 / d, df: 10 },
  };
}

/** The `adaptive` sampler as in that paper. */
export function paperPolicy(initial, stages) {
  return { type: 'adaptive', initial, stages, update: 'mean', weighting: 'stage', points: 'random', defensive: 0 };
}

/** x₀ is normal with deviation `width`, x₁ − bend · (x₀² − width²) and the rest are standard normal. The mean is 0. */
export function banana(dimension, width, bend) {
  const residual = (x) => x[1] - bend * (x[0] * x[0] - width * width);
  return {
    dimension,
    logDensity: (x) => -((x[0] / width) ** 2 + residual(x) ** 2 + sum(x.slice(2).map((z) => z * z))) / 2,
    gradient: (x) =>
      x.map((z, j) => (j > 1 ? -z : j === 1 ? -residual(x) : -z / (width * width) + 2 * bend * z * residual(x))),
  };
}

/** Neal's funnel: x₀ is normal with deviation `width`, and is the log variance of the other coordinates. */
export function funnel(dimension, width) {
  const spread = (x) => sum(x.slice(1).map((z) => z * z)) * Math.exp(-x[0]);
  return {
    dimension,
    logDensity: (x) => -((x[0] / width) ** 2 + (dimension - 1) * x[0] + spread(x)) / 2,
    gradient: (x) =>
      x.map((z, j) => (j > 0 ? -z * Math.exp(-x[0]) : -z / (width * width) + (spread(x) - dimension + 1) / 2)),
  };
}

/** A spherical Student law about `centre`. */
export function student(centre, df) {
  const dimension = centre.length;
  const square = (x) => sum(x.map((z, j) => (z - centre[j]) ** 2));
  return {
    dimension,
    logDensity: (x) => (-(df + dimension) / 2) * Math.log1p(square(x) / df),
    gradient: (x) => x.map((z, j) => (-(df + dimension) * (z - centre[j])) / (df + square(x))),
  };
}

/** A normal law with the given deviations along axes that a reflection has turned away from the coordinates. */
export function tiltedNormal(mean, deviations) {
  const mirror = mean.map((_, j) => j + 1);
  const reflect = (v) => {
    const shadow = (2 * sum(v.map((z, j) => z * mirror[j]))) / sum(mirror.map((z) => z * z));
    return v.map((z, j) => z - shadow * mirror[j]);
  };
  const standardize = (x) => reflect(x.map((z, j) => z - mean[j])).map((z, j) => z / deviations[j]);
  return {
    dimension: mean.length,
    logDensity: (x) => -sum(standardize(x).map((z) => z * z)) / 2,
    gradient: (x) => reflect(standardize(x).map((z, j) => -z / deviations[j])),
  };
}

/** That paper's regression data, by their names in the published results. */
export const UCI_FILES = {
  housing: 'housing.libsvm',
  abalone: 'abalone.libsvm',
  red_wine: 'winequality-red.csv',
  white_wine: 'winequality-white.csv',
};
