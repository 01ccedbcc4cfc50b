import { describe, expect, test } from 'vitest';
import { derive, estimate } from '../../src/index.js';
import { estimateColumns } from '../../src/io/index.js';
import { codes, dot, expectRefusal, list, mean, sum } from '../support/index.js';
import { cobaya, lines, metropolis, nestedRun, ultranest } from './runs.js';
import { expectRejection, npy, read } from './support.js';

const weightedMean = (weights, values) => dot(weights, values) / sum(weights);
const meanOf = (points) =>
  weightedMean(
    points.map(({ count, weight }) => count ?? weight),
    points.map(({ x }) => x[0]),
  );

async function expectMean(files, options, points) {
  const draws = await read(files, options);
  const [first] = estimateColumns(draws);
  expect(first.value).toBeCloseTo(meanOf(points), 12);
  return { ...draws, first };
}

/** Over 100 runs, the root mean square of honest errors in standard errors is 1 ± 0.07. This allows 3.5 times that. */
async function expectHonestBars(run, truths) {
  const scores = [];
  for (let seed = 1; seed <= 100; seed++) {
    const estimates = await run(seed);
    scores.push(truths.map((truth, j) => (estimates[j].value - truth) / estimates[j].stdError));
  }
  for (const j of truths.keys()) expect(Math.abs(Math.sqrt(mean(scores.map((z) => z[j] ** 2))) - 1)).toBeLessThan(0.25);
}

describe('a weighted chain', () => {
  const chains = [1, 2].map((seed) => metropolis(seed, { states: 400 }));
  const getdist = (chain) => lines(chain.map(({ count, energy, x }) => [count, energy, x]));

  test("is known by Cobaya's header, with a chain in each file", async () => {
    const files = { 'c.1.txt': cobaya(chains[0]), 'c.2.txt': cobaya(chains[1]) };
    for (const options of [{}, { values: ['a', 'r2', 'chi2'] }, { weights: 'weight' }]) {
      const { names, sample, notes, first } = await expectMean(files, options, chains.flat());
      expect([names, sample.chains, codes(first)]).toEqual([['a', 'r2', 'chi2'], [400, 400], []]);
      expect(notes.join()).toMatch(/none was dropped/);
    }
    await expectMean(files, { burnIn: 0.3 }, [...chains[0].slice(120), ...chains[1].slice(120)]);
    expect((await read(files, { unweighted: true })).names[0]).toBe('weight');
  });

  test.each([
    ['run/g_1.txt', 'run/g_2.txt', 'run/g.paramnames'],
    ['g__1.txt', 'g__2.txt', 'g_.paramnames'],
    ['one', 'two', 'renamed.paramnames'],
  ])("is known by GetDist's names: %s, %s and %s", async (one, two, list) => {
    const files = {
      [one]: getdist(chains[0]),
      [list]: 'a\t\\alpha_{1, 2}\r\nb*   b\r\n\r\n',
      [two]: getdist(chains[1]),
    };
    const { names, sample } = await expectMean(files, {}, chains.flat());
    expect([names, sample.chains]).toEqual([
      ['a', 'b'],
      [400, 400],
    ]);
    await expectRejection(read({ ...files, [list]: 'a\n' }), /has 4 columns, but .* make 3/);
  });

  test('without those names is asked about', async () => {
    await expectRejection(read(getdist(chains[0])), /\.paramnames.*column1 with `weights`.*`unweighted`/);
    const { names, sample } = await expectMean(getdist(chains[0]), { weights: 'column1' }, chains[0]);
    expect([names, sample.chains]).toEqual([['column3', 'column4'], [400]]);
    const independent = chains[0].map((_, i) => chains[0][(157 * i) % 400]);
    expect((await read(getdist(independent))).names).toHaveLength(4);
  });

  test.each([
    [(c) => c + 1, [400, 400]],
    [() => '', [800]],
  ])("is known in anesthetic's table", async (label, lengths) => {
    const rows = chains.flatMap((chain, c) => chain.map(({ count, energy, x }) => [count, x[0], -energy, label(c)]));
    const body = lines(
      rows.map((row, i) => [i, row]),
      ',',
    );
    const text = `,,a,logL,chain\nlabels,,$a$,$\\ln L$,$n$\n,weights,,,\n${body}`;
    const { names, sample } = await expectMean(text, {}, chains.flat());
    expect([names, sample.chains]).toEqual([['a'], lengths]);
  });

  test('has the error bar and the worth of the same chain written out step by step', async () => {
    const chain = metropolis(3, { states: 4000, step: 4 });
    const steps = chain.flatMap(({ count, x }) => list(count, () => x[0]));
    const [whole, [counted]] = [
      estimate(steps, { chains: [steps.length] }),
      estimateColumns(await read(cobaya(chain))),
    ];
    // Each is within about a tenth of the truth, and they share most of that error.
    expect(Math.abs(Math.log(counted.stdError / whole.stdError))).toBeLessThan(0.1);
    const worths = [counted, whole].map(({ diagnostics }) => diagnostics.effectiveSampleSize);
    expect(Math.abs(Math.log(worths[0] / worths[1]))).toBeLessThan(0.2);
  });

  test.each([1, 3])('at the temperature %d has honest error bars', (temperature) =>
    expectHonestBars(
      async (seed) => {
        const text = cobaya(metropolis(seed, { states: 400, temperature }), temperature);
        return estimateColumns(await read(text, { values: ['a', 'r2'] }), 'mean');
      },
      [0, 2],
    ),
  );

  test('that starts far away warns in every column, until its burn-in is dropped', async () => {
    const text = cobaya(metropolis(1, { states: 1000, start: [0, 30] }));
    const [{ warnings }] = estimateColumns(await read(text, { values: 'a' }));
    expect(warnings[0]).toEqual({
      code: 'INITIAL_TRANSIENT',
      message: expect.stringMatching(/minuslogpost.*`burnIn`/),
    });
    expect(estimateColumns(await read(text, { burnIn: 200 })).flatMap(codes)).toEqual([]);
  });
});

