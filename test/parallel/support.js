import { expect } from 'vitest';
import { LowvarError } from '../../src/index.js';

export const SQUARE = [
  [0, 1],
  [0, 1],
];

export const bump = (x) => Math.exp(x[0] * x[1]) + Math.abs(x[0] - 0.3);
export const pair = (x) => [bump(x), x[0] - x[1] ** 2];
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
export const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** `g`, with a count of its calls. `before` sees the count first, and may throw. */
export function counted(g, before = () => {}) {
  const wrapped = (x) => {
    before(++wrapped.calls);
    return g(x);
  };
  wrapped.calls = 0;
  return wrapped;
}

export async function rejection(promise, code, message = '') {
  const thrown = await promise.then(
    () => undefined,
    (error) => error,
  );
  expect(thrown).toBeInstanceOf(LowvarError);
  expect(thrown.message).toMatch(message);
  expect(thrown.code).toBe(code);
  return thrown;
}

/** The error of a run that is aborted during its evaluation number `count`. */
export function abortedAt(count, start, g, options) {
  const controller = new AbortController();
  const integrand = counted(g, (calls) => calls === count && controller.abort());
  return rejection(start(integrand, { ...options, signal: controller.signal }), 'ABORTED');
}
