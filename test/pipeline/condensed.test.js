// Large runs of the plain mean are condensed as they go. `estimate` on the same points keeps every value.
import { expect, test } from 'vitest';
import { derive, draw, estimate, expectation, integrate, integrateAsync, normal } from '../../src/index.js';
import { codes, expectClose, expectCovered, expectRefusal } from '../support/index.js';

/** Eight whole replicates, and short ones down to a single point. */
const n = 2 ** 17 + 4099;
const line = { bounds: [[0, 2]], n, seed: 4, sampler: 'sobol' };
const sample = draw(line);
const run = { ...line, method: 'mean' };
const onLine = (f) => ({ batch: ({ data }) => data.map(f) });

function expectSame(condensed, full) {
  const scaled = ({ value, stdError, interval }) =>
    [stdError, ...[value, ...interval].map((x) => x - full.value)].map((x) => x / full.stdError);
  for (const [i, figure] of scaled(condensed).entries()) expect(figure).toBeCloseTo(scaled(full)[i], 3);
  expect(condensed.warnings).toEqual(full.warnings);
  expect([condensed.n, condensed.diagnostics.replicates]).toEqual([n, full.diagnostics.replicates]);
}

test.each([
  ['a smooth function', Math.exp, []],
  ['a constant', () => 0.1, ['NO_VARIATION']],
  ['a step beside the middle', (x) => +(x < 1.000001), []],
  ['a rare event', (x) => +(Math.abs(x - 0.7) < 1e-4), []],
  ['a mild pole', (x) => x ** -0.3, []],
  ['a heavy tail downwards', (x) => -(x ** -0.7), ['HEAVY_TAILED_VALUES']],
  [
    'a tail whose index depends on its length',
    (x) => Math.exp(5 * Math.sqrt(-Math.log(x / 2))),
    ['HEAVY_TAILED_VALUES'],
  ],
  ['a heavy tail under a larger wave', (x) => 100 * Math.sin(40 * x) + x ** -0.6, []],
  ['a grazed peak', (x) => Math.exp(-(((x - 0.7) / 5e-7) ** 2)), ['HEAVY_TAILED_VALUES']],
  ['values near overflow', (x) => 1e307 * x, []],
])('%s has the bar and the warnings of the whole sample', (_, f, expected) => {
  const result = integrate(onLine(f), run);
  expectSame(result, estimate(sample.points.data.map(f), sample, 'mean'));
  expect(codes(result)).toEqual(expected);
});

test('so has a distribution under Halton points', () => {
  const options = { distribution: normal({ mean: 0, sd: 1 }), n, seed: 2, sampler: 'halton' };
  const own = draw(options);
  const result = expectation(onLine(Math.exp), { ...options, method: 'mean' });
  expectSame(result, estimate(own.points.data.map(Math.exp), own, 'mean'));
});

test('the errors of several outputs still cancel', () => {
  const outputs = ([x]) => [+(x < 0.7), +(x < 0.7) + 1e-3 * x * x];
  const results = integrate(outputs, run);
  const difference = derive(results, ([a, b]) => b - a);
  expectCovered(difference, 8e-3 / 3, 1e-7);
  expect(difference.stdError).toBeLessThan(results[0].stdError / 100);
});

test('stand-ins give the same result in both drivers, and a fault elsewhere is refused', async () => {
  const wave = onLine((x) => (x < 1.9e-5 ? Number.NaN : Math.cos(Math.PI * x)));
  const reversed = { ...run, bounds: [[2, 0]] };
  const result = integrate(wave, reversed);
  expectCovered(result, 0, 1e-4);
  expect(result.diagnostics.nonFinitePoints).toBeGreaterThan(0);
  expect(result.warnings).toEqual([]);
  expect(await integrateAsync(wave, reversed)).toEqual(result);
  const hole = onLine((x) => (Math.abs(x - 1) < 1e-4 ? Number.NaN : x));
  expectRefusal(() => integrate(hole, run), 'BAD_CALLBACK_RESULT', /NaN at x = \[(0\.9999|1\.000)/);
});

test('the points are made a block at a time', () => {
  const sizes = [];
  const distribution = {
    dimension: 1,
    fromUniform(u) {
      sizes[sizes.length - 1]++;
      return u;
    },
  };
  sizes.push(0);
  const batch = ({ data }) => {
    if (sizes.at(-1) > 0) sizes.push(0);
    return data;
  };
  expectClose(expectation({ batch }, { distribution, n, seed: 1, sampler: 'sobol', method: 'mean' }).value, 0.5, 1e-5);
  expect(Math.max(...sizes)).toBeLessThan(2 ** 15);
});

test.each([
  ['sobol', 2],
  ['sobol', 3],
  ['halton', 3],
])('%s points that are streamed into a box of %i sides are those of the unit cube, scaled', (sampler, d) => {
  const bounds = [
    [-3, 5],
    [1e-3, 2e-3],
    [100, 700],
  ].slice(0, d);
  const unit = draw({ bounds: bounds.map(() => [0, 1]), n, seed: 6, sampler }).points.data;
  let [seen, wrong] = [0, 0];
  function batch({ data, rows }) {
    for (const x of data) {
      const [low, high] = bounds[seen % d];
      if (x !== low + (high - low) * unit[seen++]) wrong++;
    }
    return new Float64Array(rows);
  }
  integrate({ batch }, { bounds, n, seed: 6, sampler, method: 'mean' });
  expect([seen, wrong]).toEqual([n * d, 0]);
});
