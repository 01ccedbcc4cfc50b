import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { expectationAsync, normal } from '../../src/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

const Z95 = 1.6448536269514722;

/** The truth lies within four standard errors, and those are below `largest`. */
function expectKnown({ value, stdError }, truth, largest) {
  expect(Math.abs(value - truth)).toBeLessThanOrEqual(4 * stdError);
  expect(stdError).toBeLessThan(largest);
}

async function saved(command) {
  const path = scratch().path('run.json');
  const own = await json([...command, '--seed', '1', '--save', path]);
  return { path, own };
}

const fixture = (name) => JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8'));

test("a finished integral keeps its own value, and gains a uniform point's summary and indices", async () => {
  const { path, own } = await saved(['integrate', 'exp(x) * y', 'x=0..1', 'y=2..0', '-n', '600']);
  const [row, firstOfX] = await json(['estimate', path, '--summary', '--sensitivity']);
  expect(row).toMatchObject({ name: 'f1', value: own.value, stdError: own.stdError, n: own.n });
  expect(row.plain ?? row.diagnostics.varianceReduction).toBeUndefined();
  const [mean, square] = [Math.E - 1, (Math.E ** 2 - 1) / 2];
  const variance = (4 / 3) * square - mean ** 2;
  expectKnown(row.sd, Math.sqrt(variance), 1e-3);
  expectKnown(firstOfX, (square - mean ** 2) / variance, 1e-3);
});

test('the points of a rare event lie in one tail, and still give the whole distribution', async () => {
  const { path } = await saved(['probability', 'a + 2*b', 'a,b~normal(0, 1)', '--threshold', '9', '-n', '200']);
  const [row, ...indices] = await json(['estimate', path, '--summary', '--sensitivity']);
  expectKnown(row, 0, 1e-3);
  expectKnown(row.sd, Math.sqrt(5), 1e-2);
  for (const [i, z] of [-Z95, 0, Z95].entries()) expectKnown(row.quantiles[i], z * Math.sqrt(5), 0.02);
  expect(indices.map(({ input }) => input)).toEqual(['a', 'a', 'b', 'b']);
  for (const [i, share] of [0.2, 0.2, 0.8, 0.8].entries()) expectKnown(indices[i], share, 1e-3);
});

test('an unfinished run with named outputs is read gzipped, and its means keep their correlation', async () => {
  let calls = 0;
  const f = ([x]) => {
    if (++calls > 90) throw new Error('The solver stopped.');
    return { cost: Math.abs(x), unused: x, 'twice cost': 2 * Math.abs(x) + 1 };
  };
  const error = await expectationAsync(f, { distribution: normal({ mean: 0, sd: 1 }), n: 400, seed: 1 }).catch(
    (e) => e,
  );
  const path = scratch().write('run.json.gz', gzipSync(JSON.stringify(error.saved)));
  const flags = ['--values', '*cost', '--derive', "gap='twice cost' - 2*cost"];
  const [cost, twice, gap] = await json(['estimate', path, ...flags]);
  expect([cost.name, twice.name, cost.n]).toEqual(['cost', 'twice cost', 90]);
  expectKnown(cost, Math.sqrt(2 / Math.PI), 0.02);
  expect(gap.value).toBeCloseTo(1, 3);
  const { out } = await lowvar(['estimate', path, '--summary']);
  expect(out).toMatch(/^Means from a saved run of 90 evaluations, seed 1/);
  expect(out).not.toMatch(/plain mean|gain|ESS/);
});

test('a run under a target is read through its weighted sample, and has no indices', async () => {
  const { path } = await saved(['integrate', 'x', 'x=0..inf', '--log-density', '-x', '-n', '1000']);
  const [row] = await json(['estimate', path, '--summary']);
  expectKnown(row, 1, 0.03);
  expectKnown(row.quantiles[1], Math.LN2, 0.05);
  await expectFailure(['estimate', path, '--sensitivity'], 2, /independent inputs/);
});

test('a run for indices gives a mean and no integral, even with a fixed input', async () => {
  const { path } = await saved(['sensitivity', 'a*b + c', 'a,b=0..2', 'c=3..3', '-n', '40']);
  expectKnown((await json(['estimate', path]))[0], 4, 0.01);
});

test('failed points are warned of, with the mass that they stand for', async () => {
  const { path } = await saved([
    'integrate',
    'x < 0.8 ? x*y : 0/0',
    'x,y=0..1',
    '-n',
    '100',
    '--on-failure',
    'continue',
  ]);
  const [row] = await json(['estimate', path]);
  expect(row.warnings.map(({ code }) => code)).toContain('FAILED_EVALUATIONS');
  expect(row.diagnostics.failures.mass).toBeCloseTo(0.2, 1);
  expect(row.value).toBeCloseTo(1 / 4, 3);
});

test('runs of version 1 are read, or say what they lack', async () => {
  const { box, ownLaw } = fixture('saved-run-v1');
  const { write } = scratch();
  const [row] = await json(['estimate', write('box.json', JSON.stringify(box))]);
  // Its function is x·y, over [0, 2] and [1, 0].
  expectKnown(row, -1, 0.15);
  const bare = write('bare.json', JSON.stringify({ ...ownLaw, sample: undefined }));
  await expectFailure(['estimate', bare], 2, /Resume the run, or give the --distribution/);
  expect(await json(['estimate', bare, '--distribution', 'exponential(rate=1)'])).toHaveLength(1);
});

test('flags for tables, and other files, are refused beside a saved run', async () => {
  const path = scratch().write('run.json', JSON.stringify(fixture('saved-run-v1').box));
  await expectFailure(['estimate', path, '--burn-in', '5'], 2, /--burn-in does not apply/);
  await expectFailure(['estimate', path, path], 2, /Give it alone/);
  await expectFailure(['estimate', path, '--distribution', 'normal(0, 1)'], 2, /already states/);
});
