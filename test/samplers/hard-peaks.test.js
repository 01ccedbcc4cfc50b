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

const SEEDS = [1, 2, 3, 4, 5, 6];
const bell = (centre, sd) => (x) => Math.exp(-centre.reduce((total, c, j) => total + (x[j] - c) ** 2, 0) / 2 / sd ** 2);
const square = (side) => [
  [0, side],
  [0, side],
];

test.each(SEEDS)('a narrow peak beside a wide one in a corner is found, seed %i', (seed) => {
  const [narrow, wide] = [bell([4, 4], 1), bell([60, 60], 5)];
  // Φ(4)² of the narrow one lies inside.
  const exact = 2 * Math.PI * (0.9999366585194 + 0.3);
  expectCovered(
    integrate((x) => narrow(x) + 0.012 * wide(x), { bounds: square(1000), seed }),
    exact,
    0.01 * exact,
  );
});

test.each(SEEDS)('a smooth peak in a corner, on a background, is interpolated, seed %i', (seed) => {
  const peak = bell([0, 0], 1);
  expectCovered(
    integrate((x) => 0.01 + peak(x), { bounds: square(40), seed }),
    16 + Math.PI / 2,
    1e-9,
  );
});

test('a second bump on the whole space is found in most runs', () => {
  const [a, b] = [bell([-1.7, 3.7, 3.2, -0.92], 1), bell([-1.4, -3.2, 7.1, -4.8], 0.7)];
  const exact = (2 * Math.PI) ** 2 * (1 + 1.2 * 0.7 ** 4);
  const bounds = Array(4).fill([-Infinity, Infinity]);
  const errors = SEEDS.map(
    (seed) => integrate((x) => a(x) + 1.2 * b(x), { bounds, n: 16_000, seed }).value / exact - 1,
  );
  // The second holds 22%.
  expect(errors.filter((error) => Math.abs(error) < 0.02).length).toBeGreaterThan(SEEDS.length / 2);
});

test.each([1, 2, 3])('the bar allows for the rounding of a break far from 0, seed %i', (seed) => {
  const [start, width] = [1e5, 1 / 8];
  const [across, along] = [bell([0.339], 0.01), bell([start + 2], width)];
  const bounds = [
    [0, 1],
    [start, start + 100],
  ];
  const result = integrate(([x, t]) => across([x]) * along([t]), { bounds, breaks: [[], [start + 2]], n: 3000, seed });
  const exact = 2 * Math.PI * 0.01 * width;
  expectCovered(result, exact, 0.01 * exact);
});
