// Indicators, calls, puts and clamps in both tails of every built-in distribution. Nothing may throw.
import { expect, test } from 'vitest';
import * as lowvar from '../../src/index.js';
import { codes, expectCovered, fixture, generator, list } from '../support/index.js';

const { expectation, independent, integrate, mixture, normal, probability } = lowvar;

const LAWS = {
  normal: normal({ mean: 1, sd: 2 }),
  studentT: lowvar.studentT({ df: 4 }),
  uniform: lowvar.uniform([-3, 1000]),
  lognormal: lowvar.lognormal({ mu: 4.6, sigma: 0.2 }),
  gamma: lowvar.gamma({ shape: 2, scale: 3 }),
  exponential: lowvar.exponential({ rate: 2 }),
  beta: lowvar.beta({ alpha: 2, beta: 5 }),
  gumbel: lowvar.gumbel({ location: 5, scale: 2 }),
  weibull: lowvar.weibull({ shape: 2, scale: 1 }),
  triangular: lowvar.triangular({ low: 0, mode: 1, high: 4 }),
  truncated: lowvar.truncated(normal(), [-1, Infinity]),
};
const { laws } = fixture('textbook-tails');

const payoffsOf = ([side, threshold, mass, excess], mean) => [
  [([x]) => +(side * (x - threshold) > 0), mass],
  [([x]) => Math.max(0, side * (x - threshold)), excess],
  [([x]) => side * Math.min(side * x, side * threshold), mean - side * excess],
];

function expectFinite({ value, stdError, interval }) {
  expect([value, stdError, ...interval].every(Number.isFinite)).toBe(true);
}

test.each(Object.keys(LAWS).map((name, seed) => [name, seed]))('the tails of %s', (name, seed) => {
  const { uniform } = generator(seed);
  const { mean, tails } = laws[name];
  const law = LAWS[name];
  const others = [independent([law, normal()]), mixture([law, normal({ mean })], [3, 1])];
  for (const tail of tails) {
    const payoffs = payoffsOf(tail, mean);
    for (const [g] of payoffs) {
      const budget = () => ({ n: Math.round(2 ** (1 + 10 * uniform())) });
      for (const options of [budget(), { relTol: 10 ** (-2 - 8 * uniform()), n: 4096 }])
        expectFinite(expectation(g, { distribution: law, seed, ...options }));
      expectFinite(expectation(g, { distribution: others[Math.floor(2 * uniform())], seed, ...budget() }));
    }
    for (const [g, truth] of payoffs.slice(0, 2)) {
      const result = expectation(g, { distribution: law, n: 4096, seed });
      // The reference has nine digits. A sliver that no point meets must warn.
      if (result.value === 0) expect(codes(result)).toEqual(['NO_VARIATION']);
      else expect(Math.abs(result.value - truth)).toBeLessThan(5 * result.stdError + 1e-8 * truth);
    }
    const [side, threshold] = tail;
    expectFinite(
      probability(([x]) => side * x, {
        distribution: law,
        threshold: side * threshold,
        n: 100 + 2500 * (seed % 2),
        seed,
      }),
    );
  }
});

test('an indicator beside an end of an interval, or in a normal tail, is found to many digits', () => {
  expectCovered(
    expectation(([z]) => +(z < -3), { distribution: normal(), seed: 1 }),
    0.0013498980316300946,
    1e-15,
  );
  for (const width of list(24, (k) => 2e-5 * 1.5 ** k)) {
    for (const g of [([x]) => +(x < width), ([x]) => +(1 - x < width)])
      expect(integrate(g, { bounds: [[0, 1]], n: 2048, seed: 1 }).value / width).toBeCloseTo(1, 9);
  }
});

test('thousands of breaks on one axis take little memory', () => {
  const count = 3000;
  const breaks = [list(count, (k) => k / count), []];
  const before = process.memoryUsage().arrayBuffers;
  let most = 0;
  let calls = 0;
  const g = ([x, y]) => {
    if (calls++ % 256 === 0) most = Math.max(most, process.memoryUsage().arrayBuffers - before);
    return (Math.floor(count * x) / count) * Math.exp(y);
  };
  const result = integrate(g, { bounds: list(2, () => [0, 1]), breaks, n: 2 ** 15, seed: 1 });
  expectCovered(result, ((count - 1) / (2 * count)) * (Math.E - 1), 1e-5);
  // A triangle of the 8 nodes of each segment would take 2.3 GB.
  expect(most).toBeLessThan(2e8);
});
