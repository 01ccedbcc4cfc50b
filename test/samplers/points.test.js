import { describe, expect, test } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { draw, estimate, expectation, integrate, normal } from '../../src/index.js';
import { wholeNets } from '../../src/samplers/points/replicates.js';
import { expectClose, expectRefusal, list, mean, sum } from '../support/index.js';

const SAMPLERS = ['random', 'antithetic', 'stratified', 'latin', 'midpoint', 'sobol', 'halton', 'determinantal'];
const cube = (d) => list(d, () => [0, 1]);
const smooth = (x) => Math.exp(x[0] - x[1]);
const SMOOTH = (Math.E - 1) * (1 - 1 / Math.E);
const byLabel = (rows, labels) => list(Math.max(...labels) + 1, (r) => rows.filter((_, i) => labels[i] === r));
const distinct = (keys) => new Set(keys).size;
const expectNear = ({ value, stdError }, truth) => expect(Math.abs(value - truth)).toBeLessThanOrEqual(6 * stdError);

describe.each(SAMPLERS)('%s', (sampler) => {
  const options = { sampler, method: 'mean', seed: 1 };

  test('accepts any n, and stays strictly inside the box', () => {
    for (const n of [2, 3, 7, 8, 9, 31, 100, 257]) {
      const seen = [];
      const result = integrate((x) => seen.push([...x]) && smooth(x), { ...options, bounds: cube(2), n });
      expect(result.n).toBe(seen.length);
      if (sampler === 'midpoint') expect(seen.length).toBeLessThanOrEqual(n);
      else expect(seen.length).toBe(n);
      expect(seen.flat().every((u) => u > 0 && u < 1)).toBe(true);
      expect(result.stdError).toBeGreaterThan(0);
    }
  });

  test('integrates over infinite and reversed bounds, and under a distribution', () => {
    const bounds = [
      [Infinity, 1],
      [-Infinity, Infinity],
    ];
    const g = (x) => Math.exp(-x[0] - x[1] ** 2);
    expectNear(integrate(g, { ...options, bounds, n: 600 }), -Math.sqrt(Math.PI) / Math.E);
    const distribution = normal({ mean: [1, 0] });
    const cosine = expectation((x) => Math.cos(x[0] + x[1]), { ...options, distribution, n: 600 });
    expectNear(cosine, Math.cos(1) / Math.E);
  });

  test('gives the same estimate through draw, JSON and estimate', () => {
    const bounds = [
      [0, 2],
      [0, Infinity],
    ];
    const sample = JSON.parse(JSON.stringify(draw({ bounds, n: 150, sampler, seed: 1 })));
    const values = toRows({ ...sample.points, data: Float64Array.from(Object.values(sample.points.data)) }).map(smooth);
    const direct = integrate(smooth, { ...options, bounds, n: 150 });
    expectClose(estimate(values, sample, 'mean').interval, direct.interval, 1e-12);
  });

  test('grows to an odd cap without evaluating a point twice', () => {
    const seen = [];
    const result = integrate((x) => seen.push(`${x}`) && smooth(x), {
      ...options,
      bounds: cube(2),
      absTol: 0,
      n: 1301,
    });
    expect(result.n).toBe(seen.length);
    expect(seen.length).toBeLessThanOrEqual(1301);
    if (sampler !== 'midpoint') expect(distinct(seen)).toBe(1301);
    expectNear(result, SMOOTH);
  });

  if (sampler === 'midpoint') return;
  test('is unbiased', () => {
    const values = list(300, (seed) => integrate(smooth, { ...options, bounds: cube(2), n: 43, seed }).value);
    const error = Math.sqrt(mean(values.map((value) => (value - SMOOTH) ** 2)) / values.length);
    expect(Math.abs(mean(values) - SMOOTH)).toBeLessThan(4 * error);
  });
});

test('every Sobol replicate is a whole net, whatever n', () => {
  const { points, replicates } = draw({ bounds: cube(2), n: 1003, sampler: 'sobol', seed: 2 });
  const nets = byLabel(toRows(points), replicates);
  expect(nets.map(({ length }) => length)).toEqual([...list(15, () => 64), 32, 8, 2, 1]);
  for (const net of nets) {
    for (let across = 1; across <= net.length; across *= 2) {
      const cells = net.map(([x, y]) => `${Math.floor(x * across)} ${Math.floor((y * net.length) / across)}`);
      expect(distinct(cells)).toBe(net.length);
    }
  }
});

test('nets only ever grow, to powers of two that spend the whole total', () => {
  let sizes = [];
  for (let total = 2; total < 1e6; total = Math.ceil(total * 1.37)) {
    const grown = wholeNets(total, sizes);
    expect(sum(grown)).toBe(total);
    expect(grown.every((size, r) => Number.isInteger(Math.log2(size)) && size >= (sizes[r] ?? 1))).toBe(true);
    sizes = grown;
  }
});

