// Helpers for tests. The generator here is not lowvar's, so test data does not depend on the code under test.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { LowvarError } from '../../src/index.js';

export function fixture(name) {
  return JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8'));
}

/** A Weyl sequence through an integer hash. */
export function generator(seed) {
  let state = Math.imul(seed + 1, 0x2c1b3c6d);
  const uniform = () => {
    state = (state + 0x9e3779b9) | 0;
    let x = Math.imul(state ^ (state >>> 16), 0x7feb352d);
    x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
    return (((x ^ (x >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

export const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));
export const table = (rows, columns, entry) => list(rows, (i) => list(columns, (j) => entry(i, j)));
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);

/** Every entry is within `tolerance`, relative to the largest expected entry. */
export function expectClose(actual, expected, tolerance) {
  const [got, wanted] = [actual, expected].map((x) => (typeof x === 'number' ? [x] : Array.from(x).flat()));
  expect(got.length).toBe(wanted.length);
  const scale = wanted.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0) || 1;
  const worst = got.reduce((largest, value, i) => Math.max(largest, Math.abs(value - wanted[i])), 0);
  expect(worst / scale).toBeLessThanOrEqual(tolerance);
}

export function expectRefusal(action, code, message) {
  let thrown;
  try {
    action();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(LowvarError);
  expect(thrown.message).toMatch(message);
  expect(thrown.code).toBe(code);
}
