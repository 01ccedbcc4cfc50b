// An oscillating tail. The integrals over its half-periods are the terms of a series, which is extrapolated as in
// QUADPACK's QAWF (Piessens and others, 1983).
import { indexRange } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { maxAbs, sum } from '../../../linalg/vectors.js';
import { type End, wholeChart } from '../../../surrogates/piecewise/chart.js';
import { limitOf } from '../../../surrogates/piecewise/epsilon.js';
import { NODES } from '../../../surrogates/piecewise/nodes.js';
import { Piece } from '../../../surrogates/piecewise/piece.js';
import type { Values } from '../../../wasm/piecewise.js';
import { batchAt } from './ladder.js';
import { fill } from './poles.js';
import type { Line } from './search.js';
import { intervalSegment } from './segments.js';

/** The amplitude is looked at from 1e-8 to 1e16 out. */
const GAPS = indexRange(-45, 136).map((k) => 1.5 ** k);
/** The decay is measured between the largest of so many values, and of as many that lie twice as many before. */
const FAR = 16;
/** An amplitude that falls more slowly than this power cannot be told from one that never vanishes. */
const LEAST_DECAY = 0.1;
const CELLS = { count: 24, nodes: 16 };
/** Sign changes are counted among so many points, and a count in this range is no alias. */
const SIGNS = { points: 32, fewest: 3, most: 8 };
/** So many places beyond the cut are sifted. A half-period that is 3% off lets this share of the wave through. */
const SIFTED = 40;
const SIEVE = 1 / 200;
/** A series that is all oscillation converges to rounding. One that keeps this share of a term has some other part. */
const SETTLED = 1e-7;

const columnIn = ({ distances, outputs }: Values, j: number) =>
  distances.map((_, row) => outputs[(row * outputs.length) / distances.length + j]);

const signChanges = (values: number[]) =>
  indexRange(1, values.length - 1).filter((k) => Math.sign(values[k]) * Math.sign(values[k - 1]) < 0);

const cellOf = (from: number, length: number) =>
  new Piece(wholeChart(intervalSegment(length > 0 ? [from, from + length] : [from + length, from])));

/** The last value from `first` on that doubles the amplitude, which is expected to `fall` by a factor at each. */
function lastRise(values: number[], fall: number, first: number, least = 0): number {
  const levels = values.map((value, k) => value * fall ** k);
  const from = Math.max(0, first - SIGNS.fewest);
  return Math.max(
    first,
    levels.findLastIndex(
      (level, k) => k > first && Math.abs(level) > 2 * Math.max(least, maxAbs(levels.slice(from, k))),
    ),
  );
}

/** Where the oscillation has set in and its amplitude has done rising, unless it does not go on, or never vanishes. */
function onsetOf(values: number[]): { fall: number; onset: number } {
  const far = (back: number) => maxAbs(values.slice(-back * FAR).slice(0, FAR));
  const fall = (far(3) / far(1)) ** (1 / (2 * FAR));
  const changes = signChanges(values);
  if (!(fall > 1.5 ** LEAST_DECAY && fall < Infinity && changes[changes.length - 1] > values.length - FAR))
    return { fall, onset: Infinity };
  const onset = Math.max(changes[SIGNS.fewest], values.map(Math.abs).lastIndexOf(maxAbs(values)));
  return { fall, onset: 1 + lastRise(values, fall, onset) };
}

/** Of output j just beyond a point, with the sign of `length`, which is a first guess at a few of them. */
function* halfPeriod(line: Line, from: number, length: number, j: number): Work<number> {
  const places = NODES.slice(0, SIGNS.points).map((node, i) => (i + 0.25 + node / 2) / SIGNS.points);
  for (let tries = 0, span = length; tries < SIGNS.most && line.room() > SIGNS.points; tries++) {
    const changes = signChanges(columnIn((yield* line.nodes.look([{ piece: cellOf(from, span), places }]))[0], j));
    const count = changes.length;
    if (count >= SIGNS.fewest && count <= SIGNS.most)
      return (span * (changes[count - 1] - changes[0])) / (count - 1) / SIGNS.points;
    span *= count < SIGNS.fewest ? 2 : 1 / 3;
  }
  return Number.NaN;
}

