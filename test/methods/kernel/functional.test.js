import { describe, expect, test } from 'vitest';
import { estimate, expectation, gamma, normal, quadratureRule } from '../../../src/index.js';
import {
  codes,
  dot,
  expectClose,
  expectCovered,
  expectRefusal,
  generator,
  list,
  mean,
  sum,
} from '../../support/index.js';
import {
  cosine,
  E_COSINE,
  gaussian,
  normalSample,
  simplified,
  solveDense,
  steinMatrix,
  withDiagonal,
} from './oracle.js';

const functional = (options) => ({ type: 'functional', ...options });
const RAW = { kernel: 'gaussian', lengthScale: 1.3, nugget: 0.01, standardize: false };
const FIXED = { lengthScale: 3, nugget: 1e-4 };

describe('against the definitions', () => {
  const n = 24;
  const sample = normalSample(n, 2);
  const values = sample.points.map(cosine);
  const bare = steinMatrix(gaussian(RAW.lengthScale), sample);
  const unit = RAW.nugget * mean(bare.map((row, i) => row[i]));
  const matrix = withDiagonal(bare, () => unit);
  const all = list(n, (i) => i);

  test('the nugget is a multiple of the mean diagonal, and the discrepancy is that of the sample', () => {
    const { value, diagnostics } = estimate(values, sample, functional(RAW));
    expectClose(value, simplified(matrix, values), 1e-6);
    expectClose(diagnostics.kernelSteinDiscrepancy, Math.sqrt(sum(bare.flat())) / n, 1e-6);
  });

  test('a point of greater weight gets less of the nugget', () => {
    const weights = list(n, (i) => 1 + (i % 3));
    const shares = weights.map((weight) => weight / sum(weights));
    const scale =
      (RAW.nugget *
        dot(
          shares,
          bare.map((row, i) => row[i]),
        )) /
      n;
    const { value } = estimate(values, { ...sample, logWeights: weights.map(Math.log) }, functional(RAW));
    expectClose(
      value,
      simplified(
        withDiagonal(bare, (i) => scale / shares[i]),
        values,
      ),
      1e-6,
    );
  });

  /** The error that refitting without each group shows. */
  function refitted(groups) {
    const value = simplified(matrix, values);
    const parts = groups.map((group) => {
      const kept = all.filter((i) => !group.includes(i));
      const constant = simplified(matrix, values, kept);
      const alpha = solveDense(
        kept.map((i) => kept.map((j) => matrix[i][j])),
        kept.map((i) => values[i] - constant),
      );
      const residuals = group.map(
        (i) =>
          values[i] -
          constant -
          dot(
            alpha,
            kept.map((j) => matrix[i][j]),
          ),
      );
      return [value - constant, sum(residuals) / n];
    });
    const measures = [0, 1].map((k) => parts.map((part) => part[k]));
    return Math.max(...measures.flatMap((terms) => [Math.hypot(...terms), Math.abs(sum(terms))]));
  }

  test('the error bar is a jackknife that refits: without each point, or without each run of a chain', () => {
    expectClose(estimate(values, sample, functional(RAW)).stdError, refitted(all.map((i) => [i])), 1e-5);
    const runs = list(20, (run) => all.filter((i) => Math.floor((i * 20) / n) === run));
    expectClose(estimate(values, { ...sample, chains: [n] }, functional(RAW)).stdError, refitted(runs), 1e-5);
  });

  test("split and shrink together are the paper's estimator, whose kernel is 1 + k₀", () => {
    const [first, rest] = [all.slice(0, 12), all.slice(12)];
    const noise = RAW.nugget * mean(first.map((i) => bare[i][i]));
    const plus = withDiagonal(
      first.map((i) => first.map((j) => 1 + bare[i][j])),
      () => noise,
    );
    const alpha = solveDense(plus, values.slice(0, 12));
    const corrected = rest.map((i) => values[i] - dot(alpha, bare[i].slice(0, 12)));
    expectClose(
      estimate(values, sample, functional({ ...RAW, split: 0.5, shrink: true })).value,
      mean(corrected),
      1e-6,
    );
  });

  test('repeated states are merged, and count as weights', () => {
    const rows = [...all, 3, 3, 7];
    const repeated = { points: rows.map((i) => sample.points[i]), gradients: rows.map((i) => sample.gradients[i]) };
    const interpolating = functional({ ...RAW, lengthScale: 0.6, nugget: 0 });
    const merged = estimate(repeated.points.map(cosine), repeated, interpolating);
    expectClose(merged.value, estimate(values, sample, interpolating).value, 1e-10);
    expect(merged.diagnostics.distinctPoints).toBe(n);
    const noise = RAW.nugget * mean(rows.map((i) => bare[i][i]));
    const full = withDiagonal(
      rows.map((i) => rows.map((j) => bare[i][j])),
      () => noise,
    );
    const { weights } = quadratureRule(repeated, functional(RAW));
    expectClose(dot(weights, repeated.points.map(cosine)), simplified(full, repeated.points.map(cosine)), 1e-6);
  });
});

