// Importance sampling, adaptive sampling, the default for a target, and its evidence.
import { evidence, expectation, integrate, mixture, normal, studentT } from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import {
  banana,
  bumps,
  funnel,
  normalMixture,
  paperMixture,
  paperPolicy,
  student,
  tiltedNormal,
} from '../../../test/support/targets.js';
import { cube, peak } from '../../problems/cube.js';

const wellBehaved = { wellBehaved: true };
const LOG_TWO_PI = Math.log(2 * Math.PI);
const first = (x) => x[0];
const problem = (name, g, truth, options, marks) => ({
  name,
  truth,
  run: (seed) => (options.bounds ? integrate : expectation)(g, { ...options, seed }),
  ...marks,
});

const standard = { distribution: normal(), method: 'mean' };
const bell = tiltedNormal([0], [1]);
const twoModes = normalMixture(bumps([0.3, [-4, 0], 0.5], [0.7, [4, 2]]));
/** The logarithms of independent gamma variables of shape 2. */
const skewed = (dimension) => ({
  dimension,
  logDensity: (x) => sum(x.map((z) => 2 * z - Math.exp(z))),
  gradient: (x) => x.map((z) => 2 - Math.exp(z)),
});
const DIGAMMA_OF_2 = 0.42278433509846713;
const disc = { dimension: 2, logDensity: (x) => (dot(x, x) < 1 ? 0 : -Infinity) };
const halfNormal = { dimension: 1, logDensity: ([x]) => (x < 0 ? -Infinity : (-x * x) / 2) };
const cutAtThree = { dimension: 2, logDensity: (x) => (x[0] < 3 ? -dot(x, x) / 2 : -Infinity) };
const paper = paperMixture('anisotropic', 4);
const importance = (options) => ({ type: 'importance', ...options });
const adaptive = (options) => ({ type: 'adaptive', ...options });
const initial = studentT({ mean: [0, 0], scale: 9, df: 5 });
const square = ([x]) => x * x;

const importanceProblems = [
  problem(
    'importance: Student proposal',
    square,
    1,
    { ...standard, n: 500, sampler: importance({ proposal: studentT({ df: 3 }) }) },
    wellBehaved,
  ),
  problem('importance: 60 points, self-normalised', square, 1, {
    target: bell,
    method: 'mean',
    n: 60,
    sampler: importance({ proposal: studentT({ df: 3 }) }),
  }),
  problem(
    'importance: weight as a control',
    ([x]) => Math.cos(x),
    Math.exp(-0.5),
    {
      ...standard,
      method: { type: 'controls', values: 'weights' },
      n: 500,
      sampler: importance({ proposal: normal({ sd: 2 }) }),
    },
    wellBehaved,
  ),
  problem(
    'importance: tilted to a rare event',
    ([x]) => Number(x > 6),
    9.865876450377e-10,
    { ...standard, n: 1000, sampler: importance({ tilt: 6 }) },
    wellBehaved,
  ),
  problem('importance: proposal too narrow', square, 1, {
    target: bell,
    method: 'mean',
    n: 1000,
    sampler: importance({ proposal: normal({ sd: 0.55 }) }),
  }),
  problem('importance: plain ratios, proposal too narrow', square, 1, {
    ...standard,
    n: 1000,
    sampler: importance({ proposal: normal({ sd: 0.55 }) }),
  }),
  problem('importance: weights by component', square, 1, {
    ...standard,
    n: 1000,
    sampler: importance({ proposal: mixture([normal({ mean: -1 }), normal({ mean: 1 })]), weighting: 'component' }),
  }),
  problem(
    'importance: Laplace, two modes, Sobol points',
    first,
    1.6,
    { target: twoModes, method: 'mean', n: 1000, sampler: importance({ proposal: 'laplace', points: 'sobol' }) },
    wellBehaved,
  ),
];

