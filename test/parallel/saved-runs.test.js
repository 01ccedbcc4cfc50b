import { describe, expect, test } from 'vitest';
import { expectation, expectationAsync, integrate, integrateAsync, normal } from '../../src/index.js';
import { PointIndex } from '../../src/parallel/point-index.js';
import { expectClose, fixture, list, mean } from '../support/index.js';
import { FROZEN_RUNS, RELEASED_RUNS } from './frozen-runs.js';
import { abortedAt, bump, counted, pair, rejection, SQUARE, throughJson } from './support.js';

const base = { bounds: SQUARE, n: 512, seed: 3 };
/** A logistic law. */
const ownLaw = (rate) => ({
  dimension: 1,
  logDensity: (x) => -2 * Math.log(Math.cosh((rate * x[0]) / 2)),
  fromUniform: (u) => Math.log(u[0] / (1 - u[0])) / rate,
});
const savedAt = async (...parameters) => throughJson((await abortedAt(...parameters)).saved);

describe('a resumed run equals an unbroken one, and repeats no evaluation', () => {
  test.each([
    ['a box', integrate, integrateAsync, bump, base],
    ['several outputs', integrate, integrateAsync, pair, base],
    ['a tolerance', integrate, integrateAsync, bump, { ...base, n: 2560, relTol: 1e-12 }],
    ['infinite bounds', integrate, integrateAsync, (x) => Math.exp(-x[0]), { ...base, bounds: [[Infinity, 0]] }],
    [
      'a distribution',
      expectation,
      expectationAsync,
      bump,
      { distribution: normal({ mean: [0, 0], covariance: [0.1, 0.1] }), n: 512, seed: 1 },
    ],
    ["the user's own", expectation, expectationAsync, (x) => x[0], { distribution: ownLaw(2), n: 512, seed: 1 }],
  ])('%s', async (_, direct, start, g, options) => {
    const whole = counted(g);
    const expected = direct(whole, options);
    const third = Math.floor(whole.calls / 3);
    const first = await savedAt(third, start, g, options);
    const second = await savedAt(third, start, g, { ...options, resume: first });
    const rest = counted(g);
    expect(await start(rest, { ...options, resume: second })).toEqual(expected);
    expect(rest.calls).toBe(whole.calls - 2 * third);
  });

  test('a run with no seed', async () => {
    const options = { bounds: SQUARE, n: 128 };
    const resume = await savedAt(50, integrateAsync, bump, options);
    expect(await integrateAsync(bump, { ...options, resume })).toEqual(
      integrate(bump, { ...options, seed: resume.seed }),
    );
  });

  test('a run saved from onProgress, at any report', async () => {
    const saves = [];
    const expected = await integrateAsync(pair, { ...base, onProgress: ({ save }) => saves.push(save()) });
    for (const resume of [saves[0], saves[7], saves.at(-1)]) {
      expect(throughJson(resume)).toStrictEqual(resume);
      const g = counted(pair);
      expect(await integrateAsync(g, { ...base, resume })).toEqual(expected);
      expect(g.calls).toBe(expected[0].n - resume.values.rows);
    }
  });

  test('a run aborted before it began, or before it had replayed', async () => {
    const stopped = (resume) =>
      rejection(integrateAsync(bump, { ...base, resume, signal: AbortSignal.abort() }), 'ABORTED');
    const empty = throughJson((await stopped()).saved);
    const saved = await savedAt(100, integrateAsync, bump, { ...base, resume: empty });
    expect((await stopped(saved)).saved).toEqual(saved);
  });
});

describe('a saved run is refused', () => {
  test.each([
    [{ seed: 4 }, /seed was 3, and is now 4/],
    [{ n: 1024 }, /n was 512, and is now 1024/],
    [{ bounds: [SQUARE[0], [0, 2]] }, /bounds was \[\[0,1\],\[0,1\]\]/],
    [{ method: 'mean' }, /method was not given/],
    [{ level: 0.9 }, /level/],
  ])('with other options: %j', async (change, message) => {
    const resume = await savedAt(20, integrateAsync, bump, base);
    await rejection(integrateAsync(bump, { ...base, ...change, resume }), 'SAVED_RUN_MISMATCH', message);
  });

  test('with a change at the far end of a long option', async () => {
    const law = (last) => normal({ mean: [...list(19, () => 1 / 3), last], covariance: list(20, () => 1) });
    const resume = await savedAt(20, expectationAsync, bump, { distribution: law(0), n: 64 });
    await rejection(
      expectationAsync(bump, { distribution: law(1), n: 64, resume }),
      'SAVED_RUN_MISMATCH',
      /distribution/,
    );
  });

  test.each([
    ['density', (rate) => ownLaw(rate), /log density/],
    ['sampler', (rate) => ({ ...ownLaw(rate), logDensity: undefined }), /other points/],
  ])("when the code of the user's %s has changed", async (_, law, message) => {
    const resume = await savedAt(20, expectationAsync, (x) => x[0], { distribution: law(1), n: 64 });
    const g = counted((x) => x[0]);
    await rejection(expectationAsync(g, { distribution: law(2), n: 64, resume }), 'SAVED_RUN_MISMATCH', message);
    expect(g.calls).toBe(0);
  });

  test("when a module's data has changed", async () => {
    const integrand = (factor) => ({
      module: new URL('integrands.js', import.meta.url),
      export: 'scaled',
      data: { factor },
    });
    const { saved } = await rejection(
      integrateAsync(integrand(1), { ...base, signal: AbortSignal.abort() }),
      'ABORTED',
    );
    await rejection(integrateAsync(integrand(2), { ...base, resume: saved }), 'SAVED_RUN_MISMATCH', /factor:1/);
  });

  test('when the integrand returns another shape', async () => {
    const resume = await savedAt(20, integrateAsync, bump, base);
    await rejection(integrateAsync(pair, { ...base, resume }), 'BAD_CALLBACK_RESULT', /expected a finite number/);
  });

  test.each([
    [(saved) => JSON.stringify(saved), 'INVALID_INPUT', /expected a saved run/],
    [() => ({ version: 3 }), 'UNKNOWN_VERSION', /version 3/],
    [(saved) => ({ ...saved, points: undefined }), 'MISSING_INPUT', /resume.points/],
    [(saved) => ({ ...saved, values: { data: [1], rows: 1, columns: 1 } }), 'SHAPE_MISMATCH', /1 rows/],
    [
      (saved) => ({ ...saved, values: { ...saved.values, data: saved.values.data.with(2, null) } }),
      'INVALID_INPUT',
      /data\[2\] is null/,
    ],
  ])('when it is damaged (%#)', async (damage, code, message) => {
    const resume = damage(await savedAt(20, integrateAsync, bump, base));
    await rejection(integrateAsync(bump, { ...base, resume }), code, message);
  });
});

