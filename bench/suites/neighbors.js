// Control neighbours, from the values to the estimate with its error bar, against the recipe of n² random queries.
import { draw, estimate, uniform } from 'lowvar';
import { peer, report, time } from '../harness.js';

function timeEstimate(n, d) {
  const sample = draw({ distribution: uniform(new Array(d).fill([0, 1])), n, seed: 1, sampler: 'random' });
  const values = new Float64Array(n).map((_, i) => Math.sin(sample.points.data[i * d]));
  return time(() => estimate(values, sample, 'neighbors'), { maxTime: 1 });
}

for (const d of [2, 4]) {
  const n = 5000;
  report(`the whole estimate, n = 5,000, d = ${d}`, timeEstimate(n, d), {
    'n² queries on cKDTree': peer('control_neighbors.py', { n, d })?.seconds,
  });
}
