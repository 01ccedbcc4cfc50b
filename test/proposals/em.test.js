import { expect, test } from 'vitest';
import { runSync } from '../../src/core/work.js';
import { axisAligned, scaleOf } from '../../src/linalg/ellipsoid.js';
import { effectiveSize } from '../../src/linalg/vectors.js';
import { temperedWeights } from '../../src/linalg/weights.js';
import { lawOf } from '../../src/proposals/components.js';
import { fitMixture } from '../../src/proposals/em.js';
import { growMixture } from '../../src/proposals/growth.js';
import { expectClose, generator, list, sum, table } from '../support/index.js';

const component = (mean, widths, df = Infinity) => ({ ...axisAligned(Float64Array.from(mean), widths), weight: 1, df });
const matrixOf = (rows) => ({ data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length });

test('a mixture grown from one component recovers two from weighted points', () => {
  const { normal } = generator(1);
  const rows = table(20000, 2, () => 3 * normal());
  const bump = ([x, y], centre, sd) => Math.exp(-((x - centre) ** 2 + y * y) / (2 * sd * sd)) / (sd * sd);
  const logDensities = Float64Array.from(rows, (x) => Math.log(0.7 * bump(x, 3, 1) + 0.3 * bump(x, -3, 0.5)));
  const logWeights = logDensities.map((log, i) => log - Math.log(bump(rows[i], 0, 3)));
  const cloud = { points: matrixOf(rows), weights: temperedWeights(logWeights, 1).weights, logDensities };
  const refit = (start) => fitMixture(start, cloud, { iterations: 10 });
  const [wide, narrow] = runSync(growMixture([component([2, 0], [2, 2])], cloud, { most: 2, refit }));
  // The narrow component is worth about 600 points, so its moments are known to about 6%.
  expectClose([wide.weight, narrow.weight], [0.7, 0.3], 0.06);
  expectClose([...wide.mean, ...narrow.mean], [3, 0, -3, 0], 0.03);
  expectClose(scaleOf(wide).data, [1, 0, 0, 1], 0.1);
  expectClose(scaleOf(narrow).data, [0.25, 0, 0, 0.25], 0.2);
});

test.each([false, true])('a mixture stops growing when the likelihood does, with doubling %s', (doubles) => {
  const { normal } = generator(4);
  const centres = [-8, 0, 9];
  const rows = list(1200, (i) => [centres[i % 3] + normal(), normal()]);
  const logDensities = Float64Array.from(rows, ([x, y], i) => -((x - centres[i % 3]) ** 2 + y * y) / 2);
  const cloud = { points: matrixOf(rows), weights: new Float64Array(1200).fill(1 / 1200), logDensities };
  // Schwarz's criterion, with six parameters for each component.
  const merit = (fit) => sum(lawOf(fit).logDensities(cloud.points)) - 3 * Math.log(1200) * fit.length;
  const refit = (start) => fitMixture(start, cloud, { iterations: 20 });
  const fit = runSync(growMixture([component([0, 0], [7, 1])], cloud, { most: 16, refit, merit, doubles }));
  expect(fit.length).toBeLessThanOrEqual(doubles ? 4 : 3);
  // The fit has the entropy of three separate unit normal laws, whose log density has a deviation of 1 at a point.
  const likelihood = sum(lawOf(fit).logDensities(cloud.points)) / 1200;
  expect(Math.abs(likelihood + Math.log(6 * Math.PI) + 1)).toBeLessThan(4 / Math.sqrt(1200));
});

test('noise does not spoil a shape that was right, even with fewer points than parameters', () => {
  const d = 40;
  const { normal } = generator(2);
  const cloud = { points: matrixOf(table(400, d, normal)), weights: new Float64Array(400).fill(1 / 400) };
  const [fitted] = runSync(fitMixture([component(new Array(d).fill(0), new Array(d).fill(1))], cloud));
  expectClose(scaleOf(fitted).data, table(d, d, (i, j) => Number(i === j)).flat(), 0.06);
});

test('one point with all the weight leaves a usable proposal', () => {
  const cloud = {
    points: matrixOf([
      [5, 5],
      [0, 1],
    ]),
    weights: Float64Array.of(1, 0),
  };
  const fitted = runSync(fitMixture([component([0, 0], [1, 1], 5)], cloud));
  expectClose(fitted[0].mean, [5, 5], 1e-12);
  expect(lawOf(fitted).logDensities(cloud.points).every(Number.isFinite)).toBe(true);
});

test('tempering keeps the effective size that was asked for, whatever the scale of the log weights', () => {
  for (const scale of [10, 1e12]) {
    const logWeights = Float64Array.from(list(1000, generator(3).normal), (z) => scale * z);
    const size = effectiveSize(temperedWeights(logWeights, 100).weights);
    expect(size).toBeGreaterThanOrEqual(100);
    expect(size).toBeLessThan(250);
  }
});
