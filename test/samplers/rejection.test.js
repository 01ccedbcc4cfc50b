import { expect, test } from 'vitest';
import { beta, draw, estimate, expectation, normal, uniform } from '../../src/index.js';
import { conditionalChances } from '../../src/samplers/weighted/conditional-bernoulli.js';
import { expectClose, expectRefusal, generator, list, mean, sum } from '../support/index.js';

/** Sums over every pattern of verdicts that has `count` acceptances. */
function enumerated(chances, count) {
  const totals = chances.map(() => 0);
  for (let pattern = 0; pattern < 2 ** chances.length; pattern++) {
    const verdicts = chances.map((_, i) => (pattern >> i) & 1);
    if (sum(verdicts) !== count) continue;
    const probability = chances.reduce((product, p, i) => product * (verdicts[i] ? p : 1 - p), 1);
    for (let i = 0; i < totals.length; i++) totals[i] += verdicts[i] * probability;
  }
  return totals.map((total) => (count === 0 ? 0 : (count * total) / sum(totals)));
}

const computed = (chances, count) => conditionalChances(Float64Array.from(chances, Math.log), count);

test('conditional chances match enumeration, for every count', () => {
  const { uniform: next } = generator(1);
  for (const chances of [
    [0.5],
    [0.5, 0.5, 0.5],
    list(10, next),
    list(9, () => next() ** 20),
    [1e-12, 0.3, 1 - 1e-12, 0.9],
  ]) {
    for (let count = 0; count <= chances.length; count++)
      expectClose(computed(chances, count), enumerated(chances, count), 1e-12);
  }
  const withCertainties = [1, 0.2, 0, 0.7, 1, 0.4];
  for (const count of [2, 3, 4, 5])
    expectClose(computed(withCertainties, count), enumerated(withCertainties, count), 1e-12);
});

test('with 100,000 trials of two kinds they match the noncentral hypergeometric mean', () => {
  const [half, count, p, q] = [50_000, 30_000, 0.1, 0.6];
  const logs = [0];
  for (let k = 0; k < count; k++) {
    const ratio = ((half - k) * (count - k) * p * (1 - q)) / ((k + 1) * (half - count + k + 1) * (1 - p) * q);
    logs.push(logs[k] + Math.log(ratio));
  }
  const top = logs.reduce((a, b) => Math.max(a, b));
  const masses = logs.map((log) => Math.exp(log - top));
  const expected = sum(masses.map((mass, k) => k * mass)) / sum(masses) / half;
  expectClose(
    computed(
      list(2 * half, (i) => (i % 2 ? q : p)),
      count,
    )[0],
    expected,
    1e-9,
  );
});

// The ratio of a standard normal density to one twice as wide is 2 · exp(−3x²/8).
const wide = { type: 'rejection', proposal: normal({ sd: 2 }), logBound: Math.LN2 };
const target = normal();

test('the weights of a draw are those of Casella and Robert', () => {
  for (let seed = 1; seed <= 5; seed++) {
    const { points, logWeights, diagnostics } = draw({ target, n: 12, seed, sampler: wide });
    const chances = Array.from(points.data, (x) => Math.exp((-3 * x * x) / 8));
    const acceptances = Math.round(diagnostics.acceptance * diagnostics.proposals);
    expectClose(logWeights.map(Math.exp), [...enumerated(chances.slice(0, -1), acceptances - 1), 1], 1e-12);
  }
});

test('for the same proposals they cut the variance, and the error bar says by how much', () => {
  const results = list(150, (seed) =>
    expectation((x) => x[0] ** 2, { target, n: 600, seed, sampler: wide, method: 'mean' }),
  );
  const variance = mean(results.map(({ value }) => (value - 1) ** 2));
  // 300 accepted points have variance 2/300, and the weighted proposals 1.06/300 in the limit. 150 runs know it to 12%.
  expect(variance).toBeLessThan(1.6 / 300);
  expect(Math.abs(Math.log(mean(results.map(({ stdError }) => stdError ** 2)) / variance))).toBeLessThan(0.35);
});

test('plain rejection accepts n independent points of the target', () => {
  const sampler = { type: 'rejection', proposal: uniform([0, 1]), logBound: Math.log(1.5), raoBlackwell: false };
  const sample = draw({ target: beta({ alpha: 2, beta: 2 }), n: 4000, seed: 1, sampler });
  expect([sample.points.rows, sample.logWeights]).toEqual([4000, undefined]);
  expectClose(sample.diagnostics.acceptance, 2 / 3, 0.04);
  const { value, stdError } = estimate(
    sample.points.data.map((x) => x * x),
    sample,
    'mean',
  );
  expect(Math.abs(value - 0.3)).toBeLessThan(4 * stdError);
});

test.each([true, false])('grows to a tolerance within its cap (raoBlackwell: %s)', (raoBlackwell) => {
  let calls = 0;
  const options = { target, n: 50_000, absTol: 0.03, seed: 1, sampler: { ...wide, raoBlackwell }, method: 'mean' };
  const { value, stdError, n, warnings } = expectation((x) => x[0] ** 2 + 0 * calls++, options);
  expect([n, warnings]).toEqual([calls, []]);
  expect(Math.abs(value - 1)).toBeLessThan(4 * stdError);
});

test('an undeclared edge does not mislead the default method', () => {
  const half = { dimension: 1, logDensity: ([x]) => (x > 0 ? target.logDensity(x) : -Infinity) };
  const { value, stdError } = expectation((x) => x[0], { target: half, n: 4000, seed: 1, sampler: wide });
  expect(Math.abs(value - Math.sqrt(2 / Math.PI))).toBeLessThan(4 * stdError);
});

test('refuses an envelope that does not hold, or that nothing passes', () => {
  const drawing = (sampler) => () => draw({ target, n: 1000, seed: 1, sampler: { ...wide, ...sampler } });
  expectRefusal(drawing({ logBound: 0.5 }), 'ENVELOPE_VIOLATED', /At x = \[.*logBound = 0\.5/);
  expectRefusal(drawing({ proposal: normal({ sd: 0.8 }) }), 'ENVELOPE_VIOLATED', /heavier tails/);
  expectRefusal(drawing({ proposal: uniform([-1, 1]), logBound: 0 }), 'ENVELOPE_VIOLATED', /proposal/);
  expectRefusal(drawing({ logBound: 50, raoBlackwell: false }), 'SAMPLER_FAILED', /Only 0 of/);
  expectRefusal(drawing({ logBound: undefined }), 'MISSING_INPUT', /logBound/);
});
