import { expect, test } from 'vitest';
import { optionProblem } from '../../bench/problems/options.js';
import { toRows } from '../../src/core/matrix.js';
import { expectation, independent, lognormal, normal } from '../../src/index.js';
import { rotationTo } from '../../src/linalg/rotation.js';
import { dot, expectClose, expectCovered, list, sum } from '../support/index.js';

const matrixOf = (rows) => ({ data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length });

test('a rotation is orthogonal, starts with its directions, and skips one that adds nothing', () => {
  const { apply, undo, leading } = rotationTo(
    matrixOf([
      [3, 0, 4, 0],
      [6, 0, 8, 0],
      [3, 2, 4, 0],
    ]),
  );
  const identity = list(4, (i) => list(4, (j) => Number(i === j)));
  const columns = toRows(apply(matrixOf(identity)));
  expectClose(
    columns.flatMap((a) => columns.map((b) => dot(a, b))),
    identity,
    1e-15,
  );
  expectClose(columns.slice(0, 2).flat().map(Math.abs), [0.6, 0, 0.8, 0, 0, 1, 0, 0], 1e-15);
  expectClose(undo(matrixOf(columns)).data, identity, 1e-15);
  expect(leading.rows).toBe(2);
});

test.each(['path', 'increments'])('a geometric Asian call on 52 dates, given the %s', (given) => {
  const { g, distribution } = optionProblem('geometric', 52, given);
  const result = expectation(g, { distribution, seed: 1 });
  expectCovered(result, 5.637431620369432, 3.5e-4 * 5.64);
  expect([result.diagnostics.map, result.n]).toEqual(['rotation', 8192]);
});

test('a step along a direction with no order in it gains by rotation', () => {
  const weights = list(10, (j) => Math.sin(7 * j * j + 1));
  const options = { distribution: normal({ mean: weights.map(() => 0) }), seed: 2 };
  const g = (x) => Number(dot(x, weights) > 0);
  expectCovered(expectation(g, options), 0.5, expectation(g, { ...options, sampler: 'sobol' }).stdError);
});

test('lognormal factors are rotated in their normal scores, under a tolerance too', () => {
  // The product is lognormal with σ = 1/2: E (X − 1)⁺ = e^(1/8) Φ(1/2) − 1/2.
  const distribution = independent(list(16, () => lognormal({ sigma: 1 / 8 })));
  const g = (x) => Math.max(0, x.reduce((product, t) => product * t) - 1);
  const result = expectation(g, { distribution, relTol: 1e-4, seed: 3 });
  expectCovered(result, Math.exp(1 / 8) * 0.6914624612740131 - 0.5, 2e-5);
  expect(result.n).toBeLessThan(20_000);
});

test('an additive integrand, which nets handle best as it is, is not rotated', () => {
  const g = (x) => sum(Array.from(x, (z) => Math.max(0, z)));
  const result = expectation(g, { distribution: normal({ mean: list(16, () => 0) }), seed: 4 });
  expectCovered(result, 16 / Math.sqrt(2 * Math.PI), 0.005);
  expect(result.diagnostics.map).not.toBe('rotation');
});
