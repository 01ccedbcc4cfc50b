// Hands samples on the unit cube to SciPy's Gaussian process. They are too long for an argument, so they go through a file.
import { mkdirSync, writeFileSync } from 'node:fs';
import { draw } from 'lowvar';
import { list } from '../../test/support/numbers.js';
import { peer } from '../harness.js';
import { cube } from './cube.js';

const PATH = 'build/process-samples.json';

/** The default's points for `draw`, which are one scrambled net, and a problem's values there. */
export function unitSample({ g, bounds }, n, seed) {
  const d = bounds.length;
  const sample = draw({ bounds: cube(d), n, seed });
  const points = list(n, (i) => Array.from(sample.points.data.subarray(i * d, (i + 1) * d)));
  const values = points.map((u) => g(Float64Array.from(bounds, ([low, high], j) => low + (high - low) * u[j])));
  return { sample, points, values };
}

export function processPeer(samples, timed = false) {
  mkdirSync('build', { recursive: true });
  writeFileSync(PATH, JSON.stringify(samples.map(({ points, values }) => ({ points, values }))));
  return peer('gaussian_process.py', { path: PATH, timed });
}
