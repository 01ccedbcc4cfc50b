import { expect, test } from 'vitest';
import { evidence, linearRegression, normal, studentT } from '../../src/index.js';
import { expectClose, expectCovered, expectRefusal, list } from '../support/index.js';
import { banana, bumps, normalMixture, paperPolicy, student } from '../support/targets.js';

const LOG_TWO_PI = Math.log(2 * Math.PI);
const run = (target, options) => evidence({ target, n: 2048, seed: 1, ...options });

test('is exact for a linear regression', () => {
  // With one coefficient of prior variance 4 and unit noise, y is normal with covariance I + 4 x xᵀ.
  const [xx, xy, yy] = [1 + 4 + 9, 1 + 6 + 6, 1 + 9 + 4];
  const truth = -(3 * LOG_TWO_PI + Math.log(1 + 4 * xx) + yy - (4 * xy * xy) / (1 + 4 * xx)) / 2;
  const target = linearRegression({
    features: [[1], [2], [3]],
    response: [1, 3, 2],
    noise: 1,
    prior: normal({ sd: 2 }),
  });
  const result = run(target);
  expectClose(result.value, truth, 1e-12);
  expectCovered(result, truth, 1e-12);
});

test.each([
  ['two modes', normalMixture(bumps([2, [0, 0]], [5, [9, 9], 0.5])), Math.log(7), 1e-6],
  ['a banana', banana(2, 5, 0.2), LOG_TWO_PI + Math.log(5), 2e-3],
  ['a Cauchy law', student([3], 1), Math.log(Math.PI), 2e-3],
  [
    'a slanted edge that hardly a point crosses',
    { dimension: 2, logDensity: ([x, y]) => (x + y < 4.5 * Math.SQRT2 ? -(x * x + y * y) / 2 : -Infinity) },
    LOG_TWO_PI + Math.log1p(-3.3976731247e-6),
    2e-3,
  ],
  ['a disc', { dimension: 2, logDensity: ([x, y]) => (x * x + y * y < 1 ? 0 : -Infinity) }, Math.log(Math.PI), 0.02],
  [
    'a bounded support',
    { dimension: 1, support: [0, Infinity], logDensity: ([x]) => 4 * Math.log(x) - x },
    Math.log(24),
    2e-3,
  ],
])('covers the truth for %s', (_, target, truth, largestError) => expectCovered(run(target), truth, largestError));

test.each([-1e5, 1e5])('a log density near %d only shifts the answer', (shift) => {
  const target = { dimension: 1, logDensity: ([x]) => shift + 2 * x - Math.exp(x) };
  expectCovered(run(target), shift, 2e-3);
});

test('control variates shorten the bar of a nearly normal target', () => {
  const target = { dimension: 3, logDensity: (x) => x.reduce((total, z) => total + 30 * (z - Math.exp(z)), 0) };
  const logGamma30 = list(29, (k) => Math.log(k + 1)).reduce((a, b) => a + b);
  const result = run(target, { n: 4096 });
  expectCovered(result, 3 * (logGamma30 - 30 * Math.log(30)), 1e-4);
  expect(result.diagnostics.varianceReduction).toBeGreaterThan(10);
});

test('takes a sampler, and warns when its weights are poor', () => {
  const target = normalMixture(bumps([3, [1, 1]]));
  expectCovered(run(target, { sampler: paperPolicy(studentT({ mean: [0, 0], df: 5 }), 4) }), Math.log(3), 0.03);
  const narrow = { type: 'importance', proposal: normal({ mean: [0, 0], sd: 0.2 }) };
  expect(run(target, { sampler: narrow }).warnings.map(({ code }) => code)).toContain('HEAVY_TAILED_WEIGHTS');
});

test.each([
  [undefined, 'INVALID_INPUT', /\{ target \} or \{ rungs \}/],
  [{}, 'MISSING_INPUT', /target or rungs/],
  [{ target: normal(), sampler: 'random' }, 'UNSUPPORTED', /not the sampler 'random'/],
  [{ target: normal(), seeds: 1 }, 'UNKNOWN_OPTION', /'seed'/],
])('refuses bad options %#', (options, code, message) => expectRefusal(() => evidence(options), code, message));
