import { expect, test } from 'vitest';
import { estimate, expectation, integrate, normal, quadratureRule, studentT, uniform } from '../../../src/index.js';
import { dot, expectClose, expectCovered, expectRefusal, generator, list, sum } from '../../support/index.js';
import { gaussian, solveDense, withDiagonal } from './oracle.js';

const grid = (low, high) => list(1500, (i) => low + ((i + 0.5) * (high - low)) / 1500);
const random = generator(3);

test.each([
  {
    distribution: normal({ mean: 2, covariance: 9 }),
    deviation: 3,
    draw: () => 2 + 3 * random.normal(),
    nodes: grid(-22, 26),
    density: (x) => Math.exp(-((x - 2) ** 2) / 18),
  },
  {
    distribution: uniform([[1, 4]]),
    deviation: Math.sqrt(0.75),
    draw: () => 1 + 3 * random.uniform(),
    nodes: grid(1, 4),
    density: () => 1,
  },
])(
  'the posterior is that of a Gaussian process with a free constant: $distribution.type',
  ({ distribution, deviation, draw, nodes, density }) => {
    const [n, lengthScale, nugget] = [12, 0.8, 0.01];
    const points = list(n, draw);
    const values = points.map(Math.sin);
    const kernel = (x, y) => gaussian(lengthScale * deviation)([x], [y]);
    const masses = nodes.map(density);
    const total = sum(masses);
    const integral = (f) => dot(masses, nodes.map(f)) / total;
    const kernelMean = (y) => integral((x) => Math.exp(-(((x - y) / lengthScale / deviation) ** 2)));

    const matrix = withDiagonal(
      points.map((x) => points.map((y) => kernel(x, y))),
      () => nugget,
    );
    const bordered = [...matrix.map((row) => [...row, 1]), [...list(n, () => 1), 0]];
    const asked = [...points.map(kernelMean), 1];
    const weights = solveDense(bordered, asked);
    const amplitude = dot(values, solveDense(bordered, [...values, 0])) / (n - 1);

    const rule = quadratureRule({ points, distribution }, { type: 'bayesian', lengthScale, nugget });
    expectClose(rule.weights, weights.slice(0, n), 1e-5);
    expectClose(
      rule.estimate(values).diagnostics.posteriorStdDev,
      Math.sqrt(amplitude * (integral(kernelMean) - dot(weights, asked))),
      1e-3,
    );
  },
);

test('it integrates smooth functions from few points', () => {
  const options = { n: 80, sampler: 'random', method: 'bayesian', seed: 1 };
  const bounds = [
    [0, 1],
    [3, 1],
  ];
  const truth = (Math.E - 1) * (Math.cos(3) - Math.cos(1));
  expectCovered(
    integrate(([x, y]) => Math.exp(x) * Math.sin(y), { bounds, ...options }),
    truth,
    1e-4,
  );
  const distribution = normal({
    mean: [1, 0],
    covariance: [
      [1, 0.5],
      [0.5, 1],
    ],
  });
  expectCovered(
    expectation(([x, y]) => Math.cos(x - y), { distribution, ...options }),
    Math.cos(1) * Math.exp(-0.5),
    2e-3,
  );
  const lowRank = { ...options, n: 1000, method: { type: 'bayesian', landmarks: 40 } };
  expectCovered(
    integrate(([x, y]) => Math.exp(x) * Math.sin(y), { bounds, ...lowRank }),
    truth,
    1e-5,
  );
});

test('15 evenly spaced points factor without a nugget', () => {
  const points = list(15, (i) => (i + 0.5) / 15);
  for (const lengthScale of [1, 3, 10]) {
    const { value } = estimate(
      points.map(Math.exp),
      { points, distribution: uniform([[0, 1]]) },
      { type: 'bayesian', lengthScale, nugget: 0 },
    );
    expectClose(value, Math.E - 1, 1e-3);
  }
});

test('it warns of a singularity at an edge that no point came near', () => {
  const points = list(60, (i) => 0.03 + (0.97 * i) / 60);
  const { warnings } = estimate(
    points.map((x) => x ** -0.4),
    { points, distribution: uniform([[0, 1]]) },
    'bayesian',
  );
  expect(warnings.map(({ code }) => code)).toContain('UNRELIABLE_FIT');
});

test('it needs a law with known kernel means', () => {
  const points = list(20, () => [random.normal(), random.normal()]);
  const values = points.map(([x]) => x);
  expectRefusal(() => estimate(values, { points }, 'bayesian'), 'MISSING_INPUT', /sample.distribution/);
  const distribution = studentT({ mean: [0, 0], scale: [1, 1], df: 5 });
  expectRefusal(() => estimate(values, { points, distribution }, 'bayesian'), 'UNSUPPORTED', /'functional'/);
});
