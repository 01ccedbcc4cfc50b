import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { LowvarError } from '../../src/index.js';

export * from './numbers.js';

export function fixture(name) {
  return JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8'));
}

export const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** Every entry is within `tolerance`, relative to the largest expected entry. */
export function expectClose(actual, expected, tolerance) {
  const [got, wanted] = [actual, expected].map((x) => (typeof x === 'number' ? [x] : Array.from(x).flat()));
  expect(got.length).toBe(wanted.length);
  const scale = wanted.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0) || 1;
  const worst = got.reduce((largest, value, i) => Math.max(largest, Math.abs(value - wanted[i])), 0);
  expect(worst / scale).toBeLessThanOrEqual(tolerance);
}

/** No warning, an error bar of at most `largestError`, and the truth within five of them: 0.2% to fail on 8 replicates. */
export function expectCovered({ value, stdError, warnings }, truth, largestError) {
  expect(warnings).toEqual([]);
  expect(stdError).toBeLessThanOrEqual(largestError);
  expect(Math.abs(value - truth)).toBeLessThanOrEqual(5 * stdError);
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
