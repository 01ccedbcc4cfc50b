import { expectation, integrate } from 'lowvar';
import { optionProblem } from '../problems/options.js';
import { peakWithEdge, threePeaks } from '../problems/peaks.js';

const FIRST_SEED = 1001;

/** Without `exact`, errors are taken about the mean of the runs. */
function summary(run, seeds, exact) {
  const runs = Array.from({ length: seeds }, (_, k) => run(FIRST_SEED + k));
  const truth = exact ?? runs.reduce((total, { value }) => total + value, 0) / seeds;
  const squares = runs.reduce((total, { value }) => total + (value / truth - 1) ** 2, 0);
  const silent = runs.filter(
    ({ interval, warnings }) => !warnings.length && (interval[0] > truth || interval[1] < truth),
  );
  return { rmse: Math.sqrt(squares / (seeds - Number(exact === undefined))), silent: silent.length / seeds };
}

function optionRow(payoff, dates, given, seeds) {
  const { g, exact, distribution } = optionProblem(payoff, dates, given);
  const [ours, plain] = ['auto', 'sobol'].map((sampler) =>
    summary((seed) => expectation(g, { distribution, sampler, seed }), seeds, exact),
  );
  const target = payoff === 'geometric' ? { path: 3.5e-4, increments: 7e-4 }[given] : 1.5 * plain.rmse;
  return { payoff, dates, given, ...ours, unrotated: plain.rmse, met: ours.rmse <= target };
}

export default {
  title: 'Many normal inputs, a peak with an edge, and several peaks',
  source: 'Closed forms',
  run({ quick }) {
    const seeds = quick ? 3 : 20;
    const options = quick
      ? [['geometric', 12, 'path']]
      : [
          ...[12, 52, 252].flatMap((dates) => ['path', 'increments'].map((given) => ['geometric', dates, given])),
          ...['arithmetic', 'digital', 'barrier', 'lookback'].flatMap((payoff) =>
            [12, 52].map((dates) => [payoff, dates, 'increments']),
          ),
        ];
    const peaks = [
      ['a peak with an edge', peakWithEdge, 20_000],
      ['three peaks in 20 dimensions', threePeaks, 30_000],
    ].map(([name, { g, bounds, exact }, n]) => ({
      name,
      n,
      ...summary((seed) => integrate(g, { bounds, n, seed }), seeds, exact),
    }));
    return [
      {
        title: 'Options at n = 8,192: relative RMSE, and the share of silent misses',
        rows: options.map((row) => optionRow(...row, seeds)),
      },
      { title: 'Peaks', rows: peaks },
    ];
  },
};
