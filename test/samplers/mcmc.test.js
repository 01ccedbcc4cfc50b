import { describe, expect, test } from 'vitest';
import { runSync } from '../../src/core/work.js';
import { readTarget } from '../../src/distributions/read-law.js';
import { beta, draw, estimate, expectation, gamma, independent, integrate, normal } from '../../src/index.js';
import { prepare } from '../../src/pipeline/prepare.js';
import { Random } from '../../src/random/random.js';
import { LAW_TOOLS } from '../../src/samplers/law-tools.js';
import { mcmc } from '../../src/samplers/markov/mcmc.js';
import { codes, dot, expectClose, expectRefusal, table } from '../support/index.js';

const standard = (dimension) => ({
  dimension,
  logDensity: (x) => -dot(x, x) / 2,
  gradient: (x) => x.map((value) => -value),
});
const run = (g, target, { n = 2000, ...options } = {}) =>
  expectation(g, { target, n, seed: 1, method: 'mean', sampler: { type: 'mcmc', ...options } });

function expectCovers(estimates, truths) {
  estimates.forEach(({ value, stdError, warnings }, j) => {
    expect(warnings).toEqual([]);
    expect(Math.abs(value - truths[j])).toBeLessThan(4 * stdError);
  });
}

describe.each(['nuts', 'randomWalk'])('%s', (algorithm) => {
  test('leaves a skewed, bounded law invariant', () => {
    const law = independent([gamma({ shape: 3 }), beta({ alpha: 2, beta: 5 })]);
    const moments = run((x) => [x[0], x[0] ** 2, x[1], Number(x[0] < 1)], law, { algorithm, n: 12_000 });
    expectCovers(moments, [3, 12, 2 / 7, 1 - 2.5 / Math.E]);
  });

  test('finds a distant target whose scales differ by 1e16', () => {
    const standardize = (x) => [x[0] * 1e-8 - 1000, x[1] * 1e8 - 50];
    const target = { dimension: 2, logDensity: (x) => standard(2).logDensity(standardize(x)) };
    const squares = run((x) => standardize(x).map((z) => z * z), target, { algorithm, n: 1000 });
    expectCovers(squares, [1, 1]);
    expect(squares[0].diagnostics.effectiveSampleSize).toBeGreaterThan(200);
  });

  test('learns a correlation of 0.9999', () => {
    const { logDensity, gradient } = normal({ mean: 3, covariance: table(4, 4, (i, j) => (i === j ? 1 : 0.9999)) });
    const first = run((x) => x[0], { dimension: 4, logDensity, gradient }, { algorithm });
    expectCovers([first], [3]);
    expect(first.diagnostics.effectiveSampleSize).toBeGreaterThan(500);
  });

  test('warns of a second mode, even where the integrand cannot see it', () => {
    const logDensity = ([x, y]) => Math.log(Math.exp((-x * x) / 2) + Math.exp(-((x - 14) ** 2) / 2)) - (y * y) / 2;
    const result = run((x) => x[1], { dimension: 2, logDensity }, { algorithm, n: 400 });
    expect(codes(result)).toEqual(['CHAINS_DISAGREE']);
    expect(result.warnings[0].message).toMatch(/coordinate 0/);
  });
});

test('spends exactly n evaluations of the integrand, none of them on warm-up', () => {
  let calls = 0;
  const result = run((x) => x[0] + 0 * calls++, standard(1), { n: 101, chains: 3 });
  expect([calls, result.n]).toEqual([101, 101]);
  expect(draw({ target: standard(1), n: 101, sampler: { type: 'mcmc', chains: 3 } }).chains).toEqual([34, 34, 33]);
  expect(draw({ target: standard(1), n: 2, sampler: 'mcmc' }).chains).toEqual([1, 1]);
});

test('keeps gradients in the coordinates of the user, so Stein controls are exact on a normal target', () => {
  const bounded = draw({ target: beta({ alpha: 2, beta: 5 }), n: 50, seed: 1, sampler: 'mcmc' });
  expectClose(
    bounded.gradients.data,
    bounded.points.data.map((x) => 1 / x - 4 / (1 - x)),
    1e-12,
  );
  const sample = JSON.parse(JSON.stringify(draw({ target: standard(1), n: 200, seed: 1, sampler: 'mcmc' })));
  expectClose(
    estimate(
      Object.values(sample.points.data).map((x) => x * x),
      sample,
      'stein',
    ).value,
    1,
    1e-12,
  );
});

test('growing in rounds keeps earlier rows, and gives methods the chains of a single run', () => {
  const source = () =>
    runSync(
      mcmc().start({ problem: { law: readTarget(standard(2), 'target') }, random: new Random(1), tools: LAW_TOOLS }),
    );
  const stepwise = source();
  const [first, , last] = [50, 101, 203].map((total) => runSync(stepwise.grow(total)));
  expect(last.points.data.subarray(0, 100)).toEqual(first.points.data);
  const [grown, whole] = [last, runSync(source().grow(203))].map((design) => prepare(design, 0));
  expect([grown.points, grown.gradients(), grown.chains]).toEqual([whole.points, whole.gradients(), whole.chains]);
});

