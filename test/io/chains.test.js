import { describe, expect, test } from 'vitest';
import { estimateColumns } from '../../src/io/index.js';
import { codes, generator, list, mean } from '../support/index.js';
import { expectRejection, read, stanChain } from './support.js';

const csv = (header, rows) => `${[header, ...rows].join('\n')}\n`;
const shuffled = (rows) => rows.map((_, i) => rows[(7 * i + 3) % rows.length]);
/** Three chains of four draws, whose values count them in order. */
const ROWS = list(12, (i) => [501 + (i % 4), 1 + Math.floor(i / 4), i]);
const COUNT = list(12, (i) => i);

async function expectRead(text, options, values, chains) {
  const draws = await read(text, options);
  expect([[...draws.values.data], draws.sample.chains]).toEqual([values, chains]);
  return draws;
}

describe('columns of chains and draws', () => {
  test.each(['iteration,chain,m', 'Draw,CHAIN,m', '.iteration,.chain,m'])('%s order the rows', async (header) => {
    const { notes } = await expectRead(csv(header, shuffled(ROWS)), {}, COUNT, [4, 4, 4]);
    expect(notes.join()).toMatch(/chains from the column \.?chain/i);
    await expectRead(csv(header, shuffled(ROWS)), { values: 'm', burnIn: 3 }, [3, 7, 11], [1, 1, 1]);
  });

  test('give way to options', async () => {
    const text = csv('iteration,chain,m', shuffled(ROWS));
    await expectRead(text, { chains: 2 }, shuffled(COUNT), [6, 6]);
    const other = csv(
      'draw,chain,m,run',
      list(6, (i) => [i, 1, i, i % 2]),
    );
    await expectRead(other, { chain: 'run' }, [0, 2, 4, 1, 3, 5], [3, 3]);
    expect((await read('draw,m\n3,0\n1,0\n2,0\n', { values: 'draw' })).sample.chains).toBeUndefined();
  });

  test('a counter alone shows the chains where its rows are in some order', async () => {
    const rows = ROWS.map(([iteration, , m]) => [iteration, m]);
    await expectRead(csv('iteration,m', rows), {}, COUNT, [4, 4, 4]);
    await expectRead(
      csv(
        'iteration,m',
        rows.toSorted((a, b) => a[0] - b[0]),
      ),
      {},
      COUNT,
      [4, 4, 4],
    );
    await expectRead(csv('draw,m', shuffled(COUNT.map((i) => [10 * i, i]))), {}, COUNT, [12]);
    await expectRejection(read(csv('iteration,m', shuffled(rows))), /Each iteration has 3 rows, in no order/);
  });

  test('measurements with such names are still averaged', async () => {
    await expectRead('draw,chain\n2.5,7\n1.5,9\n', {}, [2.5, 7, 1.5, 9], undefined);
    await expectRead('iteration,m\n17,0\n4,0\n9,0\n4,0\n', {}, [17, 0, 4, 0, 9, 0, 4, 0], undefined);
    await expectRead('draw,m\n1,5\n0,5\n0,5\n1,5\n', {}, [1, 5, 0, 5, 0, 5, 1, 5], undefined);
    await expectRead('draw\n1\n2\n3\n', {}, [1, 2, 3], undefined);
  });

  test('a table in long form is not pooled', () =>
    expectRejection(read('chain,draw,name,value\n1,1,a,0\n1,2,a,1\n1,1,b,9\n1,2,b,8\n'), /line 4.*each draw once/));
});

describe("a sampler's columns", () => {
  test.each([
    ['diverging', 'energy,lp,tree_depth'],
    ['diverging', 'potential_energy,num_steps,accept_prob'],
    ['numerical_error', 'lp,n_steps,is_accept'],
    ['diverging', 'depth,maxdepth_reached,logp'],
    [`"('sample_stats', 'diverging')"`, `"('sample_stats', 'other')",sample_stats.a,sample_stats_b`],
  ])('%s, %s are not averaged, and warn', async (flag, others) => {
    const text = csv(
      `m,${flag},${others}`,
      list(40, (i) => [Math.sin(i * i), i < 3 ? 'True' : 'False', 1, 2, 3]),
    );
    for (const options of [{}, { values: 'm' }]) {
      const estimates = estimateColumns(await read(text, options));
      expect(estimates.map(({ name }) => name)).toEqual(['m']);
      expect(estimates[0].warnings.find(({ code }) => code === 'DIVERGENCES').message).toMatch(/^3 of 40/);
    }
  });

  test('are quantities in any other table', async () => {
    const { names, sample } = await read('energy,depth,lp,numerical_error\n1,2,3,0.01\n4,5,6,0.02\n');
    expect([names, sample.warnings]).toEqual([['energy', 'depth', 'lp', 'numerical_error'], undefined]);
  });

  test('that mark warm-up have it dropped', async () => {
    const { sample } = await expectRead('m,tune,diverging\n90,1,1\n1,0,0\n2,0,0\n', {}, [1, 2], [2]);
    expect(sample.warnings).toBeUndefined();
  });
});

