import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectFailure, json } from '../cli/support.js';
import { fixture } from '../support/index.js';

const data = process.env.LOWVAR_DATA;
const path = (name) => join(data, 'stan', name);
const filesOf = (model) =>
  readdirSync(path(''))
    .filter((name) => name.startsWith(model))
    .map(path);

describe.skipIf(!data)('lowvar estimate on real Stan files', () => {
  test.each(['eight_schools', 'kidiq'])('%s agrees with ZVCV, posterior and a long run', async (model) => {
    const auto = await json(['estimate', ...filesOf(model)]);
    const stein = await json(['estimate', ...filesOf(model).reverse(), '--method', 'stein', '--degree', '2']);
    for (const reference of fixture('stan')[model]) {
      const [best, second] = [auto, stein].map((estimates) => estimates.find(({ name }) => name === reference.name));
      expect(Math.abs(second.value - reference.stein2)).toBeLessThan(1e-6);
      expect(best.plain.value).toBeCloseTo(reference.mean, 9);
      expect(Math.abs(best.plain.stdError / reference.meanStdError - 1)).toBeLessThan(0.02);
      const allowed = 4 * Math.hypot(best.stdError, reference.longRunStdError);
      expect(Math.abs(best.value - reference.longRunMean)).toBeLessThan(allowed);
      expect(best.stdError).toBeLessThan(best.plain.stdError / 2);
    }
  });

  test('a file that two runs wrote to is refused, but its sound part is read', async () => {
    const file = path('cmdstan-overwritten-diagnostic.csv');
    await expectFailure(['estimate', file], 1, /line 852 is not a row/);
    const stdin = `${readFileSync(file, 'latin1').split('\n').slice(0, 851).join('\n')}\n`;
    expect(await json(['estimate'], { stdin })).toMatchObject([{ name: 'theta', n: 300 }]);
  });

  test('killed and mismatched runs are refused', async () => {
    const stdin = readFileSync(path('kidiq-output_1.csv')).subarray(0, 30_000);
    await expectFailure(['estimate'], 1, /middle of line \d+: the run was killed/, { stdin });
    await expectFailure(['estimate', path('kidiq-output_1.csv'), path('kidiq-diagnostic_2.csv')], 1, /different runs/);
    await expectFailure(['estimate', ...filesOf('kidiq'), ...filesOf('eight')], 1, /different runs/);
  });
});
