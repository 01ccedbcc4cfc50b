import { beta, expectation, normal, studentT, uniform } from 'lowvar';
import { normalTail } from '../../rare-events.js';

const square = ([x]) => x * x;
const envelope = (sd, raoBlackwell) => ({
  type: 'rejection',
  proposal: normal({ sd }),
  logBound: Math.log(sd),
  raoBlackwell,
});
const rejecting = (g, target, sampler, n) => (seed) => expectation(g, { target, sampler, n, seed, method: 'mean' });
const conditioning = (g, conditional, n) => (seed) =>
  expectation(g, {
    distribution: normal({ mean: [0, 0] }),
    n,
    seed,
    sampler: 'random',
    method: { type: 'raoBlackwell', conditional },
  });

// The ratio of the normal density to the Cauchy is largest at ±1.
const cauchy = { type: 'rejection', proposal: studentT({ df: 1 }), logBound: Math.log(2 * Math.PI) / 2 - 0.5 };
const flat = { type: 'rejection', proposal: uniform([0, 1]), logBound: Math.log(1.5) };

export default [
  {
    name: 'rejection: half accepted',
    truth: 1,
    wellBehaved: true,
    run: rejecting(square, normal(), envelope(2), 1000),
  },
  {
    name: 'rejection: nearly all accepted',
    truth: 1,
    wellBehaved: true,
    run: rejecting(square, normal(), envelope(1.1), 500),
  },
  { name: 'rejection: plain', truth: 1, wellBehaved: true, run: rejecting(square, normal(), envelope(2, false), 300) },
  { name: 'rejection: one in twenty accepted, n = 400', truth: 1, run: rejecting(square, normal(), envelope(20), 400) },
  { name: 'rejection: beta, n = 50', truth: 0.3, run: rejecting(square, beta({ alpha: 2, beta: 2 }), flat, 50) },
  {
    name: 'rejection: a step under a Cauchy envelope',
    truth: normalTail(2),
    run: rejecting(([x]) => Number(x > 2), normal(), cauchy, 1000),
  },
  {
    name: 'raoBlackwell: a square',
    truth: 2,
    wellBehaved: true,
    run: conditioning(
      ([x, y]) => (x + y) ** 2,
      ([, y]) => 1 + y * y,
      500,
    ),
  },
  {
    name: 'raoBlackwell: a tail probability, n = 200',
    truth: normalTail(4 / Math.sqrt(1.25)),
    run: conditioning(
      ([x, y]) => Number(x + y / 2 > 4),
      ([, y]) => normalTail(4 - y / 2),
      200,
    ),
  },
];
