import { describe, expect, test } from 'vitest';
import { exponential, neighborDegrees, normal, uniform, voronoiVolumes } from '../../src/index.js';
import { expectClose, fixture, sum } from '../support/index.js';
import { bruteNearest, cube, METRICS, randomRows } from './brute-force.js';

const { cases } = fixture('neighbors');

test.each(cases)('volumes and degrees match Qhull, case %#', ({ points, volumes, degrees, expectedDegrees }) => {
  const options = { distribution: cube(points[0].length) };
  expectClose(voronoiVolumes(points, options), volumes, 1e-10);
  expectClose(neighborDegrees(points, options).degrees, degrees, 0);
  expectClose(neighborDegrees(points, options).expectedDegrees, expectedDegrees, 1e-10);
});

function grid(d, side, place) {
  return Array.from({ length: side ** d }, (_, i) =>
    Array.from({ length: d }, (_, j) => place(Math.floor(i / side ** j) % side)),
  );
}

describe.each([1, 2, 3])('exact cells in %i dimensions', (d) => {
  const distribution = cube(d);

  test('fill the box, and expected degrees are the cells with each point left out', () => {
    expect(sum(voronoiVolumes(randomRows(9000, d, 1), { distribution }))).toBeCloseTo(1, 11);
    for (const points of [randomRows(40, d, 2), grid(d, 3, (i) => i / 2)]) {
      const expected = points.map(() => 0);
      for (let i = 0; i < points.length; i++) {
        voronoiVolumes(points.toSpliced(i, 1), { distribution }).forEach((volume, j) => {
          expected[j + Number(j >= i)] += volume;
        });
      }
      expectClose(neighborDegrees(points, { distribution }).expectedDegrees, expected, 1e-11);
    }
  });

  test.each([0, 1e-15, 1e-13])('on a grid that reaches the boundary, shaken by %d', (noise) => {
    const shifts = randomRows(11 ** d, d, 3);
    const exact = grid(d, 11, (i) => i / 10);
    const points = exact.map((row, i) => row.map((x, j) => Math.abs(x - noise * shifts[i][j])));
    const expected = exact.map((row) => row.reduce((volume, x) => volume * (x % 1 === 0 ? 0.05 : 0.1), 1));
    expectClose(voronoiVolumes(points, { distribution }), expected, 1e-10);
  });

  test('on a line', () => {
    const points = Array.from({ length: 5000 }, (_, i) => [(i + 0.5) / 5000, 0.3, 0.9].slice(0, d));
    expectClose(
      voronoiVolumes(points, { distribution }),
      points.map(() => 1 / 5000),
      1e-10,
    );
  });

  test('of one point, two points, and 200,000 copies of two', () => {
    const two = [[0.1, 0.5, 0.5].slice(0, d), [0.5, 0.5, 0.5].slice(0, d)];
    expectClose(voronoiVolumes([two[0]], { distribution }), [1], 1e-15);
    expectClose(voronoiVolumes(two, { distribution }), [0.3, 0.7], 1e-15);
    const many = Array.from({ length: 200_000 }, (_, i) => two[i % 2]);
    expectClose(
      voronoiVolumes(many, { distribution }),
      many.map((_, i) => [0.3e-5, 0.7e-5][i % 2]),
      1e-13,
    );
  });
});

test('the centre of a ring has a cell with as many sides', () => {
  const ring = Array.from({ length: 600 }, (_, i) => [Math.cos((i * Math.PI) / 300), Math.sin((i * Math.PI) / 300)]);
  const volumes = voronoiVolumes([[0, 0], ...ring], {
    distribution: uniform([
      [-1, 1],
      [-1, 1],
    ]),
  });
  expect(volumes[0]).toBeCloseTo((600 * 0.25 * Math.tan(Math.PI / 600)) / 4, 12);
  expect(sum(volumes)).toBeCloseTo(1, 12);
});

test('points too close for their squared distance share a cell', () => {
  const points = [0, 1e-200, 1].map((x) => [x, 0.5]);
  expectClose(voronoiVolumes(points, { distribution: cube(2) }), [0.25, 0.25, 0.5], 1e-14);
});

test('a long box keeps the stated metric unless it is standardised', () => {
  const distribution = uniform([
    [1e8, 1e8 + 4],
    [0, 1],
  ]);
  const points = [
    [1e8, 0],
    [1e8 + 1, 1],
  ];
  // The bisector x + y = 1 cuts off a triangle; in the unit square it is x + 4y = 17/8.
  expect(voronoiVolumes(points, { distribution })[0]).toBeCloseTo(1 / 8, 12);
  expect(voronoiVolumes(points, { distribution, standardize: true })[0]).toBeCloseTo(13 / 32, 12);
});

test('a law on the line is measured by its CDF', () => {
  const expected = [Math.exp(-3), 1 - Math.exp(-1), Math.exp(-1) - Math.exp(-3)];
  expectClose(voronoiVolumes([4, 0, 2], { distribution: exponential({ scale: 1 }) }), expected, 1e-14);
});

test.each(METRICS)('auxiliary points are counted as brute force counts them: %s', (metric) => {
  const points = randomRows(30, 4, 1);
  const auxiliary = randomRows(1001, 4, 2);
  const volumes = points.map(() => 0);
  const expectedDegrees = points.map(() => 0);
  for (const [first, second] of auxiliary.map((x) => bruteNearest(points, x, metric))) {
    volumes[first.row] += 1 / 1001;
    expectedDegrees[first.row] += 29 / 1001;
    expectedDegrees[second.row] += 1 / 1001;
  }
  expectClose(voronoiVolumes(points, { auxiliary, metric }), volumes, 1e-13);
  expectClose(neighborDegrees(points, { auxiliary, metric }).expectedDegrees, expectedDegrees, 1e-12);
});

test('drawn auxiliary points follow the law', () => {
  // Four binomial deviations at 8,192 points are 0.022.
  const two = [
    [0, 0],
    [2, 0],
  ];
  expectClose(
    voronoiVolumes(two, { distribution: normal({ mean: [0, 0], covariance: [1, 1] }) }),
    [0.8413, 0.1587],
    0.022,
  );
  const sampled = { dimension: 2, sample: (random) => [4 * random(), random()] };
  expectClose(voronoiVolumes(two, { distribution: sampled }), [0.25, 0.75], 0.022);
});

test('bad input is named', () => {
  const points = [
    [0.5, 0.5],
    [0.2, 1.5],
  ];
  expect(() => voronoiVolumes(points, { distribution: cube(2) })).toThrow(/Row 1 of points, \[0.2, 1.5\], is outside/);
  expect(() => voronoiVolumes(points, { distribution: cube(3) })).toThrow(/3 dimensions, but points has 2/);
  expect(() => voronoiVolumes(points, { auxiliary: [1, 2, 3] })).toThrow(/auxiliary has 1 columns/);
  expect(() => voronoiVolumes(points)).toThrow(/distribution that can be sampled/);
  expect(() => voronoiVolumes([1, 2, 3], { distribution: { dimension: 1, cdf: (x) => x } })).toThrow(
    /cdf returned 1.5/,
  );
});
