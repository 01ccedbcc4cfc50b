import { probability } from 'lowvar';
import { EVENTS } from '../../rare-events.js';

const problem = ({ name, score, distribution, threshold, truth }, n, wellBehaved) => ({
  name: `probability: ${name}, n = ${n}`,
  truth,
  wellBehaved,
  run: (seed) => probability(score, { distribution, threshold, n, seed }),
});

export default [
  problem(EVENTS.min, 10_000, true),
  problem(EVENTS.max, 5000, true),
  problem(EVENTS.max, 500),
  problem(EVENTS.hidden, 2000),
  problem(EVENTS.flat, 2000),
  problem(EVENTS.many, 2000),
  problem(EVENTS.shell, 4000),
  problem(EVENTS.corner, 8000),
  problem(EVENTS.common, 1000, true),
  problem(EVENTS.common, 50),
];
