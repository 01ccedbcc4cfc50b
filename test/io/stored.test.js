// Files that earlier versions wrote. They must open for ever: never write them again.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { estimate } from '../../src/index.js';
import { estimateColumns } from '../../src/io/index.js';
import { dot, expectRefusal, list, mean, sum } from '../support/index.js';
import { expectRejection, read } from './support.js';

const stored = (name) => readFileSync(new URL(`../fixtures/stored/${name}`, import.meta.url), 'utf8');

/** The columns of a design file, read without lowvar. */
function columnsOf(text) {
  const [names, ...rows] = text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
  return Object.fromEntries(names.map((name, j) => [name, rows.map((row) => Number(row[j]))]));
}

function byReplicates(terms, labels) {
  const means = list(8, (r) => mean(terms.filter((_, i) => labels[i] === r)));
  const value = mean(means);
  return { value, stdError: Math.sqrt(sum(means.map((part) => (part - value) ** 2)) / (8 * 7)) };
}

function selfNormalized(values, logWeights) {
  const weights = logWeights.map((log) => (log === null ? 0 : Math.exp(log)));
  return {
    value:
      dot(
        weights,
        values.map((value, i) => (weights[i] ? value : 0)),
      ) / sum(weights),
  };
}

/** E[log x] under the gamma law of shape 3: the digamma function at 3. */
const MEAN_LOG = 1.5 - 0.5772156649015329;

const CASES = {
  'design-v1-box.csv'(text) {
    const { x, y, factor__: factors, replicate__: labels } = columnsOf(text);
    const values = x.map((_, i) => x[i] ** 2 / y[i] ** 3);
    return {
      values,
      truth: 4 / 3,
      plain: byReplicates(
        values.map((value, i) => value * factors[i]),
        labels,
      ),
    };
  },
  'design-v1-weighted.csv'(text) {
    const { x, log_weight__: logWeights } = columnsOf(text);
    const values = x.map(Math.log);
    return { values, truth: MEAN_LOG, plain: selfNormalized(values, logWeights) };
  },
  'sample-v1-box.json'(text) {
    const {
      points: { data },
      replicates,
    } = JSON.parse(text);
    const values = list(128, (i) => data[2 * i] / data[2 * i + 1]);
    return {
      values,
      truth: -2 * Math.log(4),
      plain: byReplicates(
        values.map((value) => -6 * value),
        replicates,
      ),
    };
  },
  'sample-v1-weighted.json'(text) {
    const { points, logWeights } = JSON.parse(text);
    const values = Object.values(points.data).map(Math.log);
    return { values, truth: MEAN_LOG, plain: selfNormalized(values, Object.values(logWeights)) };
  },
};

CASES['design-v2-box.csv'] = CASES['design-v1-box.csv'];
CASES['design-v2-weighted.csv'] = CASES['design-v1-weighted.csv'];

describe.each(Object.keys(CASES))('%s', (name) => {
  const text = stored(name);
  const { values, truth, plain } = CASES[name](text);

  test('gives the plain estimate of its design, and a default one near the truth', async () => {
    const [result] = estimateColumns(await read({ [name]: text, results: `f\n${values.join('\n')}` }));
    for (const [key, expected] of Object.entries(plain)) expect(result.plain[key]).toBeCloseTo(expected, 12);
    expect(Math.abs(result.value - truth)).toBeLessThan(5 * result.plain.stdError);
  });

  test('is refused with a later version', () =>
    expectRejection(read({ [name]: text.replace(/(version(?:"|%22)):1/, '$1:99') }), /version 99/, 'UNKNOWN_VERSION'));

  if (name.endsWith('.csv')) return;

  test('opens in the library after JSON.parse', () => {
    expect(estimate(values, JSON.parse(text), 'mean').value).toBeCloseTo(plain.value, 12);
    expectRefusal(() => estimate(values, { ...JSON.parse(text), version: 99 }), 'UNKNOWN_VERSION', /version 99/);
  });
});
