import { mixture, normal, probability } from 'lowvar';
import { EVENTS, normalTail } from '../../rare-events.js';

const problem = ({ name, score, distribution, threshold, truth }, n, wellBehaved) => ({
  name: `probability: ${name}, n = ${n}`,
  truth,
  wellBehaved,
  run: (seed) => probability(score, { distribution, threshold, n, seed }),
});

/** The rare component's tenth of the probability lies just beside the main region. */
const contaminated = {
  name: 'a contaminated normal > 5',
  score: ([x]) => x,
  distribution: mixture([normal(), normal({ mean: 3, sd: 0.5 })], [0.999, 0.001]),
  threshold: 5,
  truth: 0.999 * normalTail(5) + 0.001 * normalTail(4),
};

export default [
  problem(contaminated, 3000),
  problem(EVENTS.min, 10_000, true),
  problem(EVENTS.max, 5000, true),
  problem(EVENTS.max, 60),
  problem(EVENTS.hidden, 2500),
  problem(EVENTS.flat, 2000),
  problem(EVENTS.many, 2500),
  problem(EVENTS.shell, 4000),
  problem(EVENTS.corner, 8000),
  problem(EVENTS.common, 4000, true),
  // The emulator is all but exact here, and its bar is the allowance for a part that no call has met.
  problem(EVENTS.common, 1000),
  problem(EVENTS.common, 50),
];
