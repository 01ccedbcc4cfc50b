import { expect, test } from 'vitest';
import { withArena } from '../../../src/wasm/core.js';
import { list } from '../../support/index.js';

const exponentials = (values) =>
  withArena((arena, kernels) => {
    const pointer = arena.put(Float64Array.from(values));
    kernels.exponentiate(pointer, values.length);
    return Array.from(arena.viewDoubles(pointer, values.length));
  });

test('the SIMD exponential agrees with Math.exp over its whole range', () => {
  const values = list(20_000, (i) => -707.9 + i * 0.07084);
  const errors = exponentials(values).map((value, i) => Math.abs(value / Math.exp(values[i]) - 1));
  expect(Math.max(...errors)).toBeLessThanOrEqual(3 * Number.EPSILON);
});

test('it is exact at 0 and underflows to 0', () => {
  expect(exponentials([0, -708, -1e300, -Infinity])).toEqual([1, 0, 0, 0]);
});