const adaptiveProblems = [
  problem("adaptive: the paper's policy with AISCV", first, 0.125, {
    target: normalMixture(paper.parts),
    method: 'stein',
    n: 3000,
    sampler: paperPolicy(paper.initial, 3),
  }),
  problem(
    'adaptive: covariance, Sobol points',
    first,
    DIGAMMA_OF_2,
    { target: skewed(2), method: 'mean', n: 2000, sampler: adaptive({ initial }) },
    wellBehaved,
  ),
  problem('adaptive: covariance, 200 random points', first, DIGAMMA_OF_2, {
    target: skewed(2),
    method: 'mean',
    n: 200,
    sampler: adaptive({ initial, points: 'random' }),
  }),
  problem(
    'adaptive: mixture, two modes',
    first,
    1.6,
    { target: twoModes, method: 'mean', n: 2000, sampler: adaptive({ initial, update: 'mixture', stages: 5 }) },
    wellBehaved,
  ),
  problem('adaptive: cross-entropy, rare corner', ([x, y]) => Number(Math.min(x, y) > 3), 1.349898031630095e-3 ** 2, {
    distribution: normal({ mean: [0, 0] }),
    method: 'mean',
    n: 2000,
    sampler: 'adaptive',
  }),
  problem(
    'adaptive: variance, peak in a box',
    peak([0.4, 0.6, 0.5], 0.05),
    1,
    { bounds: cube(3), method: 'mean', n: 2000, sampler: adaptive({ update: 'variance', stages: 5 }) },
    wellBehaved,
  ),
];

const defaultProblems = [
  problem('target: skewed', first, DIGAMMA_OF_2, { target: skewed(3), n: 1000 }, wellBehaved),
  problem('target: skewed, 100 points', first, DIGAMMA_OF_2, { target: skewed(3), n: 100 }),
  problem('target: two modes', first, 1.6, { target: twoModes, method: 'stein', n: 1000 }, wellBehaved),
  problem(
    'target: a step',
    ([x]) => Number(x > 1),
    0.15865525393145707,
    { target: bell, method: 'stein', n: 1000 },
    wellBehaved,
  ),
  problem('target: Student tails', square, 5 / 3, { target: student([0, 0], 5), method: 'mean', n: 1000 }),
  problem('target: banana', square, 100, { target: banana(2, 10, 0.1), method: 'stein', n: 1000 }),
  problem('target: funnel', ([v]) => Number(v < -3), 0.15865525393145707, {
    target: funnel(3, 3),
    method: 'stein',
    n: 1000,
  }),
  problem('target: undeclared face', first, Math.sqrt(2 / Math.PI), { target: halfNormal, method: 'stein', n: 500 }),
  problem('target: half-normal, 200 points', first, Math.sqrt(2 / Math.PI), { target: halfNormal, n: 200 }),
  problem('target: a face three deviations out', first, -0.004437839042125664, { target: cutAtThree, n: 1000 }),
  problem('target: disc', (x) => dot(x, x), 0.5, { target: disc, n: 1000 }, wellBehaved),
];

const evidenceOf = (name, truth, options, marks) => ({
  name: `evidence: ${name}`,
  truth,
  run: (seed) => evidence({ ...options, seed }),
  ...marks,
});

const evidenceProblems = [
  evidenceOf(
    'normal target',
    (3 * LOG_TWO_PI) / 2,
    {
      target: tiltedNormal(
        list(3, () => 5),
        [0.1, 1, 10],
      ),
      n: 500,
    },
    { wellBehaved: true, exact: true },
  ),
  evidenceOf('skewed target', 0, { target: skewed(3), n: 2000 }, wellBehaved),
  evidenceOf('skewed target, 100 points', 0, { target: skewed(3), n: 100 }),
  evidenceOf('banana', LOG_TWO_PI + Math.log(5), { target: banana(2, 5, 0.2), n: 1000 }),
  evidenceOf('Cauchy tails', Math.log(Math.PI), { target: student([3], 1), n: 1000 }),
  evidenceOf('from adaptive stages', 0, { target: skewed(2), n: 2000, sampler: adaptive({ initial }) }),
];

export default [...importanceProblems, ...adaptiveProblems, ...defaultProblems, ...evidenceProblems];
