// Calls with every option at its default. Each takes the library and a seed.
import { list } from '../../test/support/numbers.js';
import { banana } from '../../test/support/targets.js';
import { cube, peak, sumOver } from './cube.js';

const standard = ({ normal }, d) => normal({ mean: list(d, () => 0) });
const smooth = (x) => Math.exp(x[0] * x[1] - x[2] + x[3] * x[4]);
const kinked = (x) => Math.abs(x[0] + x[1] - x[2]) + Math.max(x[3], x[4]);
const narrow = peak([0.3, 0.6, 0.45, 0.7], 0.02);
const call = (x) => Math.max(0, sumOver(x, (z, j) => Math.exp(z / (4 + j))) - 30);

export const DEFAULT_CALLS = {
  'smooth, d = 5': ({ integrate }, seed) => integrate(smooth, { bounds: cube(5), seed }),
  'kinked, d = 5': ({ integrate }, seed) => integrate(kinked, { bounds: cube(5), seed }),
  'a peak, d = 4': ({ integrate }, seed) => integrate(narrow, { bounds: cube(4), seed }),
  '30 normal inputs': (lowvar, seed) => lowvar.expectation(call, { distribution: standard(lowvar, 30), seed }),
  'a banana target, d = 4': ({ expectation }, seed) => expectation((x) => x[1], { target: banana(4, 2, 0.2), seed }),
  'a rare event, d = 10': (lowvar, seed) =>
    lowvar.probability((x) => x[0] + x[1] * x[2], { distribution: standard(lowvar, 10), threshold: 9, seed }),
};
