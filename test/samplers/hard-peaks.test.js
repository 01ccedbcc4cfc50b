import { expect, test } from 'vitest';
import { cube } from '../../bench/problems/cube.js';
import { normalPeaks, peakWithEdge, threePeaks } from '../../bench/problems/peaks.js';
import { integrate } from '../../src/index.js';
import { codes, expectCovered, generator, table } from '../support/index.js';

const centres = (count, d, seed) => {
  const { uniform } = generator(seed);
  return table(count, d, () => 0.2 + 0.6 * uniform());
};

test('a peak with an edge is aimed at', () => {
  const { g, bounds, exact } = peakWithEdge;
  expectCovered(integrate(g, { bounds, n: 20_000, seed: 1 }), exact, 0.006);
});

test('so is a small ball, at a third of the error of plain nets', () => {
  const g = ([x, y, z]) => Number(Math.hypot(x - 0.3, y - 0.6, z - 0.5) < 0.12);
  const options = { bounds: cube(3), seed: 2 };
  expectCovered(
    integrate(g, options),
    (4 / 3) * Math.PI * 0.12 ** 3,
    integrate(g, { ...options, sampler: 'sobol' }).stdError / 3,
  );
});

test.each([
  ['three peaks in 20 dimensions', threePeaks, 30_000],
  ['four in 12', normalPeaks(centres(4, 12, 3), 200), 30_000],
  ['ten in 6', normalPeaks(centres(10, 6, 4), 800), 20_000],
])('%s are all found', (_, { g, bounds, exact }, n) => {
  // A lost peak would cost at least a tenth.
  expectCovered(integrate(g, { bounds, n, seed: 3 }), exact, 0.015 * exact);
});

test('a search that keeps finding new peaks warns', () => {
  const { g, bounds } = normalPeaks(centres(40, 10, 5), 400);
  expect(codes(integrate(g, { bounds, seed: 4 }))).toContain('NOT_CONVERGED');
});
