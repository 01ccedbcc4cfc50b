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
      const { integrand, budget, problem } = run;
      const columns = problem.bounds?.length ?? problem.law.dimension;
      for (let done = 0; done + 4 <= share * budget; done += 4) {
        const data = Float64Array.from(list(4 * columns, (k) => ((done * columns + k + 1) * step) % 1));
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
  estimates.forEach(({ value, stdError, n, warnings }, j) => {
    expect(n).toBe(total);
    // Tests that expect this warning bound the error themselves.
    if (warnings.some(({ message }) => message.includes('too few evaluations were left'))) return;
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
  expect(result.calls).toBe(calls - (calls >> 1));
  expect(Math.abs(result.value - expected.value)).toBeLessThanOrEqual(expected.stdError);
  return expected;
}

test.each(Object.entries(SOBOL_RUNS))('a run of the Sobol default resumes: %s', (name, run) =>
  expectResumedTwice(run, fixture('saved-run-v1-sobol')[name]),
);

test.each(['line', 'half-line', 'singular line', 'normal'])(
  'so does one with no sample, whose points match nothing: %s',
  (name) => {
    const [run, resume] = [SOBOL_RUNS, fixture('saved-run-v1-sobol')].map((runs) => runs[`${name}, in its sample`]);
    return expectResumed({ ...run, options: { ...run.options, seed: 2 } }, { ...resume, seed: 2, sample: undefined });
  },
);

const exponential = { g: ([x]) => Math.exp(x), truth: [Math.E - 1], options: { bounds: LINE, n: 512, seed: 1 } };

test('a new sample is not charged for the saved values that it meets, and repeats to the last bit', async () => {
  const { g, options } = exponential;
  release.sampler = nodesFirst(1 / 2);
  const resume = await savedAt(200, integrateAsync, g, options);
  release.sampler = nodesFirst(1 / 4);
  const { calls, ...expected } = await expectResumed(exponential, resume);
  expect(expected.diagnostics.restarted).toBe(true);
  // Were the 76 shared nodes charged, as many evaluations would go unused. Replicates of equal size may leave a few.
  expect(calls).toBeGreaterThan(312 - 16);
  const again = await savedAt(100, integrateAsync, g, { ...options, resume });
  expect(await integrateAsync(g, { ...options, resume: again })).toEqual(expected);
});

test('a run stays within n through two changes of the sampler', async () => {
  const { g, options } = exponential;
  release.sampler = nodesFirst(1 / 2);
  const first = await savedAt(200, integrateAsync, g, options);
  release.sampler = nodesFirst(1 / 2, Math.PI);
  const second = await savedAt(100, integrateAsync, g, { ...options, resume: first });
  release.sampler = nodesFirst(1 / 2);
  await expectResumed(exponential, second);
});

/** A run that is stopped in a pilot as large as n, so that it has no sample. */
async function savedInPilot(count, { start = integrateAsync, g, options }) {
  release.sampler = {
    *start(pilot) {
      const source = yield* readSampler('random', 'sampler').start(pilot);
      yield* pilot.integrand.atNodes((yield* source.grow(options.n)).points);
    },
  };
  const saved = await savedAt(count, start, g, options);
  release.sampler = undefined;
  return saved;
}

const underLaw = (distribution) => ({ start: expectationAsync, options: { distribution } });

describe.each([
  ['a reversed line', true, { g: ([x]) => Math.exp(x), truth: [1 - Math.E], options: { bounds: [[1, 0]] } }],
  ['a half-line', true, { g: ([x]) => Math.exp(-x), truth: [1], options: { bounds: [[0, Infinity]] } }],
  [
    'a square',
    true,
    { g: ([x, y]) => [x * Math.exp(y), x], truth: [(Math.E - 1) / 2, 1 / 2], options: { bounds: SQUARE } },
  ],
  ['a normal law', true, { ...underLaw(normal()), g: ([z]) => Math.cos(z), truth: [Math.exp(-0.5)] }],
  ['a region', false, { g: ([x, y]) => x + y, truth: [1 / 2], options: { bounds: [LINE[0], [0, ([x]) => x]] } }],
  [
    'a law with no standard coordinates',
    false,
    { ...underLaw({ dimension: 1, quantile: Math.sqrt }), g: ([x]) => Math.exp(x), truth: [2] },
  ],
])('a run that spent nearly all of n in pilots, on %s,', (_, isStandard, problem) => {
  const run = { ...problem, options: { ...problem.options, n: 96, seed: 1 } };

  test.each([76, 90, 96])('uses its %d values', async (count) => {
    const result = await (count === 90 ? expectResumedTwice : expectResumed)(run, await savedInPilot(count, run));
    expect(codes(result).includes('NOT_CONVERGED')).toBe(!isStandard && count > 80);
    // Plain Monte Carlo on all 96 points has an error of over 0.03 on each of these.
    expect(Math.abs(result.value - run.truth[0])).toBeLessThan(0.003);
  });
});

test.each([
  ['a smooth integrand', ([x, y]) => 1 / (1 + x + y), 3 * Math.log(3) - 4 * Math.LN2],
  ['a jump', ([x, y]) => Number(x + y < 0.7), 0.245],
])('bars hold for %s with few or no evaluations left', async (_, g, truth) => {
  let misses = 0;
  for (let seed = 0; seed < 30; seed++) {
    const options = { bounds: SQUARE, n: 64, seed };
    const resume = await savedInPilot(seed % 2 ? 64 : 40, { g, options });
    const { interval } = await integrateAsync(g, { ...options, resume });
    misses += Number(truth < interval[0] || truth > interval[1]);
  }
  // Binomial(30, 0.05) exceeds 5 with probability 0.003.
  expect(misses).toBeLessThanOrEqual(5);
});

test('a peak that only the saved points have met is not lost', async () => {
  const g = ([x]) => Math.exp(-(((x - 0.3) / 0.001) ** 2));
  const run = { g, truth: [0.001 * Math.sqrt(Math.PI)], options: { bounds: LINE, n: 160, seed: 1 } };
  const nodes = [...list(40, (i) => (i + 0.5) / 40), ...list(100, (i) => 0.295 + i / 10_000)];
  release.sampler = { start: ({ integrand }) => integrand.atNodes(asColumn(Float64Array.from(nodes))) };
  const resume = await savedAt(nodes.length, integrateAsync, g, run.options);
  release.sampler = readSampler('random', 'sampler');
  const { value } = await expectResumed(run, resume);
  expect(Math.abs(value / run.truth[0] - 1)).toBeLessThan(0.01);
});

test('more values than a process takes all count, through a polynomial', async () => {
  // So many inputs leave the process out.
  const options = { bounds: list(130, () => LINE[0]), n: 1500, seed: 1 };
  const run = { g: (x) => x[0] * x[1] + x[129], truth: [3 / 4], options };
  const { value, method } = await expectResumed(run, await savedInPilot(1500, run));
  expect(method).toBe('polynomial');
  expect(Math.abs(value - 3 / 4)).toBeLessThan(1e-3);
});

test('a saved run whose points are of another dimension is refused', async () => {
  const { g, options } = exponential;
  const { points, ...rest } = await savedAt(20, integrateAsync, g, options);
  const resume = { ...rest, points: { data: [...points.data, ...points.data], rows: 20, columns: 2 } };
  await rejection(integrateAsync(g, { ...options, resume }), 'SAVED_RUN_MISMATCH', /2 coordinates/);
});

describe('values that are not finite at nodes', () => {
  const poles = [0.125, 0.25];
  const g = ([x]) => (poles.includes(x) ? Infinity : Math.exp(x));
  const atPolesFirst = {
    *start(run) {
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
  const region = (top) => ({ bounds: [LINE[0], [0, ([x]) => Math.min(x, top)]], breaks: [[], [0.5]], n: 128, seed: 1 });
  const law = (top) => ({ distribution: { dimension: 1, quantile: (u) => Math.min(u, top) }, n: 128, seed: 1 });

  describe.each([
    ['a bound', integrateAsync, region, 1 / 3, /a function in bounds/],
    ['the map of a law with no density', expectationAsync, law, 1 / 2, /maps to other points/],
  ])('%s', (_, start, optionsFor, truth, message) => {
    const run = { start, g: ([x]) => x, truth: [truth], options: optionsFor(1) };

    test.each([20, 80])('that is the same lets any sampler go on after %d evaluations', async (count) => {
      release.sampler = { start: withoutSurrogate };
      const resume = await savedAt(count, start, run.g, run.options);
      release.sampler = readSampler('halton', 'sampler');
      await expectResumedTwice(run, resume);
    });

    test('that has changed on a small part of its range is refused', async () => {
      const larger = { n: 512, sampler: 'sobol' };
      const resume = await savedAt(300, start, run.g, { ...run.options, ...larger });
      const g = counted(run.g);
      await rejection(start(g, { ...optionsFor(0.98), ...larger, resume }), 'SAVED_RUN_MISMATCH', message);
      expect(g.calls).toBe(0);
    });

    test('that was saved with no digest is refused if the points differ', async () => {
      const resume = { ...(await savedAt(20, start, run.g, run.options)), digest: undefined };
      release.sampler = readSampler('halton', 'sampler');
      await rejection(start(run.g, { ...run.options, resume }), 'SAVED_RUN_MISMATCH', /the release that saved/);
    });
  });
});
