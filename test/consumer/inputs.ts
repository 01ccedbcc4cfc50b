// Compiled by scripts/check-install.js against the installed package's declarations.
import {
  type Estimate,
  expectation,
  expectationAsync,
  joint,
  mixture,
  normal,
  poisson,
  probability,
  sensitivity,
} from 'lowvar';

const distribution = joint({ load: normal(), k: poisson({ mean: 4 }) }, { correlation: [['load', 'k', 0.5]] });

export const mean: Estimate = expectation(({ load, k }) => load * k, { distribution });
export const named: { a: Estimate } = expectation((x) => ({ a: x.load }), { distribution: mixture([distribution]) });
export const batch: Estimate = expectation({ batch: ({ load, rows }) => load.slice(0, rows) }, { distribution });
export const later: Promise<Estimate[]> = expectationAsync(async ({ load, k }) => [load, k], { distribution });
export const inWorkers: Promise<Estimate> = expectationAsync({ module: './model.js' }, { distribution });
export const rare: Estimate = probability(({ load }) => load, { distribution, threshold: 4 });
export const listed: Estimate = expectation(([x, k]) => x * k, {
  distribution: joint([normal(), poisson({ mean: 4 })]),
});
export const median: number = poisson({ mean: 4 }).quantile(0.5);

// @ts-expect-error There is no such input.
expectation(({ laod }) => laod, { distribution });
// @ts-expect-error Nor in a correlation.
joint({ load: normal(), k: normal() }, { correlation: [['load', 'wind', 0.5]] });
// @ts-expect-error A discrete distribution has no density.
poisson({ mean: 4 }).logDensity(1);

export const share: Estimate = sensitivity(({ load, k }) => load * k, { distribution }).total.load;
// @ts-expect-error There is no such input.
sensitivity(({ load }) => load, { distribution }).first.laod;
export const worst: number = probability(({ k }) => k, { distribution, threshold: 9 }).diagnostics.designPoints[0].point
  .load;
