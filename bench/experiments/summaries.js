// Value at risk and shortfall against plain Monte Carlo, and the time of a fan chart against a plain loop and sort.
import * as lowvar from 'lowvar';
import { generator, list, mean } from '../../test/support/numbers.js';
import { quantile } from '../calibration/judge.js';
import { RISKS, savings, studentSurvival, upperTail } from '../problems/tails.js';

const { normal, summarize } = lowvar;
const [FIRST_SEED, N, YEARS] = [2001, 8192, 30];
const PROBABILITIES = [0.99, 0.999];

/** The root mean square error over the truth. With no truth, the mean of the aimed runs stands in for it. */
function risks(name, seeds) {
  const { f, distribution } = RISKS[name](lowvar);
  const [aimed, plain] = [{}, { sampler: 'random', method: 'mean' }].map((options) =>
    list(seeds, (k) => summarize(f, { distribution, probabilities: PROBABILITIES, seed: FIRST_SEED + k, ...options })),
  );
  return PROBABILITIES.flatMap((p, i) =>
    ['quantile', 'shortfall'].map((figure) => {
      const [ours, theirs] = [aimed, plain].map((runs) => runs.map((run) => run[`${figure}s`][i]));
      const truth =
        name === 'Student sum' ? upperTail(studentSurvival, 1 - p)[figure] : mean(ours.map(({ value }) => value));
      const [error, plainError] = [ours, theirs].map((own) =>
        Math.sqrt(mean(own.map(({ value }) => (value / truth - 1) ** 2))),
      );
      const gain = (plainError / error) ** 2;
      const covered = mean(ours.map(({ interval: [low, high] }) => Number(low <= truth && truth <= high)));
      const warned = mean(ours.map(({ warnings }) => Number(warnings.length > 0)));
      return { problem: name, figure, p, error, plainError, gain, covered, warned, met: gain >= 20 };
    }),
  );
}

function loopAndSort(seed) {
  const [random, shocks, columns] = [generator(seed), new Float64Array(YEARS), list(YEARS, () => new Float64Array(N))];
  for (let i = 0; i < N; i++) {
    for (let year = 0; year < YEARS; year++) shocks[year] = random.normal();
    const balances = savings(shocks);
    for (let year = 0; year < YEARS; year++) columns[year][i] = balances[year];
  }
  return columns.map((column) => column.sort());
}

/** For each action, the median of 41 calls in milliseconds of processor time. They take turns, and so share any disturbance. */
function timesOf(actions) {
  const rounds = list(41, (seed) =>
    actions.map((action) => {
      const before = process.cpuUsage();
      action(seed);
      const { user, system } = process.cpuUsage(before);
      return (user + system) / 1000;
    }),
  );
  return actions.map((_, k) =>
    quantile(
      rounds.map((times) => times[k]),
      0.5,
    ),
  );
}

export default {
  title: 'Summaries',
  source: 'plain Monte Carlo',
  run({ quick }) {
    const seeds = quick ? 5 : 50;
    const distribution = normal({ mean: list(YEARS, () => 0) });
    const [plain, ours] = timesOf([loopAndSort, (seed) => summarize(savings, { distribution, seed })]);
    return [
      {
        title: `Relative error from ${N} evaluations, over ${seeds} seeds`,
        rows: Object.keys(RISKS).flatMap((name) => risks(name, seeds)),
      },
      {
        title: 'A fan chart of 30 years, in milliseconds',
        rows: [{ lowvar: ours, 'loop and sort': plain, ratio: ours / plain, met: ours <= 3 * plain }],
      },
    ];
  },
};
