// Hierarchical models, shells and curved ridges. Their answers come from quadrature in one or two dimensions, and use nothing of lowvar's.
import { list, sum } from './numbers.js';

const LOG_TWO_PI = Math.log(2 * Math.PI);
const cube = (dimension, reach) => list(dimension, () => [-reach, reach]);
const midpoints = (count, low, high) => list(count, (i) => low + ((i + 0.5) * (high - low)) / count);

export const SCHOOLS = { y: [28, 8, -3, 7, -1, 1, 18, 12], sigma: [15, 10, 16, 11, 9, 11, 10, 18], scale: 5 };

/** The posterior means and deviations of μ, τ and the first group's θ. Given τ, the model is normal. */
function groupMoments({ y, sigma, scale }) {
  const rows = midpoints(4000, -25, 15).map((logTau) => {
    const tau = Math.exp(logTau);
    const variances = sigma.map((s) => s * s + tau * tau);
    const precision = 1 / scale ** 2 + sum(variances.map((v) => 1 / v));
    const mu = sum(y.map((value, j) => value / variances[j])) / precision;
    const misfit = sum(y.map((value, j) => value ** 2 / variances[j] + Math.log(variances[j]))) - mu * mu * precision;
    const pull = sigma[0] ** 2 / variances[0];
    return {
      log: logTau - Math.log1p((tau / scale) ** 2) - (misfit + Math.log(precision)) / 2,
      means: [mu, tau, pull * mu + (1 - pull) * y[0]],
      variances: [1 / precision, 0, pull * tau * tau + (pull * pull) / precision],
    };
  });
  const top = Math.max(...rows.map(({ log }) => log));
  const total = (f) => sum(rows.map((row) => Math.exp(row.log - top) * f(row)));
  const means = list(3, (k) => total((row) => row.means[k]) / total(() => 1));
  const deviations = means.map((mean, k) =>
    Math.sqrt(total((row) => row.variances[k] + (row.means[k] - mean) ** 2) / total(() => 1)),
  );
  return { means, deviations };
}

/**
 * yⱼ ~ N(θⱼ, σⱼ²), θⱼ ~ N(μ, τ²), μ ~ N(0, scale²) and τ ~ half-Cauchy(scale). The coordinates are μ, log τ, and θ if
 * `centred` or else (θ − μ)/τ. `g` gives μ, τ and the first θ.
 */
export function groups(data, centred) {
  const { y, sigma, scale } = data;
  const thetaOf = (x, j) => (centred ? x[j + 2] : x[0] + Math.exp(x[1]) * x[j + 2]);
  const logDensity = (x) => {
    const tau = Math.exp(x[1]);
    let log = x[1] - Math.log1p((tau / scale) ** 2) - (x[0] / scale) ** 2 / 2;
    for (let j = 0; j < y.length; j++) {
      log -= ((y[j] - thetaOf(x, j)) / sigma[j]) ** 2 / 2;
      log -= centred ? ((x[j + 2] - x[0]) / tau) ** 2 / 2 + x[1] : x[j + 2] ** 2 / 2;
    }
    return log;
  };
  const gradient = (x) => {
    const tau = Math.exp(x[1]);
    const slopes = [-x[0] / scale ** 2, 1 - 2 / (1 + (scale / tau) ** 2)];
    for (let j = 0; j < y.length; j++) {
      const pull = (y[j] - thetaOf(x, j)) / sigma[j] ** 2;
      const z = centred ? (x[j + 2] - x[0]) / tau : x[j + 2];
      slopes[0] += centred ? z / tau : pull;
      slopes[1] += centred ? z * z - 1 : pull * tau * z;
      slopes.push(centred ? pull - z / tau : pull * tau - z);
    }
    return slopes;
  };
  const g = (x) => [x[0], Math.exp(x[1]), thetaOf(x, 0)];
  return { target: { dimension: y.length + 2, logDensity }, gradient, g, ...groupMoments(data) };
}

/** Two shells N(‖x − c‖; 2, width²) about c = (±3.5, 0, …), under a uniform prior on [−6, 6]ᵈ. */
export function shells(dimension, width = 0.1) {
  const logPrior = -dimension * Math.log(12);
  const logShell = (r) => -(((r - 2) / width) ** 2 + LOG_TWO_PI) / 2 - Math.log(width);
  const logDensity = (x) => {
    let rest = 0;
    for (let j = 1; j < dimension; j++) rest += x[j] * x[j];
    const [a, b] = [3.5, -3.5].map((centre) => logShell(Math.sqrt(rest + (x[0] - centre) ** 2)));
    return logPrior + Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
  };
  const sphereArea = (d) => (d <= 2 ? 2 * Math.PI ** (d - 1) : (2 * Math.PI * sphereArea(d - 2)) / (d - 2));
  const radial = sum(midpoints(8000, 0, 4).map((r) => r ** (dimension - 1) * Math.exp(logShell(r)))) / 2000;
  const logEvidence = logPrior + Math.log(2 * sphereArea(dimension) * radial);
  return { target: { dimension, logDensity, support: cube(dimension, 6) }, logEvidence };
}

/** exp(−Σ [100 (xⱼ₊₁ − xⱼ²)² + (1 − xⱼ)²]) under a uniform prior on [−5, 5]ᵈ. It is a chain, so it integrates a link at a time. */
export function rosenbrock(dimension) {
  const logPrior = -dimension * Math.log(10);
  const link = (x, next) => 100 * (next - x * x) ** 2 + (1 - x) ** 2;
  const logDensity = (x) => {
    let log = logPrior;
    for (let j = 1; j < dimension; j++) log -= link(x[j - 1], x[j]);
    return log;
  };
  const grid = midpoints(1000, -5, 5);
  const links = grid.map((x) => Float64Array.from(grid, (next) => Math.exp(-link(x, next)) / 100));
  let beyond = grid.map(() => 1);
  for (let j = 1; j < dimension; j++)
    beyond = links.map((row) => row.reduce((total, k, i) => total + k * beyond[i], 0));
  const logEvidence = logPrior + Math.log(sum(beyond) / 100);
  return { target: { dimension, logDensity, support: cube(dimension, 5) }, logEvidence };
}

/** exp((2 + cos(x/2) cos(y/2))⁵) under a uniform prior on [0, 10π]², where it has 18 peaks. */
export function eggBox() {
  const logLikelihood = (x, y) => (2 + Math.cos(x / 2) * Math.cos(y / 2)) ** 5;
  const side = 10 * Math.PI;
  const grid = midpoints(600, 0, side);
  const mean = sum(grid.map((x) => sum(grid.map((y) => Math.exp(logLikelihood(x, y) - 243))))) / grid.length ** 2;
  const logDensity = ([x, y]) => logLikelihood(x, y) - 2 * Math.log(side);
  return { target: { dimension: 2, logDensity, support: list(2, () => [0, side]) }, logEvidence: 243 + Math.log(mean) };
}
