import { integrate } from 'lowvar';
import { python, report, time } from '../harness.js';

const d = 5;
const bounds = Array.from({ length: d }, () => [0, 1]);

/** The like of a vectorised NumPy function. */
function batch({ data, rows }) {
  const values = new Float64Array(rows);
  for (let i = 0; i < rows; i++) values[i] = data[d * i];
  return values;
}

for (const n of [16_384, 2 ** 20]) {
  const peers = { 'scipy.integrate.qmc_quad, vectorised': python('qmc_quad.py', { n, d }) };
  for (const [form, integrand] of Object.entries({ batches: { batch }, 'a point at a time': (x) => x[0] })) {
    const ours = time(() => integrate(integrand, { bounds, n, sampler: 'sobol', method: 'mean', seed: 1 }));
    report(`sobol with mean, d = ${d}, n = ${n}, ${form}`, ours, peers);
  }
}

const smooth = (x) => Math.exp(x[0] * x[1] - x[2] + x[3] * x[4]);
for (const n of [512, 8192]) {
  report(
    `default settings, d = ${d}, n = ${n}`,
    time(() => integrate(smooth, { bounds, n, seed: 1 }), { maxTime: 1 }),
  );
}
