import { readFileSync } from 'node:fs';
import gammainc from '@stdlib/math-base-special-gammainc';
import { expect, test } from 'vitest';
import { columnOf } from '../../src/core/matrix.js';
import { Random } from '../../src/random/random.js';
import { sobolPoints } from '../../src/random/sobol.js';
import { normalCdf } from '../../src/random/special.js';

const N = 10_000;

test.each([
  ['uniforms', (random) => random.uniforms(N), (x) => x],
  ['normals', (random) => random.normals(N), normalCdf],
  ['gammas below shape 1', (random) => random.gammas(N, 0.3), (x) => gammainc(x, 0.3)],
  ['gammas', (random) => random.gammas(N, 4), (x) => gammainc(x, 4)],
  ['students', (random) => random.students(N, 2), (x) => 0.5 + x / (2 * Math.sqrt(2 + x * x))],
])('%s pass the Kolmogorov test at level 0.001', (_, draw, cdf) => {
  const gaps = draw(new Random(1))
    .sort()
    .map((x, i) => Math.abs(cdf(x) - (i + 0.5) / N));
  expect(Math.max(...gaps) * Math.sqrt(N)).toBeLessThan(1.95);
});

test('a stream does not depend on how it is cut', () => {
  const random = new Random(2 ** 53 - 1);
  expect([...random.uniforms(3), ...random.uniforms(N)]).toEqual([...new Random(2 ** 53 - 1).uniforms(N + 3)]);
});

test('neighbouring seeds and their forks share no numbers', () => {
  const streams = [0, 1, 2, 2 ** 32 + 1].map((seed) => new Random(seed)).flatMap((r) => [r.fork(), r.fork(), r]);
  expect(new Set(streams.flatMap((random) => [...random.uniforms(1000)])).size).toBe(1000 * streams.length);
});

test('permutations are equally likely', () => {
  const random = new Random(3);
  const counts = {};
  for (let i = 0; i < 6000; i++) {
    const key = random.permutation(3).join('');
    counts[key] = (counts[key] ?? 0) + 1;
  }
  expect(Object.keys(counts).sort()).toEqual(['012', '021', '102', '120', '201', '210']);
  for (const count of Object.values(counts)) expect(Math.abs(count - 1000)).toBeLessThan(4 * Math.sqrt(833));
});

test('unscrambled Sobol points match SciPy', () => {
  const { rows, columns, points } = JSON.parse(readFileSync(new URL('../fixtures/sobol.json', import.meta.url)));
  const got = rows.map((start) => sobolPoints(1, 1024, { start }).data).map((row) => columns.map((j) => row[j]));
  expect(got).toEqual(points);
});

test('scrambled Sobol points are stratified in every coordinate, beyond the table too', () => {
  const points = sobolPoints(256, 1100, { seed: 5, start: 512 });
  for (let j = 0; j < 1100; j++) expect(new Set(columnOf(points, j).map((u) => Math.floor(256 * u))).size).toBe(256);
  const [x, y] = [0, 1].map((j) => columnOf(points, j));
  expect(new Set(x.map((u, i) => 16 * Math.floor(16 * u) + Math.floor(16 * y[i]))).size).toBe(256);
  expect(points.data.every((u) => u > 0 && u < 1 && (u * 2 ** 52) % 1 === 0.5)).toBe(true);
});

test('a Sobol sequence can be taken in pieces', () => {
  const pieces = [...sobolPoints(37, 3, { seed: 9 }).data, ...sobolPoints(5000, 3, { seed: 9, start: 37 }).data];
  expect(pieces).toEqual([...sobolPoints(5037, 3, { seed: 9 }).data]);
});
