import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { estimateColumns } from '../../src/io/index.js';
import { generator, list, table } from '../support/index.js';
import { expectRejection, npy, read, rowsOf } from './support.js';

describe('.npy', () => {
  test('is read in any shape, order, byte order and width', () => {
    const formats = fc.record({
      type: fc.constantFrom('<f8', '>f8', '<f4', '>f4', '<i4', '>i4'),
      fortran: fc.boolean(),
      version: fc.constantFrom(1, 2),
    });
    const size = fc.integer({ min: 1, max: 3 });
    return fc.assert(
      fc.asyncProperty(formats, size, size, size, async (format, axes, chains, width) => {
        const shape = [[4], [4, width], [chains, 4, width]][axes - 1];
        const entry = (...index) =>
          axes === 3 ? 40 * index[0] + 10 * index[1] - index[2] : 10 * index[0] - (index[1] ?? 0);
        const draws = await read({ 'x.npy': npy(shape, entry, format) });
        expect(rowsOf(draws.values)).toEqual(
          table(axes === 3 ? 4 * chains : 4, axes > 1 ? width : 1, (i, j) => 10 * i - j),
        );
        expect(draws.sample.chains).toEqual(axes === 3 ? list(chains, () => 4) : undefined);
      }),
      { seed: 1 },
    );
  });

  test('arrays stand side by side, with their chains on either axis', async () => {
    const files = {
      'run/x.npy': npy([5, 2, 2], (draw, chain, j) => 5 * chain + draw + j / 2),
      'f.npy': npy([2, 5], (chain, draw) => 5 * chain + draw),
    };
    await expectRejection(read(files), /whether it holds 5 chains or 2/);
    const { names, values, sample } = await read(files, { points: 'x', chains: 2 });
    expect([names, sample.chains]).toEqual([['f'], [5, 5]]);
    expect(rowsOf(values)).toEqual(list(10, (i) => [i]));
    expect(rowsOf(sample.points)).toEqual(list(10, (i) => [i, i + 0.5]));
  });

  test('is refused where it is damaged or holds no real numbers', async () => {
    const whole = npy([3, 2], (i, j) => (i === 2 && j === 1 ? NaN : i));
    await expectRejection(read({ x: whole }), /x, entry \[2, 1\] is NaN/);
    await expectRejection(read({ x: whole.subarray(0, -3) }), /45 bytes of numbers, but its shape \(3, 2\) needs 48/);
    await expectRejection(read({ x: whole.subarray(0, 20) }), /cut short/);
    await expectRejection(read({ x: Buffer.from(whole.toString('latin1').replace('f8', 'c8'), 'latin1') }), /type c8/);
  });
});

