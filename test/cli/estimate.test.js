import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { npy, stanChain } from '../io/support.js';
import { dot, generator, list, sum } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

const { normal } = generator(1);
const xs = list(80, () => 1 + 2 * normal());
/** x ~ normal(1, 2), so f = x² has mean 5. The chains are interleaved. */
const stdin = `x,g,f,c\n${xs.map((x, i) => [x, (1 - x) / 4, x * x, i % 2]).join('\n')}`;

describe('lowvar estimate', () => {
  test('an exact fit gets a note on the tails, unless the quantity is a parameter', async () => {
    const flags = ['estimate', '-', '--points', 'x', '--gradients', 'g', '--values', 'x,f'];
    const { err } = await lowvar(flags, { stdin });
    expect(err).toMatch(/the fit for f looks exact/);
    const [x, f] = await json(flags, { stdin });
    expect(x.interval[1] - x.interval[0]).toBeLessThan(1e-12);
    expect(f.interval[1] - f.value).toBeGreaterThanOrEqual(f.diagnostics.tailAllowance);
  });

  test('prints a table for Stan files, and its remarks on standard error', async () => {
    const { write } = scratch();
    const files = [1, 2].flatMap((id) => {
      const { output, diagnostic } = stanChain(id, { divergent: 12 });
      return [write(`d${id}.csv`, diagnostic), write(`o${id}.csv`, output)];
    });
    const { code, out, err } = await lowvar(['estimate', ...files, '--degree', '2']);
    expect(code).toBe(0);
    expect(out).toMatch(
      /^120 draws in 2 chains, with gradients in 2 dimensions\n\nquantity +plain mean +improved +method +gain/,
    );
    expect(out).toMatch(/\nsigma +1\.\d+ ± 0\.0\d\d +1\.1\d+ ± 0\.00\d+ +stein +worth [\d,]+× more draws +DIVERGENCES/);
    expect(err.match(/Warning DIVERGENCES: 2 of 120/g)).toHaveLength(1);
    expect(await json(['estimate', ...files])).toEqual(await json(['estimate', ...files.toReversed()]));
  });

  test('averages every numeric column of standard input', async () => {
    const estimates = await json(['estimate'], { stdin: 'a,label,b\n1,x,2\n3,y,8\n' });
    expect(estimates.map(({ name, value, n }) => [name, value, n])).toEqual([
      ['a', 2, 2],
      ['b', 5, 2],
    ]);
    expect(estimates[1].stdError).toBeCloseTo(3, 12);
  });

  test.each([
    ['--points x --gradients g --degree 2', 'stein'],
    ['--points x --gradients g --method stein(degree=2) --workers 2', 'stein'],
    ['--points x --distribution normal(1,2) --degree 2', 'polynomial'],
    ['--points x --distribution {"type":"normal","mean":1,"covariance":4} --method polynomial(degree=2)', 'polynomial'],
    ['--controls x,f --control-means 1,2^2+1', 'controls'],
  ])('%s is exact for a square', async (flags, method) => {
    const [estimate] = await json(['estimate', '-', '--values', 'f', ...flags.split(' ')], { stdin });
    expect(estimate.value).toBeCloseTo(5, 10);
    expect(estimate.method).toBe(method);
  });

  test('takes .npy files as the values of column flags', async () => {
    const { write } = scratch();
    const save = (name, f) =>
      write(
        name,
        npy([xs.length], (i) => f(xs[i])),
      );
    const [x, g, f] = [save('x.npy', (x) => x), save('g.npy', (x) => (1 - x) / 4), save('f.npy', (x) => x * x)];
    for (const files of [[f], ['--values', f], [x, g, f]]) {
      const estimates = await json(['estimate', ...files, '--points', x, '--gradients', g, '--degree', '2']);
      expect(estimates.map(({ name, value }) => [name, value])).toEqual([['f', expect.closeTo(5, 10)]]);
    }
  });

  test('writes weights in the order of the file', async () => {
    const { path, read } = scratch();
    const flags = '--points x --gradients g --chain c --degree 2 --write-weights'.split(' ');
    await json(['estimate', ...flags, path('w.csv')], { stdin });
    const weights = read('w.csv').trim().split('\n').slice(1).map(Number);
    expect(sum(weights)).toBeCloseTo(1, 12);
    expect(dot(weights, xs)).toBeCloseTo(1, 10);
  });

  test('writes no column name that a spreadsheet would run', async () => {
    const { out } = await lowvar(['estimate', '--csv'], {
      stdin: '=A1+1,@x,"-a,b",+b,\x1b[2Jc\n-1,1,1,1,1\n-3,2,2,2,2\n',
    });
    const starts = [`"'=A1+1",-2,`, `"'@x",1.5,`, `"'-a,b",1.5,`, `"'+b",1.5,`, '[2Jc,1.5,'];
    expect(
      out
        .split('\n')
        .slice(1, -1)
        .map((line, i) => line.slice(0, starts[i].length)),
    ).toEqual(starts);
  });

  test('shows a constant as it is, with one warning for all of them', async () => {
    const { out, err } = await lowvar(['estimate'], { stdin: 'a,b\n0.1,7\n0.1,7\n0.1,7\n' });
    expect(out).toMatch(/\na +0\.1 ± 0 +0\.1 to 0\.1 .*NO_VARIATION/);
    expect(err.match(/NO_VARIATION: Every draw has the same value/g)).toHaveLength(1);
  });

  test('shows progress only on a terminal', async () => {
    expect((await lowvar(['estimate'], { stdin, terminal: true })).err).toMatch(/Reading stdin.*Estimating 4 means/s);
    expect((await lowvar(['estimate'], { stdin })).err).not.toContain('\r');
  });
});

