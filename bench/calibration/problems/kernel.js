// Control functionals and Bayesian Monte Carlo.
import { estimate, expectation, integrate, normal } from 'lowvar';
import { list, sum } from '../../../test/support/numbers.js';
import {
  independentDraws,
  logistic,
  metropolis,
  standardNormal,
  student,
  twoNormals,
  weightedDraws,
} from '../samples.js';

const GOOD = { wellBehaved: true };
const exp = ([x]) => Math.exp(x);
const square = ([x]) => x * x;
const cosine = (x) => Math.cos(sum(x) / Math.sqrt(x.length));
const step = ([x]) => +(x > 1);
const E_COSINE = Math.exp(-0.5);
const E_STEP = 0.15865525393145707;
const [line, plane, space] = [1, 2, 5].map(standardNormal);
const functional = (options) => ({ type: 'functional', ...options });
const FIXED = { lengthScale: 3, nugget: 1e-4 };

function onDraws(name, g, truth, sampleFor, options, flags) {
  const run = (seed) => {
    const sample = sampleFor(seed);
    return estimate(sample.points.map(g), sample, functional(options));
  };
  return { name: `functional: ${name}`, truth, run, ...flags };
}

function underNormal(name, g, truth, dimension, options, flags) {
  const distribution = normal({ mean: list(dimension, () => 0) });
  return { name, truth, run: (seed) => expectation(g, { distribution, seed, ...options }), ...flags };
}

function inSquare(name, g, truth, options, flags) {
  const bounds = list(2, () => [0, 1]);
  return { name, truth, run: (seed) => integrate(g, { bounds, seed, ...options }), ...flags };
}

const bayesian = (n, sampler = 'random') => ({ n, sampler, method: 'bayesian' });
const growth = ([x, y]) => Math.exp(x + y);

export default [
  onDraws('cosine, d = 2, n = 100', cosine, E_COSINE, independentDraws(plane, 100), {}, GOOD),
  onDraws('cosine, d = 1, n = 20', cosine, E_COSINE, independentDraws(line, 20), {}),
  onDraws('exp, normal, n = 200', exp, Math.exp(0.5), independentDraws(line, 200), {}),
  onDraws('x², modes at ±1, n = 200', square, 2, independentDraws(twoNormals(1), 200), {}),
  onDraws('x², modes at ±2, n = 200', square, 5, independentDraws(twoNormals(2), 200), {}),
  onDraws('exp, modes at ±2, n = 200', exp, Math.exp(0.5) * Math.cosh(2), independentDraws(twoNormals(2), 200), {}),
  onDraws('x², modes at ±2, Gaussian kernel, no nugget', square, 5, independentDraws(twoNormals(2), 200), {
    kernel: 'gaussian',
    lengthScale: 1,
    nugget: 0,
  }),
  onDraws('step, d = 2, n = 150', step, E_STEP, independentDraws(plane, 150), {}),
  onDraws('x², Student with 5 degrees, n = 150', square, 5 / 3, independentDraws(student(5), 150), {}),
  onDraws(
    'x², logistic, fixed settings, n = 900',
    square,
    Math.PI ** 2 / 3,
    independentDraws(logistic(3), 900),
    FIXED,
    GOOD,
  ),
  onDraws('x², semi-exact', square, 1, independentDraws(plane, 60), { degree: 2 }, { exact: true }),
  onDraws('cosine, split, d = 2, n = 200', cosine, E_COSINE, independentDraws(plane, 200), { split: 0.5 }, GOOD),
  onDraws(
    'cosine, low rank, d = 5, n = 2,000',
    cosine,
    E_COSINE,
    independentDraws(space, 2000),
    { ...FIXED, landmarks: 80 },
    GOOD,
  ),
  onDraws('cosine, uneven weights, n = 150', cosine, E_COSINE, weightedDraws(plane, 150, 2), {}),
  onDraws('cosine, sticky chains, n = 1,000', cosine, E_COSINE, metropolis(plane, [500, 500], 6), {}),
  onDraws('cosine, slow chain, n = 600', cosine, E_COSINE, metropolis(line, [600], 0.6), FIXED),
  underNormal(
    'functional: cosine, Sobol points, n = 128',
    cosine,
    E_COSINE,
    3,
    { n: 128, sampler: 'sobol', method: 'functional' },
    GOOD,
  ),
  underNormal('bayesian: cosine, d = 3, n = 60', cosine, E_COSINE, 3, bayesian(60), GOOD),
  underNormal('bayesian: exp, d = 1, n = 30', exp, Math.exp(0.5), 1, bayesian(30)),
  underNormal('bayesian: step, d = 2, n = 150', step, E_STEP, 2, bayesian(150)),
  inSquare('bayesian: exp on a square, n = 40', growth, (Math.E - 1) ** 2, bayesian(40), GOOD),
  inSquare('bayesian: kink, Sobol points, n = 128', ([x, y]) => Math.abs(x - y), 1 / 3, bayesian(128, 'sobol'), GOOD),
  inSquare('bayesian: singularity, n = 100', ([x]) => x ** -0.4, 1 / 0.6, bayesian(100)),
];