test('the optimal split is ν / (1 + ν), with ν = 2 · smoothness / d', () => {
  const sample = normalSample(70, 3);
  const fitted = (options) =>
    estimate(sample.points.map(cosine), sample, functional({ ...FIXED, ...options })).diagnostics.distinctPoints;
  expect([fitted({ split: 'optimal' }), fitted({ split: 'optimal', smoothness: 6 }), fitted({ split: 1 })]).toEqual([
    40, 56, 70,
  ]);
});

test.each([{}, { landmarks: 16 }, { split: 0.6 }, { kernel: 'gaussian', lengthScale: 50, nugget: 0 }])(
  'degree 2 is exact on quadratics under a normal law: %j',
  (options) => {
    const sample = normalSample(80, 2);
    const values = sample.points.map(([x, y]) => 3 + x + x * y + 2 * y * y);
    const method = functional({ degree: 2, ...options });
    expectClose(estimate(values, sample, method).value, 5, 1e-12);
    expectClose(dot(quadratureRule(sample, method).weights, values), 5, 1e-11);
  },
);

describe('tuned', () => {
  const sample = normalSample(150, 2);
  const values = sample.points.map(cosine);
  const tuned = estimate(values, sample, 'functional');

  // The plain mean's standard error is 0.036.
  test('it is far better than the mean', () => expectCovered(tuned, E_COSINE, 0.004));

  test('origin, units and correlation do not matter', () => {
    const moved = {
      points: sample.points.map(([x, y]) => [1e8 * x, 1e-8 * (y + 3 * x) + 1e-2]),
      gradients: sample.gradients.map(([u, v]) => [1e-8 * (u - 3 * v), 1e8 * v]),
    };
    const far = { ...sample, points: sample.points.map((x) => x.map((value) => value + 1e8)) };
    for (const other of [moved, far]) expectClose(estimate(values, other, 'functional').value, tuned.value, 1e-6);
  });

  test.each([150, 450])('each output is treated as if alone, n = %i', (n) => {
    const { points, gradients } = normalSample(n, 2);
    const table = points.map((x) => [1e160 * cosine(x), +(x[0] > 0), 7]);
    const [large, , constant] = estimate(table, { points, gradients }, 'functional');
    const alone = estimate(points.map(cosine), { points, gradients }, 'functional');
    expectClose([large.value / 1e160, large.stdError / 1e160], [alone.value, alone.stdError], 1e-7);
    expect(constant.value).toBe(7);
  });

  test('a rule cannot tune, but works with the defaults', () => {
    const rule = quadratureRule(sample, 'functional');
    const result = rule.estimate(values);
    expectCovered(result, E_COSINE, 0.01);
    expectClose([sum(rule.weights), dot(rule.weights, values)], [1, result.value], 1e-11);
  });

  test('on noise it stays near the mean', () => {
    const noise = list(150, generator(5).normal);
    expect(Math.abs(estimate(noise, sample, 'functional').value - mean(noise))).toBeLessThan(1 / Math.sqrt(150));
  });

  test('it works on Sobol points, and on a law with a bound', () => {
    const options = { n: 128, sampler: 'sobol', method: 'functional', seed: 1 };
    expectCovered(expectation(cosine, { distribution: normal({ mean: [0, 0] }), ...options }), E_COSINE, 0.01);
    expectCovered(
      expectation(([x]) => Math.exp(-x), { distribution: gamma({ shape: 1 }), ...options }),
      0.5,
      0.001,
    );
  });
});

