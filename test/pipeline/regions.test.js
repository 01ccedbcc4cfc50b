import { describe, expect, test } from 'vitest';
import { readOptions } from '../../src/core/input/options.js';
import { toRows } from '../../src/core/matrix.js';
import { runSync } from '../../src/core/work.js';
import { draw, estimate, expectation, integrate, integrateAsync, normal, uniform } from '../../src/index.js';
import { Ledger } from '../../src/pipeline/ledger.js';
import { BOX_CHECKS, MEASURE_CHECKS, makePlan, RUN_CHECKS } from '../../src/pipeline/plan.js';
import { codes, expectClose, expectCovered, expectRefusal, list } from '../support/index.js';

const { PI, exp, sqrt } = Math;
const UNIT = [0, 1];
const TRIANGLE = [UNIT, [0, ([x]) => 1 - x]];
const one = () => 1;
const squares = (x) => x.reduce((total, entry) => total + entry * entry, 0);
const chord = [(x) => -sqrt(1 - squares(x)), (x) => sqrt(1 - squares(x))];
const ball = (dimension) => [[-1, 1], ...list(dimension - 1, () => chord)];
const planOf = (options) => makePlan(readOptions(options, { ...BOX_CHECKS, ...MEASURE_CHECKS, ...RUN_CHECKS }, ''), '');

/** What a sampler is handed at nodes of the box. */
function atNodes(g, options, nodes) {
  const points = { data: Float64Array.from(nodes.flat()), rows: nodes.length, columns: nodes[0].length };
  const evaluate = ({ points: at }) => ({ data: Float64Array.from(toRows(at), g), rows: at.rows, columns: 1 });
  return Array.from(runSync(new Ledger(planOf(options), {}).atNodes(points), evaluate).data);
}

