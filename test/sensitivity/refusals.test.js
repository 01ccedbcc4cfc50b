import { expect, test } from 'vitest';
import { cube } from '../../bench/problems/cube.js';
import { draw, independent, joint, mixture, normal, sensitivity, studentT, uniform } from '../../src/index.js';
import { sobolPoints } from '../../src/random/sobol.js';
import { codes, expectRefusal, generator, list, sum, table } from '../support/index.js';

const never = () => expect.unreachable();
const correlated = normal({ covariance: table(2, 2, (i, j) => (i === j ? 1 : 0.1)) });
const apart = [normal({ mean: [0, 0] }), normal({ mean: [3, 3] })];
const triangle = [
  [0, 1],
  [0, ([x]) => x],
];

test.each([
  ['a correlated normal law', { distribution: correlated }, /input 1 moves with input 0/],
  ['one within a product', { distribution: independent([normal(), correlated]) }, /input 2 moves with input 1/],
  [
    'a copula',
    {
      distribution: joint([uniform([0, 1]), normal()], { rankCorrelation: table(2, 2, (i, j) => (i === j ? 1 : 0.1)) }),
    },
    /moves with/,
  ],
  ['a Student law', { distribution: studentT({ mean: [0, 0], df: 5 }) }, /share one scale/],
  ['a mixture', { distribution: mixture(apart) }, /moves with/],
  ['a mixture with a light component', { distribution: mixture(apart, [1, 1e-7]) }, /moves with/],
  ['a map of your own', { distribution: { dimension: 2, fromUniform: ([u, v]) => [u * v, v] } }, /input 0 moves/],
  ['a region', { bounds: triangle }, /bounds\[1\] is a function/],
  ['a target', { target: { dimension: 2, logDensity: never } }, /A target is a joint density/],
])('dependent inputs are refused before any run: %s', (_, options, reason) => {
  expectRefusal(() => sensitivity(never, options), 'UNSUPPORTED', /need independent inputs/);
  expectRefusal(() => sensitivity(never, options), 'UNSUPPORTED', reason);
});

test.each([
  [{}, 'MISSING_INPUT', /bounds or distribution/],
  [{ bounds: cube(1), distribution: normal() }, 'INVALID_INPUT', /only one/],
  [{ bounds: [[0, Infinity]] }, 'INVALID_INPUT', /bounds\[0\] is \[0, Infinity\]/],
  [{ bounds: cube(10), n: 21 }, 'TOO_FEW_POINTS', /at least 22/],
  [{ bounds: cube(501) }, 'LIMIT_EXCEEDED', /inputs is 501/],
  [{ bounds: cube(2), n: 1e8 }, 'LIMIT_EXCEEDED', /n times/],
  [{ bounds: cube(2), seeed: 1 }, 'UNKNOWN_OPTION', /seed/],
  [{ distribution: { dimension: 2, sample: never } }, 'UNSUPPORTED', /cannot tell/],
])('bad options are refused: %#', (options, code, message) => {
  expectRefusal(() => sensitivity(never, options), code, message);
});

test('finished runs must be a plain sample of independent inputs', () => {
  const random = generator(1);
  const distribution = uniform(cube(2));
  const refused = (row, code, message, more) => {
    const points = list(400, (i) => row(random.uniform(), random.uniform(), i));
    expectRefusal(() => sensitivity(points.map(sum), { points, distribution, ...more }), code, message);
  };
  const plain = (u, v) => [u, v];
  refused((u, v) => [u, v * v], 'INVALID_INPUT', /do not follow the stated distribution in column 1/);
  refused((u, v) => [2 * u, v], 'OUTSIDE_SUPPORT', /column 0/);
  refused((u, _, i) => [u, ((i % 8) + 0.5) / 8], 'INVALID_INPUT', /only 8 values/);
  refused((u, v, i) => [u, i % 2 ? u : v], 'UNSUPPORTED', /Columns 0 and 1 of the points have a rank correlation/);
  refused((u) => [u, Math.abs(2 * u - 1)], 'UNSUPPORTED', /distance from the middle/);
  refused(plain, 'UNSUPPORTED', /moves with/, { distribution: correlated });
  refused(plain, 'MISSING_INPUT', /sample.distribution/, { distribution: undefined });
  refused(plain, 'UNSUPPORTED', /Markov chains/, { chains: [400] });
  refused(plain, 'UNSUPPORTED', /weights/, { logWeights: list(400, random.uniform) });
  const region = draw({ bounds: triangle, n: 64, seed: 1 });
  expectRefusal(() => sensitivity(list(64, random.uniform), region), 'UNSUPPORTED', /region/);
});

test("a short Sobol design of one's own has tied columns by accident, and is only warned of", () => {
  const points = sobolPoints(128, 20, { seed: 1 });
  const values = list(128, (i) => points.data[20 * i]);
  const [index] = sensitivity(values, { points, distribution: uniform(cube(20)) }).first;
  expect(index.value).toBeCloseTo(1, 8);
  expect(codes(index)).toEqual(['UNRELIABLE_FIT']);
});
