import { expect, test } from 'vitest';
import { estimate, expectation, normal, quadratureRule } from '../../src/index.js';
import { dot, expectClose, expectRefusal, generator, list, mean, sum, table } from '../support/index.js';

const random = generator(1);
const points = table(2000, 2, random.normal);
// E[(x + y)² | y] = 1 + y², with variance 2 against 8.
const values = points.map(([x, y]) => (x + y) ** 2);
const conditional = (x) => 1 + x[1] ** 2;
const method = (given) => ({ type: 'raoBlackwell', conditional: given });

test('averages the conditional expectation, given as a function or as a table', () => {
  const result = estimate(values, { points }, method(conditional));
  expect(result).toMatchObject({ method: 'raoBlackwell', warnings: [] });
  expectClose(result.value, mean(points.map(conditional)), 1e-14);
  expectClose(result.stdError, Math.sqrt(2 / 2000), 0.15);
  expectClose(result.diagnostics.varianceReduction, 4, 0.3);
  expect(estimate(values, {}, method(points.map(conditional)))).toEqual(result);
});

test('follows weights, and treats each output apart', () => {
  const weights = list(2000, (i) => i % 3);
  const both = estimate(
    points.map((x, i) => [values[i], x[0] + x[1]]),
    { points, logWeights: weights.map(Math.log) },
    method((x) => [conditional(x), x[1]]),
  );
  const expected = [conditional, (x) => x[1]].map((f) => dot(weights, points.map(f)) / sum(weights));
  expectClose(
    both.map(({ value }) => value),
    expected,
    1e-13,
  );
});

test('sees an event that no point hits', () => {
  // For standard Gumbel noise G, P(G > 30 − y) is exp(y − 30) to many digits.
  const options = { distribution: normal({ sd: 0.5 }), n: 2000, seed: 1, sampler: 'random' };
  const result = expectation(() => 0, { ...options, method: method((y) => Math.exp(y[0] - 30)) });
  expect(result.warnings).toEqual([]);
  expect(Math.abs(result.value - Math.exp(0.125 - 30))).toBeLessThan(4 * result.stdError);
});

test('warns of a wrong conditional expectation', () => {
  const { warnings } = estimate(
    values,
    { points },
    method((x) => x[1] ** 2),
  );
  expect(warnings.map(({ code }) => code)).toEqual(['CONTROL_MEAN_MISMATCH']);
});

test('refuses what does not fit', () => {
  expectRefusal(() => estimate(values, { points }, 'raoBlackwell'), 'MISSING_INPUT', /conditional/);
  expectRefusal(() => estimate(values, {}, method(conditional)), 'MISSING_INPUT', /sample\.points/);
  expectRefusal(() => estimate(values, {}, method([1, 2])), 'SHAPE_MISMATCH', /2 rows/);
  expectRefusal(() => estimate(values, {}, method(points)), 'SHAPE_MISMATCH', /2 outputs/);
  expectRefusal(() => quadratureRule({ points }, method(conditional)), 'TUNED_METHOD', /estimate/);
});
