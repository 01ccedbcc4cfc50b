import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evidence } from '../../src/index.js';

const folder = process.env.LOWVAR_DATA;
const load = () => JSON.parse(readFileSync(join(folder, 'van-der-pol.json'), 'utf8'));

test.skipIf(!folder)('thermodynamic integrals match those of ZVCV', () => {
  const { rungs, zvcvThermodynamic } = load();
  expect(zvcvThermodynamic).toHaveLength(3);
  for (const { degree, firstOrder, secondOrder } of zvcvThermodynamic) {
    const method = degree === 0 ? 'mean' : { type: 'stein', degree };
    expect(Math.abs(evidence({ rungs, method, order: 1 }).value - firstOrder)).toBeLessThan(1e-9);
    expect(Math.abs(evidence({ rungs, method }).value - secondOrder)).toBeLessThan(1e-9);
  }
});

test.skipIf(!folder).each(['mean', 'stein', 'functional', 'auto'])('%s covers the published log evidence', (method) => {
  const [low, high] = evidence({ rungs: load().rungs, method }).interval;
  expect(low).toBeLessThan(10.365);
  expect(high).toBeGreaterThan(10.355);
});
