// Separate peaks on a support with faces. Each is a unit normal density that lies over six deviations inside it.
import { expect, test } from 'vitest';
import { evidence, expectation } from '../../src/index.js';
import { expectCovered, generator, list, mean, sum } from '../support/index.js';

function peaksAt(d, count, seed) {
  const { uniform } = generator(seed);
  const peaks = list(count, (k) => ({ centre: list(d, () => 0.2 + 0.6 * uniform()), sd: 0.015 * 1.4 ** (k % 2) }));
  function logDensity(x) {
    const logs = peaks.map(
      ({ centre, sd }) =>
        -sum(centre.map((c, j) => ((x[j] - c) / sd) ** 2)) / 2 - d * Math.log(sd * Math.sqrt(2 * Math.PI)),
    );
    const top = Math.max(-Number.MAX_VALUE, ...logs);
    return top + Math.log(sum(logs.map((log) => Math.exp(log - top))));
  }
  return { peaks, target: { dimension: d, logDensity } };
}

const SIDES = [
  [0, 1],
  [0, Infinity],
  [-Infinity, 1],
  [-Infinity, Infinity],
];

test.each([
  ['a box', 4, 3, () => SIDES[0]],
  ['a box in many dimensions', 9, 3, () => SIDES[0]],
  ['a box with many peaks', 3, 10, () => SIDES[0]],
  ['an orthant', 5, 3, () => SIDES[1]],
  ['a support with every kind of axis', 4, 4, (j) => SIDES[j]],
])('evidence has all the peaks in %s', (_, d, count, sides) => {
  for (const seed of [1, 2]) {
    const { target } = peaksAt(d, count, seed);
    expectCovered(evidence({ target: { ...target, support: list(d, sides) }, n: 2048, seed }), Math.log(count), 0.01);
  }
});

test('and in a box that only −Infinity marks', () => {
  for (const seed of [1, 2]) {
    const { target } = peaksAt(8, 4, seed);
    const logDensity = (x) => (x.every((t) => t > 0 && t < 1) ? target.logDensity(x) : -Infinity);
    const start = list(8, () => 0.5);
    expectCovered(evidence({ target: { dimension: 8, logDensity, start }, n: 2048, seed }), Math.log(4), 0.01);
  }
});

test('an expectation weighs them all', () => {
  const { peaks, target } = peaksAt(4, 3, 3);
  const options = { target: { ...target, support: list(4, () => SIDES[0]) }, n: 2048, seed: 1 };
  const truth = mean(peaks.map(({ centre }) => centre[0]));
  expectCovered(
    expectation(([x]) => x, options),
    truth,
    0.005,
  );
});

test('a cap on calls holds, and the answer is right or warns', () => {
  for (let seed = 1; seed <= 6; seed++) {
    const { target } = peaksAt(6, 5, seed);
    let calls = 0;
    const counted = {
      ...target,
      support: list(6, () => SIDES[0]),
      logDensity: (x) => target.logDensity(x) + 0 * calls++,
    };
    const result = evidence({ target: counted, maxTargetCalls: 4000, seed });
    expect(calls).toBeLessThanOrEqual(4000);
    if (result.warnings.length === 0) expectCovered(result, Math.log(5), 0.05);
  }
});