describe('many points', () => {
  test('where the landmarks span a smooth kernel, the low-rank fit is the exact one', () => {
    const sample = normalSample(200, 1);
    const values = sample.points.map(cosine);
    for (const options of [{}, { degree: 1 }, { shrink: true }, { split: 0.5 }]) {
      const method = functional({ ...FIXED, kernel: 'gaussian', ...options });
      const [exact, low] = [200, 40].map((landmarks) => estimate(values, sample, { ...method, landmarks }));
      expect(low.diagnostics.landmarks).toBe(40);
      expectClose(low.value, exact.value, 1e-7);
      expectClose(low.diagnostics.kernelSteinDiscrepancy, exact.diagnostics.kernelSteinDiscrepancy, 1e-7);
    }
  });

  test.each([0.5, 3, 12])(
    'a rough kernel on nearly all the points gives the exact fit, length scale %d',
    (lengthScale) => {
      const sample = normalSample(401, 3);
      const values = sample.points.map(cosine);
      const [exact, low] = [401, 400].map((landmarks) =>
        estimate(values, sample, functional({ nugget: 0.1, lengthScale, landmarks })),
      );
      expect(low.diagnostics.landmarks).toBe(400);
      expect(Math.abs(low.value - exact.value)).toBeLessThan(0.05 * exact.stdError);
      expectClose(low.diagnostics.kernelSteinDiscrepancy, exact.diagnostics.kernelSteinDiscrepancy, 1e-3);
    },
  );

  test.each(['matern', 'gaussian'])(
    'a tuned low-rank %s fit is near the best of the grid, for each output',
    (kernel) => {
      const sample = normalSample(1200, 2);
      const values = sample.points.map(([x, y]) => [x * x + y / 2, Math.cos(4 * x), Math.abs(y)]);
      const fit = (columns, options) => estimate(columns, sample, functional({ kernel, landmarks: 80, ...options }));
      const tuned = fit(values);
      const grid = [0.5, 1, 2, 4, 8].map((scale) => fit(values, { lengthScale: scale * Math.SQRT2 }));
      tuned.forEach(({ value, stdError }, j) => {
        expect(stdError).toBeLessThan(2 * Math.min(...grid.map((results) => results[j].stdError)));
        expectClose(fit(values.map((row) => row[j])).value, value, 1e-9);
      });
    },
  );

  test('a tiny nugget leaves no rounding noise in a low-rank estimate or its weights', () => {
    const sample = normalSample(1500, 1);
    const values = sample.points.map(([x]) => Math.abs(x));
    const method = functional({ order: 2, degree: 2, lengthScale: 6, nugget: 1e-12, landmarks: 240 });
    const result = estimate(values, sample, method);
    expectCovered(result, Math.sqrt(2 / Math.PI), 0.01);
    expectClose(dot(quadratureRule(sample, method).weights, values), result.value, 1e-7);
  });

  test('the sampled leave-one-out diagonal gives about the same error bar as the exact one', () => {
    const { points, gradients } = normalSample(801, 6);
    const [exact, sampled] = [800, 801].map((n) =>
      estimate(
        points.slice(0, n).map(cosine),
        { points: points.slice(0, n), gradients: gradients.slice(0, n) },
        functional(FIXED),
      ),
    );
    expectClose(sampled.stdError, exact.stdError, 0.25);
  });

  test('100,000 points need no n × n matrix', () => {
    const sample = normalSample(100_000, 2);
    expectCovered(estimate(sample.points.map(cosine), sample, functional({ ...FIXED, landmarks: 40 })), E_COSINE, 2e-4);
  });
});

