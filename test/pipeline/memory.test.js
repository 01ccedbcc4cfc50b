import { expect, test } from 'vitest';
import { independentDraws, standardNormal } from '../../bench/calibration/samples.js';
import { estimate, expectation, integrate, KdTree, normal, weightedLeastSquares } from '../../src/index.js';
import { withArena } from '../../src/wasm/core.js';
import { expectRefusal, table } from '../support/index.js';

const GIB = 2 ** 30;
const sample = independentDraws(standardNormal(2), 150)(1);
const distribution = normal({ mean: [0, 0], covariance: table(2, 2, (i, j) => +(i === j)) });
const values = sample.points.map(([x, y]) => Math.cos(x + y));
const g = ([x, y]) => Math.cos(x + y);
const box = { bounds: table(2, 2, (_, j) => j), n: 256, seed: 1 };

/** Between them these reach every family of kernels. */
function everything() {
  const lasso = { type: 'stein', degree: 3, penalty: 'lasso' };
  const methods = ['stein', lasso, 'polynomial', 'functional', 'bayesian', 'neighbors', 'kernelSmoothing'];
  return [
    ...methods.map((method) => estimate(values, { ...sample, distribution }, method)),
    ...['auto', 'latin', 'halton'].map((sampler) => integrate(g, { ...box, sampler })),
    integrate(g, { ...box, sampler: 'random', method: 'neighbors' }),
    integrate(g, { ...box, sampler: 'determinantal', n: 32 }),
    expectation(g, {
      target: { dimension: 2, logDensity: standardNormal(2).logDensity },
      n: 256,
      seed: 1,
      method: 'mean',
    }),
    new KdTree(sample.points).nearest(sample.points, 3),
    weightedLeastSquares(sample.points, values),
  ];
}

/** Runs `job` while `bytes` of the core's memory are taken. Untouched pages cost nothing. */
function crowded(bytes, job) {
  return withArena((arena) => {
    arena.allocate(bytes);
    return job();
  });
}

test('results are the same with pointers above 2 GiB', () => {
  expect(crowded(2.5 * GIB, everything)).toEqual(everything());
});

test('running out of memory is an error that leaves the library usable', () => {
  const before = estimate(values, sample, 'stein');
  const large = independentDraws(standardNormal(2), 1500)(2);
  const fixed = { type: 'functional', lengthScale: 1 };
  crowded(4 * GIB - 2 ** 22, () => {
    expectRefusal(() => estimate(large.points.map(g), large, fixed), 'OUT_OF_MEMORY', /MiB of WebAssembly memory/);
  });
  expect(estimate(values, sample, 'stein')).toEqual(before);
});

test('10,000 calls, half of them failing, leave nothing in the core', () => {
  const state = () => withArena((arena) => [arena.allocate(0), arena.bytes]);
  const small = independentDraws(standardNormal(1), 8)(3);
  const twice = () => {
    estimate(small.points, small, { type: 'stein', degree: 1 });
    const constant = { type: 'controls', values: small.points.map(() => 1) };
    expect(() => estimate(small.points, {}, constant)).toThrow(/undefined/);
  };
  twice();
  const before = state();
  for (let i = 0; i < 5000; i++) twice();
  expect(state()).toEqual(before);
});
