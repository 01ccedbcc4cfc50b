// Saved runs in releases whose sampler is not the one that saved them. Each test installs the sampler that it needs.
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { asColumn } from '../../src/core/matrix.js';
import { expectationAsync, integrate, integrateAsync, normal } from '../../src/index.js';
import * as plans from '../../src/pipeline/plan.js';
import { readSampler } from '../../src/samplers/index.js';
import { codes, fixture, list } from '../support/index.js';
import { SOBOL_RUNS } from './frozen-runs.js';
import { abortedAt, counted, rejection, SQUARE, throughJson } from './support.js';

const { makePlan } = plans;
const release = { sampler: undefined };
beforeEach(() => {
  release.sampler = undefined;
  const spy = vi.spyOn(plans, 'makePlan').mockImplementation((...parameters) => {
    const [plan, { sampler }] = [makePlan(...parameters), release];
    return sampler ? { ...plan, sampler, method: { ...plan.method, takesSurrogate: true } } : plan;
  });
  return () => spy.mockRestore();
});

const LINE = [[0, 1]];
const savedAt = async (...parameters) => throughJson((await abortedAt(...parameters)).saved);
const withoutSurrogate = (run) => readSampler('auto', 'sampler').start({ ...run, takesSurrogate: false });

/** Spends `share` of the budget on nodes in (0, 1), four at a time, and the rest on Sobol points. */
function nodesFirst(share, step = Math.SQRT2) {
  return {
    *start(run) {
      if (!run.takesSurrogate) return yield* withoutSurrogate(run);
      const { integrand, budget, problem } = run;
      const columns = problem.bounds?.length ?? problem.law.dimension;
      while (integrand.spent + 4 <= share * Math.min(budget, 1024)) {
        const data = Float64Array.from(list(4 * columns, (k) => ((integrand.spent * columns + k + 1) * step) % 1));
        yield* integrand.atNodes({ data, rows: 4, columns });
      }
      const nodes = integrand.spent;
      const source = yield* readSampler('sobol', 'sampler').start(run);
      return { grow: (total) => source.grow(total - nodes) };
    },
  };
}

/** Resumes, and checks the value and the count. */
async function expectResumed({ start = integrateAsync, g, truth, options }, resume) {
  const rest = counted(g);
  const reports = [];
  const onProgress = ({ evaluations }) => reports.push(evaluations);
  const estimates = [await start(rest, { ...options, resume, onProgress })].flat();
  const total = resume.points.rows + rest.calls;
  expect(total).toBeLessThanOrEqual(options.n ?? 2 ** 20);
  expect(reports).toEqual(reports.toSorted((a, b) => a - b));
  expect(reports.at(-1)).toBe(total);
  estimates.forEach(({ value, stdError, n }, j) => {
    expect(n).toBe(total);
    expect(Math.abs(value - truth[j])).toBeLessThanOrEqual(5 * stdError + 1e-14);
  });
  return { ...estimates[0], calls: rest.calls };
}

/** Resumes, stops halfway, and checks that resuming again gives the same result from the other half. */
async function expectResumedTwice(run, resume) {
  const { calls, ...expected } = await expectResumed(run, resume);
  if (calls < 2) return expected;
  const again = await savedAt(calls >> 1, run.start ?? integrateAsync, run.g, { ...run.options, resume });
  const result = await expectResumed(run, again);
  if (!expected.diagnostics.interpolatedSavedValues) {
    expect(result).toMatchObject({ value: expected.value, calls: calls - (calls >> 1) });
  }
  return expected;
}

describe.each(Object.entries(SOBOL_RUNS))('a run of the Sobol default: %s', (name, run) => {
  const resume = fixture('saved-run-v1-sobol')[name];

  test('resumes', () => expectResumedTwice(run, resume));

  test('resumes where the default starts with nodes', async () => {
    release.sampler = nodesFirst(1 / 2);
    await expectResumedTwice(run, resume);
  });

  test('resumes where its points match nothing', () =>
    expectResumedTwice({ ...run, options: { ...run.options, seed: 2 } }, { ...resume, seed: 2 }));

  test('resumes where they match nothing and it has no sample', () =>
    expectResumedTwice({ ...run, options: { ...run.options, seed: 2 } }, { ...resume, seed: 2, sample: undefined }));
});

const exponential = { g: ([x]) => Math.exp(x), truth: [Math.E - 1], options: { bounds: LINE, n: 512, seed: 1 } };

test('a replay without the surrogate is the run that was saved', async () => {
  const { g, options } = exponential;
  release.sampler = { start: withoutSurrogate };
  const [expected, resume] = [integrate(g, options), await savedAt(30, integrateAsync, g, options)];
  release.sampler = nodesFirst(1 / 2);
  expect(await integrateAsync(g, { ...options, resume })).toEqual(expected);
});

test('a fresh start is charged only for the saved values that it does not meet', async () => {
  release.sampler = nodesFirst(1 / 2);
  const resume = await savedAt(200, integrateAsync, exponential.g, exponential.options);
  release.sampler = nodesFirst(1 / 4);
  const { diagnostics } = await expectResumedTwice(exponential, resume);
  expect(diagnostics).toMatchObject({ restarted: true });
  const again = await savedAt(10, integrateAsync, exponential.g, { ...exponential.options, resume });
  expect(again.budget).toBeGreaterThan(512 - 200);
});

