// The emulator's algebra against universal kriging as textbooks write it, by ml-matrix.
import { determinant, inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { fromRows } from '../../src/core/matrix.js';
import { Emulator, observedWith } from '../../src/surrogates/emulator/emulator.js';
import { trainingOf } from '../../src/surrogates/emulator/fit.js';
import { constantTrend, sparseTrend, termValues } from '../../src/surrogates/emulator/trend.js';
import { solvedAt } from '../../src/surrogates/emulator/tune.js';
import { dot, expectClose, generator, list, sum, table } from '../support/index.js';

const FACTORS = {
  gaussian: (r) => Math.exp(-r * r),
  matern52: (r) => (1 + r + (r * r) / 3) * Math.exp(-r),
  matern32: (r) => (1 + r) * Math.exp(-r),
};
const families = ['legendre', 'hermite'];
const matrixOf = (points) => fromRows(points.map((x) => Float64Array.from(x)));

/** Simpson's rule for each standard law, as places and masses. */
const RULES = [1, 8].map((end, j) => {
  const places = list(801, (k) => end * (k / 400 - 1));
  const masses = places.map((x, k) => (k % 800 ? 2 + 2 * (k % 2) : 1) * (j ? Math.exp((-x * x) / 2) : 1));
  return { places, masses: masses.map((mass) => mass / sum(masses)) };
});

describe.each(Object.keys(FACTORS))('a process with the kernel %s', (kernel) => {
  const random = generator(3);
  // Not a multiple of the core's four lanes.
  const points = list(37, () => [2 * random.uniform() - 1, random.normal()]);
  const values = Float64Array.from(points, ([x, z]) => 5 + 3 * x * x + 2 * z + 0.2 * Math.sin(5 * x * z));
  const training = trainingOf(families, matrixOf(points), values);
  const trend = sparseTrend(training);
  const logs = Float64Array.of(0.7, -0.2, -5);
  const solve = (own, terms = trend) => solvedAt({ kernel, logs: own }, observedWith(terms, training));
  const emulator = new Emulator(training, trend, solve(logs), 0);

  const correlation = (x, y) =>
    x.reduce((total, own, j) => total * FACTORS[kernel](Math.exp(logs[j]) * Math.abs(own - y[j])), 1);
  const covariances = (rows) =>
    table(rows.length, rows.length, (a, b) => correlation(rows[a], rows[b]) + (a === b) * Math.exp(logs[2]));
  const termsAt = (x) => trend.chosen.map((t) => termValues(trend.basis, matrixOf([x])).data[t]);
  /** The prediction at x and its variance, from the bordered system. */
  function kriging(rows, known) {
    const terms = rows.map(termsAt);
    const borders = list(trend.chosen.length, (t) => [...terms.map((own) => own[t]), ...trend.chosen.map(() => 0)]);
    const solver = inverse(new Matrix([...covariances(rows).map((row, i) => [...row, ...terms[i]]), ...borders]));
    return (x) => {
      const right = [...rows.map((row) => correlation(row, x)), ...termsAt(x)];
      const weights = solver.mmul(Matrix.columnVector(right)).to1DArray();
      return { value: dot(Array.from(known), weights), variance: 1 + Math.exp(logs[2]) - dot(right, weights) };
    };
  }
  const places = [
    [0.3, -0.4],
    [-0.99, 2.5],
    [0.8, 0.1],
  ];

  it('has a trend with the terms of the function', () => {
    expect(trend.chosen.length).toBeGreaterThanOrEqual(3);
  });

  it('predicts, and holds each point out, as kriging does', () => {
    expectClose(
      emulator.at(matrixOf(places)),
      places.map(kriging(points, values)).map(({ value }) => value),
      1e-10,
    );
    const held = points.map((x, i) => kriging(points.toSpliced(i, 1), Array.from(values).toSpliced(i, 1))(x));
    expectClose(
      emulator.heldOut,
      held.map(({ value }, i) => values[i] - value),
      1e-8,
    );
    const variance = sum(held.map((own, i) => (values[i] - own.value) ** 2 / own.variance)) / points.length;
    const expected = places
      .map(kriging(points, values))
      .map((own) => emulator.inflation * Math.sqrt(variance * own.variance));
    expectClose(emulator.stdErrorsAt(matrixOf(places)), expected, 1e-8);
  });

  it('averages over either coordinate, and over both, as quadrature does', () => {
    const averageAlong = (j, x, over) =>
      dot(RULES[j].masses, emulator.at(matrixOf(RULES[j].places.map((own) => x.with(j, own))), over));
    for (const j of [0, 1])
      expectClose(
        emulator.at(matrixOf(places), [j]),
        places.map((x) => averageAlong(j, x)),
        1e-7,
      );
    const { mean, weights } = emulator.integral();
    expectClose(mean, averageAlong(0, [0, 0], [1]), 1e-7);
    expectClose(dot(Array.from(weights), values), mean, 1e-10);
  });

  it('gives the weights of an integral under any measure', () => {
    const masses = Float64Array.of(2, -1, 0.5);
    const { mean, weights } = emulator.integral({ inputs: matrixOf(places), masses });
    expectClose(mean, dot(Array.from(masses), emulator.at(matrixOf(places))), 1e-12);
    expectClose(dot(Array.from(weights), values), mean, 1e-10);
  });

  it('has the restricted likelihood, and its gradient', () => {
    const [K, y] = [new Matrix(covariances(points)), Matrix.columnVector(Array.from(training.values))];
    const precision = inverse(K);
    const total = precision.sum();
    const squares = y.transpose().mmul(precision).mmul(y).get(0, 0) - precision.mmul(y).sum() ** 2 / total;
    const loss = (points.length - 1) * Math.log(squares) + Math.log(determinant(K) * total);
    expectClose(solve(logs, constantTrend(families)).solved.loss, loss, 1e-9);
    const lossAt = (j, step) => solve(logs.with(j, logs[j] + step)).solved.loss;
    expectClose(
      solve(logs).solved.gradient,
      list(3, (j) => (lossAt(j, 1e-5) - lossAt(j, -1e-5)) / 2e-5),
      1e-6,
    );
  });
});
