import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { json } from '../cli/support.js';
import { codes } from '../support/index.js';

const data = process.env.LOWVAR_DATA;
const path = (name) => join(data, 'formats', name);

describe.skipIf(!data)('lowvar estimate on the files of other samplers', () => {
  test.each([[[]], [['--chains', '1']]])("emcee's flat chain warns, with the flags %j", async (flags) => {
    for (const estimate of await json(['estimate', path('emcee-flat.npy'), ...flags])) {
      expect(codes(estimate)).toContain('CORRELATED_ROWS');
    }
  });

  test("the centred eight schools' tau has the R-hat of R's posterior, and warns", async () => {
    const [tau] = await json(['estimate', path('pymc-centered/tau.npy'), '--chains', '4']);
    expect(tau.diagnostics.rhat).toBeCloseTo(1.062, 3);
    expect(codes(tau)).toContain('CHAINS_DISAGREE');
  });
});
