import { expect, test } from 'vitest';
import { sitesOf } from '../../src/spatial/sites.js';
import { generator } from '../support/index.js';

test('equal rows share a site, with −0 equal to 0, in a view of a larger buffer', () => {
  const { uniform } = generator(1);
  const [rows, columns] = [3000, 4];
  const entries = [0, -0, 1, -1, 1 + Number.EPSILON, 5e-324];
  const data = new Float64Array(rows * columns + 3).map(() => entries[Math.floor(6 * uniform())]).subarray(3);
  const keys = Array.from({ length: rows }, (_, i) => data.subarray(i * columns, (i + 1) * columns).join());
  const distinct = [...new Set(keys)];
  expect(Array.from(sitesOf({ data, rows, columns }).siteOf)).toEqual(keys.map((key) => distinct.indexOf(key)));
});
