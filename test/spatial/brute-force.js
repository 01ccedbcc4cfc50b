import { uniform } from '../../src/index.js';
import { generator, list, table } from '../support/index.js';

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

/** Rows uniform in the unit cube. */
export const randomRows = (n, d, seed) => table(n, d, generator(seed).uniform);

export const cube = (d) => uniform(list(d, () => [0, 1]));
