import { describe, expect, test } from 'vitest';
import { estimateColumns } from '../../src/io/index.js';
import { codes, generator, list } from '../support/index.js';
import { expectRejection, read } from './support.js';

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

  test('do not make up for too few steps', async () => {
    const draws = await read(flatChain(0), { walkers: WALKERS, burnIn: STEPS - 30 });
    expect(codes(estimateColumns(draws)[0])).toContain('FEW_EFFECTIVE_POINTS');
  });
});
