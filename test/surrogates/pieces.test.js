// The kernels of a piece against plain code and closed forms.
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/random/random.js';
import { segmentsOf } from '../../src/samplers/auto/line/segments.js';
import { strataOnLine } from '../../src/samplers/points/stratified.js';
import { wholeChart } from '../../src/surrogates/piecewise/chart.js';
import { COUNTS, MARGIN, NODES } from '../../src/surrogates/piecewise/nodes.js';
import { Piece } from '../../src/surrogates/piecewise/piece.js';
import { noValues, valuesAt } from '../../src/surrogates/piecewise/values.js';
import { expectClose, list, sum } from '../support/index.js';

const chartOn = (ends, stretch) => ({ ...wholeChart(segmentsOf({ bounds: [ends] })[0]), ...stretch });

function resultsAt({ points }, g) {
  const rows = Array.from(points, g);
  return { data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length };
}

function pieceOf(chart, g, count, checks = noValues()) {
  const piece = new Piece(chart, checks);
  const placed = piece.place(piece.nextNodes(count));
  piece.addNodes(valuesAt(placed, resultsAt(placed, g), 0));
  return piece;
}

/** Lagrange's polynomial k on the first `count` nodes. */
const cardinal = (count, k, t) =>
  NODES.subarray(0, count).reduce(
    (product, node, m) => (m === k ? product : (product * (t - node)) / (NODES[k] - node)),
    1,
  );

test('the nodes keep their margin, and interpolation on them is stable', () => {
  expect(NODES.every((node) => node >= MARGIN && node <= 1 - MARGIN)).toBe(true);
  for (const count of COUNTS) {
    const lebesgue = list(999, (i) => sum(list(count, (k) => Math.abs(cardinal(count, k, (i + 1) / 1000)))));
    // Evenly spaced nodes have a Lebesgue constant of 30 at 10, and 1e9 at 40.
    expect(Math.max(...lebesgue)).toBeLessThan(2 * count);
  }
});

describe.each([
  ['an interval', [2, 5], (u) => 2 + 3 * u, () => 3],
  ['a right half-line', [2, Infinity], (u) => 2 + u / (1 - u), (u) => (1 - u) ** -2],
  ['a left half-line', [-Infinity, 2], (u) => 2 - (1 - u) / u, (u) => u ** -2],
  ['the line', [-Infinity, Infinity], (u) => (1 / (1 - u) - 1 / u) / 2, (u) => (u ** -2 + (1 - u) ** -2) / 2],
])('%s', (_, ends, map, jacobian) => {
  test.each([0, 1])('is reached from end %s', (side) => {
    const piece = new Piece(chartOn(ends, { side, scale: 0.8, power: 2, from: 0.25, to: 0.75 }), noValues());
    const { points, factors, distances } = piece.place(Float64Array.of(0.2, 0.3, 0.7), 0.2, 0.5);
    const wanted = [0, 0.2, 1].map((t) => 0.8 * (0.25 + t / 2) ** 2);
    const uniforms = wanted.map((distance) => (side ? 1 - distance : distance));
    expectClose(distances, wanted, 1e-13);
    expectClose(points, uniforms.map(map), 1e-13);
    expectClose(factors, uniforms.map(jacobian), 1e-13);
  });
});

test.each(COUNTS)('%s nodes integrate polynomials exactly', (count) => {
  const powers = list(count, (k) => k);
  const { figures } = pieceOf(chartOn([0, 1]), (x) => powers.map((k) => (k + 1) * x ** k), count);
  expectClose(
    figures.map(({ mean }) => mean),
    powers.map(() => 1),
    1e-13,
  );
});

test('a graded chart integrates a pole where doubles are coarse', () => {
  const piece = pieceOf(chartOn([0, 1], { side: 1, scale: 1 / 16, power: 4 }), (x) => [(1 - x) ** -0.75], 16);
  expectClose(piece.figures[0].mean, 2, 1e-12);
});

test('the error is the root mean square of the last term', () => {
  const nodal = (x) => NODES.subarray(0, 7).reduce((product, node) => product * (x - node), 1);
  const { figures } = pieceOf(chartOn([0, 1]), (x) => [x + nodal(x)], 8);
  const square = sum(list(10_000, (i) => nodal((i + 0.5) / 10_000) ** 2)) / 10_000;
  expectClose(figures[0].error / Math.sqrt(square), 1, 1e-5);
});

test("a sample of several blocks gets Lagrange's interpolant, and keeps what contradicts it", () => {
  const [n, count, share] = [20_001, 12, 0.25];
  const smooth = (x) => [Math.exp(x), 1 / (1 + x)];
  const piece = pieceOf(chartOn([1, 3]), smooth, count);
  const places = Float64Array.from(list(n, (i) => (i + 0.5) / n));
  const placed = piece.place(places);
  const { data } = resultsAt(placed, smooth);
  const spikes = [5, n - 2];
  for (const row of spikes) data[2 * row + 1] += 1;
  const before = piece.figures;
  const { fitted, factors, surprises } = piece.compare(placed, data, share);
  for (const row of [0, 1, 8191, 8192, 16_384, n - 1]) {
    const plain = [0, 1].map((j) =>
      sum(list(count, (k) => 2 * smooth(1 + 2 * NODES[k])[j] * cardinal(count, k, places[row]))),
    );
    expectClose(
      [fitted[2 * row], fitted[2 * row + 1], factors[row]],
      [...plain, 2].map((x) => x / share),
      1e-12,
    );
  }
  expect(surprises).toEqual(spikes);
  expectClose(
    piece.checks.distances,
    spikes.map((row) => places[row]),
    1e-12,
  );
  // The spike, of height 2 on the chart, may reach as far as the nearest node on either side.
  const gaps = spikes.map((row) => Math.min(...NODES.subarray(0, count).map((node) => Math.abs(node - places[row]))));
  expectClose(piece.figures[1].error, 4 * Math.max(...gaps), 1e-5);
  expect([piece.figures[0], piece.figures[1].isRough]).toEqual([before[0], true]);
});

test.each([2, 3, 8, 11])('%s places on a line rise, and each stratum is as wide as its share of them', (n) => {
  const { places, strata } = strataOnLine(new Random(n), n);
  expect(places).toEqual(places.toSorted());
  strata.forEach((stratum, i) => {
    const [first, end] = [strata.indexOf(stratum), strata.lastIndexOf(stratum) + 1];
    expect([end - first >= 2, places[i] > first / n, places[i] < end / n]).toEqual([true, true, true]);
  });
});
