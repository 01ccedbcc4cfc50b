// Options on a geometric Brownian motion with spot and strike 100, rate 5%, volatility 20% and one year to run.
import { normalCdf } from './normal.js';

const [SPOT, RATE, VOLATILITY] = [100, 0.05, 0.2];
const DRIFT = RATE - VOLATILITY ** 2 / 2;
const DISCOUNT = Math.exp(-RATE);

/** Each takes the log prices at the dates. */
const PAYOFFS = {
  geometric: (logs) => Math.max(0, Math.exp(logs.reduce((a, b) => a + b) / logs.length) - SPOT),
  arithmetic: (logs) => Math.max(0, logs.reduce((total, log) => total + Math.exp(log), 0) / logs.length - SPOT),
  digital: (logs) => Number(Math.exp(logs.at(-1)) > SPOT),
  barrier: (logs) => (Math.exp(Math.min(...logs)) > 90 ? Math.max(0, Math.exp(logs.at(-1)) - SPOT) : 0),
  lookback: (logs) => Math.max(0, Math.exp(Math.max(...logs)) - SPOT),
};

/** The log of the geometric mean is normal. */
function geometricPrice(d) {
  const mean = (DRIFT * (d + 1)) / (2 * d);
  const sd = (VOLATILITY * Math.sqrt(((d + 1) * (2 * d + 1)) / 6)) / d;
  return DISCOUNT * SPOT * (Math.exp(mean + (sd * sd) / 2) * normalCdf(mean / sd + sd) - normalCdf(mean / sd));
}

/** `given` is 'path', for Brownian motion with its covariance, or 'increments', for independent standard normal steps. */
export function optionProblem(payoff, dates, given) {
  const times = Array.from({ length: dates }, (_, j) => (j + 1) / dates);
  const covariance = given === 'path' ? times.map((s) => times.map((t) => Math.min(s, t))) : times.map(() => 1);
  const g = (x) => {
    let motion = 0;
    const logs = times.map((t, j) => {
      motion = given === 'path' ? x[j] : motion + x[j] / Math.sqrt(dates);
      return Math.log(SPOT) + DRIFT * t + VOLATILITY * motion;
    });
    return DISCOUNT * PAYOFFS[payoff](logs);
  };
  const exact = { geometric: geometricPrice(dates), digital: DISCOUNT * normalCdf(DRIFT / VOLATILITY) }[payoff];
  return { g, exact, distribution: { type: 'normal', mean: times.map(() => 0), covariance } };
}
