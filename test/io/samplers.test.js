// Files that the real programs wrote. fixtures/samplers/make.py made them, and NumPy's view of them.
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { estimateColumns } from '../../src/io/index.js';
import { codes, list } from '../support/index.js';
import { expectRejection, npy, read, rowsOf } from './support.js';

const path = (name) => new URL(`../fixtures/samplers/${name}`, import.meta.url);
const bytes = (name) => readFileSync(path(name));
const files = (...names) => Object.fromEntries(names.map((name) => [name, bytes(name)]));
const expected = JSON.parse(bytes('expected.json'));

function expectColumns({ names, values }, columns) {
  const found = names.map((name, j) => [name, rowsOf(values).map((row) => row[j])]);
  const near = Object.entries(columns).map(([name, cells]) => [name, cells.map((cell) => expect.closeTo(cell, 5))]);
  expect(Object.fromEntries(found)).toEqual(Object.fromEntries(near));
}

/** theta is normal with the means 1 and 5, which the gradients give exactly. */
function expectExactMeansAndDivergences(draws) {
  const estimates = estimateColumns(draws, { type: 'stein', degree: 1 });
  expect(estimates.map(({ value }) => value)).toEqual([expect.closeTo(1, 10), expect.closeTo(5, 10)]);
  expect(estimates[0].warnings.find(({ code }) => code === 'DIVERGENCES').message).toMatch(/^2 of 24/);
}

const flipped = (data, at) => data.map((byte, i) => (i === at ? byte ^ 0x10 : byte));

describe.each(['h5netcdf.nc', 'netcdf4.nc'])('NetCDF, as in %s,', (name) => {
  test('gives the posterior by its names and coordinates, whatever the order of its axes', async () => {
    const draws = await read(files(name));
    expectColumns(draws, expected.netcdf);
    expect(draws.sample.chains).toEqual([12, 12]);
    expect((await read(files(name), { values: ['count[20,1]', 'logp'] })).names).toEqual(['count[20, 1]', 'logp']);
  });

  test("brings nutpie's gradients and the divergences", async () => {
    expectExactMeansAndDivergences(await read({ 'a.gz': gzipSync(bytes(name)) }, { values: 'theta' }));
    const { sample } = await read(files(name), { burnIn: 2 });
    expect([sample.chains, sample.gradients.rows]).toEqual([[10, 10], 20]);
    expect(sample.warnings[0].message).toMatch(/^1 of 20/);
  });
});

test('the padding of a run that nutpie did not finish is left out', async () => {
  const draws = await read(files('stopped.nc'), { values: 'count[10, 0]' });
  expectColumns(draws, { 'count[10, 0]': expected.netcdf['count[10, 0]'].slice(0, 17) });
  expect(draws.sample.chains).toEqual([12, 5]);
});

describe('emcee', () => {
  test('gives the steps that were taken, less the burn-in, with the blobs', async () => {
    const draws = await read(files('emcee.h5'), { burnIn: 3 });
    expectColumns(draws, expected.emcee);
    expect([draws.sample.chains, draws.ensembles]).toEqual([[7, 7, 7, 7], [4]]);
    expect((await read(files('emcee.h5'))).notes.join()).toMatch(/none was dropped/);
    await expectRejection(read(files('emcee.h5'), { burnIn: 10 }), /only 10 draws/, 'INVALID_INPUT');
  });

  test.each(['flat', 'steps'])('gives the same from %s.npy', async (name) => {
    const draws = await read(files(`${name}.npy`), { walkers: 4, burnIn: 3 });
    expectColumns(draws, { [`${name}.1`]: expected.emcee['theta.1'], [`${name}.2`]: expected.emcee['theta.2'] });
    expect(draws.ensembles).toEqual([4]);
  });

  test('runs in two files are two ensembles', async () => {
    const run = (start) => npy([4, 2, 1], (step, walker) => start + 4 * walker + step);
    const { values, ensembles } = await read({ 'a/x.npy': run(0), 'b/x.npy': run(8) }, { walkers: 2 });
    expect([[...values.data], ensembles]).toEqual([list(16, (i) => i), [2, 2]]);
  });
});

test('an HDF5 file that is cut short, damaged, too large or oddly packed is refused', async () => {
  const whole = bytes('gzip.h5');
  await expectRejection(read({ a: whole.subarray(0, 30) }), /cut short/);
  await expectRejection(read({ a: bytes('netcdf4.nc').subarray(0, 9000) }), /cut short: it has 9,000 bytes/);
  await expectRejection(read({ a: flipped(whole, expected.compressedAt + 40) }), /cannot be read as HDF5/);
  await expectRejection(read(files('huge.h5')), /is 8,000,000,000; the limit/, 'LIMIT_EXCEEDED');
  await expectRejection(read(files('lzf.h5')), /compressed with lzf/);
  expect((await read({ a: whole })).values.rows).toBe(24);
});