describe('when the sampler has changed since the run was saved', () => {
  // Another seed stands in for another release: the same options lead to other points.
  const fromElsewhere = (saved) => ({ ...saved, seed: saved.seed + 1 });

  test.each([
    [integrate, integrateAsync, { bounds: [[Infinity, 0]], n: 256, sampler: 'sobol' }],
    [expectation, expectationAsync, { distribution: ownLaw(2), n: 256, method: 'stein' }],
  ])('the saved sample is finished (%#)', async (direct, start, options) => {
    const g = (x) => Math.exp(-(x[0] ** 2));
    const first = fromElsewhere(await savedAt(100, start, g, { ...options, seed: 1 }));
    const resume = await savedAt(100, start, g, { ...options, resume: first });
    const rest = counted(g);
    const result = await start(rest, { ...options, resume });
    const { value, interval, n } = direct(g, { ...options, seed: 1 });
    expect(result).toMatchObject({ value, interval, n, diagnostics: { finishedSavedSample: true } });
    expect(rest.calls).toBe(n - 200);
  });

  test('a tolerance that the saved sample cannot meet is met afresh, if most of n is left', async () => {
    const options = { bounds: SQUARE, relTol: 0.005, n: 200_000, sampler: 'random', method: 'mean' };
    const resume = fromElsewhere(await savedAt(700, integrateAsync, bump, options));
    const { value, interval, warnings, diagnostics } = await integrateAsync(bump, { ...options, resume });
    expect(warnings).toEqual([]);
    expect(interval[1] - interval[0]).toBeLessThan(0.01 * value);
    expect(diagnostics.restarted).toBe(true);
  });

  test('and is otherwise a warning', async () => {
    const options = { bounds: SQUARE, relTol: 1e-12, n: 2000, sampler: 'random', method: 'mean' };
    const resume = fromElsewhere(await savedAt(700, integrateAsync, bump, options));
    const result = await integrateAsync(bump, { ...options, resume });
    expect(result.n).toBe(1024);
    expect(result.warnings.map(({ code }) => code)).toContain('TOLERANCE_NOT_MET');
  });
});

test.each(Object.entries(FROZEN_RUNS))('format version 1 stays usable: %s', async (name, run) => {
  const resume = fixture('saved-run-v1')[name];
  const g = counted(run.g);
  const estimates = [await run.start(g, { ...run.options, resume })].flat();
  const { data, rows, columns } = resume.sample.points;
  const values = list(rows, (i) => [run.g(data.slice(i * columns, (i + 1) * columns))].flat());
  const expected = values[0].map((_, j) => (run.volume ?? 1) * mean(values.map((row) => row[j])));
  expectClose(
    estimates.map(({ value }) => value),
    expected,
    1e-14,
  );
  expect(g.calls).toBe(12);
});

test.each(Object.entries(RELEASED_RUNS))('a run that an earlier default saved %s is resumed', async (name, run) => {
  const g = counted(run.g);
  const resume = fixture('saved-run-v1-default')[name];
  const { value, stdError } = await run.start(g, { ...run.options, resume });
  expect(Math.abs(value - run.truth)).toBeLessThanOrEqual(5 * stdError);
  expect(g.calls).toBeLessThanOrEqual(run.options.n - resume.points.rows);
});

test('the index finds each of several equal points once, and takes −0 for 0', () => {
  const index = new PointIndex({ data: Float64Array.of(1, 0, 2, 3, 1, 0), rows: 3, columns: 2 });
  const claims = [
    [1, -0],
    [3, 2],
    [1, 0],
    [1, 0],
  ].map((point) => index.claim(Float64Array.from(point)));
  expect(claims).toEqual([0, -1, 2, -1]);
  expect(index.unclaimed).toBe(1);
});
