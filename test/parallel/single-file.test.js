import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as single from '../../dist/lowvar.min.js';
import * as source from '../../src/index.js';
import { bump, SQUARE } from './support.js';

test('the single file exports what the root entry does, and imports nothing', () => {
  expect(Object.keys(single).sort()).toEqual(Object.keys(source).sort());
  expect(readFileSync('dist/lowvar.min.js', 'utf8')).not.toMatch(/\bfrom\s*["'`]|["'`]node:\w/);
});

test('its workers run its own text', async () => {
  const options = { bounds: SQUARE, n: 256, seed: 1 };
  const module = new URL('integrands.js', import.meta.url);
  expect(await single.integrateAsync({ module }, { ...options, workers: 1 })).toEqual(source.integrate(bump, options));
});

test('its core can grow', () => {
  // The tree and its scratch need more than the 40 MiB that the core starts with.
  const points = { data: new Float64Array(3e6).map((_, i) => i), rows: 3000, columns: 1000 };
  const [minified, plain] = [single, source].map(({ KdTree }) =>
    new KdTree(points).nearest([points.data.slice(1000, 2000)], 1),
  );
  expect([...minified.indices]).toEqual([1]);
  expect(minified).toEqual(plain);
});
