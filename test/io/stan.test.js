import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { estimateColumns } from '../../src/io/index.js';
import { fixture, mean } from '../support/index.js';
import { expectRejection, read, rowsOf, stanChain } from './support.js';

const filesOf = (...chains) =>
  Object.fromEntries(
    chains.flatMap(({ output, diagnostic }, i) => [
      [`d${chains.length - i}.csv`, diagnostic],
      [`o${i + 1}.csv`, output],
    ]),
  );

describe('a run', () => {
  test.each([
    ['CmdStan', {}],
    ['CmdStan without warm-up', { saved: false }],
    ['old CmdStan', { saved: 1 }],
    ['CmdStan with one id for all chains', { id: 1 }],
    ['thinning that divides neither phase', { thin: 3, draws: 100 }],
    ['RStan', { style: 'rstan' }],
    ['thinned RStan without warm-up', { style: 'rstan', saved: false, thin: 4, draws: 101 }],
  ])('from %s is paired, cut and negated', async (_, options) => {
    const chains = [stanChain(1, options), stanChain(2, options)];
    const draws = await read(filesOf(...chains));
    const xs = chains.flatMap(({ x }) => x);
    expect(draws.names).toEqual(['g_x', 'sigma']);
    expect(draws.sample.chains).toEqual(chains.map(({ x }) => x.length));
    expect(rowsOf(draws.values).map(([x]) => x)).toEqual(xs);
    expect(rowsOf(draws.sample.gradients).map(([score]) => score)).toEqual(xs.map((x) => 3 - x));
    const [x] = estimateColumns(draws, { type: 'stein', degree: 1 });
    expect(x.value).toBeCloseTo(3, 10);
    expect(x.plain.value).toBeCloseTo(mean(xs), 12);
  });

  test('with one kind of file says what is missing', async () => {
    const { output, diagnostic } = stanChain(1);
    const plain = await read(output);
    expect(plain.sample.gradients).toBeUndefined();
    expect(plain.notes.join()).toMatch(/diagnostic_file/);
    const unconstrained = await read(diagnostic);
    expect(unconstrained.notes.join()).toMatch(/unconstrained scale/);
    expect(rowsOf(unconstrained.values)[0][1]).toBeCloseTo(Math.log(rowsOf(plain.values)[0][1]), 12);
  });

  test('warns of divergences after warm-up only', async () => {
    const warningsOf = async (divergent) =>
      estimateColumns(await read(stanChain(1, { divergent }).output))[0].warnings.map(({ code }) => code);
    expect(await warningsOf(9)).not.toContain('DIVERGENCES');
    expect(await warningsOf(10)).toContain('DIVERGENCES');
  });

  test('keeps constants and sets aside quantities that are not finite', async () => {
    const extra = {
      'c.1.1': () => 1,
      bad: (i) => (i === 20 ? 'nan' : i),
      big: () => '-inf',
      early: (i) => (i ? 1 : 'NaN'),
    };
    const { output } = stanChain(1, { extra });
    const draws = await read(output);
    expect(draws.names).toEqual(['g_x', 'sigma', 'c.1.1', 'early']);
    expect(draws.notes.join()).toMatch(/Left out bad, big .*line 43, column 11 \(bad\)/);
    expect((await read(output, { values: ['c[1,1]', 'lp__'] })).names).toEqual(['c.1.1', 'lp__']);
    await expectRejection(read(output, { values: 'bad' }), /line 43, column 11 \(bad\) is "nan"/);
  });

  test.each([{}, { id: 1 }, { id: 1, style: 'rstan' }])('of separate commands is pooled, with %o', async (options) => {
    const chains = [stanChain(1, options), stanChain(2, { ...options, seed: 8 })];
    const { sample, values, notes } = await read(filesOf(...chains));
    expect(sample.chains).toEqual([60, 60]);
    expect(rowsOf(sample.gradients).map(([score]) => score)).toEqual(rowsOf(values).map(([x]) => 3 - x));
    expect(notes.join()).toMatch(/different seeds \(7, 8\)/);
  });

  test('has the parts of a complex number under its name', async () => {
    const extra = Object.fromEntries(['z.real', 'z.imag', 'z.2.real', 'z.realm', 'zz'].map((name) => [name, (i) => i]));
    expect((await read(stanChain(1, { extra }).output, { values: 'z' })).names).toEqual([
      'z.real',
      'z.imag',
      'z.2.real',
    ]);
  });
});