describe('.npz', () => {
  test.each(['stored.npz', 'deflated.npz'])('%s has a variable in each array', async (name) => {
    const draws = await read(files(name));
    expectColumns(draws, expected.npz);
    expect(draws.sample.chains).toEqual([12, 12]);
    expect(draws.notes.join()).toMatch(/left out seed, names/);
    await expectRejection(read({ a: bytes(name).subarray(0, -30) }), /cut short or damaged/);
    await expectRejection(read({ a: flipped(bytes(name), 200) }), /a \(mu\) cannot be read/);
  });

  test('may hold points, gradients and divergences', async () =>
    expectExactMeansAndDivergences(await read(files('sample.npz'), { chains: 2 })));

  test('is unpacked in many pieces', async () =>
    expect([...(await read(files('long.npz'))).values.data]).toEqual(list(20_000, (i) => i % 7)));

  test('that claims too much, or is a zarr store, is refused unread', async () => {
    const archive = Buffer.from(bytes('deflated.npz'));
    archive.writeUInt32LE(0xfffffff0, archive.indexOf('PK\x01\x02') + 24);
    await expectRejection(read({ a: archive }), /unpacked/, 'LIMIT_EXCEEDED');
    const store = Buffer.from(bytes('stored.npz').toString('latin1').replaceAll('names.npy', 'zarr.json'), 'latin1');
    await expectRejection(read({ a: store }), /zarr store.*from_zarr/);
  });
});

describe('an array', () => {
  test.each([false, true])('of four axes has a column for each element, with fortran %s', async (fortran) => {
    const data = npy([2, 3, 2, 3], (chain, draw, i, j) => 100 * (3 * chain + draw) + 10 * i + j, { fortran });
    const { names, values } = await read({ 'L.npy': data }, { values: 'L[2,*]' });
    expect(names).toEqual(['L.2.1', 'L.2.2', 'L.2.3']);
    expect(rowsOf(values)).toEqual(list(6, (row) => list(3, (j) => 100 * row + 10 + j)));
  });

  test('is read no further than its header allows', async () => {
    async function* endless(shape) {
      const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape}), }`.padEnd(118);
      yield Buffer.from(`\x93NUMPY\x01\0v\0${header}`, 'latin1');
      for (;;) yield new Uint8Array(4096);
    }
    await expectRejection(read({ a: endless('100000,100000') }), /10,000,000,000/, 'LIMIT_EXCEEDED');
    await expectRejection(read({ a: endless('9,9') }), /more than 648 bytes/);
  });
});

describe('CODA', () => {
  const [index, ...chains] = ['CODAindex.txt', 'CODAchain1.txt', 'CODAchain2.txt'];

  test('has a column for each variable, at the iterations that they share', async () => {
    const draws = await read(files(...chains, index));
    expect([draws.names, draws.sample.chains]).toEqual([
      ['a', 'b[1]', 'b[2]'],
      [10, 10],
    ]);
    // The model holds each variable within a few thousandths of its mean.
    expect(rowsOf(draws.values)).toEqual(list(20, () => [1, 100, 200].map((mean) => expect.closeTo(mean, 1.5))));
    const third = bytes(chains[0]).toString().split('\n')[2];
    expect(draws.values.data[0]).toBe(Number(third.split(/ +/)[1]));
    expect((await read(files(index, ...chains), { values: 'a' })).sample.chains).toEqual([12, 12]);
  });

  test('is refused in part, under any name', async () => {
    await expectRejection(read({ a: bytes(chains[0]) }), /Give its index too/);
    await expectRejection(read(files(index)), /Give its chains too/);
    await expectRejection(read({ ...files(index), a: bytes(chains[0]).toString().replace(/.*\n$/, '') }), /31 lines/);
    await expectRejection(read({ i: 'a 1 16\nb 17 32\n', ...files(chains[0]) }), /line 13.*another run/);
    await expectRejection(read({ ...files(index, chains[0]), a: bytes(chains[0]) }), /same draws/);
    expect((await read('1 0.5\n2 0.25\n3 1\n')).names).toEqual(['column1', 'column2']);
  });
});

test("RStan's Fixed_param run gives what it generated", async () => {
  const names = readdirSync(path('rstan-fixed')).map((name) => `rstan-fixed/${name}`);
  const [z] = estimateColumns(await read(files(...names), { values: 'z' }));
  // The model draws z from normal(3, 1).
  expect([z.n, codes(z)]).toEqual([80, []]);
  expect(Math.abs(z.value - 3)).toBeLessThan(4 / Math.sqrt(80));
});
