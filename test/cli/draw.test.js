import { describe, expect, test } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { draw, estimate, independent, normal, uniform } from '../../src/index.js';
import { compileExpression } from '../../src/io/index.js';
import { list } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

const f = ([x, y]) => Math.cos(x) * Math.exp(-y * y);
const pointOf = (line) => line.split(',').slice(0, 2).map(Number);
const box = [
  [0, 1],
  [Infinity, 0],
];
const bell = {
  dimension: 2,
  logDensity: compileExpression('-x^2 - y^2', ['x', 'y']),
  support: [
    [-Infinity, Infinity],
    [-Infinity, Infinity],
  ],
};

describe('a design comes back with the estimate that the library gives', () => {
  test.each([
    [['x=0..1', 'y=inf..0'], { bounds: box }],
    [['x~uniform', 'y~normal(1, 2)'], { distribution: independent([uniform([[0, 1]]), normal({ mean: 1, sd: 2 })]) }],
    ...['stratified', 'midpoint', 'antithetic'].map((sampler) => [
      ['x,y=0..1', '--sampler', sampler],
      {
        bounds: [
          [0, 1],
          [0, 1],
        ],
        sampler,
      },
    ]),
    ...['mcmc', 'adaptive'].map((sampler) => [
      ['x,y=-inf..inf', '--log-density', '-x^2 - y^2', '--sampler', sampler],
      { target: bell, sampler },
    ]),
  ])('%j', async (argv, options) => {
    const { path, write } = scratch();
    const sample = draw({ ...options, n: 256, seed: 1 });
    const values = toRows(sample.points).map(f);
    const expected = estimate(values, sample);
    for (const file of ['points.csv', 'points.json']) {
      await lowvar(['draw', ...argv, '-n', '256', '--seed', '1', '-o', path(file)]);
      const [result] = await json(['estimate', write('results.txt', values.join('\n')), path(file)]);
      expect(result).toMatchObject({ value: expected.value, stdError: expected.stdError, method: expected.method });
    }
  });
});

describe('results', () => {
  async function design() {
    const files = scratch();
    const { out } = await lowvar(['draw', 'x,y=0..1', '-n', '64', '--seed', '2']);
    const [comment, header, ...lines] = out.trim().split('\n');
    const points = files.write('points.csv', out);
    const results = (...rows) => files.write('results.csv', `${rows.flat().join('\n')}\n`);
    return {
      comment,
      header: `${header},f`,
      rows: lines.map((line) => `${line},${f(pointOf(line))}`),
      points,
      results,
    };
  }

  test('may be added to the file, or come apart with ids, in any order', async () => {
    const { comment, header, rows, points, results } = await design();
    const expected = await json(['estimate', results(comment, header, rows)]);
    expect(expected.map(({ name }) => name)).toEqual(['f']);
    expect(await json(['estimate', results(comment, header, rows.toReversed())])).toEqual(expected);
    expect(await json(['estimate', points, results(header, rows.toReversed())])).toEqual(expected);
    expect(await json(['estimate', points, results(`"${comment.replaceAll('"', '""')}",,`, header, rows)])).toEqual(
      expected,
    );
  });

  test('that do not fit the design are refused', async () => {
    const { comment, header, rows, points, results } = await design();
    const refuses = (files, message) => expectFailure(['estimate', ...files], 1, message);
    await refuses([points], /no results/);
    await refuses([results(header, rows)], /Give the file that lowvar draw wrote/);
    await refuses([points, results(header, rows.toSpliced(4, 1))], /no row with the id__ 5/);
    await refuses([results(comment, header, rows.with(4, rows[3]))], /line 7, column 3 \(id__\) is 4/);
    await refuses([points, results('x,f', rows.toReversed().map(pointOf).map(String))], /another order/);
    await refuses([results(comment, header.replace('replicate__', 'r'), rows)], /lost the column "replicate__"/);
    await refuses([results(comment.replace('format=2', 'format=3'), header, rows)], /version 3; update lowvar/);
  });
});

test('the advice on a failed point can be followed', async () => {
  const { path, write } = scratch();
  await lowvar(['draw', 'x=0..2', '-n', '16', '--seed', '1', '-o', path('points.csv')]);
  const results = (fifth) =>
    write('results.csv', `id__,f\n${list(16, (i) => `${16 - i},${i === 11 ? fifth : 3}\n`).join('')}`);
  const { code, err } = await lowvar(['estimate', path('points.csv'), results('NaN')]);
  expect([code, /remove/i.test(err)]).toEqual([1, false]);
  expect(err).toMatch(/line 13.*would bias the estimate\. Run id__ 5 again/);
  const [{ value }] = await json(['estimate', path('points.csv'), results(3)]);
  expect(value).toBeCloseTo(6, 12);
});
