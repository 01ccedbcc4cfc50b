// The Jacobian of every change of variables, against central differences of the map itself.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asRow } from '../../../src/core/matrix.js';
import { runSync } from '../../../src/core/work.js';
import { unconstrained } from '../../../src/distributions/unconstrained.js';
import { steinInputs } from '../../../src/methods/stein-inputs.js';
import { fitTransport } from '../../../src/proposals/transport/fit.js';
import { transport } from '../../../src/proposals/transport/map.js';
import { through } from '../../../src/samplers/auto/box/transform.js';
import { warpBy } from '../../../src/samplers/auto/box/warp.js';
import { domainOf } from '../../../src/samplers/points/domain.js';
import { expectClose, generator, list } from '../../support/index.js';
import { between, decades, holds, signed } from './support.js';

const STEP = 1e-5;
/** Truncation is about STEP² times a third derivative, and rounding about ε/STEP times the offset. */
const TOLERANCE = 1e-6;
const RUNS = 40;

const row = (entries) => asRow(Float64Array.from(entries));
const pair = (arbitrary) => fc.tuple(arbitrary, arbitrary);

/** Entry [j][k] is the derivative of output k along input j. */
const differences = (map, x) =>
  x.map((_, j) => {
    const [below, above] = [-STEP, STEP].map((step) => map(x.with(j, x[j] + step)));
    return Array.from(above, (entry, k) => (entry - below[k]) / (2 * STEP));
  });

function volumeChange(map, x) {
  const [[a, b], [c, d]] = differences(map, x);
  return Math.abs(a * d - b * c);
}

const intervals = fc
  .tuple(signed(decades(-1, 1)), decades(-1, 2), fc.boolean(), fc.boolean())
  .map(([low, width, hasLow, hasHigh]) => [hasLow ? low : -Infinity, hasHigh ? low + width : Infinity]);

/** Any smooth log density will do. */
const lawOn = (support) => ({
  dimension: 2,
  support,
  logDensities: ({ data: [x, y] }) => Float64Array.of(Math.sin(x / 9) + (x * y) / 999),
  gradients: ({ data: [x, y] }) => row([Math.cos(x / 9) / 9 + y / 999, x / 999]),
});

test('the map to free coordinates, its inverse and the gradient after it', () =>
  holds(
    { support: pair(intervals), y: pair(between(-2, 2)) },
    ({ support, y }) => {
      const { law, constrain, release } = unconstrained(lawOn(support));
      const { points, logJacobians } = constrain(row(y));
      const change = volumeChange((free) => constrain(row(free)).points.data, y);
      expectClose(Math.exp(logJacobians[0]), change, TOLERANCE);
      expect(Math.hypot(...release(points.data).map((entry, j) => entry - y[j]))).toBeLessThan(1e-9);
      const slopes = differences((free) => law.logDensities(row(free)), y).flat();
      expectClose(law.gradients(row(y)).data, slopes, 10 * TOLERANCE);
    },
    RUNS,
  ));

test("the gradients that Stein's identity gets are those of the moved coordinates' density", () =>
  holds(
    { support: pair(intervals), y: pair(between(-2, 2)) },
    ({ support, y }) => {
      const law = lawOn(support);
      const { constrain } = unconstrained(law);
      const place = (free) => constrain(row(free)).points;
      const logDensity = (free) => {
        const widths = free.map((entry, j) => {
          const [low, high] = support[j];
          if (Number.isFinite(high - low)) return (high - low) / (4 * Math.cosh(entry / 2) ** 2);
          return support[j].some(Number.isFinite) ? Math.exp(entry) : 1;
        });
        return [law.logDensities(place(free))[0] + Math.log(widths[0] * widths[1])];
      };
      const moved = steinInputs({ law, points: place(y), gradients: () => law.gradients(place(y)) }, 'stein');
      expect(Math.hypot(...moved.points.data.map((entry, j) => entry - y[j]))).toBeLessThan(1e-9);
      expectClose(moved.gradients.data, differences(logDensity, y).flat(), 10 * TOLERANCE);
    },
    RUNS,
  ));

test('the maps from the cube to a box, with and without a warp', () =>
  holds(
    {
      bounds: pair(intervals),
      frame: pair(fc.record({ centre: between(-5, 5), scale: decades(-1, 1) })),
      powers: fc.option(fc.array(fc.constantFrom(1, 2, 6), { minLength: 4, maxLength: 4 }), { freq: 2 }),
      u: pair(between(0.3, 0.7)),
    },
    ({ bounds, frame, powers, u }) => {
      const plain = domainOf({ bounds }, 'auto', frame);
      const { place, volume = 1 } = powers ? through(plain, warpBy(powers)) : plain;
      const change = volumeChange((point) => place(row(point)).points.data, u);
      expectClose(volume * (place(row(u)).factors?.[0] ?? 1), change, TOLERANCE);
    },
    RUNS,
  ));

test.each([
  ['a banana', (a, b) => [a, b + a * a]],
  ['a funnel', (a, b) => [a, b * Math.exp(a / 2)]],
  ['skewed margins', (a, b) => [Math.exp(a / 2), 3 * Math.sinh(b)]],
])('the transport map that is learned for %s, and its inverse', (_, shape) => {
  const { normal } = generator(1);
  const points = list(2000, () => shape(normal(), normal()));
  const cloud = {
    points: { ...row(points.flat()), rows: 2000, columns: 2 },
    weights: new Float64Array(2000).fill(1 / 2000),
  };
  const { steps } = runSync(fitTransport(cloud));
  for (const x of points.slice(0, RUNS)) {
    const image = transport(steps, row(x));
    const change = volumeChange((point) => transport(steps, row(point)).points.data, x);
    expectClose(Math.exp(image.logs[0]), change, TOLERANCE);
    expectClose(transport(steps.toReversed(), image.points, false).points.data, x, 1e-9);
  }
});