describe('hard and bad input', () => {
  const sample = normalSample(60, 1);
  const values = sample.points.map(cosine);
  const refuses = (options, code, message, given = sample) =>
    expectRefusal(() => estimate(values, given, functional(options)), code, message);

  test.each([1e-9, 0.3, 1, 10, 1e9])('a Gaussian kernel on 15 evenly spaced points, length scale %d', (lengthScale) => {
    const points = list(15, (i) => (i - 7) / 2);
    for (const order of [1, 2]) {
      const method = functional({ kernel: 'gaussian', lengthScale, order, nugget: 0 });
      // By symmetry the odd part integrates to zero.
      expectClose(
        estimate(
          points.map((x) => 1 + Math.sin(x)),
          { points, gradients: points.map((x) => -x) },
          method,
        ).value,
        1,
        0.01,
      );
    }
  });

  test('wrong gradients and wild weights are reported', () => {
    const large = normalSample(200, 1);
    expect(
      codes(estimate(large.points.map(cosine), { ...large, gradients: large.points }, functional(FIXED))),
    ).toContain('GRADIENT_MISMATCH');
    const steps = sample.points.map(([x]) => +(x > 0));
    expect(codes(estimate(steps, sample, functional({ ...RAW, nugget: 0 })))).toContain('UNRELIABLE_FIT');
  });

  test('refusals name the cause', () => {
    refuses({}, 'MISSING_INPUT', /sample.gradients/, { points: sample.points });
    refuses({ kernel: 'gauss' }, 'UNKNOWN_OPTION', /'gaussian'/);
    refuses({ kernel: 'damped', order: 2 }, 'INVALID_INPUT', /functional.order/);
    refuses({ damping: 1 }, 'INVALID_INPUT', /functional.damping/);
    refuses({ smoothness: 1 }, 'INVALID_INPUT', /functional.smoothness/);
    refuses({ split: 0 }, 'INVALID_INPUT', /functional.split/);
    refuses({ split: 0.99 }, 'TOO_FEW_POINTS', /leaves 1 of 60/);
    refuses({ degree: 58 }, 'TOO_FEW_POINTS', /61/);
    refuses({ degree: 1e6 }, 'LIMIT_EXCEEDED', /controls/);
    refuses({}, 'TOO_FEW_POINTS', /distinct/, { points: list(60, () => 1), gradients: list(60, () => -1) });
    refuses({}, 'NOT_FINITE', /overflows/, { ...sample, gradients: list(60, () => 1e200) });
  });

  test('an impossible size is refused before the integrand is evaluated', () => {
    const run = () =>
      expectation(() => expect.unreachable(), {
        distribution: normal({ mean: [0, 0] }),
        n: 20,
        method: functional({ degree: 6 }),
      });
    expectRefusal(run, 'TOO_FEW_POINTS', /lower degree/);
  });
});

test('on a grid the error bar allows for the mass beyond the outermost points', () => {
  const options = { distribution: normal({ mean: [0, 0, 0] }), n: 216, sampler: 'midpoint' };
  const { interval } = expectation(cosine, { ...options, method: 'functional' });
  expect(interval[0]).toBeLessThan(E_COSINE);
  expect(interval[1]).toBeGreaterThan(E_COSINE);
  for (const sampler of ['midpoint', 'stratified']) {
    const run = () => expectation(cosine, { ...options, sampler, method: functional({ split: 0.5 }) });
    expectRefusal(run, 'UNSUPPORTED', /functional.split/);
  }
});
