// Binary files as users' programs vary them. fixtures/arrays/make.py made them, and those programs' own view of them.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { read, rowsOf } from './support.js';

const bytes = (name) => readFileSync(new URL(`../fixtures/arrays/${name}`, import.meta.url));
const expected = JSON.parse(bytes('expected.json'));

test.each([
  ['conventions.nc', {}, [4, 5], /left out date \(not a number.*left out 3 missing draws/],
  ['extract.nc', {}, [6, 6], /chains from the column chain, and the order of their draws from draw/],
  ['blob-array.h5', { values: 'blobs' }, [3, 3, 3, 3], /burn-in/],
  ['blob-record.h5', { values: ['grid', 'half', 'positive'] }, [3, 3, 3, 3], /left out label/],
  ['zip64.npz', {}, undefined, /^$/],
])('%s has the numbers that Python reads', async (file, options, chains, note) => {
  const { names, values, sample, notes } = await read({ [file]: bytes(file) }, options);
  const columns = names.map((name, j) => [name, rowsOf(values).map((row) => row[j])]);
  expect(Object.fromEntries(columns)).toEqual(expected[file]);
  expect(sample.chains).toEqual(chains);
  expect(notes.join()).toMatch(note);
});

test('emcee saved through ArviZ is an ensemble whose burn-in is unknown', async () => {
  const { ensembles, notes } = await read({ a: bytes('emcee.nc') });
  expect(ensembles).toEqual([4]);
  expect(notes.join()).toMatch(/emcee saves its burn-in/);
});
