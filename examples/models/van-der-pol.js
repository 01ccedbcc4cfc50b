// The van der Pol oscillator x″ − θ(1 − x²)x′ + x = 0, from x = 0 and x′ = 2, observed with noise at times 1 to 10.
// The parameter is log θ.
import { draw, normal } from 'lowvar';

const NOISE = 0.1;
const OBSERVATIONS = 10;
const STEPS_BETWEEN = 20;

/** The position at each time of observation, by the classical Runge–Kutta method. */
function positions(theta) {
  const h = 1 / STEPS_BETWEEN;
  const force = (x, v) => theta * (1 - x * x) * v - x;
  const path = [];
  for (let step = 1, x = 0, v = 2; path.length < OBSERVATIONS; step++) {
    const a1 = force(x, v);
    const v2 = v + (h / 2) * a1;
    const a2 = force(x + (h / 2) * v, v2);
    const v3 = v + (h / 2) * a2;
    const a3 = force(x + (h / 2) * v2, v3);
    const v4 = v + h * a3;
    const a4 = force(x + h * v3, v4);
    x += (h / 6) * (v + 2 * v2 + 2 * v3 + v4);
    v += (h / 6) * (a1 + 2 * a2 + 2 * a3 + a4);
    if (step % STEPS_BETWEEN === 0) path.push(x);
  }
  return path;
}

const noise = draw({ distribution: normal({ sd: NOISE }), n: OBSERVATIONS, sampler: 'random', seed: 1 }).points.data;
const observed = positions(1).map((x, i) => x + noise[i]);

export const prior = normal({ sd: 0.25 });

export function logLikelihood([logTheta]) {
  const squares = positions(Math.exp(logTheta)).reduce((total, x, i) => total + (x - observed[i]) ** 2, 0);
  // Dozens of prior deviations out, the equation is too stiff for a fixed step.
  if (Number.isNaN(squares)) return -Infinity;
  return -squares / (2 * NOISE ** 2) - OBSERVATIONS * Math.log(NOISE * Math.sqrt(2 * Math.PI));
}

/** With one parameter, a fine grid gives the log evidence to many digits. */
export function exactLogEvidence() {
  const h = 0.002;
  let total = 0;
  for (let logTheta = -2; logTheta < 2; logTheta += h) {
    total += h * Math.exp(prior.logDensity(logTheta) + logLikelihood([logTheta]));
  }
  return Math.log(total);
}
