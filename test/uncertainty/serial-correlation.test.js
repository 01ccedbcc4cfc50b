import { expect, test } from 'vitest';
import { estimate } from '../../src/index.js';
import { laggedProducts } from '../../src/wasm/autocovariance.js';
import { sortWithRows } from '../../src/wasm/sort.js';
import { autoregression, codes, dot, expectClose, generator, list } from '../support/index.js';

function interleaved(count, steps, correlation, seed) {
  const { normal } = generator(seed);
  const chains = list(count, () => autoregression(steps, correlation, normal));
  return list(count * steps, (row) => chains[row % count][Math.floor(row / count)]);
}

test.each([2, 7, 32, 100])('%i chains interleaved step by step warn, and the message names their number', (count) => {
  const values = interleaved(count, 300, 0.9, count);
  for (const sample of [{}, { chains: [values.length] }]) {
    const { warnings, stdError } = estimate(values, sample);
    // The variance of an AR(1) mean is (1 + ρ)/(1 − ρ) = 19 times that of independent draws.
    const isWideEnough = stdError > 0.7 * Math.sqrt(19 / values.length);
    expect(isWideEnough || warnings.some(({ message }) => message.includes(`${count} chains or walkers`))).toBe(true);
  }
});

test('weak correlation at many lags warns', () => {
  const { normal } = generator(1);
  const drift = autoregression(20_000, 0.995, normal);
  expect(codes(estimate(drift.map((level) => 0.2 * level + normal())))).toEqual(['CORRELATED_ROWS']);
});

test('a slow part that the sum of autocorrelations stops short of warns', () => {
  // Each lag has a correlation of 0.0025, about its own noise, and together they make the variance six times as large.
  const { normal } = generator(1);
  const values = autoregression(200_000, 0.999, normal).map((level) => 0.05 * level + normal());
  expect(codes(estimate(values, { chains: [values.length] }))).toEqual(['CORRELATED_ROWS']);
});

test('independent rows, antithetic pairs and declared chains do not warn', () => {
  for (let seed = 0; seed < 20; seed++) {
    const { normal } = generator(seed);
    const independent = list(2000, normal);
    expect(codes(estimate(independent))).toEqual([]);
    expect(codes(estimate(independent.flatMap((z) => [Math.exp(z / 4), Math.exp(-z / 4)])))).toEqual([]);
    expect(codes(estimate(autoregression(4000, 0.8, normal), { chains: [2000, 2000] }))).toEqual([]);
  }
});

test.each([2, 5, 64, 1000])('the lagged products of %i terms are those of the direct sum', (length) => {
  const terms = list(length, generator(length).normal);
  const products = laggedProducts(Float64Array.from(terms), length >> 1);
  expect(products.length).toBeGreaterThanOrEqual(length >> 1);
  expectClose(
    products,
    list(products.length, (lag) => dot(terms.slice(lag), terms)),
    1e-13,
  );
});

test.each([1, 2, 17, 5000])('sorting %i values keeps their rows', (length) => {
  const { normal } = generator(length);
  const series = Float64Array.from(list(length, () => Math.round(30 * normal()) * 1e-3 + 0));
  const { values, rows } = sortWithRows(series);
  expect(values).toEqual(series.toSorted());
  expect(Float64Array.from(rows, (row) => series[row])).toEqual(values);
  expect(new Set(rows).size).toBe(length);
});