test.each(['sobol', 'halton'])('%s grows into the points that one call would have drawn', (sampler) => {
  const options = { bounds: cube(2), n: 2048, sampler, method: 'mean', seed: 3 };
  expectClose(integrate(smooth, { ...options, absTol: 0 }).interval, integrate(smooth, options).interval, 1e-13);
});

test('a Halton replicate of 2² · 3² · 5 points fills a 4 × 9 × 5 grid', () => {
  const { points, replicates } = draw({ bounds: cube(3), n: 8 * 180, sampler: 'halton', seed: 4 });
  for (const own of byLabel(toRows(points), replicates)) {
    expect(distinct(own.map((x) => `${[4, 9, 5].map((side, j) => Math.floor(x[j] * side))}`))).toBe(180);
  }
});

test('a Latin replicate has one point in each slab of each axis', () => {
  const { points, replicates } = draw({ bounds: cube(3), n: 500, sampler: 'latin', seed: 5 });
  for (const own of byLabel(toRows(points), replicates)) {
    for (let j = 0; j < 3; j++) expect(distinct(own.map((x) => Math.floor(x[j] * own.length)))).toBe(own.length);
  }
});

test('antithetic pairs cancel an odd function', () => {
  const options = { distribution: normal(), n: 100, sampler: 'antithetic', method: 'mean', seed: 6 };
  expectClose(expectation((x) => 1 + x[0] ** 3, options).value, 1, 1e-12);
});

test('the midpoint rule errs on x² by h²/12, and says so', () => {
  const result = integrate((x) => x[0] ** 2, { bounds: cube(1), n: 100, sampler: 'midpoint', method: 'mean' });
  expectClose(result.value, 1 / 3 - 1e-4 / 12, 1e-14);
  expectClose(result.stdError, 1e-4 / 12, 1e-3);
});

test('a grid too coarse to show its error warns', () => {
  const { warnings } = integrate(smooth, { bounds: cube(8), n: 1000, sampler: 'midpoint', method: 'mean' });
  expect(warnings.map(({ code }) => code)).toContain('FEW_EFFECTIVE_POINTS');
});

test('H proportional strata on a line divide the error of x by H', () => {
  const sampler = { type: 'stratified', strata: 10 };
  const { stdError } = integrate((x) => x[0], { bounds: cube(1), n: 4000, sampler, method: 'mean', seed: 7 });
  expectClose(stdError, Math.sqrt(1 / 12 / 4000) / 10, 0.05);
});

test('the optimal allocation sends points to the stratum that varies', () => {
  const g = (x) => (x[0] < 1 / 16 ? Math.sin(320 * Math.PI * x[0]) ** 2 : 0);
  const [even, optimal] = ['proportional', 'optimal'].map((allocation) => {
    const sampler = { type: 'stratified', strata: 16, allocation };
    return integrate(g, { bounds: cube(1), n: 4096, sampler, method: 'mean', seed: 8 });
  });
  expectNear(optimal, 1 / 32);
  expect(optimal.n).toBe(4096);
  // That stratum gets three quarters of the 3,072 points after the pilot, instead of 256.
  expectClose(even.stdError / optimal.stdError, 3, 0.15);
  const sampler = { type: 'stratified', allocation: 'optimal' };
  expectRefusal(() => draw({ bounds: cube(1), sampler }), 'UNSUPPORTED', /integrand/);
});

test('two determinantal points on [−1, 1] have the density 3(x − y)²/8', () => {
  const gaps = list(150, (seed) => {
    const { points, replicates } = draw({ bounds: [[-1, 1]], n: 16, sampler: 'determinantal', seed });
    return byLabel([...points.data], replicates).map(([x, y]) => (x - y) ** 2);
  }).flat();
  // E(x − y)² is 8/5 with a standard deviation below 1; independent points with the same marginal give 14/15.
  expect(Math.abs(mean(gaps) - 8 / 5)).toBeLessThan(4 / Math.sqrt(gaps.length));
});

test.each([
  ['sobol', 2],
  ['latin', 2],
  ['stratified', 1],
])('%s covers a jump that all its points tend to miss on one side', (sampler, d) => {
  const g = (x) => (x[0] < 0.305 ? 1 : 0) + x[d - 1];
  const covered = list(100, (seed) => {
    const [low, high] = integrate(g, { bounds: cube(d), n: 1024, sampler, method: 'mean', seed }).interval;
    return Number(low <= 0.805 && 0.805 <= high);
  });
  expect(mean(covered)).toBeGreaterThan(0.86);
});

test('a law with no map from the cube is refused by name, and served by random', () => {
  const distribution = { dimension: 1, sample: (random) => random() + random() };
  expectRefusal(() => expectation((x) => x[0], { distribution, sampler: 'latin' }), 'UNSUPPORTED', /'latin'.*'random'/);
  expectNear(
    expectation((x) => x[0], { distribution, n: 500, seed: 9 }),
    1,
  );
});
