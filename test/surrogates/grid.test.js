import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { fromRows, toRows } from '../../src/core/matrix.js';
import { runSync } from '../../src/core/work.js';
import { Random } from '../../src/random/random.js';
import { axisOf } from '../../src/surrogates/grid/choose-axes.js';
import { Grid } from '../../src/surrogates/grid/grid.js';
import { interpolatorsOn } from '../../src/surrogates/grid/interpolators.js';
import { newtonTable } from '../../src/surrogates/leja/axis.js';
import { borderedFactors, crossValues } from '../../src/wasm/cross.js';
import { sparseValues, trainValues } from '../../src/wasm/interpolant.js';
import { smoothstepQuantiles } from '../../src/wasm/leja.js';
import { expectClose, generator, list, sum, table } from '../support/index.js';

const [UNIFORM, NORMAL] = [{ family: 'legendre' }, { family: 'hermite' }];
const matrixOf = (rows) => fromRows(rows.map((row) => Float64Array.from(row)));
const product = (values) => values.reduce((total, value) => total * value, 1);

/** A grid for a function of the axes' own coordinates, and the places at which it has been called. */
function gridOf(axes, g, outputs = 1) {
  const called = [];
  const grid = new Grid(
    axes,
    function* (uniforms) {
      const places = toRows(grid.placesOf(uniforms));
      called.push(...places);
      return matrixOf(places.map(g));
    },
    new Float64Array(outputs).fill(1),
  );
  return { grid, called };
}

/** Refines an interpolator until it converges or has spent `most`. */
function refined(name, grid, most) {
  const seen = { uniforms: matrixOf([grid.axes.map(() => 0.5)]), values: matrixOf([grid.scales]) };
  const [interpolator] = runSync(interpolatorsOn(grid, seen, name, new Random(1)));
  while (runSync(interpolator.refine(most - grid.spent)));
  return interpolator;
}

/** Newton function k of an axis, from its definition. */
function newton({ nodes, segments }, edges, k, x) {
  const segment = k % segments;
  if (k > 0 && !(edges[segment] <= x && x < edges[segment + 1])) return 0;
  const roots = list(Math.floor(k / segments), (m) => nodes[segment + m * segments].place);
  return product(roots.map((root) => (x - root) / (nodes[k].place - root)));
}

test('the grid evaluates each multi-index once, and gives it the values at its nodes', () => {
  const { uniform } = generator(1);
  const axes = list(3, () => axisOf(UNIFORM));
  for (const axis of axes) axis.has(12);
  const { grid, called } = gridOf(axes, ([x, y, z]) => [x + 2 * y, z], 2);
  const asked = new Set();
  for (const count of [1, 7, 300, 0, 2000]) {
    const indices = table(count, 3, () => Math.floor(12 * uniform()));
    const values = runSync(grid.values(Int32Array.from(indices.flat())));
    const places = indices.map((index) => index.map((k, j) => axes[j].nodes[k].place));
    expect(toRows(values)).toEqual(places.map(([x, y, z]) => [x + 2 * y, z]));
    for (const index of indices) asked.add(`${index}`);
    expect([called.length, grid.spent]).toEqual([asked.size, asked.size]);
  }
});

test('a point that has rounded onto a face has the place of the nearest one inside', () => {
  const { grid } = gridOf([axisOf({ family: 'laguerre', shape: 1 }), axisOf(UNIFORM)]);
  expectClose(grid.placesOf(matrixOf([[1, 0.25]])).data, [53 * Math.LN2, 0.25], 0.02);
});

describe('Leja nodes', () => {
  test.each([
    [UNIFORM, (x) => (x * (1 - x)) ** (1 / 4), [2 ** -14, 1 - 2 ** -14]],
    [NORMAL, (x) => Math.exp((-x * x) / 4), [-7.9, 7.9]],
  ])('of %o each maximise the weighted product of distances', (marginal, weight, [low, high]) => {
    const axis = axisOf(marginal);
    axis.has(15);
    const places = axis.nodes.map(({ place }) => place);
    for (let k = 1; k < 15; k++) {
      const size = (x) => weight(x) * Math.abs(product(places.slice(0, k).map((root) => x - root)));
      const largest = Math.max(...list(4001, (i) => size(low + ((high - low) * i) / 4000)));
      // The nodes are chosen from 2,048 places.
      expect(size(places[k]) / largest).toBeGreaterThan(0.999);
    }
  });

  test('the quantile of beta(2, 2) inverts its CDF', () => {
    const below = [1e-100, 1e-12, ...list(50, (k) => (k + 1) / 100)];
    const quantiles = smoothstepQuantiles(Float64Array.from(below));
    for (const [i, t] of quantiles.entries()) expectClose((t * t * (3 - 2 * t)) / below[i], 1, 1e-15);
    // 3t² − 2t³ at 3/4 and 15/16.
    expectClose(smoothstepQuantiles(Float64Array.of(0, 27 / 32, 2025 / 2048, 1)), [0, 3 / 4, 15 / 16, 1], 1e-15);
  });
});

