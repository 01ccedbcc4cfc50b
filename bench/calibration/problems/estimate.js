// The mean, regression controls and `auto` on draws that already exist.
import { estimate, normal, uniform } from 'lowvar';
import { list, sum } from '../../../test/support/numbers.js';
import {
  independentDraws,
  logistic,
  metropolis,
  standardNormal,
  student,
  twoNormals,
  unitCube,
  weightedDraws,
} from '../samples.js';

const GOOD = { wellBehaved: true };
const exp = ([x]) => Math.exp(x);
const square = ([x]) => x * x;
const cosine = (x) => Math.cos(sum(x) / Math.sqrt(x.length));
const step = ([x]) => +(x > 1);
const E_EXP = Math.exp(0.5);
const E_COSINE = Math.exp(-0.5);
const E_STEP = 0.15865525393145707;
const [line, plane, space] = [1, 2, 5].map(standardNormal);
const stein = (degree, penalty) => ({ type: 'stein', degree, penalty });

function problem(name, g, truth, sampleFor, method, flags) {
  const run = (seed) => {
    const sample = sampleFor(seed);
    return estimate(sample.points.map(g), sample, typeof method === 'function' ? method(sample) : method);
  };
  return { name, truth, run, ...flags };
}

const changed = (sampleFor, change) => (seed) => {
  const sample = sampleFor(seed);
  return { ...sample, ...change(sample) };
};
const inCube = (dimension, n) =>
  changed(independentDraws(unitCube(dimension), n), () => ({ distribution: uniform(list(dimension, () => [0, 1])) }));
const wrongScore = (score) =>
  changed(independentDraws(plane, 1000), ({ points }) => ({ gradients: points.map(score) }));
const knownNormal = changed(independentDraws(plane, 500), () => ({
  distribution: normal({
    mean: [0, 0],
    covariance: [
      [1, 0],
      [0, 1],
    ],
  }),
}));
const control =
  (means) =>
  ({ points }) => ({ type: 'controls', values: points.map(([x]) => x), means });
const halfNormal = { ...line, draw: (random) => [Math.abs(random.normal())] };
const disc = ([x, y]) => +(x * x + y * y < 1);

