import fc from 'fast-check';
import { Matrix, QrDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { weightedLeastSquares } from '../../src/index.js';
import { dot, expectClose, expectRefusal, generator, list, table } from '../support/index.js';

function byQr(design, response, weights) {
  const scale = (rows) => new Matrix(rows.map((row, i) => row.map((value) => value * Math.sqrt(weights[i]))));
  return new QrDecomposition(scale(design)).solve(scale(response)).to1DArray();
}

test('agrees with QR for any shape, weights and number of responses', () => {
  const shapes = [fc.nat(), fc.integer({ min: 1, max: 40 }), fc.nat(600), fc.integer({ min: 1, max: 6 })];
  const property = fc.property(...shapes, (seed, columns, spare, outputs) => {
    const { normal, uniform } = generator(seed);
    const rows = 2 * columns + spare;
    const [design, response, weights] = [
      table(rows, columns, normal),
      table(rows, outputs, normal),
      list(rows, uniform),
    ];
    const { coefficients, rank } = weightedLeastSquares(design, response, weights);
    expect(rank).toBe(columns);
    expectClose(coefficients.data, byQr(design, response, weights), 1e-10);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('sums over several chunks of rows', () => {
  const { normal } = generator(2);
  const design = table(150_001, 2, normal);
  const response = design.map(([a, b]) => [a - b + normal()]);
  const weights = list(design.length, (i) => 1 + (i % 3));
  expectClose(
    weightedLeastSquares(design, response.flat(), weights).coefficients,
    byQr(design, response, weights),
    1e-11,
  );
});

test('takes ml-matrix and flat input, and leaves it unchanged', () => {
  const data = Float64Array.of(1, 0, 1, 1, 1, 2);
  expectClose(weightedLeastSquares({ data, rows: 3, columns: 2 }, [1, 3, 5]).coefficients, [1, 2], 1e-14);
  expectClose(weightedLeastSquares(Matrix.from1DArray(3, 2, [...data]), [1, 3, 5]).coefficients, [1, 2], 1e-14);
  expect([...data]).toEqual([1, 0, 1, 1, 1, 2]);
});

test('gives zero to the later of two equal columns, and to an empty one', () => {
  const design = table(50, 2, generator(3).normal).map(([a, b]) => [a, 0, b, a]);
  const { coefficients, rank } = weightedLeastSquares(
    design,
    design.map(([a, , b]) => 2 * a + 3 * b),
  );
  expect(rank).toBe(2);
  expectClose(coefficients, [2, 0, 3, 0], 1e-13);
});

test('refinement recovers the digits that the normal equations lose', () => {
  const design = table(200, 8, (i, j) => (1 + i / 40) ** (j / 2 + 0.5)).map((row) => row.slice(0, 6));
  const truth = [1, -2, 3, -1, 0.5, 0.25];
  const { coefficients, rank } = weightedLeastSquares(
    design,
    design.map((row) => dot(row, truth)),
  );
  expect(rank).toBe(6);
  expectClose(coefficients, truth, 1e-8);
});

test('copes with a column far from zero beside an intercept, and with extreme scales', () => {
  const far = list(30, (i) => [1e8 + i, 2]);
  expectClose(
    weightedLeastSquares(
      far,
      list(30, (i) => 3 * i),
    ).coefficients,
    [3, -1.5e8],
    1e-14,
  );
  const extreme = table(30, 2, generator(4).normal).map(([a, b]) => [a * 1e200, b * 1e-200]);
  const { coefficients } = weightedLeastSquares(
    extreme,
    extreme.map(([a, b]) => a * 1e-200 + b * 2e200),
  );
  expectClose([coefficients[0] * 1e200, coefficients[1] * 1e-200], [1, 2], 1e-13);
});

test('names the cause of bad input', () => {
  expectRefusal(
    () =>
      weightedLeastSquares(
        [
          [1, 2],
          [3, NaN],
        ],
        [1, 2],
      ),
    'NOT_FINITE',
    /design has NaN at row 1, column 1/,
  );
  expectRefusal(() => weightedLeastSquares([[1, 2], [3]], [1, 2]), 'SHAPE_MISMATCH', /ragged: row 1/);
  expectRefusal(() => weightedLeastSquares([1, 2], [1, 2, 3]), 'SHAPE_MISMATCH', /3 rows, but design has 2/);
  expectRefusal(() => weightedLeastSquares([1, 2], [1, 2], [1, -1]), 'INVALID_INPUT', /-1 at row 1/);
  expectRefusal(() => weightedLeastSquares([1, 2], [1, 2], [0, 0]), 'ZERO_WEIGHTS', /All weights are zero/);
  expectRefusal(() => weightedLeastSquares([1, '2'], [1, 2]), 'INVALID_INPUT', /design\[1\] is "2"/);
});
