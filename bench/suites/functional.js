import { estimate } from 'lowvar';
import { generator, table } from '../../test/support/numbers.js';
import { compare, peer } from '../harness.js';

function normalSample(n, dimension) {
  const points = table(n, dimension, generator(1).normal);
  return { points, gradients: points.map((x) => x.map((value) => -value)) };
}

const settings = { lengthScale: 1.5, nugget: 1e-8 };
const sample = normalSample(2000, 4);
const values = sample.points.map(([x, y]) => Math.sin(x + y));
compare(
  'functional, fixed settings, n = 2,000, d = 4',
  () => estimate(values, sample, { type: 'functional', kernel: 'gaussian', standardize: false, ...settings }),
  [() => peer('functional.py', { n: 2000, dimension: 4, ...settings })],
);

const large = normalSample(10_000, 4);
const waves = large.points.map(([x, y]) => Math.sin(x + y / 2));
const bump = large.points.map((x) => Math.exp(-(Math.hypot(...x) ** 2) / 2));
for (const [name, column] of Object.entries({ smooth: waves, peaked: bump })) {
  compare(
    `functional, tuned, n = 10,000, d = 4, a ${name} integrand`,
    () => estimate(column, large, 'functional'),
    [],
    3,
  );
}
