// Sobol indices from 200 runs against two emulators, and from many runs against SciPy's pick-freeze.
import { sensitivity } from 'lowvar';
import { compileExpression } from 'lowvar/io';
import { list, mean } from '../../test/support/numbers.js';
import { quantile } from '../calibration/judge.js';
import { costlyProblems, roughProblems, withTruths, worstError } from '../problems/indices.js';

const FIRST_SEED = 1001;

function measure(problem, n, seeds) {
  const { g, bounds, uncertainty = 0 } = problem;
  const results = list(seeds, (k) => sensitivity(g, { bounds, n, seed: FIRST_SEED + k }));
  const estimates = results.flatMap((result) => withTruths(result, problem));
  const holds = ({ interval: [low, high], truth }) => low - uncertainty <= truth && truth <= high + uncertainty;
  const errors = results.map((result) => worstError(result, problem));
  return {
    lowvar: quantile(errors, 0.5),
    covered: mean(estimates.map(holds).map(Number)),
    method: estimates[0].method,
  };
}

export default {
  title: 'Sobol indices',
  source: "OpenTURNS's sparse polynomial chaos, a Gaussian process in NumPy, and SciPy's sobol_indices",
  run({ quick }) {
    const [seeds, longSeeds] = quick ? [3, 1] : [21, 5];
    const few = costlyProblems(compileExpression).map((problem) => {
      const { openturnsSparseChaos: chaos, gaussianProcess: process } = problem.worstErrorFrom200;
      const ours = measure(problem, 200, seeds);
      const met = ours.lowvar <= 2 * Math.min(chaos, process);
      return { function: problem.name, ...ours, 'sparse chaos': chaos, 'Gaussian process': process, met };
    });
    const many = roughProblems.flatMap((problem) =>
      Object.entries(problem.scipyWorstError).map(([n, SciPy]) => {
        const ours = measure(problem, Number(n), longSeeds);
        return { function: problem.name, n: Number(n), ...ours, SciPy, met: ours.lowvar < SciPy };
      }),
    );
    return [
      { title: `Worst error of any index from 200 runs, median of ${seeds} seeds`, rows: few },
      { title: `The same from more runs, median of ${longSeeds} seeds`, rows: many },
    ];
  },
};
