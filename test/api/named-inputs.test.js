import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  draw,
  emulate,
  estimate,
  expectation,
  expectationAsync,
  joint,
  mixture,
  normal,
  probability,
  sensitivity,
  uniform,
} from '../../src/index.js';
import { named } from '../parallel/integrands.js';
import { abortedAt, rejection, throughJson } from '../parallel/support.js';
import { expectClose, expectCovered, expectRefusal, list } from '../support/index.js';

const components = { load: normal({ mean: 5 }), strength: uniform([0, 2]) };
const options = { distribution: joint(components, { correlation: 0.3 }), n: 1024, seed: 1 };
const module = new URL('../parallel/integrands.js', import.meta.url);

test('every form of integrand gets the names, and gives the same result', async () => {
  const result = expectation(named, options);
  expectCovered(result, 3, 0.01);
  const batch = ({ load, strength }) => load.map((entry, i) => entry - 2 * strength[i]);
  const byRows = ({ data, rows }) => list(rows, (i) => data[2 * i] - 2 * data[2 * i + 1]);
  expect(expectation({ batch }, options)).toEqual(result);
  expect(expectation({ batch: byRows }, options)).toEqual(result);
  expect(await expectationAsync(named, options)).toEqual(result);
  expect(await expectationAsync({ batch }, options)).toEqual(result);
  expect(await expectationAsync({ module, export: 'named' }, { ...options, workers: 1 })).toEqual(result);
});

test('so do the functions of a method, a target and a mixture', () => {
  const method = { type: 'controls', values: ({ load, strength }) => [load, strength], means: [5, 1] };
  expectClose(expectation(named, { ...options, method }).value, 3, 1e-12);
  expectCovered(expectation(named, { target: options.distribution, n: 1024, seed: 1 }), 3, 0.01);
  const distribution = mixture([joint(components), joint({ ...components, load: normal({ mean: 7 }) })]);
  expectCovered(expectation(named, { ...options, distribution }), 4, 0.1);
});

test('messages show the point by name', async () => {
  const throws = () => {
    throw new Error('no');
  };
  const where = /\{ load: [\d.]+, strength: [\d.]+ \}/;
  expectRefusal(() => expectation(throws, options), 'CALLBACK_FAILED', where);
  expectRefusal(() => expectation({ batch: throws }, options), 'CALLBACK_FAILED', where);
  expectRefusal(() => expectation(({ laod }) => 2 * laod, options), 'BAD_CALLBACK_RESULT', where);
  expectRefusal(() => probability(throws, { ...options, threshold: 1 }), 'CALLBACK_FAILED', where);
  await rejection(expectationAsync(throws, options), 'CALLBACK_FAILED', where);
});

test('a saved run goes on, unless the inputs have changed places', async () => {
  const resume = throughJson((await abortedAt(100, expectationAsync, named, options)).saved);
  expect(await expectationAsync(named, { ...options, resume })).toEqual(expectation(named, options));
  const distribution = joint({ strength: components.strength, load: components.load }, { correlation: 0.3 });
  await rejection(expectationAsync(named, { ...options, distribution, resume }), 'SAVED_RUN_MISMATCH');
});

test('a sample keeps the names, even of distributions that it cannot store', () => {
  const distribution = joint({ load: components.load, strength: { dimension: 1, quantile: (p) => 2 * p } });
  expect(throughJson(draw({ distribution, n: 8, seed: 1 })).names).toEqual(['load', 'strength']);
});

test('a stored sample of named, dependent and discrete inputs still opens', () => {
  const sample = JSON.parse(readFileSync(new URL('../fixtures/stored/sample-v1-joint.json', import.meta.url), 'utf8'));
  const values = sample.points.map(([load, wind, k]) => load - wind + k);
  const method = { type: 'controls', values: ({ load, wind, k }) => [load, wind, k], means: [9, 4, 3] };
  expectClose(estimate(values, sample, method).value, 8, 1e-12);
});

test('Sobol indices come under the names, from a function and from a stored sample', () => {
  const independent = { ...options, distribution: joint(components), n: 64 };
  const sample = throughJson(draw(independent));
  const values = list(64, (i) => sample.points.data[2 * i] - 2 * sample.points.data[2 * i + 1]);
  for (const { first, total } of [sensitivity(named, independent), sensitivity(values, sample)]) {
    // The variances are 1 and 4/3.
    expectClose([first.load.value, total.strength.value], [3 / 7, 4 / 7], 1e-4);
  }
  expectRefusal(() => sensitivity(named, options), 'UNSUPPORTED', /strength moves with load/);
});

test('so does a design point', () => {
  const distribution = joint({ load: normal({ mean: 5, sd: 3 }), strength: normal({ mean: 20, sd: 4 }) });
  const { diagnostics } = probability(({ load, strength }) => load - strength, { distribution, threshold: 0, seed: 1 });
  const [{ point, importance }] = diagnostics.designPoints;
  // β = 15/5, along the cosines 3/5 and −4/5.
  expectClose([point.load, point.strength, importance.load, importance.strength], [10.4, 10.4, 0.36, 0.64], 1e-3);
});

test('an emulator takes points by name, and columns in another order than the inputs are refused', () => {
  const sample = draw({ ...options, distribution: joint(components), n: 32 });
  const values = list(32, (i) => sample.points.data[2 * i] - 2 * sample.points.data[2 * i + 1]);
  expectClose(emulate(values, sample).predict([{ strength: 1, load: 6 }]).values, [4], 1e-9);
  expectRefusal(() => estimate(values, { ...sample, names: ['strength', 'load'] }), 'INVALID_INPUT', /same order/);
});
