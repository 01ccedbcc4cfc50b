import { expect, test } from 'vitest';
import { estimate, quadratureRule } from '../../src/index.js';
import { splitRhat } from '../../src/uncertainty/chains.js';
import { autoregression, expectClose, fixture, generator, list } from '../support/index.js';

const reference = fixture('diagnostics');

test.each(reference.pareto)(
  'Pareto k $paretoK and the smoothed weights match loo',
  ({ logWeights, paretoK, smoothedWeights }) => {
    expectClose(estimate(logWeights, { logWeights }, 'mean').diagnostics.paretoK, paretoK, 1e-9);
    expectClose(quadratureRule({ logWeights }, { type: 'mean', paretoSmoothing: true }).weights, smoothedWeights, 1e-9);
  },
);

test.each(reference.chains)(
  'effective sample size $ess, its error and the basic R-hat match posterior',
  ({ chains, ess, stdError, rhat }) => {
    const lengths = chains.map((chain) => chain.length);
    const result = estimate(chains.flat(), { chains: lengths }, 'mean');
    expectClose(result.diagnostics.effectiveSampleSize, ess, 1e-9);
    expectClose(result.stdError, stdError, 1e-9);
    expectClose(splitRhat(Float64Array.from(chains.flat()), lengths), rhat, 1e-9);
  },
);

test.each(fixture('convergence').cases)(
  'R-hat and the bulk and tail sample sizes match posterior: $name',
  ({ chains, rhat, bulk, tail }) => {
    const { diagnostics, warnings } = estimate(chains.flat(), { chains: chains.map((chain) => chain.length) });
    expectClose(diagnostics.rhat, rhat, 1e-9);
    expectClose(diagnostics.bulkEffectiveSampleSize, bulk, 1e-9);
    expectClose(diagnostics.tailEffectiveSampleSize, tail, 1e-9);
    expect(warnings.some(({ code }) => code === 'CHAINS_DISAGREE')).toBe(rhat > 1.05);
  },
);

test.each([0.9, 0.998])('unequal AR(1) chains with correlation %f get the error of theory', (rho) => {
  const { normal } = generator(1);
  const lengths = [300_000, 100_001];
  const values = lengths.flatMap((length) => autoregression(length, rho, normal));
  const time = (1 + rho) / (1 - rho);
  // A window of about 3τ estimates the variance to √(12τ/n), so the error to half that; allow three deviations.
  const tolerance = 1.5 * Math.sqrt((12 * time) / values.length);
  expectClose(estimate(values, { chains: lengths }, 'mean').stdError, Math.sqrt(time / values.length), tolerance);
});

test('the plain mean has the textbook error and Student interval', () => {
  const { value, stdError, interval } = estimate([2, 4, 6, 8, 10], {}, 'mean');
  expectClose([value, stdError], [6, Math.SQRT2], 1e-14);
  expectClose(interval[1] - value, 2.7764451051977987 * Math.SQRT2, 1e-9);
  expect(estimate([2, 4, 6, 8, 10], {}, 'mean', { level: 0.5 }).interval[1]).toBeCloseTo(
    6 + 0.7406970841 * Math.SQRT2,
    8,
  );
});

test('replicates give the error of their means, and strata the error within them', () => {
  const values = [1, 3, 10, 14, 5, 9];
  const labels = [7, 7, 2, 2, 4, 4];
  expectClose(estimate(values, { replicates: labels }, 'mean').stdError, 5 / Math.sqrt(3), 1e-13);
  expectClose(estimate(values, { strata: labels }, 'mean').stdError, Math.sqrt((2 + 8 + 8) / 2) / 3, 1e-13);
});

test("a grid's error is that of the midpoint rule", () => {
  const values = list(400, (i) => ((Math.floor(i / 20) + 0.5) / 20) ** 2 + 2 * (((i % 20) + 0.5) / 20) ** 2);
  const { value, stdError } = estimate(values, { grid: [20, 20] }, 'mean');
  expectClose(stdError, 1 - value, 0.01);
});
