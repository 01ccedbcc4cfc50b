import { join } from 'node:path';
import { quadratureRule } from 'lowvar';
import { loadSarcos, simulate } from '../../examples/sarcos.js';
import { dot, list, mean } from '../../test/support/numbers.js';
import { SLIDES } from './control-functionals.js';

const REALISATIONS = 10;
const METHODS = {
  mean: 'mean',
  'ZV-CV': { type: 'stein', degree: 2 },
  'CF, simplified': SLIDES,
  'functional, default rule': 'functional',
  'bayesian, default rule': 'bayesian',
};

function deviation(values) {
  const centre = mean(values);
  return Math.hypot(...values.map((value) => value - centre)) / Math.sqrt(values.length - 1);
}

export default {
  title: 'SARCOS: marginalising the hyperparameters of a Gaussian process',
  source: 'Agarwal (2022), slides on Oates, Girolami and Chopin (2017)',
  run({ quick, data }) {
    if (!data) {
      console.log('  skipped: set LOWVAR_DATA to the folder that holds sarcos-test.csv');
      return [];
    }
    const [training, tests] = quick ? [60, 100] : [200, 500];
    const { predict } = loadSarcos(join(data, 'sarcos-test.csv'), { training, tests });
    const rows = (quick ? [25, 50] : [25, 50, 75]).map((n) => {
      const runs = list(REALISATIONS, (seed) => simulate(predict, n, seed));
      const spreads = Object.entries(METHODS).map(([name, method]) => {
        const rules = runs.map(({ sample }) => quadratureRule(sample, method).weights);
        const estimates = (j) =>
          runs.map(({ values }, r) =>
            dot(
              rules[r],
              values.map((row) => row[j]),
            ),
          );
        return [name, list(tests, (j) => deviation(estimates(j)))];
      });
      const { mean: plain, 'CF, simplified': functional } = Object.fromEntries(spreads);
      const improved = mean(functional.map((spread, j) => +(spread < plain[j])));
      const averages = Object.fromEntries(spreads.map(([name, each]) => [name, mean(each)]));
      return { n, ...averages, 'share of points where CF beats the mean': improved, met: improved > 0.9 };
    });
    const title = `Standard deviation over ${REALISATIONS} runs, averaged over ${tests} test points (${training} training rows; the slides have 44,484)`;
    return [{ title, rows, plot: { x: 'n', y: Object.keys(METHODS), log: 'y' } }];
  },
};