describe('the log of a phylogenetic sampler', () => {
  const body = (separator = '') => list(8, (i) => `${500 * i}\t${-70 - (i % 3)}\t${i}${separator}\n`).join('');

  test.each([
    ['run.txt', `[ID: 9343361503]\nGen\tLnL\tm\n${body()}`],
    ['run.txt', `#\n#model:\n#<input id="posterior">\n#\nSample\tposterior\tm\t\n${body('\t')}`],
    ['run.txt', `# BEAST v1.10.4\nstate\tjoint\tm\n${body()}`],
    ['run.log', `Sample\tprior\tm\n${body()}`],
  ])('%s with %j is a chain, with a counter and a burn-in', async (name, text) => {
    const { names, sample, notes } = await read({ [name]: text });
    expect([names.length, names[1], sample.chains]).toEqual([2, 'm', [8]]);
    expect(notes.join()).toMatch(/none was dropped/);
    await expectRead({ [name]: text }, { values: 'm', burnIn: 0.25 }, [2, 3, 4, 5, 6, 7], [6]);
  });

  test('is not any table with such a first column', () =>
    expectRead('Sample,m\n1,5\n2,6\n', {}, [1, 5, 2, 6], undefined));
});

describe('chains that have not mixed in their log density', () => {
  const { normal } = generator(1);
  const noise = list(400, () => [normal(), normal()]);
  const table = (name, gap) =>
    csv(
      `chain,m,${name}`,
      noise.map(([m, density], i) => [i % 2, m, density + gap * (i % 2)]),
    );
  const coda = (gap) => ({
    index: 'm 1 200\ndeviance 201 400\n',
    ...[0, 1].map((c) =>
      [0, 1].flatMap((j) => list(200, (i) => `${i + 1} ${noise[2 * i + c][j] + gap * c * j}\n`)).join(''),
    ),
  });
  const stan = (gap) => ({ ...[0, gap].map((level, c) => stanChain(c + 1, { level, draws: 200 }).output) });

  test.each([
    ['lp', (gap) => table('lp', gap), 'm'],
    ['LnL', (gap) => table('LnL', gap), 'm'],
    ['deviance', coda, 'm'],
    ['lp__', stan, 'g_x'],
  ])('(%s) warn in a column that looks mixed', async (name, files, values) => {
    const [mixed, apart] = [await read(files(0), { values }), await read(files(5), { values })];
    expect(codes(estimateColumns(mixed)[0])).toEqual([]);
    const [{ warnings, diagnostics }] = estimateColumns(apart);
    expect(diagnostics.rhat).toBeLessThan(1.02);
    expect(warnings[0]).toEqual({
      code: 'CHAINS_DISAGREE',
      message: expect.stringContaining(`(${name}) has not mixed`),
    });
  });

  test('cost no draw where it was monitored less often', async () => {
    const files = { index: 'm 1 3\ndeviance 4 5\n', chain: '1 4\n2 5\n3 9\n2 70\n3 71\n' };
    expect(mean([...(await read(files, { values: 'm' })).values.data])).toBe(6);
  });
});

describe('walkers', () => {
  const [WALKERS, STEPS] = [16, 500];
  function flatChain(shared) {
    const { normal } = generator(1);
    const own = list(WALKERS, normal);
    return list(STEPS, () => {
      const common = shared * normal();
      return own.map((_, k) => {
        own[k] = 0.6 * own[k] + 0.8 * normal();
        return common + own[k];
      });
    })
      .flat()
      .join('\n');
  }

  // Each walker's own part has the variance 1 and the autocorrelation time (1 + 0.6) / (1 − 0.6) = 4.
  test.each([0, 2])('with a shared part of size %d have the error of the whole ensemble', async (shared) => {
    const [{ stdError, plain, interval }] = estimateColumns(await read(flatChain(shared), { walkers: WALKERS }));
    const exact = Math.sqrt((shared ** 2 + 4 / WALKERS) / STEPS);
    for (const found of [stdError, plain.stdError, (interval[1] - interval[0]) / 4]) {
      expect(Math.abs(Math.log(found / exact))).toBeLessThan(0.25);
    }
  });

  test('that are not declared bring a warning that names the option', async () => {
    const [{ warnings }] = estimateColumns(await read(flatChain(0)));
    expect(warnings.map(({ message }) => message).join()).toMatch(/give 16 as `walkers`/);
  });

  test('that share a start show it in their average, though no one of them does', async () => {
    const rows = flatChain(0).split('\n');
    const shifted = rows.map((row, i) => (i < WALKERS ? 1.5 : Number(row) + 1.5 * 0.97 ** Math.floor(i / WALKERS)));
    const warned = async (cells) => codes(estimateColumns(await read(cells.join('\n'), { walkers: WALKERS }))[0]);
    expect(await warned(shifted)).toContain('INITIAL_TRANSIENT');
    expect(await warned(rows)).toEqual([]);
  });

  test('do not make up for too few steps', async () => {
    const draws = await read(flatChain(0), { walkers: WALKERS, burnIn: STEPS - 30 });
    expect(codes(estimateColumns(draws)[0])).toContain('FEW_EFFECTIVE_POINTS');
  });
});
