import { describe, expect, test } from 'vitest';
import { estimate, expectation, exponential, normal, quadratureRule } from '../../src/index.js';
import { dot, expectClose, expectRefusal, fixture, generator, list, table } from '../support/index.js';

const reference = fixture('stein');

describe.each(reference.cases.filter(({ method }) => method.type === 'stein'))(
  'degree $method.degree, weighted $weighted, against ZVCV',
  ({ method, weighted, expected }) => {
    const { points, gradients, values, logWeights } = reference;
    const sample = { points, gradients, logWeights: weighted ? logWeights : undefined };

    test('direct fit', () => {
      expectClose(
        estimate(values, sample, method).map(({ value }) => value),
        expected,
        1e-11,
      );
    });

    test('integrand-free weights', () => {
      const { weights } = quadratureRule(sample, method);
      expectClose(
        [0, 1].map((j) =>
          dot(
            weights,
            values.map((row) => row[j]),
          ),
        ),
        expected,
        1e-11,
      );
    });
  },
);

const z = table(400, 2, generator(1).normal);
const scores = z.map((row) => row.map((value) => -value));
const g = z.map(([a, b]) => Math.cos(a + b));

test('is exact for polynomials of a normal law, also at points that are exactly zero', () => {
  const points = [[0, 0], [0, 1], ...z];
  const result = estimate(
    points.map(([a, b]) => a ** 4 + a * a * b * b + b),
    { points, gradients: points.map((row) => row.map((value) => -value)) },
    { type: 'stein', degree: 4 },
  );
  expectClose(result.value, 4, 1e-12);
});

test('stays exact when the covariance has condition number 1e12', () => {
  const [sine, cosine] = [0.6, 0.8];
  const turn = ([a, b]) => [cosine * a - sine * b, sine * a + cosine * b];
  const points = z.map(([a, b]) => turn([a, 1e-6 * b]));
  const gradients = z.map(([a, b]) => turn([-a, -1e6 * b]));
  expectClose(
    estimate(
      z.map(([a, b]) => a * a + b * b + a * b),
      { points, gradients },
      'stein',
    ).value,
    2,
    1e-8,
  );
});

test('an offset of 1e8 changes nothing but the rounding of the points', () => {
  const moved = estimate(g, { points: z.map((row) => row.map((value) => value + 1e8)), gradients: scores }, 'stein');
  expectClose(moved.value, estimate(g, { points: z, gradients: scores }, 'stein').value, 1e-7);
});

test('coordinates on scales 1e-8 and 1e8 give the standardised result', () => {
  const sample = {
    points: z.map(([a, b]) => [a * 1e-8, b * 1e8]),
    gradients: z.map(([a, b]) => [-a * 1e8, -b * 1e-8]),
  };
  const standard = estimate(g, { points: z, gradients: scores }, { type: 'stein', standardize: true });
  expectClose(estimate(g, sample, 'stein').value, standard.value, 1e-12);
});

test('can be limited to some coordinates', () => {
  const result = estimate(
    z.map(([, b]) => b * b),
    { points: z, gradients: scores },
    { type: 'stein', coordinates: [1] },
  );
  expectClose(result.value, 1, 1e-13);
  expect(result.diagnostics.controls).toBe(2);
});

test('stays right for a density that does not vanish at the edge of its support', () => {
  const options = { distribution: exponential({ rate: 2 }), sampler: 'random', method: 'stein', n: 500, seed: 1 };
  expectClose(expectation((x) => x[0], options).value, 0.5, 1e-12);
});

test('takes gradients from the distribution', () => {
  const distribution = normal({
    mean: [0, 0],
    covariance: [
      [1, 0],
      [0, 1],
    ],
  });
  expectClose(
    estimate(g, { points: z, distribution }, 'stein').value,
    estimate(g, { points: z, gradients: scores }, 'stein').value,
    1e-13,
  );
});

test('refuses what it cannot do, at once', () => {
  expectRefusal(() => estimate(g, { points: z }, 'stein'), 'MISSING_INPUT', /sample.gradients is required/);
  const wide = table(100, 50, generator(2).normal);
  const request = () => estimate(list(100, Math.sin), { points: wide, gradients: wide }, { type: 'stein', degree: 10 });
  expectRefusal(request, 'LIMIT_EXCEEDED', /number of controls/);
  const subset = { type: 'stein', coordinates: [2] };
  expectRefusal(() => estimate(g, { points: z, gradients: scores }, subset), 'INVALID_INPUT', /from 0 to 1/);
});
