// Few calls: the emulator, the handover to the sampler, batches and tolerances.
import { expect, test } from 'vitest';
import { COSTLY_FAILURES } from '../../bench/problems/costly-failures.js';
import { normalTail } from '../../bench/rare-events.js';
import { normal, probability } from '../../src/index.js';
import { Random } from '../../src/random/random.js';
import { chancesOf, systematic } from '../../src/rare/emulated/candidates.js';
import { codes, expectRefusal, generator, list, sum } from '../support/index.js';

const standard = (d) => normal({ mean: list(d, () => 0) });
const plane = (x) => (x[0] + x[1]) / Math.SQRT2 - 4;
const run = (score, d, options) => probability(score, { distribution: standard(d), threshold: 0, seed: 1, ...options });

/** Twice the interval's reach is about four standard errors. */
function expectHolds({ value, interval: [low, high] }, truth) {
  expect(truth).toBeGreaterThan(value - 2 * (value - low));
  expect(truth).toBeLessThan(value + 2 * (high - value));
}

test.each(COSTLY_FAILURES)('$name from 200 calls', ({ score, distribution, truth }) => {
  const result = probability(score, { distribution, threshold: 0, n: 200, seed: 1 });
  expect([result.n, codes(result)]).toEqual([200, []]);
  // Twice the relative RMSE that is promised.
  expect(Math.abs(result.value / truth - 1)).toBeLessThan(0.1);
  expectHolds(result, truth);
});

const { normal: noise } = generator(1);

test.each([
  ['a probability of 1e-51', ([x]) => x - 15, 2, 40, normalTail(15)],
  ['a sum of 40 inputs', (x) => sum(x) / Math.sqrt(40) - 6, 40, 120, normalTail(6)],
  ['a product', (x) => Math.exp(x[0] + x[1] + x[2] + x[3]) - Math.exp(10), 4, 80, normalTail(5)],
  ['a score that is infinite in the event', (x) => (plane(x) > 0 ? Infinity : plane(x)), 3, 80, normalTail(4)],
  ['a score that is NaN far out', (x) => (x.some((z) => Math.abs(z) > 6) ? NaN : plane(x)), 3, 80, normalTail(4)],
  ['a region that the score hides', ([x, y]) => Math.max(x - 5, 50 * (y - 5)), 2, 200, 2 * normalTail(5)],
  ['a noisy score', (x) => plane(x) + 0.1 * noise(), 2, 120, normalTail(4 / Math.hypot(1, 0.1))],
  ['a score of 0 or 1', (x) => Number(plane(x) > 0), 3, 600, normalTail(4)],
])('%s', (_, score, d, n, truth) => {
  const result = run(score, d, { n });
  expect(result.n).toBe(n);
  expect(result.stdError).toBeLessThan(truth / 3);
  expectHolds(result, truth);
});

test('an event that never happens gives a warning and a bound', () => {
  const result = run(([x]) => Math.sin(x) - 2, 2, { n: 40 });
  expect([result.value, codes(result), result.diagnostics.designPoints]).toEqual([0, ['NOT_CONVERGED'], []]);
});

test.each([100, 3000])('a batch score gives the same result at n = %i, in few calls of at most batchSize', (n) => {
  const sizes = [];
  const batch = ({ data, rows, columns }) => {
    sizes.push(rows);
    return list(rows, (i) => plane(data.subarray(i * columns)));
  };
  expect(run({ batch }, 3, { n, batchSize: 50 })).toEqual(run(plane, 3, { n }));
  expect(sum(sizes)).toBe(n);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(50);
  expect(sizes.length).toBeLessThan(n / 5);
});

test.each([
  ['smooth', plane, 120],
  ['flat', (x) => Number(plane(x) > 0), 20_000],
])('relTol stops early on a %s score', (_, score, most) => {
  const result = run(score, 3, { relTol: 0.1 });
  expect(codes(result)).toEqual([]);
  expect(result.n).toBeLessThan(most);
  for (const end of result.interval) expect(Math.abs(end / result.value - 1)).toBeLessThanOrEqual(0.1);
  expectHolds(result, normalTail(4));
});

test.each([60, 5000])('a tolerance that n = %i cannot meet spends n and warns', (n) => {
  const result = run(plane, 2, { relTol: 1e-5, n });
  expect([result.n, codes(result)]).toEqual([n, ['TOLERANCE_NOT_MET']]);
  expectHolds(result, normalTail(4));
});

test('refuses bad tolerances and batches', () => {
  expectRefusal(() => run(plane, 2, { relTol: -1 }), 'INVALID_INPUT', /relTol.*-1/);
  expectRefusal(() => run(plane, 2, { batchSize: 8 }), 'INVALID_INPUT', /batchSize/);
  expectRefusal(() => run({ batch: () => [1] }, 2), 'BAD_CALLBACK_RESULT', /1 results/);
  expectRefusal(() => run({ batch: ({ rows }) => list(rows, () => NaN) }, 2), 'BAD_CALLBACK_RESULT', /NaN/);
});

test('the correction takes each candidate with its stated chance', () => {
  const chances = chancesOf(Float64Array.of(1, 100, 2, 3, 4), 3);
  // The largest is sure to be taken, and the others share two places.
  for (const [i, chance] of [0.2, 1, 0.4, 0.6, 0.8].entries()) expect(chances[i]).toBeCloseTo(chance, 12);
  const [random, draws] = [new Random(1), 4000];
  const taken = list(draws, () => systematic(chances, [4, 0, 2, 1, 3], random));
  expect(taken.every((rows) => rows.length === 3)).toBe(true);
  for (const [i, chance] of chances.entries()) {
    const share = taken.filter((rows) => rows.includes(i)).length / draws;
    expect(Math.abs(share - chance)).toBeLessThanOrEqual(4 * Math.sqrt((chance * (1 - chance)) / draws));
  }
});
