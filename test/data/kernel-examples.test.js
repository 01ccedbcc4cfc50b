import { join } from 'node:path';
import { estimate, expectation, quadratureRule } from 'lowvar';
import { expect, test } from 'vitest';
import { loadSarcos, prior, simulate } from '../../examples/sarcos.js';
import { METHODS, sonarDraws } from '../../examples/sonar.js';
import { mean } from '../support/index.js';

const data = process.env.LOWVAR_DATA;

test.skipIf(!data)('SARCOS: one rule on 60 draws is close to a long run at every test point', () => {
  const { predict } = loadSarcos(join(data, 'sarcos-test.csv'), { training: 30, tests: 100 });
  const long = expectation(predict, { distribution: prior, n: 1024, sampler: 'sobol', method: 'mean', seed: 2 });
  const { sample, values } = simulate(predict, 60, 1);
  const results = quadratureRule(sample, 'functional').estimate(values);
  const agrees = results.map(
    ({ value, stdError }, j) => Math.abs(value - long[j].value) < 4 * Math.hypot(stdError, long[j].stdError),
  );
  expect(mean(agrees)).toBeGreaterThan(0.9);
  expect(mean(results.map(({ diagnostics }) => Math.log10(diagnostics.varianceReduction)))).toBeGreaterThan(1);
});

test.skipIf(!data)(
  'sonar: the lasso on 1,890 controls and 200 draws beats the mean, and agrees with it',
  () => {
    const { sample, values } = sonarDraws(join(data, 'uci/sonar.csv'), { n: 200, cases: 1 });
    const [[plain], [lasso]] = [METHODS.mean, METHODS['degree 2, lasso']].map((method) =>
      estimate(values, sample, method),
    );
    expect(Math.abs(lasso.value - plain.value)).toBeLessThan(4 * plain.stdError);
    expect(lasso.stdError).toBeLessThan(plain.stdError / 3);
  },
  60_000,
);
