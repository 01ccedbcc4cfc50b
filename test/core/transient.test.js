import { expect, test } from 'vitest';
import { transient } from '../../src/core/transient.js';
import { draw, gamma, normal, quadratureRule } from '../../src/index.js';
import { list } from '../support/index.js';

test('transient vectors start as zeros and never overlap', () => {
  const vectors = list(300, (k) => {
    const vector = transient((k * 37) % 700);
    expect(vector.every((entry) => entry === 0)).toBe(true);
    return vector.fill(k + 1);
  });
  expect(vectors.map(({ length }) => length)).toEqual(list(300, (k) => (k * 37) % 700));
  expect(vectors.every((vector, k) => vector.every((entry) => entry === k + 1))).toBe(true);
});

const arraysIn = (value) =>
  ArrayBuffer.isView(value) ? [value] : typeof value === 'object' ? Object.values(value ?? {}).flatMap(arraysIn) : [];

test.each([
  { bounds: [[0, 1]], sampler: 'stratified' },
  { bounds: [[0, Infinity]], sampler: 'stratified' },
  { bounds: [[-Infinity, Infinity]], sampler: 'sobol' },
  {
    bounds: [
      [0, Infinity],
      [0, (x) => x[0]],
    ],
    sampler: 'random',
  },
  { distribution: gamma({ shape: 2 }), sampler: 'random' },
  { distribution: normal(), sampler: 'antithetic' },
])('the arrays of a sample and its weights own their buffers: %#', (problem) => {
  const sample = draw({ ...problem, n: 40, seed: 1 });
  const arrays = arraysIn([sample, quadratureRule(sample, 'mean')]);
  expect(arrays.length).toBeGreaterThan(1);
  for (const array of arrays) expect(array.buffer.byteLength).toBe(array.byteLength);
});
