// Normal groups with a common mean and scale. Given the scale all is normal, so each answer is an integral over log τ.
import { list, sum } from './numbers.js';

/** μ is normal, and τ half-normal, with these deviations. */
const [MEAN_PRIOR, SCALE_PRIOR] = [5, 2];
const LOG_ROOT = Math.log(2 * Math.PI) / 2;
const logNormal = (x, sd) => -((x / sd) ** 2) / 2 - Math.log(sd) - LOG_ROOT;
/** Of log τ. */
const logScalePrior = (v) => Math.LN2 + logNormal(Math.exp(v), SCALE_PRIOR) + v;

/** The trapezoid rule, which on the whole line is exact to rounding for so smooth a function. */
function exactAnswers(ys, errors) {
  const step = 0.01;
  const nodes = list(3400, (k) => {
    const v = -30 + k * step;
    const tau = Math.exp(v);
    const variances = errors.map((error) => error ** 2 + tau ** 2);
    const precision = MEAN_PRIOR ** -2 + sum(variances.map((variance) => 1 / variance));
    const mu = sum(ys.map((y, j) => y / variances[j])) / precision;
    const logLikelihood = sum(ys.map((y, j) => logNormal(y - mu, Math.sqrt(variances[j]))));
    const log = logScalePrior(v) + logLikelihood + logNormal(mu, MEAN_PRIOR) + LOG_ROOT - Math.log(precision) / 2;
    return { log, tau, mu, first: mu + (tau ** 2 / variances[0]) * (ys[0] - mu) };
  });
  const top = Math.max(...nodes.map(({ log }) => log));
  const total = (key) => sum(nodes.map((node) => Math.exp(node.log - top) * (node[key] ?? 1)));
  const [tau, mu, first] = ['tau', 'mu', 'first'].map((key) => total(key) / total());
  return { tau, mu, first, logEvidence: top + Math.log(step * total()) };
}

/**
 * Each group has one measurement, with a known error near 1. The coordinates are μ, log τ, and each group's effect θ or,
 * unless `isCentred`, (θ − μ)/τ. `functions` has those whose posterior means are in `exact`.
 */
export function hierarchy({ groups, scale, isCentred }, { normal }) {
  const errors = list(groups, () => Math.exp(normal() / 4));
  const ys = errors.map((error) => 1 + scale * normal() + error * normal());
  const constant = -sum(errors.map(Math.log)) - 2 * groups * LOG_ROOT;
  function logDensityAndGradient(x) {
    const [mu, v] = x;
    const tau = Math.exp(v);
    const gradient = new Float64Array(groups + 2);
    let value = constant + logNormal(mu, MEAN_PRIOR) + logScalePrior(v) - (isCentred ? groups * v : 0);
    gradient[0] = -mu / MEAN_PRIOR ** 2;
    gradient[1] = 1 - (tau / SCALE_PRIOR) ** 2 - (isCentred ? groups : 0);
    for (let j = 0; j < groups; j++) {
      const z = isCentred ? (x[j + 2] - mu) / tau : x[j + 2];
      const miss = ys[j] - (isCentred ? x[j + 2] : mu + tau * z);
      const pull = miss / errors[j] ** 2;
      value -= (z * z + miss * pull) / 2;
      gradient[0] += isCentred ? z / tau : pull;
      gradient[1] += isCentred ? z * z : pull * tau * z;
      gradient[j + 2] = isCentred ? pull - z / tau : pull * tau - z;
    }
    return { value: Number.isNaN(value) ? -Infinity : value, gradient };
  }
  const functions = {
    tau: (x) => Math.exp(x[1]),
    mu: (x) => x[0],
    first: (x) => (isCentred ? x[2] : x[0] + Math.exp(x[1]) * x[2]),
  };
  return {
    target: { dimension: groups + 2, logDensityAndGradient },
    functions,
    exact: exactAnswers(ys, errors),
    ys,
    errors,
  };
}
