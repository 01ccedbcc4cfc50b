// Control neighbours, from the values to the estimate with its error bar, against the recipe of n² random queries.
import { draw, estimate, uniform } from 'lowvar';
import { compare, peer } from '../harness.js';

const n = 5000;
for (const d of [2, 4]) {
  const sample = draw({ distribution: uniform(new Array(d).fill([0, 1])), n, seed: 1, sampler: 'random' });
  const values = new Float64Array(n).map((_, i) => Math.sin(sample.points.data[i * d]));
  const recipe = () => peer('control_neighbors.py', { n, d });
  compare(`the whole estimate, n = 5,000, d = ${d}`, () => estimate(values, sample, 'neighbors'), [recipe], 3);
}
