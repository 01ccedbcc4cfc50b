// What the command finds beside the files that it is given.
import { describe, expect, test } from 'vitest';
import { stanChain, stanQuantities } from '../io/support.js';
import { codes, list, mean } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

test("GetDist's names are found beside its chains", async () => {
  const { write } = scratch();
  write('run.paramnames', 'a\n');
  const [{ name, value }] = await json(['estimate', write('run_1.txt', '1 0.5 2\n3 0.25 6\n')]);
  expect([name, value]).toEqual(['a', expect.closeTo(5, 12)]);
});

test('the question about a column called weight names a flag for each answer', async () => {
  const path = scratch().write('a.csv', 'weight,f\n1,2\n3,6\n');
  await expectFailure(['estimate', path], 1, /--weights.*--unweighted/);
  const means = async (...flags) => (await json(['estimate', path, ...flags])).map(({ value }) => value);
  expect([await means('--weights', 'weight'), await means('--unweighted')]).toEqual([[expect.closeTo(5, 12)], [2, 4]]);
});

describe('generated quantities', () => {
  const chains = [1, 2].map((id) => stanChain(id, { warmup: 4, draws: 100 }));
  const twice = (c) => chains[c].x.map((x) => 2 * x);
  const generated = (fit, c, warmup = 4) => stanQuantities(fit, c + 1, [...list(warmup, () => 200), ...twice(c)]);

  test.each([4, 0])('lose the %d rows of warm-up of the fit beside them', async (warmup) => {
    const { write } = scratch();
    write('fit.csv', chains[0].output);
    const estimates = await json(['estimate', write('gq.csv', generated('C:\\runs\\fit.csv', 0, warmup))]);
    expect(estimates.map(({ name, value }) => [name, value])).toEqual([['twice', expect.closeTo(mean(twice(0)), 12)]]);
  });

  test.each([
    ['each', (c) => `fit_${c + 1}.csv`],
    ['their stem', () => 'fit.csv'],
    ['a list', () => 'fit_1.csv,fit_2.csv'],
    ['other names', (c) => `old_${c}.csv`],
  ])('join the fits that are given, and their gradients, where they record %s', async (_, fit) => {
    const { write } = scratch();
    const paths = [1, 0].flatMap((c) => [
      write(`gq_${c + 1}.csv`, generated(fit(c), c)),
      write(`fit_${2 - c}.csv`, chains[1 - c].output),
      write(`diagnostic_${c + 1}.csv`, chains[c].diagnostic),
    ]);
    const estimates = await json(['estimate', ...paths, '--method', 'stein', '--degree', '1']);
    expect(estimates.map(({ name }) => name)).toEqual(['g_x', 'sigma', 'twice']);
    // g_x is normal with the mean 3, which the gradients give exactly if they belong to the rows.
    expect([estimates[2].value, estimates[2].n]).toEqual([expect.closeTo(6, 10), 200]);
  });

  test('without their fit say so, and warn of the warm-up that shows', async () => {
    const { write } = scratch();
    const other = write('fit.csv', stanChain(1).output);
    const path = write('gq.csv', generated('fit.csv', 0));
    const { out, err } = await lowvar(['estimate', path, '--json']);
    expect(codes(JSON.parse(out)[0])).toContain('INITIAL_TRANSIENT');
    expect(err).toMatch(/fit\.csv was not used as the fit[^\n]*\n.*none was dropped.*--burn-in/);
    await expectFailure(['estimate', path, other], 1, /has 104 rows, but .* has 60 draws and 10 of warm-up/);
  });
});
