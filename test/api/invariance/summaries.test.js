// A summary follows a change of units, origin or sign, in which the tails change places.
import { describe, expect, test } from 'vitest';
import { normalCdf } from '../../../bench/problems/normal.js';
import { upperTail } from '../../../bench/problems/tails.js';
import { bernoulli, joint, lognormal, normal, summarize } from '../../../src/index.js';
import { normalIn } from './routes.js';
import { decades, expectNear, frames, halfWidth, holds, signed } from './support.js';

const standard = (y) => normalCdf(-y);
const margin = lognormal({ mu: 0, sigma: 1 });

const PROBLEMS = {
  'normal inputs in any frame': {
    pose: (frame) => ({ distribution: normalIn(frame), f: (x) => frame.toProblem(x)[0] }),
    survival: standard,
  },
  'dependent inputs': {
    pose: () => ({
      distribution: joint({ a: margin, b: margin }, { copula: { type: 'normal', correlation: [['a', 'b', 0.5]] } }),
      f: ({ a, b }) => Math.log(a * b) / Math.sqrt(3),
    }),
    survival: standard,
  },
  'a discrete input': {
    pose: () => ({ distribution: joint([normal(), bernoulli({ p: 0.3 })]), f: ([z, k]) => z + k }),
    survival: (y) => 0.7 * standard(y) + 0.3 * standard(y - 1),
  },
};

describe.each(Object.entries(PROBLEMS))('%s', (_, { pose, survival }) => {
  const changes = { frame: frames(4), unit: signed(decades(-100, 100)), offset: signed(decades(0, 5)) };
  test.each([0.1, 1e-4])('a tail of %f', (mass) =>
    holds(changes, ({ frame, unit, offset, seed }) => {
      const [{ distribution, f }, truth] = [pose(frame), upperTail(survival, mass)];
      const report = (value) => unit * (offset + value);
      const options = { distribution, probabilities: [unit > 0 ? 1 - mass : mass], n: 2100, seed };
      const { quantiles, shortfalls, histogram } = summarize((x) => report(f(x)), options);
      expectNear(quantiles[0], report(truth.quantile));
      expectNear(shortfalls[0], report(truth.shortfall));
      expect(halfWidth(shortfalls[0]) / Math.abs(unit)).toBeLessThan(0.1);
      expect(Math.max(...histogram.masses)).toBeLessThan(0.25);
    }),
  );
});