test("RStan's own files give the long-run means", async () => {
  const names = ['diagnostic_2', 'output_1', 'output_2', 'diagnostic_1'];
  const contents = (name) => readFileSync(new URL(`../../examples/stan/${name}.csv`, import.meta.url));
  const estimates = estimateColumns(await read(Object.fromEntries(names.map((name) => [name, contents(name)]))));
  for (const [j, { name, longRunMean, longRunStdError }] of fixture('stan').kidiq.entries()) {
    expect(estimates[j]).toMatchObject({ name, n: 200 });
    expect(Math.abs(estimates[j].value - longRunMean)).toBeLessThan(4 * longRunStdError);
    expect(estimates[j].stdError).toBeLessThan(longRunStdError);
  }
});

describe('files that do not belong together', () => {
  const first = stanChain(1);
  test.each([
    [{ model: 'other' }, /models differ/],
    [{ data: 'other.json' }, /data file differs/],
    [{ draws: 50 }, /number of draws differs \(60 and 50\)/],
    [{ extra: { y: () => 1 } }, /columns differ/],
    [{ id: 1, seed: 8, data: 'other.json' }, /data file differs/],
  ])('%o', (options, message) => expectRejection(read(filesOf(first, stanChain(2, options))), message));

  test('RStan chains whose seeds and log densities differ are pooled only on request', async () => {
    const files = filesOf(stanChain(1, { style: 'rstan' }), stanChain(2, { style: 'rstan', seed: 8, level: 2 }));
    await expectRejection(read(files), /different runs/);
    expect((await read(files, { mergeRuns: true })).values.rows).toBe(120);
  });

  test('other mixtures', async () => {
    const second = stanChain(2);
    await expectRejection(read({ a: first.output, b: stanChain(2, { id: 1 }).diagnostic }), /do not match/);
    await expectRejection(read({ a: first.output, b: first.output }), /same draws/);
    await expectRejection(read({ a: first.output, b: first.diagnostic, c: second.output }), /^c has no diagnostic/);
    await expectRejection(read({ a: first.output, profile: 'name,time\nf,1\n' }), /profile does not/);
    await expectRejection(read(stanChain(1, { method: 'variational' }).output), /method variational/);
    await expectRejection(read(first.output + second.output), /line 114, column 1 \(lp__\) is "lp__".*two runs/);
  });
});

describe('a damaged run', () => {
  const { output, diagnostic, x } = stanChain(1);
  const lines = (text, count) => `${text.split('\n').slice(0, count).join('\n')}\n`;

  test('killed within a line is reported, even within its last number', async () => {
    for (const lost of [2, 40]) {
      await expectRejection(read(lines(output, 50).slice(0, -lost)), /middle of line 50: the run was killed/);
    }
  });

  test('by a garbled number is refused, even in a column that is not used', () =>
    expectRejection(read(output.replace(`,${x[0]},`, ',1.2.3,'), { values: 'sigma' }), /line 33, column 8 \(g_x\)/));

  test('by a spreadsheet still loses its warm-up', async () => {
    const padded = `\ufeff\n${output.replace(/^#.*/gm, '$&,,,,')},,,,\n`.replaceAll('\n', '\r\n');
    expect(rowsOf((await read(padded)).values).map(([value]) => value)).toEqual(x);
  });

  test('killed between lines gives the draws that both files have', async () => {
    const draws = await read({ o: lines(output, 72), d: lines(diagnostic, 60) });
    expect(rowsOf(draws.values).map(([value]) => value)).toEqual(x.slice(0, 30));
    expect(draws.notes.join()).toMatch(/only 30 of its 60 draws/);
    await expectRejection(read(lines(output, 28)), /no draws after warm-up/);
  });

  test('has rows after its end left out, and is refused at a broken line', async () => {
    const stray = `${diagnostic}${'1,'.repeat(12)}1\n`;
    const draws = await read(stray);
    expect(draws.values.rows).toBe(60);
    expect(draws.notes.join()).toMatch(/1 row after the end of the run, from line 93/);
    await expectRejection(read(`${stray}  0.07 seconds (Total)\n`), /line 94 is not a row of 13 numbers/);
  });
});