describe('the integral over a region', () => {
  // biome-ignore format: a row for each case
  test.each([
    ['a wedge', (x) => exp(-squares(x)), [[0, Infinity], [0, ([x]) => x]], PI / 8],
    ['a disc', squares, ball(2), PI / 2],
    ['a ball', one, ball(3), (4 * PI) / 3],
    ['a ball in five dimensions', one, ball(5), (8 * PI ** 2) / 15],
    ['a hemisphere', (x) => sqrt(1 - squares(x)), ball(2), (2 * PI) / 3],
    ['a simplex', ([x, y, z]) => x * y * z, [...TRIANGLE, [0, ([x, y]) => 1 - x - y]], 1 / 720],
    ['a prism', ([x, , z]) => x * z, [...TRIANGLE, [2, 0]], -1 / 3],
    ['up to infinity', ([, y]) => exp(-y), [UNIT, [([x]) => x, Infinity]], 1 - exp(-1)],
    ['down from infinity', ([, y]) => exp(-y), [UNIT, [Infinity, ([x]) => x]], exp(-1) - 1],
    ['up from minus infinity', ([, y]) => exp(y), [UNIT, [-Infinity, ([x]) => x]], exp(1) - 1],
    ['down to minus infinity', ([, y]) => exp(y), [UNIT, [([x]) => x, -Infinity]], 1 - exp(1)],
    ['ends that cross', ([, y]) => exp(y), [[-1, 2], [0, ([x]) => x]], exp(2) - exp(-1) - 3],
    ['ends that meet on half of the range', one, [[-1, 1], [0, ([x]) => Math.max(0, x)]], 1 / 2],
    ['a function that gives Infinity', ([, y]) => exp(-y), [UNIT, [0, ([x]) => (x < 0.5 ? Infinity : 1)]], 1 - exp(-1) / 2],
    ['a function that gives -Infinity', ([, y]) => exp(y), [UNIT, [() => -Infinity, 0]], 1],
    ['functions that give the line, reversed', ([, y]) => exp(-y * y), [UNIT, [() => Infinity, () => -Infinity]], -sqrt(PI)],
    ['either infinity against a constant one', ([, y]) => exp(-y * y), [UNIT, [([x]) => (x - 0.5) / 0, Infinity]], sqrt(PI) / 2],
    ['a pole along an end', ([x, y]) => (y - x) ** -0.5, [UNIT, [([x]) => x, 1]], 4 / 3],
  ])('%s', (_, g, bounds, truth) => {
    expectCovered(integrate(g, { bounds, seed: 1 }), truth, 0.01 * Math.abs(truth));
  });

  // biome-ignore format: a row for each case
  test.each([
    [[UNIT, [0, ([x]) => x]], [0.5, 0.25], 1 / 8],
    [[UNIT, [([x]) => x, 0]], [0.25, 0.5], -1 / 8],
    [[UNIT, [([x]) => x, 1]], [-3, 0.5, 7], 3 / 8],
    [[UNIT, [([x]) => x, Infinity]], [0.5, 1], 3 / 8],
    [[UNIT, [([x]) => x, -Infinity]], [0.5, 0], -1 / 8],
  ])('is the same with breaks (%#)', (bounds, breaks, truth) => {
    const band = ([, y]) => Number(y > 0.5 && y < 1);
    expectCovered(integrate(band, { bounds, breaks: [[], breaks], seed: 1 }), truth, 2e-3);
  });

  // ∫∫ exp(x + y) over the triangle is 1. Plain Monte Carlo on the box has a standard deviation of 0.5 for each point.
  const g = ([x, y]) => exp(x + y);
  const proposal = normal({ mean: [0.5, 0.5], covariance: [0.2, 0.2] });
  test.each([
    ...['random', 'antithetic', 'stratified', 'latin', 'midpoint', 'sobol', 'halton', 'adaptive'].map((sampler) => ({
      sampler,
    })),
    { sampler: 'determinantal', n: 64 },
    { sampler: { type: 'importance', proposal } },
    { sampler: { type: 'adaptive', update: 'crossEntropy' } },
    ...['mean', 'polynomial', 'neighbors', 'voronoi', 'bayesian'].map((method) => ({
      sampler: 'random',
      method,
      n: 256,
    })),
    { relTol: 1e-4, n: 2 ** 14 },
  ])('with %j', (options) => {
    const inside = (x) => (x[0] > 0 && x[1] > 0 && x[0] + x[1] < 1 ? g(x) : Number.NaN);
    const { value, n } = integrate(inside, { bounds: TRIANGLE, n: 1024, seed: 1, ...options });
    expect(Math.abs(value - 1)).toBeLessThan(5 / sqrt(n));
  });

  test("the user's controls see points of the region", () => {
    const method = { type: 'controls', values: ([, y]) => y, means: 1 / 6 };
    expectClose(integrate(([, y]) => 3 * y, { bounds: TRIANGLE, n: 64, seed: 1, method }).value, 1 / 2, 1e-13);
  });

  test('is 0 for each output if the region is empty, from one call', () => {
    const results = integrate(() => [1, Number.NaN], { bounds: [UNIT, [([x]) => x, ([x]) => x]], n: 256 });
    expect(results).toMatchObject([
      { value: 0, n: 1 },
      { value: 0, n: 1 },
    ]);
  });

  test('counts only the points at which the region is not empty', () => {
    let calls = 0;
    const { n } = integrate(([x]) => ++calls && sqrt(x), {
      bounds: [
        [-1, 1],
        [0, ([x]) => Math.max(0, x)],
      ],
      n: 512,
    });
    expect(n).toBe(calls);
    expect(n).toBeLessThan(512);
  });

  test('warns of a pole that doubles cannot approach', () => {
    const result = integrate(([x, y]) => (y - x) ** -0.95, {
      bounds: [
        [1, 2],
        [([x]) => x, 3],
      ],
      seed: 1,
    });
    expect(codes(result)).toContain('NOT_CONVERGED');
  });

  test('from draw and estimate is that from integrate', () => {
    const options = {
      bounds: [
        [1, -1],
        [0, ([x]) => x + 0.5],
      ],
      breaks: [[], [0.5]],
      n: 256,
      seed: 1,
      sampler: 'sobol',
    };
    const sample = draw(options);
    const { value } = estimate(toRows(sample.points).map(g), JSON.parse(JSON.stringify(sample)));
    expectClose(value, integrate(g, options).value, 1e-12);
  });

  test('is the same from batches and workers, with a running estimate', async () => {
    const module = new URL('../parallel/integrands.js', import.meta.url);
    const cube = ([x]) => x ** 3;
    const options = {
      bounds: [
        [-1, 1],
        [0, ([x]) => Math.max(0, x)],
      ],
      n: 1024,
      seed: 1,
      sampler: 'sobol',
    };
    const expected = integrate(cube, options);
    const running = [];
    const onProgress = ({ estimate }) => estimate && running.push(estimate);
    const batch = (points) => toRows(points).map(cube);
    expect(await integrateAsync({ batch }, { ...options, batchSize: 64, onProgress })).toEqual(expected);
    expect(await integrateAsync({ module, export: 'later' }, { ...options, workers: 1 })).toEqual(expected);
    expect(running.length).toBeGreaterThan(2);
    for (const { value, stdError } of running) expect(Math.abs(value - 1 / 5)).toBeLessThan(5 * stdError);
  });
});

