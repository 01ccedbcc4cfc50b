// Control neighbours, the partitioning estimate and the volume rules.
import { estimate, expectation, normal, studentT, uniform } from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { cube, paperIntegrands } from '../../problems/cube.js';
import { independentDraws, metropolis, standardNormal, twoNormals, unitCube, weightedDraws } from '../samples.js';

const GOOD = { wellBehaved: true };
const box = (d) => uniform(cube(d));
const bell = (d) => normal({ mean: list(d, () => 0), covariance: list(d, () => 1) });
const [line, plane] = [1, 2].map(standardNormal);

// Each integrand comes with its mean: these under the uniform law, and the next under the standard normal.
const DECAY = [paperIntegrands.g3, 1];
const DISC = [([x, y]) => Number(x * x + y * y < 0.64), 0.16 * Math.PI];
const STEP = [([x]) => Number(x < 0.3), 0.3];
const POLE = [([x]) => x ** -0.5, 2];
const COSINE = [(x) => Math.cos(sum(x) / Math.sqrt(x.length)), Math.exp(-0.5)];
const EXP = [([x]) => Math.exp(x), Math.exp(0.5)];
const SQUARE = [(x) => dot(x, x) / x.length, 1];

const sampled =
  (distribution, n, sampler = 'random') =>
  (g, method, seed) =>
    expectation(g, { distribution, n, sampler, method, seed });
const given = (distribution, sampleFor) => (g, method, seed) => {
  const { gradients: _, ...sample } = sampleFor(seed);
  return estimate(sample.points.map(g), { ...sample, distribution }, method, { seed });
};
const problem = (method, name, [g, truth], source, flags) => ({
  name: `${method.type ?? method}: ${name}`,
  truth,
  run: (seed) => source(g, method, seed),
  ...flags,
});

const unnormalized = ({ logDensity }) => ({ dimension: 1, logDensity });
const bump = (deviation) => [
  (x) => Math.exp(-dot(x, x) / 2 / deviation ** 2) / (deviation * Math.sqrt(2 * Math.PI)) ** x.length,
  1,
];
const heavy = studentT({ mean: [0], scale: [1], df: 5 });
const ABSOLUTE = [([x]) => Math.abs(x), (4 * Math.sqrt(5)) / (3 * Math.PI)];

export default [
  problem('neighbors', 'smooth on a square, n = 1,000', DECAY, sampled(box(2), 1000), GOOD),
  problem({ type: 'neighbors', leaveOneOut: true }, 'leave-one-out, n = 40', DECAY, sampled(box(2), 40), GOOD),
  problem({ type: 'neighbors', metric: 'chebyshev' }, 'Chebyshev, d = 4', COSINE, sampled(bell(4), 400), GOOD),
  problem('neighbors', 'indicator of a disc', DISC, sampled(box(2), 400), GOOD),
  problem('neighbors', 'step on a line', STEP, sampled(box(1), 300), GOOD),
  problem('neighbors', 'skewed, normal law', EXP, sampled(bell(2), 400)),
  problem('neighbors', 'Sobol replicates', DISC, sampled(box(2), 500, 'sobol'), GOOD),
  problem('neighbors', 'importance weights', COSINE, given(bell(2), weightedDraws(plane, 400, 2)), GOOD),
  problem('neighbors', 'sticky chains', COSINE, given(bell(2), metropolis(plane, [600, 600], 0.5))),
  problem({ type: 'neighbors', auxiliary: 256 }, 'few auxiliary points', DECAY, sampled(box(4), 400), GOOD),

  problem('partition', 'smooth on a square', DECAY, sampled(box(2), 1000), GOOD),
  problem('partition', 'indicator of a disc, n = 100', DISC, sampled(box(2), 100), GOOD),
  problem('partition', 'step on a line', STEP, sampled(box(1), 300)),
  problem('partition', 'skewed, normal law', EXP, sampled(bell(1), 300)),
  problem('partition', 'chains', COSINE, given(bell(2), metropolis(plane, [500, 500], 1.5)), GOOD),

  problem('voronoi', 'smooth on a square', DECAY, sampled(box(2), 400), GOOD),
  problem('voronoi', 'indicator of a disc, n = 60', DISC, sampled(box(2), 60), GOOD),
  problem('voronoi', 'pole on a line', POLE, sampled(box(1), 300)),
  problem('voronoi', 'biased by the boundary, d = 3', [SQUARE[0], 1 / 3], sampled(box(3), 100), GOOD),
  problem('voronoi', 'skewed, normal law', EXP, sampled(bell(2), 200)),

  problem('riemann', 'smooth on an interval, n = 30', DECAY, sampled(box(1), 30), GOOD),
  problem('riemann', 'step', STEP, sampled(box(1), 1000), GOOD),
  problem('riemann', 'skewed, unnormalised', EXP, given(unnormalized(line), independentDraws(line, 300))),
  problem('riemann', 'heavy tails', ABSOLUTE, sampled(heavy, 300)),
  problem('riemann', 'chain', SQUARE, given(unnormalized(line), metropolis(line, [1000], 2)), GOOD),
  problem(
    'riemann',
    'two modes',
    [SQUARE[0], 10],
    given(unnormalized(twoNormals(3)), independentDraws(twoNormals(3), 300)),
  ),

  problem('kernelSmoothing', 'unknown normal law', bump(0.5), given(undefined, independentDraws(plane, 500)), GOOD),
  problem('kernelSmoothing', 'unknown box', DECAY, given(undefined, independentDraws(unitCube(2), 500)), GOOD),
  problem('kernelSmoothing', 'wider than the points', bump(1.5), given(undefined, independentDraws(plane, 500))),
  problem('kernelSmoothing', 'chain', bump(0.5), given(undefined, metropolis(line, [1000], 2)), GOOD),
  problem('kernelSmoothing', 'indicator of a disc, n = 60', DISC, sampled(box(2), 60), GOOD),
  problem('kernelSmoothing', 'skewed, normal law', EXP, sampled(bell(2), 400)),
];
