import { expect, test } from 'vitest';
import { draw, evidence, evidenceAsync } from '../../src/index.js';
import { hierarchy } from '../support/hierarchy.js';
import { autoregression, codes, expectCovered, expectRefusal, generator, list, mean, table } from '../support/index.js';

const LOG_ROOT = Math.log(2 * Math.PI) / 2;
const bell = (dimension) => ({ dimension, logDensity: (x) => -x.reduce((total, y) => total + y * y, 0) / 2 });
const run = (target, sample, options) => evidence({ target, sample, n: 1024, seed: 1, ...options });

/** Γ(3) = 2, and each draw is a sum of three exponential ones. */
const GAMMA = { dimension: 1, support: [[0, Infinity]], logDensity: ([x]) => 2 * Math.log(x) - x };
const gammaDraws = (n, { uniform }) => list(n, () => -Math.log(uniform() * uniform() * uniform()));

test('independent draws on a half-line give Γ(3), and gradients sharpen it', () => {
  const points = gammaDraws(2000, generator(1));
  const plain = run(GAMMA, { points });
  expectCovered(plain, Math.LN2, 0.01);
  expectCovered(run({ ...GAMMA, gradient: ([x]) => [2 / x - 1] }, { points }), Math.LN2, plain.stdError);
});

test('weighted draws count by their weights', () => {
  const { normal } = generator(2);
  const points = table(4000, 3, () => 1 + 2 * normal());
  const logWeights = points.map((x) => bell(3).logDensity(x) - bell(3).logDensity(x.map((y) => (y - 1) / 2)));
  expectCovered(run(bell(3), { points, logWeights }), 3 * LOG_ROOT, 0.02);
});

test('the bar allows for sticky chains', () => {
  const squares = list(20, (seed) => {
    const { normal } = generator(seed);
    const columns = list(4, () => autoregression(2000, 0.95, normal));
    const points = table(2000, 4, (i, j) => columns[j][i]);
    const { value, stdError } = run(bell(4), { points, chains: [2000] }, { n: 256, seed });
    return ((value - 4 * LOG_ROOT) / stdError) ** 2;
  });
  // The 0.1% and 99.9% points of χ²/20, the upper one with room for the noise of the bars.
  expect(mean(squares)).toBeGreaterThan(0.29);
  expect(mean(squares)).toBeLessThan(2.5);
});

test.each([
  ['shifted', (x) => x + 0.3],
  ['too narrow', (x) => 0.7 * x],
  ['far away', (x) => x + 20],
])('draws that are %s give no confident answer', (_, change) => {
  const { normal } = generator(3);
  const result = run(bell(5), { points: table(2000, 5, () => change(normal())) });
  expect(codes(result).join()).toMatch(/SAMPLE_MISMATCH|FEW_EFFECTIVE_POINTS/);
  // Draws that never meet the target's mass cannot tell how much there is, so a wide bar is all that can be asked.
  expect(result.stdError).toBeGreaterThan(Math.min(1, Math.abs(result.value - 5 * LOG_ROOT) / 3));
});

test('a target that returns promises gives the same result, within a cap on its calls', async () => {
  const options = { sample: { points: gammaDraws(200, generator(4)) }, seed: 1, maxTargetCalls: 400 };
  const target = { ...GAMMA, logDensity: async (x) => GAMMA.logDensity(x) };
  const result = await evidenceAsync({ target, ...options });
  expect(result).toEqual(evidence({ target: GAMMA, ...options }));
  expect(result.diagnostics.targetCalls.logDensity).toBeLessThanOrEqual(400);
  expectCovered(result, Math.LN2, 0.05);
});

test('draws that cannot be of the target are refused', () => {
  const points = gammaDraws(100, generator(5));
  expectRefusal(() => run(GAMMA, { points: points.with(7, -1) }), 'OUTSIDE_SUPPORT', /row 7/);
  expectRefusal(() => run(GAMMA, { points: points.slice(0, 20) }), 'TOO_FEW_POINTS', /at least 60/);
  expectRefusal(() => run(bell(2), { points }), 'SHAPE_MISMATCH', /2 dimensions/);
  expectRefusal(() => run(bell(2), { points: points.map((x) => [x, 1]) }), 'INVALID_INPUT', /constant/);
  expectRefusal(() => run(GAMMA, { chains: [100] }), 'MISSING_INPUT', /sample.points/);
  expectRefusal(() => run(GAMMA, { points }, { sampler: 'mcmc' }), 'INVALID_INPUT', /only one/);
});

test('the default turns to chains for 60 groups', () => {
  const { target, exact } = hierarchy({ groups: 60, scale: 0.8, isCentred: false }, generator(1));
  expectCovered(evidence({ target, n: 2048, seed: 1 }), exact.logEvidence, 0.03);
});

test('the mass in a neck that chains miss is added, with a warning', () => {
  const { target, exact } = hierarchy({ groups: 30, scale: 0.2, isCentred: true }, generator(1));
  const { points, chains } = draw({ target, sampler: 'mcmc', n: 2000, seed: 1 });
  const result = run(target, { points, chains });
  expect(codes(result)).toContain('NOT_CONVERGED');
  expect(Math.abs(result.value - exact.logEvidence)).toBeLessThan(3 * result.stdError);
});