describe('samplers see', () => {
  test('a box, and its breaks', () => {
    const bounds = [
      [2, 0],
      [0, ([x]) => x],
      [-Infinity, ([x]) => x],
    ];
    const { problem } = planOf({ bounds, breaks: [[1.5, 0, 0.5, 1.5, 9], [3, 2, 1], Float64Array.of(4)] });
    expect(problem).toEqual({ bounds: [[0, 2], UNIT, [0, Infinity]], breaks: [[0.5, 1.5], [0.25, 0.5, 0.75], [1]] });
    expect(planOf({ distribution: uniform(UNIT), breaks: [[2, 0.5]] }).problem.breaks).toEqual([[0.5]]);
    expect(planOf({ bounds: [UNIT], breaks: [[]] }).problem.breaks).toBeUndefined();
  });

  test('the integrand times the Jacobian, which jumps only at those breaks', () => {
    const options = { bounds: [UNIT, [0, ([x]) => x]], breaks: [[], [0.25]] };
    const nodes = [
      [0.75, 0.499],
      [0.75, 0.5],
      [0.125, 0.499],
      [0.125, 0.5],
    ];
    expect(atNodes(([, y]) => (y > 0.25 ? 10 : 1), options, nodes)).toEqual([0.5, 10, 0.25, 0]);
  });

  test('values at and near the faces, where a bound rounds to NaN', () => {
    const near = [0, 1e-16, 1e-12, 1e-8, 1e-5].flatMap((gap) => [gap, 1 - gap]);
    const nodes = near.flatMap((s) => near.flatMap((t) => near.map((u) => [2 * s - 1, t, u, 0.5])));
    for (const value of atNodes(one, { bounds: ball(4) }, nodes)) expect(value).toBeCloseTo(0, 6);
    const rounds = [
      [0, sqrt(2)],
      [-1, ([x]) => sqrt(2 - x * x)],
    ];
    expectClose(atNodes(one, { bounds: rounds }, [[sqrt(2), 0.5]]), [1], 1e-6);
  });
});

describe('a bound', () => {
  const over = (bound) => () => integrate(one, { bounds: [UNIT, [0, bound]], n: 64, seed: 1 });

  test('may keep or change its argument, which holds the earlier coordinates', () => {
    const kept = [];
    const result = over((x) => {
      kept.push(x);
      const end = x[0];
      x[0] = -end;
      return end;
    })();
    expect(result).toEqual(over(([x]) => x)());
    expect(kept.every((x) => x.length === 1 && x[0] <= 0)).toBe(true);
    expect(new Set(kept.map(([x]) => x)).size).toBeGreaterThan(10);
  });

  test.each([
    [([x]) => sqrt(0.5 - x), 'BAD_CALLBACK_RESULT', /bounds\[1\]\[1\] returned NaN at x = \[(0\.[5-9]|1)/],
    [([, y]) => y, 'BAD_CALLBACK_RESULT', /returned undefined .* only the coordinates before its own/],
    [async () => 1, 'BAD_CALLBACK_RESULT', /returned a promise/],
    [(x) => x.no.such, 'CALLBACK_FAILED', /bounds\[1\]\[1\] threw at x = \[/],
  ])('is named when it fails (%#)', (bound, code, message) => expectRefusal(over(bound), code, message));

  test('of the first coordinate is a number', () => {
    expectRefusal(() => integrate(one, { bounds: [[0, one]] }), 'INVALID_INPUT', /bounds\[0\] .* earlier coordinates/);
  });
});

test('a bad value is reported at its point of the region', () => {
  const run = () => integrate(([, y]) => (y > 7.4 && y < 7.6 ? Number.NaN : 1), { bounds: [UNIT, [7, () => 8]] });
  expectRefusal(run, 'BAD_CALLBACK_RESULT', /at x = \[[^,]*, 7\.[45]/);
});

test.each([
  [{ breaks: [0.5] }, 'INVALID_INPUT', /breaks\[0\] is 0.5; expected a list/],
  [{ breaks: [[0.5, Number.NaN]] }, 'INVALID_INPUT', /breaks\[0\]\[1\] is NaN/],
  [{ breaks: [[0.5], []] }, 'SHAPE_MISMATCH', /breaks has 2 lists.* the dimension is 1/],
])('breaks are checked: %j', (options, code, message) => {
  expectRefusal(() => integrate(one, { bounds: [UNIT], ...options }), code, message);
  expectRefusal(() => expectation(one, { distribution: normal(), ...options }), code, message);
});

test('breaks are not for a target', () => {
  expectRefusal(() => expectation(one, { target: normal(), breaks: [[0]] }), 'UNSUPPORTED', /with a target/);
});