describe('JSON', () => {
  test.each([
    '[{"a":1,"b":2.5},{"b":4,"a":3}]',
    '{"a":1,"b":2.5}\r\n{"a":3,"b":4}\r\n',
    '{"title":"run","a":[1,3],"b":["2.5",4]}',
    '\ufeff// saved\n{"a":[1,3,],"b":[2.5,4],}',
    '{"a":{"0":1,"1":3},"b":{"0":2.5,"1":4}}',
    '{"0":{"a":1,"b":2.5},"1":{"a":3,"b":4}}',
    '{"columns":["a","b"],"index":[0,1],"data":[[1,2.5],[3,4]]}',
    '{"schema":{"primaryKey":["index"]},"data":[{"index":0,"a":1,"b":2.5},{"index":1,"a":3,"b":4}]}',
    '{"points":[[0],[1]],"values":{"a":[1,3],"b":[2.5,4]}}',
  ])('%j', async (text) => {
    const { names, values } = await read({ stdin: text });
    expect([names, [...values.data]]).toEqual([
      ['a', 'b'],
      [1, 2.5, 3, 4],
    ]);
  });

  test('any matrix survives as rows, or in the form that the library writes', () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
    return fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(number, number), { minLength: 1 }), async (rows) => {
        for (const form of [rows, { data: Float64Array.from(rows.flat()), rows: rows.length, columns: 2 }]) {
          expect(rowsOf((await read({ a: JSON.stringify(form) })).values)).toEqual(rows);
        }
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  test('a Sample keeps its own warnings beside that of divergences', async () => {
    const warnings = [{ code: 'NOT_CONVERGED', message: 'Stopped early.' }];
    const content = { chains: [4], values: [1, 2, 4, 3], diverging: [0, 1, 0, 0], warnings };
    const { sample } = await read({ 'a.json': JSON.stringify(content) });
    expect(sample.warnings.map(({ code }) => code)).toEqual(['NOT_CONVERGED', 'DIVERGENCES']);
  });

  test('a Sample brings its points, gradients and chains', async () => {
    const x = [0.5, -1, 2, 0.25, -0.75, 1.5];
    const text = JSON.stringify({
      points: x,
      gradients: x.map((v) => 1 - v),
      chains: [3, 3],
      values: x.map((v) => 2 * v),
    });
    const draws = await read({ 'a.json': text });
    expect(draws.sample.chains).toEqual([3, 3]);
    expect(estimateColumns(draws, { type: 'stein', degree: 1 })[0].value).toBeCloseTo(2, 12);
  });

  test.each([
    ['{"a":[1,NaN,3]}', /a\[1\], column a is "NaN"/],
    ['[1,null,3]', /\[1\], column value is "null"/],
    ['[{"a":1},{"a":2,"b":1},{"a":3,"b":2}]', /\[0\], column b is empty/],
    ['[[1,2],[3,4,5]]', /\[1\] does not have the shape of \[0\]/],
    ['{"a":[1,2],"b":[1]}', /"b" has 1 row, but "a" has 2/],
    ['{"a":[1,2],\n"b":[1 2]}', /line 2, column 8 is not valid JSON/],
    ['{"values":[1,2,3],"chains":[2,2]}', /chains adds up to 4/],
    ['{"values":[1,2,3],"logWeights":[0,null,0]}', /logWeights\[1\]/],
    ['{"a":1}', /no list/],
  ])('%j is refused', (text, message) => expectRejection(read({ 'a.json': text }), message));
});

describe('the parts of columns', () => {
  const CSV = 'Chain,draw,b,a,grad_a,grad_b,W,f\nA,0,1,2,3,4,1,5\nB,0,6,7,8,9,0,NA\nA,1,2,3,4,5,2,6\nB,1,7,8,9,1,1,7\n';

  test('gradients follow their points by name, and interleaved chains are brought together', async () => {
    const options = { points: ['b', 'a'], gradients: 'grad_*', negateGradients: true, weights: 'w', chain: 'chain' };
    const { names, sample, order } = await read(CSV, options);
    expect(names).toEqual(['f']);
    expect([sample.chains, [...order]]).toEqual([
      [2, 2],
      [0, 2, 1, 3],
    ]);
    expect(rowsOf(sample.points)[1]).toEqual([2, 3]);
    expect(rowsOf(sample.gradients)[1]).toEqual([-5, -4]);
    expect([...sample.logWeights]).toEqual([0, Math.LN2, -Infinity, 0]);
  });

  test('a pattern does not make values of the chain labels', async () => {
    expect((await read('c,x\n7,1\n7,2\n9,3\n9,4\n', { chain: 'c', values: '*' })).names).toEqual(['x']);
  });

  test('a row of weight zero needs no value', async () => {
    expect(estimateColumns(await read(CSV, { values: 'f', weights: 'W' }))[0].value).toBeCloseTo(6, 12);
  });

  test('mistakes are named', async () => {
    await expectRejection(read(CSV, { values: 'grad_c' }), /Did you mean 'grad_a'/, 'UNKNOWN_OPTION');
    await expectRejection(read(CSV, { points: 'a', gradients: 'g*' }), /matches 2 columns/, 'SHAPE_MISMATCH');
    await expectRejection(read(CSV, { weights: 'g*' }), /must name one column/, 'INVALID_INPUT');
    await expectRejection(read(CSV, { values: 'a', chains: 3 }), /4 rows cannot be 3 chains/);
    await expectRejection(read(CSV, { values: 'a', chain: 'b' }), /4 labels in 4 rows/);
    await expectRejection(
      read('w,f\n1,1\n-1,2\n', { weights: 'w' }),
      /line 3, column 1 \(w\) is -1; expected a finite weight/,
    );
  });

  test("the names that R's posterior package reserves need no options", async () => {
    const draws = await read('mu,.chain,.iteration,.draw,.log_weight\n1,1,1,1,0\n2,1,2,2,0\n3,2,1,3,0\n4,2,2,4,1\n');
    expect([draws.names, draws.sample.chains, draws.sample.logWeights[3]]).toEqual([['mu'], [2, 2], 1]);
  });

  test('files with the same columns are chains, in any column order or case', async () => {
    const files = { a: 'x,y\n1,2\n3,4\n', b: 'Y;X\n6;5\n8;7\n10;9\n' };
    const { values, sample } = await read(files);
    expect([[...values.data], sample.chains]).toEqual([list(10, (i) => i + 1), [2, 3]]);
    await expectRejection(read({ ...files, c: 'x,y\n1,2\n3,\n' }), /^c, line 3, column 2/);
    await expectRejection(read({ a: files.a, b: files.a }), /same draws/);
    await expectRejection(read({ a: files.a, b: 'z\n1\n2\n3\n' }), /a has 2 rows and b has 3/);
  });

  test('rows that are not independent bring a warning unless they are declared a chain', async () => {
    const { normal } = generator(1);
    let state = 0;
    const rows = list(500, () => {
      state = 0.5 * state + normal();
      return `${state},${normal()}`;
    });
    const warned = async (options) =>
      estimateColumns(await read(rows.join('\n'), options)).map(({ warnings }) =>
        warnings.some(({ code }) => code === 'CORRELATED_ROWS'),
      );
    expect(await warned()).toEqual([true, false]);
    expect(await warned({ chains: 1 })).toEqual([false, false]);
    const [constant] = estimateColumns(await read('1\n'.repeat(60)));
    expect(constant.warnings.map(({ code }) => code)).toEqual(['NO_VARIATION']);
  });
});

test('lowvar/io bundles for a browser, with nothing from Node', async () => {
  const options = { entryPoints: ['src/io/index.ts'], bundle: true, platform: 'browser', write: false };
  const { outputFiles } = await build(options);
  expect(outputFiles[0].text).not.toMatch(/["']node:|\beval\(|new Function\(/);
});
