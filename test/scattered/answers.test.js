import { expect, test } from 'vitest';
import { runSync } from '../../src/core/work.js';
import { readLaw } from '../../src/distributions/read-law.js';
import { normal, uniform } from '../../src/index.js';
import { Random } from '../../src/random/random.js';
import { answersFrom } from '../../src/scattered/answers.js';
import { surveyOf } from '../../src/scattered/survey.js';
import { withoutTwins } from '../../src/scattered/witnesses.js';

const matrixOf = (rows) => ({ data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length });

function answerAt(rows, f, distribution, probabilities) {
  const saved = { points: matrixOf(rows), values: matrixOf(rows.map((x) => [f(x)])) };
  const survey = runSync(surveyOf(saved, readLaw(distribution, 'distribution'), 1));
  return runSync(answersFrom(survey, rows.length, { level: 0.95, probabilities }))[0];
}

function expectKnown({ value, stdError }, truth, largest) {
  expect(Math.abs(value - truth)).toBeLessThanOrEqual(4 * stdError);
  expect(stdError).toBeLessThan(largest);
}

const PLANE = normal({ mean: [0, 0], covariance: [1, 1] });

/** A third follow the law, and the others are crowded three deviations out. */
function crowded(n, random) {
  return Array.from({ length: n }, (_, i) => Array.from(random.normals(2), (z) => (i % 3 ? 2.1 + z / 4 : z)));
}

test('noise counts in the deviation and the quantiles, wherever the points are crowded', () => {
  const random = new Random(1);
  const { mean, sd, quantiles } = answerAt(crowded(450, random), ([x]) => x + random.normals(1)[0], PLANE, [0.9]);
  // Three times the error of the plain figure of the 150 points that follow the law.
  const largest = (3 * Math.SQRT2) / Math.sqrt(150);
  expectKnown(mean, 0, largest);
  expectKnown(sd, Math.SQRT2, largest / Math.SQRT2);
  expectKnown(quantiles[0], 1.2815515655 * Math.SQRT2, 1.71 * largest);
});

test('a quantile on a plateau is exact, and one beside it is not', () => {
  const { mean, quantiles } = answerAt(crowded(300, new Random(2)), ([x]) => Math.max(0, x), PLANE, [0.2, 0.9]);
  expectKnown(mean, 1 / Math.sqrt(2 * Math.PI), 0.02);
  expect(quantiles[0].interval).toEqual([0, 0]);
  expectKnown(quantiles[1], 1.2815515655, 0.05);
});

test('points that leave out half of the distribution are warned of', () => {
  const random = new Random(3);
  const rows = Array.from({ length: 200 }, () => Array.from(random.uniforms(3), (u, j) => (j === 0 ? u / 2 : u)));
  const cube = uniform(new Array(3).fill([0, 1]));
  const { mean } = answerAt(rows, ([x, y]) => y + Math.max(0, x - 0.5), cube);
  expect(mean.warnings.map(({ code }) => code)).toContain('UNCOVERED_SUPPORT');
});

test("a grid's nodes are fitted and test nothing, and Saltelli's twins are left out", () => {
  const scattered = [0.11, 0.22, 0.33].map((x) => [x, x + 0.3]);
  const nodes = [0, 1].flatMap((x) => [0, 1].map((y) => [x, y]));
  expect(withoutTwins(matrixOf([...nodes, ...scattered]), [])).toEqual({
    fitted: [0, 1, 2, 3, 4, 5, 6],
    candidates: [4, 5, 6],
  });
  const twins = scattered.map(([x], i) => [x, i]);
  expect(withoutTwins(matrixOf([...scattered, ...twins]), []).fitted).toEqual([0, 1, 2]);
});
