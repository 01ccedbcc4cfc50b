import { expect, test } from 'vitest';
import { expectation, integrate, normal } from '../../src/index.js';
import { expectRefusal, list } from '../support/index.js';

const box = { bounds: list(2, () => [0, 1]), n: 300, seed: 1, sampler: 'sobol', method: 'mean' };
const pointsOf = ({ data, rows, columns }) => list(rows, (i) => data.subarray(i * columns, (i + 1) * columns));
const f = ([x, y]) => Math.cos(x + 2 * y);
const pair = (x) => [f(x), x[0]];
const named = (x) => ({ a: f(x), b: x[0] });
const flat = (g) => ({ batch: (points) => Float64Array.from(pointsOf(points), g) });
const matrixOf = (points) => ({ data: Float64Array.from(points.flatMap(pair)), rows: points.length, columns: 2 });

test.each([
  ['a typed array', f, (points) => Float64Array.from(points, f)],
  ['an array', f, (points) => points.map(f)],
  ['rows', pair, (points) => points.map(pair)],
  ['a matrix', pair, matrixOf],
  ['objects', named, (points) => points.map(named)],
  ['named columns', named, (points) => ({ a: points.map(f), b: points.map(([x]) => x) })],
])('a batch that returns %s gives the result of the function of one point', (_, g, values) => {
  const sizes = [];
  function batch(points) {
    sizes.push(points.rows);
    const result = values(pointsOf(points));
    points.data.fill(Number.NaN);
    return result;
  }
  expect(integrate({ batch }, { ...box, batchSize: 128 })).toEqual(integrate(g, box));
  expect(sizes).toEqual([128, 128, 44]);
});

test('it serves the default samplers, with a pole at an end', () => {
  const pole = ([x]) => -Math.log(1 - Math.cos(x));
  const line = { bounds: [[0, 1]], n: 512, seed: 1 };
  expect(integrate(flat(pole), line)).toEqual(integrate(pole, line));
  const law = { distribution: normal({ mean: 0, sd: 1 }), n: 256, seed: 1 };
  const kink = ([x]) => Math.abs(x);
  expect(expectation(flat(kink), law)).toEqual(expectation(kink, law));
});

/** Sound in its first call, so that the fault meets the quick way of storing. */
function later(faulty, sound = ({ rows }) => new Float64Array(rows)) {
  let calls = 0;
  return { batch: (points) => (calls++ === 0 ? sound : faulty)(points) };
}
const wide = (columns) => (points) => ({ data: new Float64Array(points.rows * columns), rows: points.rows, columns });

test.each([
  [later(({ rows }) => new Float64Array(rows - 1)), 'BAD_CALLBACK_RESULT', /99 results for 100 points/],
  [later(({ rows }) => new Float64Array(rows).fill(Number.NaN, 7)), 'BAD_CALLBACK_RESULT', /returned NaN at x = /],
  [later(wide(3), wide(2)), 'BAD_CALLBACK_RESULT', /an array of 2 finite numbers/],
  [later(wide(1)), 'BAD_CALLBACK_RESULT', /expected a finite number/],
  [{ batch: () => undefined }, 'BAD_CALLBACK_RESULT', /returned undefined for 100 points/],
  [{ batch: () => Promise.reject(new Error('late')) }, 'BAD_CALLBACK_RESULT', /Only integrateAsync/],
  [{ batch: () => JSON.parse('{') }, 'CALLBACK_FAILED', /threw on 100 points/],
  [{ batch: 1 }, 'INVALID_INPUT', /integrand.batch/],
  [f, 'INVALID_INPUT', /batchSize is for an integrand of the form/],
])('faulty batch %# is refused', (integrand, code, message) => {
  expectRefusal(() => integrate(integrand, { ...box, batchSize: 100 }), code, message);
});