export default [
  problem('mean: normal, n = 8', ([x]) => x, 0, independentDraws(line, 8), 'mean', GOOD),
  problem('mean: exp(x), n = 20', exp, E_EXP, independentDraws(line, 20), 'mean'),
  problem('mean: exp(x), n = 2,000', exp, E_EXP, independentDraws(line, 2000), 'mean', GOOD),
  problem('mean: exp(2x), n = 200', ([x]) => Math.exp(2 * x), Math.exp(2), independentDraws(line, 200), 'mean'),
  problem('mean: exp(3x), n = 1,000', ([x]) => Math.exp(3 * x), Math.exp(4.5), independentDraws(line, 1000), 'mean'),
  problem('mean: infinite variance, u^−0.7', ([u]) => u ** -0.7, 1 / 0.3, inCube(1, 1000), 'mean'),
  problem('mean: infinite variance, u^−0.9', ([u]) => u ** -0.9, 10, inCube(1, 200), 'mean'),
  problem('mean: 3 hits expected', ([u]) => +(u < 0.003), 0.003, inCube(1, 1000), 'mean'),
  problem('mean: wide proposal', square, 1, weightedDraws(plane, 1000, 2), 'mean', GOOD),
  problem('mean: weights of infinite variance', square, 1, weightedDraws(line, 1000, 0.6), 'mean'),
  problem('mean: weights of barely finite variance', square, 1, weightedDraws(line, 1000, 0.75), 'mean'),
  problem('mean: uneven weights, d = 10', square, 1, weightedDraws(standardNormal(10), 1000, 1.8), 'mean'),
  problem('mean: chains that mix', square, 1, metropolis(line, [1000, 1000], 2.4), 'mean', GOOD),
  problem('mean: one sticky chain', square, 1, metropolis(line, [2000], 0.25), 'mean'),
  problem('mean: sticky chains, exp(x)', exp, E_EXP, metropolis(line, [1000, 1000], 0.4), 'mean'),
  problem(
    'mean: chains on two modes',
    ([x]) => x,
    0,
    metropolis(
      twoNormals(4),
      list(6, () => 400),
      1,
    ),
    'mean',
  ),
  problem('controls: exp(u) on u', exp, Math.E - 1, inCube(1, 100), control(0.5), GOOD),
  problem('controls: a wrong mean', exp, Math.E - 1, inCube(1, 1000), control(0.56)),
  problem('polynomial: exact', ([x, y]) => x * y, 0.25, inCube(2, 50), 'polynomial', { ...GOOD, exact: true }),
  problem(
    'polynomial: smooth, degree 4',
    ([x, y]) => Math.exp(x + y),
    (Math.E - 1) ** 2,
    inCube(2, 500),
    { type: 'polynomial', totalDegree: 4 },
    GOOD,
  ),
  problem('polynomial: disc, 48 controls, n = 100', disc, Math.PI / 4, inCube(2, 100), {
    type: 'polynomial',
    degree: 6,
  }),
  problem('polynomial: √u, degree 8', ([u]) => Math.sqrt(u), 2 / 3, inCube(1, 100), { type: 'polynomial', degree: 8 }),
  problem('polynomial: Hermite, exp(x)', exp, E_EXP, knownNormal, { type: 'polynomial', totalDegree: 4 }),
  problem('stein: exp(x), degree 2, n = 200', exp, E_EXP, independentDraws(line, 200), stein(2), GOOD),
  problem('stein: exp(x), degree 4, n = 200', exp, E_EXP, independentDraws(line, 200), stein(4)),
  problem('stein: exp(x) on modes at ±2', exp, E_EXP * Math.cosh(2), independentDraws(twoNormals(2), 200), stein(3)),
  problem('stein: cosine, d = 5', cosine, E_COSINE, independentDraws(space, 1000), stein(2), GOOD),
  problem('stein: cosine, 20 controls, n = 40', cosine, E_COSINE, independentDraws(space, 40), stein(2)),
  problem('stein: logistic, x²', square, Math.PI ** 2 / 3, independentDraws(logistic(2), 500), stein(2), GOOD),
  problem('stein: Student, x²', square, 5 / 3, independentDraws(student(5), 500), stein(2)),
  problem('stein: weighted', cosine, E_COSINE, weightedDraws(plane, 1000, 1.5), stein(3), GOOD),
  problem('stein: chains that mix', cosine, E_COSINE, metropolis(plane, [2000, 2000], 1.7), stein(2), GOOD),
  problem('stein: sticky chain, d = 5', cosine, E_COSINE, metropolis(space, [2000], 1), stein(3)),
  problem(
    'stein: lasso, 65 controls, n = 60',
    cosine,
    E_COSINE,
    independentDraws(standardNormal(10), 60),
    stein(2, 'lasso'),
  ),
  problem('stein: ridge', cosine, E_COSINE, independentDraws(space, 200), stein(2, 'ridge'), GOOD),
  problem(
    'stein: gradient of the wrong sign',
    exp,
    E_EXP,
    wrongScore((x) => x),
    stein(2),
  ),
  problem('auto: exp(x), n = 200', exp, E_EXP, independentDraws(line, 200), 'auto'),
  problem('auto: x² on modes at ±1', square, 2, independentDraws(twoNormals(1), 200), 'auto'),
  problem('auto: x² on modes at ±2', square, 5, independentDraws(twoNormals(2), 200), 'auto'),
  problem('auto: exp(x) on modes at ±2', exp, E_EXP * Math.cosh(2), independentDraws(twoNormals(2), 200), 'auto'),
  problem('auto: x on modes at ±3', ([x]) => x, 0, independentDraws(twoNormals(3), 200), 'auto'),
  problem('auto: x on modes at ±5', ([x]) => x, 0, independentDraws(twoNormals(5), 500), 'auto'),
  problem('auto: cosine, d = 2', cosine, E_COSINE, independentDraws(plane, 300), 'auto', GOOD),
  problem('auto: cosine, d = 5', cosine, E_COSINE, independentDraws(space, 500), 'auto', GOOD),
  problem('auto: cosine, n = 25', cosine, E_COSINE, independentDraws(plane, 25), 'auto'),
  problem('auto: step', step, E_STEP, independentDraws(line, 300), 'auto', GOOD),
  problem(
    'auto: |x|, Student',
    ([x]) => Math.abs(x),
    (4 * Math.sqrt(5)) / (3 * Math.PI),
    independentDraws(student(5), 300),
    'auto',
  ),
  problem('auto: smooth on a square', ([x, y]) => Math.exp(x + y), (Math.E - 1) ** 2, inCube(2, 300), 'auto', GOOD),
  problem('auto: disc', disc, Math.PI / 4, inCube(2, 300), 'auto', GOOD),
  problem('auto: weighted', cosine, E_COSINE, weightedDraws(plane, 300, 1.5), 'auto', GOOD),
  problem('auto: chains', square, Math.PI ** 2 / 3, metropolis(logistic(2), [1000, 1000], 3), 'auto'),
  problem('auto: sticky chain', cosine, E_COSINE, metropolis(space, [1000], 1), 'auto'),
  problem(
    'auto: gradient twice too large',
    square,
    1,
    wrongScore((x) => x.map((value) => -2 * value)),
    'auto',
  ),
  problem(
    'auto: gradient of a shifted law',
    exp,
    E_EXP,
    wrongScore((x) => x.map((value) => 0.25 - value)),
    'auto',
  ),
  problem('auto: truncated target', ([x]) => x, Math.sqrt(2 / Math.PI), independentDraws(halfNormal, 300), 'auto'),
];