describe('output files', () => {
  test('are replaced only on request, and never if they are inputs', async () => {
    const { write, read, folder } = scratch();
    const [input, output] = [write('in.csv', 'a\n1\n3\n'), write('out.json', 'precious')];
    await expectFailure(['estimate', input, '-o', output], 2, /already exists. Add --force/);
    await expectFailure(['estimate', input, '-o', input, '--force'], 2, /also an input/);
    await expectFailure(['estimate', '-o', output, '--force'], 1, /line 3/, { stdin: 'a\n1\nNA\n' });
    expect(read('out.json')).toBe('precious');
    expect((await lowvar(['estimate', input, '-o', output, '--force'])).out).toBe('');
    expect(JSON.parse(read('out.json'))[0].value).toBe(2);
    expect(readdirSync(folder).sort()).toEqual(['in.csv', 'out.json']);
  });
});

describe('failures', () => {
  test.each([
    ['', 2, /Usage: lowvar/],
    ['estimat', 2, /Did you mean estimate/],
    ['estimate --value x', 2, /Did you mean --values/],
    ['estimate --json --csv', 2, /cannot be used with/],
    ['estimate --level 95', 2, /between 0 and 1/],
    ['estimate --method stien', 2, /Did you mean 'stein'/],
    ['estimate --method stein --points x', 2, /--gradients is required/],
    ['estimate --log-weights nope', 2, /--log-weights "nope" matches no column of stdin/],
    ['estimate --distribution normal', 2, /needs --points/],
    ['estimate --points x --distribution [normal,normal]', 2, /has 2 dimensions, but there is 1/],
    ['estimate --controls x', 2, /needs --control-means/],
    ['estimate --write-weights w.csv', 2, /weights do not depend on the values/],
    ['estimate -o no/such/folder.csv', 2, /does not exist/],
    ['estimate .', 2, /is a folder/],
    ['estimate no-such-file.csv', 1, /no-such-file.csv does not exist/],
    ['estimate --weights g', 1, /stdin, line \d+, column 2 \(g\)/],
  ])('lowvar %s exits with %d', (line, code, message) =>
    expectFailure(line.split(' ').filter(Boolean), code, message, { stdin }),
  );

  test('help and the version are none', async () => {
    for (const command of [[], ['estimate'], ['integrate'], ['draw']]) {
      expect(await lowvar([...command, '--help'])).toMatchObject({
        code: 0,
        err: '',
        out: expect.stringContaining('Examples:'),
      });
    }
    expect((await lowvar(['--version'])).out).toMatch(/^\d+\.\d+\.\d+/);
  });
});

test('the weights of an ensemble are written in the order of the file, with 0 for burn-in', async () => {
  const { write, path, read } = scratch();
  const file = write('flat.csv', 'x\n9\n9\n1\n2\n3\n6\n');
  const flags = ['--walkers', '2', '--burn-in', '1', '--method', 'mean', '--write-weights', path('w.csv')];
  expect((await json(['estimate', file, ...flags]))[0].value).toBeCloseTo(3, 12);
  expect(read('w.csv')).toBe('weight\n0\n0\n0.25\n0.25\n0.25\n0.25\n');
});

test('a zarr folder is named, with the line that converts it', async () => {
  const { write, folder } = scratch();
  write('.zgroup', '{"zarr_format": 2}');
  await expectFailure(['estimate', folder], 1, /zarr store.*to_netcdf/);
});
