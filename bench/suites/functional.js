import { estimate } from 'lowvar';
import { generator, list, table } from '../../test/support/numbers.js';
import { python, report, time } from '../harness.js';

function normalSample(n, dimension) {
  const points = table(n, dimension, generator(1).normal);
  return { points, gradients: points.map((x) => x.map((value) => -value)) };
}

const settings = { lengthScale: 1.5, nugget: 1e-8 };
const sample = normalSample(2000, 4);
const values = sample.points.map(([x, y]) => Math.sin(x + y));
const fixed = time(() =>
  estimate(values, sample, { type: 'functional', kernel: 'gaussian', standardize: false, ...settings }),
);
const peers = python('functional.py', { n: 2000, dimension: 4, ...settings });
report('functional, fixed settings, n = 2,000, d = 4', fixed, {
  'NumPy/SciPy as written, exact leave-one-out': peers?.['plain exact'],
  'NumPy/SciPy as written, sampled as ours': peers?.['plain sampled'],
  'NumPy/SciPy tuned, exact leave-one-out': peers?.['tuned exact'],
  'NumPy/SciPy tuned, sampled as ours': peers?.['tuned sampled'],
});

const wide = normalSample(4000, 10);
const outputs = wide.points.map((x) => list(20, (j) => Math.sin(x[j % 10] + (j / 40) * x[(j + 1) % 10])));
report(
  'auto, n = 4,000, d = 10, 20 integrands',
  time(() => estimate(outputs, wide), { minSamples: 3 }),
  { 'the fixed-settings run above': fixed },
);
