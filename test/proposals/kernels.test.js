// The kernels of mixtures and transport maps, against plain code.
import gammainc from '@stdlib/math-base-special-gammainc';
import gammaln from '@stdlib/math-base-special-gammaln';
import { CholeskyDecomposition, determinant, inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { normalCdf } from '../../bench/problems/normal.js';
import { toRows } from '../../src/core/matrix.js';
import { lawOf, termsOf } from '../../src/proposals/components.js';
import { memberships, mixedLogs, spikeLogs, termMoments } from '../../src/wasm/mixture.js';
import { conditionalLaws, powerSums, withFeatures } from '../../src/wasm/transport.js';
import { dot, expectClose, generator, list, sum, table } from '../support/index.js';

const matrixOf = (rows) => ({ data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length });

/** A random component, with its whitening and its weighted density in plain code. */
function randomComponent(d, df, weight, { normal }) {
  const root = new Matrix(table(d + 3, d, normal));
  const lower = new CholeskyDecomposition(root.transpose().mmul(root)).lowerTriangularMatrix;
  const [mean, unmix, volume] = [Float64Array.from(list(d, normal)), inverse(lower).to2DArray(), determinant(lower)];
  const whiten = (x) => unmix.map((row) => sum(row.map((entry, j) => entry * (x[j] - mean[j]))));
  const square = (x) => sum(whiten(x).map((z) => z * z));
  const standard = (r) =>
    df === Infinity
      ? Math.exp(-r / 2) / (2 * Math.PI) ** (d / 2)
      : (Math.exp(gammaln((df + d) / 2) - gammaln(df / 2)) * (1 + r / df) ** (-(df + d) / 2)) /
        (df * Math.PI) ** (d / 2);
  const density = (x) => (weight * standard(square(x))) / volume;
  return { mean, factor: Float64Array.from(lower.to1DArray()), df, weight, whiten, square, density };
}

// Sizes on both sides of a panel (4) and of a block (256).
describe.each([
  [1, 1],
  [3, 259],
  [9, 514],
])('a mixture in %i dimensions at %i points', (d, n) => {
  const random = generator(d);
  const parts = [Infinity, 3.5, 200].map((df, c) => randomComponent(d, df, (c + 1) / 6, random));
  const rows = table(n, d, () => 2 * random.normal());
  const density = (x) => sum(parts.map((part) => part.density(x)));

  test('log densities, distances and memberships', () => {
    expectClose(lawOf(parts).logDensities(matrixOf(rows)), rows.map(density).map(Math.log), 1e-12);
    memberships(termsOf(parts), matrixOf(rows)).forEach(({ squares, chances }, c) => {
      expectClose(squares, rows.map(parts[c].square), 1e-12);
      expectClose(
        chances,
        rows.map((x) => parts[c].density(x) / density(x)),
        1e-11,
      );
    });
  });

  test('the density of spikes, also far along one', () => {
    const [rates, peaks] = list(2, () => Float64Array.from(list(d, () => random.normal() ** 2)));
    const unit = { mean: new Float64Array(d), factor: new Float64Array(d).fill(1) };
    const zs = [...rows, rows[0].with(0, 1e12)];
    const term = (z, j) => Math.exp(peaks[j] - dot(z.with(j, 0), z.with(j, 0)) / 2) / (1 + rates[j] * z[j] ** 2) ** 1.5;
    const expected = zs.map((z) => Math.log(sum(list(d, (j) => term(z, j)))));
    expectClose(spikeLogs(unit, rates, peaks, matrixOf(zs)), expected, 1e-14);
  });

  test('the moments of an M-step', () => {
    const weights = Float64Array.from(rows, () => random.normal() ** 2);
    const frames = parts.toReversed();
    termMoments(termsOf(parts), frames, matrixOf(rows), weights).forEach(({ weight, size, mean, covariance }, c) => {
      const shares = rows.map((x, i) => (weights[i] * parts[c].density(x)) / density(x));
      const counted = rows.map((x, i) => shares[i] / (1 + parts[c].square(x) / parts[c].df));
      const zs = rows.map(frames[c].whiten);
      const average = (of) => dot(counted, zs.map(of)) / sum(counted);
      const centre = list(d, (j) => average((z) => z[j]));
      expectClose([weight, size], [sum(shares), sum(shares) ** 2 / dot(shares, shares)], 1e-11);
      expectClose(mean, centre, 1e-11);
      const expected = table(d, d, (j, k) => average((z) => (z[j] - centre[j]) * (z[k] - centre[k])));
      expectClose([1, ...covariance.data], [1, ...expected.flat()], 1e-11);
    });
  });
});

test('moments keep their digits far from the frame', () => {
  const frame = { mean: new Float64Array(1), factor: Float64Array.of(1), df: 3, weight: 1 };
  const points = matrixOf(list(600, (i) => [1 + (i < 300 ? -1 : 1) * 2 ** -30]));
  const [{ covariance }] = termMoments(termsOf([frame]), [frame], points, new Float64Array(600).fill(1));
  expect(covariance.data[0] * 2 ** 60).toBeCloseTo(1, 4);
});

test('each component takes its slab of the cube, and the first coordinate serves again', () => {
  const random = generator(4);
  const [normal, student] = [randomComponent(2, Infinity, 1, random), randomComponent(2, 5, 3, random)];
  const axes = matrixOf([
    [0, 1],
    [-1, 0],
  ]);
  const uniforms = table(301, 3, () => normalCdf(random.normal()));
  const points = toRows(lawOf([{ ...normal, axes }, student]).fromUniform.apply(matrixOf(uniforms)));
  points.forEach((x, i) => {
    const [first, second, third] = uniforms[i];
    if (first < 1 / 4) {
      const [across, along] = normal.whiten(x);
      expectClose([normalCdf(along), normalCdf(-across)], [second, 4 * first], 1e-9);
      return;
    }
    // A Student point is a normal one over the root of a gamma variable, found here by bisection.
    const [a, b] = student.whiten(x);
    let [low, high] = [0, 100];
    while (high - low > 1e-12) {
      if (gammainc((low + high) / 2, 2.5) < (first - 1 / 4) / (3 / 4)) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    expectClose(
      [a, b].map((t) => normalCdf(t * Math.sqrt(low / 2.5))),
      [second, third],
      1e-8,
    );
  });
});

test('a Student law on a line is drawn by its quantile', () => {
  const cauchy = { mean: Float64Array.of(1), factor: Float64Array.of(2), df: 1, weight: 1 };
  const us = [0.01, 0.3, 0.5, 0.9];
  const { data } = lawOf([cauchy]).fromUniform.apply(matrixOf(us.map((u) => [u])));
  expectClose(
    data,
    us.map((u) => 1 + 2 * Math.tan(Math.PI * (u - 0.5))),
    1e-12,
  );
});

test('sums of exponentials neither overflow nor heed terms that are missing', () => {
  const first = Float64Array.of(1000, -1000, -Infinity, NaN, Infinity, -Infinity, 0);
  const second = Float64Array.of(1000, -3000, 1, 1, 0, -Infinity, -30);
  const logs = mixedLogs([first, second], [1, 3]);
  expectClose(logs.subarray(0, 4), [1000 + Math.log(4), -1000, 1 + Math.log(3), 1 + Math.log(3)], 1e-15);
  expect([logs[4], logs[5]]).toEqual([Infinity, -Infinity]);
  expect(logs[6]).toBeCloseTo(3 * Math.exp(-30), 15);
});

test('the core’s logarithm is accurate from the smallest arguments to the largest', () => {
  for (const y of [0, 1e-300, 1e-17, 1e-9, 0.2, 0.4142, 0.4143, 1, 1.83, 77, 1e17, 1e300]) {
    const [log] = powerSums(Float64Array.of(y), Float64Array.of(1), Float64Array.of(0.5)).data;
    expect(Math.abs(log - Math.log1p(y))).toBeLessThanOrEqual(4 * Number.EPSILON * Math.log1p(y));
  }
});

test('sums of powers', () => {
  const { normal } = generator(5);
  const [ys, weights] = list(2, () => Float64Array.from(list(101, () => normal() ** 2)));
  const expected = [0.15, 2].flatMap((power) => {
    const zs = ys.map((y) => (1 + y) ** power - 1);
    return [ys.map(Math.log1p), zs, zs.map((z) => z * z)].map((terms) => dot(weights, terms));
  });
  expectClose(powerSums(ys, weights, Float64Array.of(0.15, 2)).data, expected, 1e-13);
});

test.each([
  { target: 1, bend: 0, knots: [] },
  { target: 0, bend: 1, flare: 2, partner: 1, knots: [0, 2] },
])('the features of the conditional step %j', (shape) => {
  const { normal } = generator(6);
  const form = { ...shape, knots: Float64Array.from(shape.knots), limit: 4, knotWidth: 3 };
  const rows = table(2051, 3, () => 3 * normal());
  const features = rows.map((x) => {
    const driver = Math.max(-4, Math.min(4, x[shape.flare] ?? 0));
    const ways = shape.knots.map((knot) => Math.max(0, Math.min(1, (driver - knot) / 3 + 0.5)));
    const rises = ways.map((way) => 3 * way ** 2 - 2 * way ** 3);
    const hinges = shape.knots.map((knot, k) => (ways[k] === 1 ? driver - knot : 1.5 * ways[k] ** 2));
    return {
      centre: [
        ...x.with(shape.target, 1),
        x[shape.bend] ** 2,
        ...rises.flatMap((rise) => [rise, rise * x[shape.partner]]),
      ],
      spread: [1, driver, ...hinges],
    };
  });
  const [coefficients, rates] = Object.values(features[0]).map((own) => Float64Array.from(own, normal));
  const { means, widths, logWidths } = conditionalLaws(matrixOf(rows), form, coefficients, rates);
  expectClose(
    means,
    features.map(({ centre }) => dot(centre, coefficients)),
    1e-13,
  );
  expectClose(
    logWidths,
    features.map(({ spread }) => dot(spread, rates)),
    1e-13,
  );
  expectClose(widths, logWidths.map(Math.exp), 1e-14);

  const [response, weights] = [normal, () => normal() ** 2].map((draw) => Float64Array.from(rows, draw));
  const design = new Matrix(features.map(({ centre }, i) => [...centre, response[i]]));
  const expected = design.transpose().mmul(design.clone().mulColumnVector(Array.from(weights)));
  withFeatures(matrixOf(rows), form, (centres) => {
    expectClose(centres.gram(response, weights).data, expected.to1DArray(), 1e-13);
  });
});
