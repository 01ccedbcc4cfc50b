import { expect, test } from 'vitest';
import { expectation, expectationAsync, integrate, integrateAsync, normal } from '../../src/index.js';
import { expectCovered, expectRefusal, fixture, list } from '../support/index.js';

const options = { bounds: [[0, 1]], n: 128, sampler: 'sobol', method: 'mean', seed: 1 };
const named = ([x]) => ({ rows: x, length: Math.floor(4 * x) });
const [rows, length] = integrate((x) => Object.values(named(x)), options);
const EXPECTED = { rows, length };
const moduleOf = (source) => ({ module: `data:text/javascript,export default ${encodeURIComponent(source)}` });

test('an object gives what an array gives, under any names and in any order of keys', () => {
  expect(integrate(named, options)).toEqual(EXPECTED);
  let calls = 0;
  const reordered = (x) => (calls++ % 2 ? Object.fromEntries(Object.entries(named(x)).reverse()) : named(x));
  expect(integrate(reordered, options)).toEqual(EXPECTED);
  expectCovered(expectation(([x]) => ({ square: x * x }), { distribution: normal(), n: 512, seed: 1 }).square, 1, 0.01);
  expect(integrate(named, { bounds: [[1, 1]] }).length.value).toBe(0);
});

test('so do promises, batches and workers', async () => {
  const objects = ({ data }) => Array.from(data, (x) => named([x]));
  const columns = ({ data }) => ({ rows: data, length: data.map((x) => Math.floor(4 * x)) });
  for (const integrand of [async (x) => named(x), { batch: objects }, { batch: columns }]) {
    expect(await integrateAsync(integrand, options)).toEqual(EXPECTED);
  }
  const reused =
    '(() => { const o = {}; return ([x]) => Object.assign(o, { rows: x, length: Math.floor(4 * x) }); })()';
  expect(await integrateAsync(moduleOf(reused), { ...options, workers: 1 })).toEqual(EXPECTED);
});

test('progress and failures have named estimates', async () => {
  const seen = [];
  const onProgress = ({ estimate }) => estimate && seen.push(Object.keys(estimate));
  let calls = 0;
  const failing = (x) => (++calls < 100 ? named(x) : NaN);
  const error = await integrateAsync(failing, { ...options, onProgress }).catch((thrown) => thrown);
  expect(seen.length).toBeGreaterThan(1);
  expect([...seen, Object.keys(error.estimate)]).toEqual(list(seen.length + 1, () => ['rows', 'length']));
  const resume = JSON.parse(JSON.stringify(error.saved));
  calls = 0;
  expect(await integrateAsync(failing, { ...options, resume })).toEqual(EXPECTED);
  expect(calls).toBe(128 - 99);
});

test('a stored run keeps its names, and refuses an integrand with others', async () => {
  const resume = fixture('saved-run-v1-named');
  const settings = { bounds: [[0, 1]], n: 64, sampler: 'sobol', method: 'mean', resume };
  const { first, second } = await integrateAsync(([x]) => ({ second: x * x, first: x }), settings);
  expectCovered(first, 1 / 2, 0.02);
  expectCovered(second, 1 / 3, 0.02);
  await expect(integrateAsync(([x]) => ({ first: x, other: x }), settings)).rejects.toThrow(/"other" is new/);
  await expect(integrateAsync(([x]) => [x, x], settings)).rejects.toThrow(/expected an object/);
  await expect(integrateAsync(named, { ...settings, resume: { ...resume, names: ['first'] } })).rejects.toThrow(
    /resume.names has 1/,
  );
});

test.each([
  [([x]) => (x < 0.5 ? { a: x } : { b: x }), /keys have changed: "[ab]" is new/],
  [([x]) => (x < 0.5 ? { a: x } : { a: x, b: x }), /keys have changed: "b" is (new|missing)/],
  [([x]) => (x < 0.5 ? { a: x } : [x]), /expected an (object|array)/],
  [([x]) => ({ a: x, b: x < 0.5 ? x : NaN }), /output "b" is NaN/],
  [([x]) => ({ a: [x] }), /output "a" is \[/],
  [() => ({}), /returned an object at .* or an object of them/],
])('refuses bad results, %#', (integrand, message) => {
  expectRefusal(() => integrate(integrand, options), 'BAD_CALLBACK_RESULT', message);
});

test('refuses a named column of the wrong length', async () => {
  const batch = ({ data }) => ({ a: data, b: [1] });
  await expect(expectationAsync({ batch }, { distribution: normal(), n: 64 })).rejects.toThrow(/1 results as "b"/);
});