describe.each([
  ['a line', exponential],
  ['a half-line', { g: ([x]) => Math.exp(-x), truth: [1], options: { bounds: [[0, Infinity]] } }],
  ['a square', { g: ([x, y]) => [x * y, x], truth: [1 / 4, 1 / 2], options: { bounds: SQUARE } }],
  ['a region', { g: ([x, y]) => x + y, truth: [1 / 2], options: { bounds: [LINE[0], [0, ([x]) => x]] } }],
  [
    'a normal law',
    { start: expectationAsync, g: ([z]) => Math.cos(z), truth: [Math.exp(-0.5)], options: { distribution: normal() } },
  ],
])('a run that spent nearly all of n in pilots, on %s,', (_, problem) => {
  const run = { start: integrateAsync, ...problem, options: { ...problem.options, n: 512, seed: 1 } };

  test.each([
    [460, false],
    [511, true],
    [512, true],
  ])('is interpolated after %d evaluations', async (count, warns) => {
    release.sampler = {
      *start(pilot) {
        const source = yield* readSampler('halton', 'sampler').start(pilot);
        yield* pilot.integrand.atNodes((yield* source.grow(512)).points);
      },
    };
    const resume = await savedAt(count, run.start, run.g, run.options);
    release.sampler = undefined;
    const result = await expectResumedTwice(run, resume);
    expect(result.diagnostics.interpolatedSavedValues).toBe(true);
    expect(codes(result).includes('NOT_CONVERGED')).toBe(warns);
    // Plain Monte Carlo on the 52 evaluations left has an error of at least 0.03 on each of these.
    expect(Math.abs(result.value - run.truth[0])).toBeLessThan(0.01);
  });
});

describe('values that are not finite at nodes', () => {
  const poles = [0.125, 0.25];
  const g = ([x]) => (poles.includes(x) ? Infinity : Math.exp(x));
  const atPolesFirst = {
    *start(run) {
      if (!run.takesSurrogate) return yield* withoutSurrogate(run);
      for (const pole of poles) yield* run.integrand.atNodes(asColumn(Float64Array.of(pole)));
      return yield* nodesFirst(1 / 2).start(run);
    },
  };

  test('are asked for again, though they fill whole batches, and the replay goes on', async () => {
    release.sampler = atPolesFirst;
    const { options } = exponential;
    const first = await savedAt(100, integrateAsync, g, options);
    const resume = await savedAt(100, integrateAsync, g, { ...options, resume: first });
    expect(resume.nonFinite.data).toEqual(poles);
    const rest = counted(g);
    expect(await integrateAsync(rest, { ...options, resume })).toEqual(integrate(g, options));
    expect(rest.calls).toBe(512 - resume.points.rows);
  });

  test('count towards n when the replay then strays', async () => {
    release.sampler = atPolesFirst;
    const resume = await savedAt(100, integrateAsync, g, exponential.options);
    release.sampler = {
      *start(run) {
        yield* run.integrand.atNodes(asColumn(Float64Array.from(poles)));
        return yield* nodesFirst(1 / 2, Math.PI).start(run);
      },
    };
    await expectResumed({ ...exponential, g }, resume);
  });
});

describe('functions among the options', () => {
  const region = (top) => ({ bounds: [LINE[0], [0, ([x]) => Math.min(x, top)]], breaks: [[], [0.5]], n: 512, seed: 1 });
  const law = (top) => ({ distribution: { dimension: 1, quantile: (u) => Math.min(u, top) }, n: 512, seed: 1 });

  describe.each([
    ['a bound', integrateAsync, region, 1 / 3, /a function in bounds/],
    ['the map of a law with no density', expectationAsync, law, 1 / 2, /maps to other points/],
  ])('%s', (_, start, optionsFor, truth, message) => {
    const run = { start, g: ([x]) => x, truth: [truth], options: optionsFor(1) };

    test.each([20, 300])('that is the same lets any sampler go on after %d evaluations', async (count) => {
      release.sampler = { start: withoutSurrogate };
      const resume = await savedAt(count, start, run.g, run.options);
      await expectResumedTwice(run, resume);
      release.sampler = readSampler('halton', 'sampler');
      await expectResumedTwice(run, resume);
    });

    test('that has changed on a small part of its range is refused', async () => {
      const resume = await savedAt(300, start, run.g, { ...run.options, sampler: 'sobol' });
      const g = counted(run.g);
      await rejection(start(g, { ...optionsFor(0.98), sampler: 'sobol', resume }), 'SAVED_RUN_MISMATCH', message);
      expect(g.calls).toBe(0);
    });

    test('that was saved with no digest is refused if the points differ', async () => {
      const resume = { ...(await savedAt(20, start, run.g, run.options)), digest: undefined };
      release.sampler = readSampler('halton', 'sampler');
      await rejection(start(run.g, { ...run.options, resume }), 'SAVED_RUN_MISMATCH', /the release that saved/);
    });
  });
});
