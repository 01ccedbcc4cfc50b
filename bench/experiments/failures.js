// How often the interval of `probabilityAsync` holds both readings of the points that fail, and how wide it is.
import { probabilityAsync } from 'lowvar';
import { FAILING_SOLVERS, failingProblem, TRUTH } from '../problems/failing-solvers.js';

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function rowFor({ name, fails, low, high }, n, seeds) {
  const { score, options } = failingProblem(fails);
  const results = [];
  for (let seed = 1; seed <= seeds; seed++)
    results.push(await probabilityAsync(score, { ...options, n, seed, onFailure: 'continue' }));
  return {
    fails: name,
    n,
    coverage: results.filter(({ interval }) => interval[0] <= low && interval[1] >= high).length / seeds,
    lowEnd: median(results.map(({ interval }) => interval[0] / low)),
    highEnd: median(results.map(({ interval }) => interval[1] / high)),
    valueError: median(results.map(({ value }) => Math.abs(value / TRUTH - 1))),
  };
}

export default {
  title: 'Solvers that fail',
  source: 'closed forms',
  async run({ quick }) {
    const rows = [];
    for (const n of [200, 5000])
      for (const solver of FAILING_SOLVERS) rows.push(await rowFor(solver, n, quick ? 2 : 40));
    return [{ title: 'The ends of the interval, as multiples of the two readings', rows }];
  },
};