/** Closes an infinite end with a tail if some output oscillates all the way out to it. */
export function* closeWaves(line: Line, end: End, rungs: Values[]): Work<boolean> {
  const { piecewise } = line;
  const goals = piecewise.goals(line.limits());
  const piece = piecewise.pieceAt(end);
  if (!piece || line.room() < 2 * CELLS.count * CELLS.nodes) return false;
  const hasBothSigns = (j: number) =>
    signChanges([piece.nodes, piece.checks, ...rungs].flatMap((own) => columnIn(own, j))).length > 1;
  const open = indexRange(0, goals.length).filter((j) => piece.figures[j].error > goals[j] && hasBothSigns(j));
  if (open.length === 0) return false;

  const batch = batchAt(
    end,
    GAPS.map((gap) => 1 / (1 + Number(end.segment.isInfinite[1 - end.side]) + gap)),
  );
  const { points, factors } = batch.piece.place(batch.places);
  const [scan] = yield* line.nodes.look([batch]);
  const heights = open.map((j) => columnIn(scan, j).map((value, k) => value / factors[k]));
  const onsets = heights.map(onsetOf);
  let cut = Math.max(...onsets.map(({ onset }) => onset));
  if (!(cut < GAPS.length)) return false;
  const outwards = 2 * end.side - 1;
  const half = yield* halfPeriod(line, points[cut], outwards * GAPS[cut], open[0]);
  // The pieces must follow every wave before the cut. They see what the series cannot, so they go as far as is affordable.
  const costTo = (k: number) => (CELLS.nodes * GAPS[k]) / Math.abs(half);
  const isAffordable = () => costTo(cut) + CELLS.count * CELLS.nodes + 2 * SIFTED < line.room();
  if (!isAffordable()) return false;
  while (costTo(cut + 1) < Math.min(line.sure, line.room()) / 8) cut++;

  // Values half a period to either side cancel the wave, and leave whatever else there is.
  const first = cut;
  const places = Float64Array.of(0, 1);
  const sides = yield* line.nodes.look(
    Array.from(points.subarray(first, first + SIFTED), (x) => ({ piece: cellOf(x - half, 2 * half), places })),
  );
  open.forEach((j, i) => {
    const sifted = sides.map((own, k) => sum(columnIn(own, j)) / Math.abs(4 * half) + heights[i][first + k]);
    const rise = lastRise(sifted, onsets[i].fall, 0, SIEVE * maxAbs(heights[i].slice(first)));
    if (rise > 0) cut = Math.max(cut, first + rise + 2);
  });
  if (!isAffordable()) return false;

  const cells = indexRange(0, CELLS.count).map((k) => cellOf(points[cut] + k * half, half));
  for (let isRough = true; isRough; ) {
    const count = Math.max(CELLS.nodes, cells[0].nextNodes(0).length);
    if (line.room() < CELLS.count * count || !(yield* fill(line, cells, CELLS.nodes))) return false;
    isRough =
      cells[0].nodes.distances.length < NODES.length &&
      cells[0].figures.some(({ error, floor }, j) => error > Math.max(floor, goals[j] / CELLS.count)) &&
      line.room() > 2 * CELLS.count * CELLS.nodes;
  }
  const waves = CELLS.count + GAPS[cut] / Math.abs(half);
  const tail = goals.map((_, j) => {
    const terms = cells.map(({ figures }) => figures[j].mean);
    const { value, error } = limitOf(terms, () => waves);
    const errors = cells.map(({ figures }) => Math.max(figures[j].error, figures[j].floor / 8));
    return {
      mean: value,
      error: error + sum(errors),
      isSettled: error <= SETTLED * maxAbs(terms) + Number.EPSILON * piecewise.survey.sizes[j],
    };
  });
  return tail.every(({ isSettled }) => isSettled) && (yield* piecewise.close(end, batch.places[cut], tail));
}