test('a run with a tolerance equals the fixed run of the same length', () => {
  const options = { target: standard(1), seed: 2, sampler: 'mcmc', method: 'mean' };
  const stopped = expectation((x) => x[0] ** 2, { ...options, absTol: 0.08 });
  expect(stopped.n).toBeGreaterThan(1000);
  expect(stopped.interval).toEqual(expectation((x) => x[0] ** 2, { ...options, n: stopped.n }).interval);
});

describe('edges', () => {
  const cut = (edge) => ({ ...standard(2), logDensity: (x) => (x[1] > edge ? -dot(x, x) / 2 : -Infinity) });

  const slanted = (edge) => ({ ...standard(2), logDensity: (x) => (x[0] + x[1] > edge ? -dot(x, x) / 2 : -Infinity) });

  test('one that the chains keep meeting is found, and a random walk takes over', () => {
    const result = run((x) => x[1], cut(0));
    expect(result.diagnostics).toMatchObject({
      support: [
        [null, null],
        [0, null],
      ],
      algorithm: 'randomWalk',
    });
    expectCovers([result, run((x) => x[1], cut(0), { algorithm: 'nuts' })], new Array(2).fill(Math.sqrt(2 / Math.PI)));
  });

  test('one that no chain reaches is found', () => {
    expect(draw({ target: slanted(-8), n: 100, seed: 1, sampler: 'mcmc' }).truncated).toBe(true);
    expect(draw({ target: cut(-6), n: 100, seed: 1, sampler: 'mcmc' }).truncated).toBe(true);
  });

  test.each([
    [
      'declared',
      {
        ...cut(0),
        support: [
          [-Infinity, Infinity],
          [0, Infinity],
        ],
      },
    ],
    ['where the density vanishes', { dimension: 1, logDensity: ([x]) => (x > 0 ? 4 * Math.log(x) - x : -Infinity) }],
    ['made by underflow', { dimension: 1, logDensity: ([x]) => Math.log(Math.exp(-(x ** 8))) }],
  ])('one %s is no truncation', (_, target) => {
    expect(run((x) => x[0], target, { n: 100 }).diagnostics.truncated).toBe(false);
  });
});

test('a funnel diverges, and says so', () => {
  const funnel = {
    dimension: 2,
    logDensity: ([v, x]) => (-v * v) / 18 - v / 2 - (x * x * Math.exp(-v)) / 2,
    gradient: ([v, x]) => [-v / 9 - 0.5 + (x * x * Math.exp(-v)) / 2, -x * Math.exp(-v)],
  };
  expect(codes(run((x) => x[0], funnel, { acceptance: 0.7 }))).toContain('DIVERGENCES');
});

test('a log density that is NaN where chains go is reported with the point', () => {
  const { warnings } = run((x) => x[0], { dimension: 1, logDensity: ([x]) => Math.log(x) - x });
  expect(warnings.find(({ code }) => code === 'DIVERGENCES').message).toMatch(/returned NaN at x = \[-/);
});

test('a wrong gradient is noticed and not followed', () => {
  const result = run((x) => x[0] ** 2, { ...standard(2), gradient: (x) => x });
  expect(codes(result)).toEqual(['GRADIENT_MISMATCH']);
  expect(Math.abs(result.value - 1)).toBeLessThan(4 * result.stdError);
});

test('callbacks that change their argument change nothing', () => {
  const spoiling = (f) => (x) => [f(x), x.fill(NaN)][0];
  const { logDensity, gradient } = standard(2);
  const target = { dimension: 2, logDensity: spoiling(logDensity), gradient: spoiling(gradient) };
  expect(run((x) => x[0], target, { n: 100 })).toEqual(run((x) => x[0], standard(2), { n: 100 }));
});

test('refuses what it cannot sample', () => {
  const sampling = (fields, options) => () => run((x) => x[0], { ...standard(2), ...fields }, options);
  expectRefusal(() => integrate((x) => x[0], { bounds: [[0, 1]], sampler: 'mcmc' }), 'UNSUPPORTED', /needs a target/);
  expectRefusal(sampling({ logDensity: () => -Infinity }), 'SAMPLER_FAILED', /target\.start/);
  expectRefusal(sampling({ logDensity: () => -Infinity, start: [1, 2] }), 'OUTSIDE_SUPPORT', /\[1, 2\]/);
  expectRefusal(sampling({ logDensity: (x) => -(x[0] ** 2) }), 'SAMPLER_FAILED', /coordinate 1/);
  const ridge = { logDensity: ([x, y]) => -((x - y) ** 2) / 2, gradient: ([x, y]) => [y - x, x - y] };
  expectRefusal(sampling(ridge), 'SAMPLER_FAILED', /no finite integral/);
  expectRefusal(sampling({ logDensity: () => NaN }), 'BAD_CALLBACK_RESULT', /NaN/);
  expectRefusal(sampling({ gradient: () => [1] }), 'BAD_CALLBACK_RESULT', /gradient/);
  expectRefusal(sampling({ logDensity: () => JSON.parse('{') }), 'CALLBACK_FAILED', /logDensity threw/);
  expectRefusal(sampling({}, { chains: 1e6 }), 'LIMIT_EXCEEDED', /mcmc\.chains/);
  expectRefusal(sampling({}, { warmUp: 10 }), 'UNKNOWN_OPTION', /warmup/);
});