describe('a run of nested sampling', () => {
  const run = nestedRun(1, { d: 10, live: 30 });
  const rows = (cells, delimiter) => lines(run.map(cells), delimiter);
  const r2 = ({ logL }) => -2 * logL;
  const exact = estimate(run.map(r2), {
    logWeights: run.map(({ weight }) => Math.log(weight)),
    livePoints: run.map(({ alive }) => alive),
  });
  const unsorted = [...run.slice(0, -30), ...run.slice(-30).reverse()];

  test.each([
    ['UltraNest', ultranest(run)],
    ['nested_fit', ` # weight   lnlikelihood      parameters\n${rows((p) => ['', p.weight, p.logL, p.x[0], r2(p)])}`],
    [
      'anesthetic',
      `,,a,r2,logL,logL_birth,nlive\nlabels,,,,,,\n,weights,,,,,\n${rows((p, i) => [i, p.weight, p.x[0], r2(p), p.logL, '', p.alive], ',')}`,
    ],
    ['MultiNest', { 'r.txt': lines(unsorted.map((p) => [p.weight, r2(p), p.x[0], r2(p)])), 'r.paramnames': 'a\nr2*' }],
    ['Cobaya', `# weight minuslogpost a chi2\n${rows((p) => [p.weight, 3 - p.logL, p.x[0], r2(p)])}`],
    [
      'a table',
      `logwt,a,r2,logl\n${rows((p) => [Math.log(p.weight), p.x[0], r2(p), p.logL], ',')}`,
      { logWeights: 'logwt' },
    ],
  ])('from %s has its weights and its live points', async (_, files, options = {}) => {
    const draws = await expectMean(files, options, run);
    expect(Math.abs(draws.sample.livePoints[100] / 30 - 1)).toBeLessThan(1.5 / 30);
    const second = estimateColumns(draws)[1];
    expect(Math.abs(second.stdError / exact.stdError - 1)).toBeLessThan(1.5 / 30);
    expect(codes(second)).toEqual([]);
    await expectRejection(read(files, { ...options, burnIn: 10 }), /has no burn-in/, 'INVALID_INPUT');
  });

  // As mere importance weights, these would give the squared radius under half its true error.
  test('has honest error bars, also for what is derived', () =>
    expectHonestBars(
      async (seed) => {
        const [a, squared] = estimateColumns(await read(ultranest(nestedRun(seed, { d: 6, live: 30 }))));
        return [a, squared, derive([a, squared], ([u, v]) => 10 * u + v)];
      },
      [0, 6, 6],
    ));

  test('counts beside another by its worth, whatever the scale of its weights', async () => {
    const other = nestedRun(2, { d: 10, live: 60 });
    const worth = (points) => sum(points.map((p) => p.weight)) ** 2 / sum(points.map((p) => p.weight ** 2));
    const files = { a: ultranest(run), b: ultranest(other.map((p) => ({ ...p, weight: 1e-9 * p.weight }))) };
    const [{ value }] = estimateColumns(await read(files));
    expect(value).toBeCloseTo(weightedMean([run, other].map(worth), [run, other].map(meanOf)), 12);
  });

  test('is not taken from the files that lack its weights', async () => {
    await expectRejection(read({ 'r_dead-birth.txt': '1 2 3\n4 5 6\n' }), /without their weights/);
    await expectRejection(read({ 'weighted_post_untransformed.txt': ultranest(run) }), /unit cube/);
    const [resampled] = estimateColumns(await read({ 'chains/equal_weighted_post.txt': 'a\n1\n2\n1\n' }));
    expect(resampled.warnings[0].message).toMatch(/Give weighted_post\.txt/);
  });

  test('needs a live point at each death', () =>
    expectRefusal(() => estimate([1, 2], { livePoints: [1, 0] }), 'INVALID_INPUT', /livePoints\[1\] is 0/));
});

describe('in any other table', () => {
  test.each([
    ['Weight', 'weights', 7 / 4],
    ['sample_weight', 'weights', 7 / 4],
    ['log_weight', 'logWeights', (1 + 2 * Math.exp(2)) / (1 + Math.exp(2))],
  ])('a column called %s is asked about', async (name, option, weighted) => {
    const text = `f,${name}\n1,1\n2,3\n`;
    const means = async (options) => estimateColumns(await read(text, options)).map(({ value }) => value);
    for (const options of [{}, { values: 'f' }])
      await expectRejection(read(text, options), new RegExp(`called ${name}.*\`${option}\`.*\`unweighted\``));
    expect(await means({ [option]: name })).toEqual([expect.closeTo(weighted, 12)]);
    expect(await means({ unweighted: true })).toEqual([1.5, 2]);
    expect(await means({ values: name })).toEqual([2]);
  });

  test('an array of that name is asked about too', () =>
    expectRejection(read({ 'f.npy': npy([3], (i) => i), 'weights.npy': npy([3], (i) => 1 + i) }), /called weights/));

  test.each(['weight\n1\n2\n', 'weight,f\n-1,1\n2,2\n', 'weight,f\n2,1\n2,2\n'])('%j leaves no doubt', async (text) =>
    expect((await read(text)).names[0]).toBe('weight'),
  );
});
