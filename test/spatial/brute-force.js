import { expect } from 'vitest';
import { uniform } from '../../src/index.js';

export const METRICS = ['euclidean', 'manhattan', 'chebyshev'];

const NORMS = {
  euclidean: (gaps) => Math.sqrt(gaps.reduce((sum, gap) => sum + gap * gap, 0)),
  manhattan: (gaps) => gaps.reduce((sum, gap) => sum + gap, 0),
  chebyshev: (gaps) => Math.max(...gaps),
};

/** Every point, nearest first; the sort is stable, so ties keep the order of the rows. */
export function bruteNearest(points, query, metric = 'euclidean') {
  return points
    .map((point, row) => ({ row, distance: NORMS[metric](point.map((x, j) => Math.abs(x - query[j]))) }))
    .sort((a, b) => a.distance - b.distance);
}

/** Rows uniform in the unit cube, from a hashed counter that owes nothing to the library. */
export function randomRows(n, d, seed) {
  let counter = Math.imul(seed, 0x632be5ab);
  const next = () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return (((bits ^ (bits >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
  return Array.from({ length: n }, () => Array.from({ length: d }, next));
}

export const cube = (d) => uniform(Array.from({ length: d }, () => [0, 1]));

export const total = (values) => values.reduce((sum, value) => sum + value, 0);

export function expectClose(got, expected, tolerance) {
  expect(got.length).toBe(expected.length);
  expect(got.reduce((worst, value, i) => Math.max(worst, Math.abs(value - expected[i])), 0)).toBeLessThanOrEqual(
    tolerance,
  );
}
