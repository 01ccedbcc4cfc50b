// A limit state at 3.1 standard deviations, and solvers that fail on it in different ways. Each has closed forms for the
// probability of the event with no failure (`low`), and for that of the event or a failure (`high`).
import { normal } from 'lowvar';
import { list, sum } from '../../test/support/numbers.js';

const BETA = 3.1;
/** The standard normal mass above each point, from Python's erfc. */
const TAIL = {
  1.3: 0.096800485,
  1.5: 0.066807201,
  2.95: 0.0015888696,
  3.1: 0.00096760321,
  3.25: 0.00057702504,
  3.3: 0.00048342414,
};

/** Two independent standard normal variables, along no axis. */
const along = (x) => sum(x) / Math.sqrt(x.length);
const across = ([a, b]) => (a - b) / Math.SQRT2;

/** Uniform, and unrelated at points however close. */
export const noiseAt = (x) => Math.abs(43_758.5453 * Math.sin(1 + 12.9898 * x[0] + 78.233 * (x[1] ?? 0))) % 1;

export const TRUTH = TAIL[BETA];

const atRandom = (rate) => ({
  name: `at random, ${100 * rate}%`,
  fails: (x) => noiseAt(x) < rate,
  low: (1 - rate) * TRUTH,
  high: rate + (1 - rate) * TRUTH,
});

export const FAILING_SOLVERS = [
  atRandom(0.02),
  atRandom(0.1),
  { name: 'in the deeper half of the event', fails: (x) => along(x) > 3.3, low: TRUTH - TAIL[3.3], high: TRUTH },
  {
    name: 'along the limit state',
    fails: (x) => along(x) > 2.95 && along(x) < 3.25,
    low: TAIL[3.25],
    high: TAIL[2.95],
  },
  {
    name: 'on 7% across the limit state',
    fails: (x) => across(x) > 1.5,
    low: TRUTH * (1 - TAIL[1.5]),
    high: TRUTH * (1 - TAIL[1.5]) + TAIL[1.5],
  },
  { name: 'on 10% far from the event', fails: (x) => along(x) < -1.3, low: TRUTH, high: TRUTH + TAIL[1.3] },
];

/** The score, which throws where it `fails`, and the options of `probability`. */
export function failingProblem(fails, dimension = 4) {
  function score(x) {
    if (fails(x)) throw new Error('no solution');
    return (Math.exp(0.4 * along(x)) - Math.exp(0.4 * BETA)) * (1 + 0.3 * Math.sin(across(x)) + 0.05 * x.at(-1) ** 2);
  }
  return { score, options: { distribution: normal({ mean: list(dimension, () => 0) }), threshold: 0 } };
}
