import { integrate } from 'lowvar';
import { compare, peer } from '../harness.js';

const d = 5;
const bounds = Array.from({ length: d }, () => [0, 1]);

/** The like of a vectorised NumPy function. */
function batch({ data, rows }) {
  const values = new Float64Array(rows);
  for (let i = 0; i < rows; i++) values[i] = data[d * i];
  return values;
}

for (const n of [16_384, 2 ** 20]) {
  const peers = [() => peer('qmc_quad.py', { n, d })];
  for (const [form, integrand] of Object.entries({ batches: { batch }, 'a point at a time': (x) => x[0] })) {
    const call = () => integrate(integrand, { bounds, n, sampler: 'sobol', method: 'mean', seed: 1 });
    compare(`sobol with mean, d = ${d}, n = ${n}, ${form}`, call, peers);
  }
}

const smooth = (x) => Math.exp(x[0] * x[1] - x[2] + x[3] * x[4]);
for (const n of [512, 8192]) {
  compare(`default settings, d = ${d}, n = ${n}`, () => integrate(smooth, { bounds, n, seed: 1 }), []);
}
