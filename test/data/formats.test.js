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

  // The means are h5py's and NumPy's.
  test.each([
    ['centered_eight.nc', 6.4600642349116635, ['DIVERGENCES', 'CHAINS_DISAGREE']],
    ['non_centered_eight.nc', 6.4237932813032295, []],
  ])('%s has the mean of theta at Choate', async (name, mean, warnings) => {
    const [theta] = await json(['estimate', path(name), '--values', 'theta[Choate]']);
    expect([theta.value, theta.n, codes(theta)]).toEqual([expect.closeTo(mean, 10), 2000, warnings]);
  });

  // The means are NumPy's, xarray's or, for gq.csv, those of its last 1,000 rows.
  test.each([
    [['cobaya/chain.1.txt'], 'x0', 0.07701996517828129, ['INITIAL_TRANSIENT', 'FEW_EFFECTIVE_POINTS']],
    [['getdist/gd_1.txt', 'getdist/gd_2.txt'], 'x2', 0.09932292573934265, []],
    [['anesthetic.csv'], 'x2', 0.1011420065017798, []],
    [['nested-fit.txt'], 'parameters.2', 454.7879270644015, []],
    [['missing-value.nc'], 'mu', 5.028775556652876, []],
    [['arviz-extract.nc'], 'mu', 4.939124372946555, []],
    [['stan-quantities/gq.csv'], 'k', 0.504, []],
    [['mrbayes.p'], 'pi(A)', 0.2853086527513749, ['INITIAL_TRANSIENT', 'CHAINS_DISAGREE', 'FEW_EFFECTIVE_POINTS']],
    [['beast.log'], 'birthRate2', 1.4064079589626137, ['FEW_EFFECTIVE_POINTS', 'CHAINS_DISAGREE']],
    [['emcee-blobs.h5'], 'blobs.2', 2.000257285909749, ['CHAINS_DISAGREE', 'FEW_EFFECTIVE_POINTS']],
  ])('%j has the mean of %s', async (names, column, mean, warnings) => {
    const estimates = await json(['estimate', ...names.map(path), '--method', 'mean']);
    const found = estimates.find(({ name }) => name === column);
    expect([found.value, codes(found)]).toEqual([expect.closeTo(mean, 10), warnings]);
  });

  test.each([
    [['weighted-design.csv', 'weighted-results-shuffled.csv'], [], [0.054]],
    [['emcee.h5'], ['--burn-in', '50'], [1, -2]],
    [['emcee-flat.npy'], ['--walkers', '16', '--burn-in', '100'], [1, -2]],
    [['jags/CODAchain1.txt', 'jags/CODAchain2.txt', 'jags/CODAindex.txt'], [], [1, 100]],
    [['turing-like.csv'], [], [1]],
    [['draws.npz'], [], [1]],
    [['design-saved-by-libreoffice.csv'], [], [100 / 3]],
  ])('%j with %j gives the true means', async (names, flags, means) => {
    const estimates = await json(['estimate', ...names.map(path), ...flags]);
    expect(estimates).toHaveLength(means.length);
    for (const [j, { value, stdError }] of estimates.entries()) {
      expect(Math.abs(value - means[j])).toBeLessThan(Math.min(3 * stdError, 0.1 * Math.abs(means[j])));
    }
  });
});
