// `integrate` as a bundler leaves it: without the tools for laws, with folded constants and with the loader cut down.
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { integrate } from '../../src/index.js';

let text;
let bundled;

beforeAll(async () => {
  const stdin = { contents: "export { integrate } from 'lowvar';", resolveDir: '.' };
  [{ text }] = (await build({ stdin, bundle: true, minify: true, format: 'esm', write: false })).outputFiles;
  bundled = await import(`data:text/javascript;base64,${Buffer.from(text).toString('base64')}`);
});

const UNIT = [0, 1];
const LINE = [-Infinity, Infinity];
const bell = (x) => Math.exp(-x.reduce((total, entry) => total + entry * entry, 0));
const proposal = {
  type: 'normal',
  dimension: 2,
  mean: [0.5, 0.5],
  covariance: [
    [1, 0],
    [0, 1],
  ],
};

// biome-ignore format: a row for each case
test.each([
  ['a line', { bounds: [UNIT] }],
  ['a box', { bounds: [UNIT, UNIT, UNIT] }],
  ['the plane', { bounds: [LINE, LINE] }],
  ['a region', { bounds: [UNIT, [0, ([x]) => x]], relTol: 1e-4 }],
  ['independent points', { bounds: [UNIT, UNIT], sampler: 'random' }],
  ['self-normalised weights', { bounds: [UNIT, UNIT], sampler: { type: 'importance', proposal, selfNormalize: true } }],
  ['adaptive weights', { bounds: [UNIT, UNIT], sampler: { type: 'adaptive', selfNormalize: true } }],
  ['rejection', { bounds: [UNIT, UNIT], sampler: { type: 'rejection', proposal, logBound: 3 } }],
])('a bundle gives the results of the source: %s', (_, problem) => {
  const options = { n: 1024, seed: 1, ...problem };
  expect(bundled.integrate(bell, options)).toEqual(integrate(bell, options));
});

test('a bundle still explains the options that need a target', () => {
  expect(() => bundled.integrate(bell, { bounds: [UNIT], sampler: 'mcmc' })).toThrow("'mcmc' needs a target");
  expect(() => bundled.integrate(bell, { bounds: [UNIT], maxTargetCalls: 100 })).toThrow('is for a target');
});

test('a bundle keeps the licence of the Sobol numbers', () => {
  expect(text).toContain('Frances Y. Kuo and Stephen Joe');
});
