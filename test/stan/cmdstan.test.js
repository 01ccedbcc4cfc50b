import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { stanModel } from '../../src/stan/index.js';
import { fixture, list } from '../support/index.js';

const { programs } = fixture('stan/cmdstan');
const codeOf = (name) => readFileSync(new URL(`../fixtures/stan/${name}.stan`, import.meta.url), 'utf8');

/** The names of the entries that differ by more than `tolerance`, or by that share of a value above 1. */
const differing = (got, expected, tolerance, names = []) =>
  expected.flatMap((value, j) =>
    Math.abs(got[j] - value) <= tolerance * Math.max(1, Math.abs(value)) ? [] : (names[j] ?? j),
  );

test.each(Object.entries(programs))('%s.stan agrees with CmdStan', (name, { data, names, points }) => {
  const model = stanModel(codeOf(name), data);
  expect(model.columnNames.join()).toBe(names);
  for (const { x, logDensity, gradient, values } of points) {
    expect(differing(model.constrain(x).data, values, 1e-10, model.columnNames)).toEqual([]);
    expect(differing([model.logDensity(x)], [logDensity], 1e-10)).toEqual([]);
    expect(differing(model.gradient(x), gradient, 1e-8)).toEqual([]);
    expect(differing(model.constrain(model.unconstrain(values)).data, values, 1e-8, model.columnNames)).toEqual([]);
  }
});

const approximated = Object.entries(programs).filter(([, { data }]) => data.count > 0);

test.each(approximated)(
  'the gradients of %s.stan that CmdStan approximates agree with differences',
  (name, { data, names, points }) => {
    const others = list(names.match(/terms/g).length, (i) => i + 1).filter((i) => !data.left_out.includes(i));
    const model = stanModel(codeOf(name), { count: others.length, left_out: others });
    const [{ x }] = points;
    const h = 2e-4;
    const slopes = x.map((own, j) => {
      const at = (step) => model.logDensity(x.with(j, own + step));
      return (8 * (at(h) - at(-h)) - at(2 * h) + at(-2 * h)) / (12 * h);
    });
    expect(differing(model.gradient(x), slopes, 1e-8)).toEqual([]);
  },
);
