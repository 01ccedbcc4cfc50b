import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KdTree } from '../../src/index.js';
import { bruteNearest, METRICS, randomRows } from './brute-force.js';

function expectBruteForce(points, queries, k, metric) {
  const { indices, distances } = new KdTree(points, { metric }).nearest(queries, k);
  const expected = queries.flatMap((query) => bruteNearest(points, query, metric).slice(0, k));
  expect(Array.from(indices)).toEqual(expected.map(({ row }) => row));
  expect(Array.from(distances)).toEqual(expected.map(({ distance }) => distance));
}

describe.each(METRICS)('the %s tree equals brute force', (metric) => {
  test('on small lattices, full of ties and repeats', () => {
    const cases = fc.integer({ min: 1, max: 5 }).chain((d) => {
      const point = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: d, maxLength: d });
      const rows = (maxLength) => fc.array(point, { minLength: 1, maxLength, size: 'max' });
      return fc.tuple(rows(200), rows(10), fc.integer({ min: 1, max: 20 }));
    });
    fc.assert(
      fc.property(cases, ([points, queries, k]) =>
        expectBruteForce(points, queries, Math.min(k, points.length), metric),
      ),
      { seed: 1, numRuns: 60 },
    );
  });

  test.each([
    [1, 500, 2],
    [2, 1500, 1],
    [3, 777, 2],
    [8, 1000, 5],
    [40, 300, 3],
    [2, 70, 70],
  ])('in %i dimensions, with %i points and k = %i', (d, n, k) => {
    const queries = randomRows(60, d, 2).map((row) => row.map((x) => 1.4 * x - 0.2));
    expectBruteForce(randomRows(n, d, 1), queries, k, metric);
  });
});

test('200,000 points with two values give the lowest rows', () => {
  const data = Float64Array.from({ length: 400_000 }, (_, i) => (i >> 1) % 2);
  const points = { data, rows: 200_000, columns: 2 };
  const { indices } = new KdTree(points).nearest(points, 2);
  expect(indices.every((row, i) => row === ((i >> 1) % 2) + 2 * (i % 2))).toBe(true);
});

test('a tree that is asked often stays right, and apart from its input and other trees', () => {
  const data = Float64Array.from({ length: 50_000 }, (_, i) => i);
  const tree = new KdTree(data);
  data.fill(0);
  for (let i = 0; i < 100; i++) {
    expect(tree.nearest([499 * i + 0.25]).indices[0]).toBe(499 * i);
    expect(new KdTree([[0, i]]).nearest([0, 0]).distances[0]).toBe(i);
  }
});

test.each([1e-200, 1e200])('coordinates near %d neither vanish nor overflow', (unit) => {
  const { indices, distances } = new KdTree([
    [0, 0],
    [9 * unit, 0],
    [3 * unit, 4 * unit],
  ]).nearest([0, 0], 3);
  expect(Array.from(indices)).toEqual([0, 2, 1]);
  expect(distances[1] / unit).toBeCloseTo(5, 12);
});

test('bad input is named', () => {
  const tree = new KdTree([
    [0, 0],
    [1, 1],
  ]);
  expect(
    () =>
      new KdTree([
        [0, 0],
        [1, Number.NaN],
      ]),
  ).toThrow(/points has NaN at row 1/);
  expect(() => new KdTree([0], { metric: 'manhatan' })).toThrow(/Did you mean 'manhattan'/);
  expect(() => tree.nearest([[0, 0, 0]])).toThrow(/queries has 3 columns, but points has 2/);
  expect(() => tree.nearest([[0, 0]], 3)).toThrow(/k is 3/);
  expect(() => tree.nearest([[0, 0]], 0)).toThrow(/k is 0/);
  expect(() => tree.nearest([[1e200, 0]])).toThrow(/Row 0 of queries/);
});