describe('the kernels against plain sums', () => {
  const { uniform, normal } = generator(2);
  const edges = [
    [0, 0.3, 0.4, 1],
    [-Infinity, Infinity],
    [0, 1],
  ];
  const axes = [axisOf(UNIFORM, [0.3, 0.4]), axisOf(NORMAL), axisOf(UNIFORM)];
  const counts = [11, 4, 1];
  for (const [j, axis] of axes.entries()) axis.has(counts[j]);
  const basis = newtonTable(axes, counts);
  const points = [[0.3, 0, 0], ...list(290, () => [uniform(), normal(), uniform()])];
  const functionsAt = (x) => axes.map((axis, j) => list(counts[j], (k) => newton(axis, edges[j], k, x[j])));

  test.each([1, 40])('%i sparse terms', (count) => {
    const parents = Int32Array.from(list(count, (t) => Math.floor(t * uniform())));
    const factors = Int32Array.from(list(count, (t) => t && Math.floor(16 * uniform())));
    const surpluses = table(count, 3, normal);
    const expected = points.flatMap((x) => {
      const functions = functionsAt(x).flat();
      const term = (t) => (t === 0 ? 1 : term(parents[t]) * functions[factors[t]]);
      return list(3, (j) => sum(surpluses.map((row, t) => row[j] * term(t))));
    });
    const { data } = sparseValues(basis, { parents, factors, surpluses: matrixOf(surpluses) }, matrixOf(points));
    expectClose(data, expected, 1e-11);
  });

  test.each([[[1, 1, 1, 1, 1]], [[1, 3, 1, 2, 5]], [[1, 2, 4, 3, 1]]])('a train of ranks %j', (ranks) => {
    const cores = [...counts, 1].map((nodes, c) => list(ranks[c], () => table(nodes, ranks[c + 1], normal)));
    const expected = points.flatMap((x) =>
      [...functionsAt(x), [1]]
        .map((own, c) => table(ranks[c], ranks[c + 1], (a, b) => sum(own.map((value, k) => value * cores[c][a][k][b]))))
        .reduce((total, matrix) => total.mmul(matrix), Matrix.eye(1))
        .to1DArray(),
    );
    const train = { ranks: Int32Array.from(ranks), cores: Float64Array.from(cores.flat(3)) };
    expectClose(trainValues(basis, train, matrixOf(points)).data, expected, 1e-11);
  });

  test('a cross of a matrix through its leading rows and columns', () => {
    const whole = new Matrix(table(6, 8, (i, j) => normal() + 4 * (i === j)));
    let factors = Float64Array.of(whole.get(0, 0));
    for (let rank = 1; rank < 5; rank++) {
      const [left, right] = [whole.subMatrix(0, 5, 0, rank - 1), whole.subMatrix(0, rank - 1, 0, 7)];
      const expected = left.mmul(inverse(whole.subMatrix(0, rank - 1, 0, rank - 1))).mmul(right);
      const cross = {
        left: { rows: 2, nodes: 3, columns: rank, entries: Float64Array.from(left.to1DArray()) },
        factors,
        right: { rows: rank, nodes: 4, columns: 2, entries: Float64Array.from(right.to1DArray()) },
      };
      const spans = [
        { row: 0, column: 6, count: 6 },
        { row: 5, column: 1, count: 7, isAlongRow: true },
      ];
      expectClose(crossValues(cross, spans), [...expected.getColumn(6), ...expected.getRow(5).slice(1)], 1e-13);
      factors = borderedFactors(cross, rank, rank, whole.get(rank, rank));
    }
  });
});

describe.each(['sparse', 'tensorTrain'])('the %s interpolant', (name) => {
  test('is exact for piecewise polynomials, with several outputs and laws', () => {
    const axes = [axisOf(UNIFORM, [0.25, 0.5]), axisOf(NORMAL), axisOf({ family: 'laguerre', shape: 3 })];
    const g = ([x, z, w]) => [1 + Math.abs(x - 0.25) * z * z * w + (x > 0.5), (x + z + w) ** 2];
    const { grid } = gridOf(axes, g, 2);
    const { means, at } = refined(name, grid, 2000).interpolant();
    // E|x − ¼| = 5/16. The sum has the mean 7/2 and the variance 1/12 + 1 + 3.
    expectClose(means, [3 / 2 + 15 / 16, 49 / 4 + 49 / 12], 1e-12);
    const { uniform, normal } = generator(3);
    const points = list(50, () => [uniform(), normal(), 8 * uniform()]);
    expectClose(at(matrixOf(points)).data, points.flatMap(g), 1e-10);
  });

  test.each([9, 40, 333])('keeps to a room of %i, and one that was taken earlier does not change', (room) => {
    const { grid } = gridOf(
      list(4, () => axisOf(UNIFORM)),
      (x) => [1 / (1 + sum(x))],
    );
    const interpolator = refined(name, grid, room);
    expect(grid.spent).toBeLessThanOrEqual(room);
    const [{ at }, point] = [interpolator.interpolant(), matrixOf([[0.1, 0.2, 0.3, 0.4]])];
    const before = at(point).data[0];
    while (runSync(interpolator.refine(4000 - grid.spent)));
    expect(at(point).data[0]).toBe(before);
    expectClose(interpolator.interpolant().at(point).data, [1 / 2], 1e-8);
  });
});

test('sparse terms are a downward closed set, at whose nodes even noise is interpolated', () => {
  const { normal } = generator(4);
  const axes = [axisOf(UNIFORM), axisOf(UNIFORM, [0.6]), axisOf(UNIFORM), axisOf(UNIFORM)];
  const values = [];
  const { grid, called } = gridOf(axes, () => [values[values.push(normal()) - 1]]);
  const interpolator = refined('sparse', grid, 600);
  expect([interpolator.size, called.length]).toEqual([600, 600]);
  expectClose(interpolator.interpolant().at(matrixOf(called)).data, values, 1e-10);
  const indices = called.map((x) => x.map((place, j) => axes[j].nodes.findIndex((node) => node.place === place)));
  const known = new Set(indices.map(String));
  const lower = indices.flatMap((index) => index.map((k, j) => `${index.with(j, Math.max(0, k - 1))}`));
  expect(lower.filter((index) => !known.has(index))).toEqual([]);
});
